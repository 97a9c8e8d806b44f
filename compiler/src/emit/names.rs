//! Rust identifiers for Semblance names, which may hold any character.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::{Ident, Span};
use syn::Lifetime;

/// Rust's keywords in every edition, and the names that generated code uses for its own ends.
const RESERVED: &[&str] = &[
    "abstract",
    "as",
    "async",
    "await",
    "become",
    "box",
    "break",
    "const",
    "continue",
    "crate",
    "do",
    "dyn",
    "else",
    "enum",
    "extern",
    "false",
    "final",
    "fn",
    "for",
    "gen",
    "if",
    "impl",
    "in",
    "let",
    "loop",
    "macro",
    "match",
    "mod",
    "move",
    "mut",
    "override",
    "priv",
    "pub",
    "ref",
    "return",
    "self",
    "static",
    "struct",
    "super",
    "trait",
    "true",
    "try",
    "type",
    "typeof",
    "unsafe",
    "unsized",
    "use",
    "virtual",
    "where",
    "while",
    "yield",
    "main",
    "this",
    "args",
    "fault",
    "drop",
    "prepare",
    "ALLOCATOR",
];
const MAX_LENGTH: usize = 60;

/// Hands out identifiers that differ from each other, and from those of an outer scope.
#[derive(Clone, Default)]
pub struct Names {
    outer: Rc<HashSet<String>>,
    taken: HashSet<String>,
    /// The next number to try after each stem.
    suffixes: HashMap<String, usize>,
}

impl Names {
    pub fn inner(&self) -> Self {
        Self { outer: Rc::new(self.taken.clone()), ..Self::default() }
    }

    pub fn lower(&mut self, name: &str) -> Ident {
        self.unique(snake_case(name))
    }

    pub fn upper(&mut self, name: &str) -> Ident {
        self.unique(snake_case(name).to_ascii_uppercase())
    }

    pub fn label(&mut self, name: &str) -> Lifetime {
        Lifetime { apostrophe: Span::call_site(), ident: self.lower(name) }
    }

    fn unique(&mut self, mut stem: String) -> Ident {
        if RESERVED.contains(&stem.as_str()) {
            stem.push('_');
        }
        let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
        loop {
            let name = if *suffix == 1 { stem.clone() } else { format!("{}_{suffix}", stem.trim_end_matches('_')) };
            *suffix += 1;
            if !self.outer.contains(&name) && self.taken.insert(name.clone()) {
                return Ident::new(&name, Span::call_site());
            }
        }
    }
}

/// Keeps letters and digits, and spells out the signs that carry meaning.
fn snake_case(name: &str) -> String {
    let mut words = vec![String::new()];
    for character in name.chars().take(MAX_LENGTH) {
        let spelled = match character {
            _ if character.is_ascii_alphanumeric() => {
                words.last_mut().into_iter().for_each(|word| word.push(character.to_ascii_lowercase()));
                continue;
            }
            '+' => "plus".to_owned(),
            '*' => "star".to_owned(),
            '=' => "equal".to_owned(),
            '<' => "less".to_owned(),
            '>' => "to".to_owned(),
            _ if character.is_alphanumeric() => format!("u{:x}", u32::from(character)),
            _ => String::new(),
        };
        words.extend([spelled, String::new()]);
    }
    words.retain(|word| !word.is_empty());
    if words.first().is_none_or(|word| word.starts_with(|first: char| first.is_ascii_digit())) {
        words.insert(0, "v".to_owned());
    }
    words.join("_")
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn any_name_becomes_a_distinct_identifier() {
        let mut names = Names::default();
        let given = ["a-b", "a_b", "A-B", "a-b-2", "self", "_", "π", "2x", "list->vector", "main", "self"];
        let made: Vec<String> = given.iter().map(|name| names.lower(name).to_string()).collect();
        assert_eq!(
            made,
            ["a_b", "a_b_2", "a_b_3", "a_b_2_2", "self_", "v", "u3c0", "v_2x", "list_to_vector", "main_", "self_2"]
        );
    }
}
