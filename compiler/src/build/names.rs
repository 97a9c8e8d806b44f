//! The Rust names of exports. People write these, so unlike the emitter's they are never numbered apart.

use std::collections::HashMap;

use proc_macro2::{Ident, Span};
use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::front::Export;

/// One name for each export, unless that adds an error.
pub fn of_exports(exports: &[Export], diagnostics: &mut Vec<Diagnostic>) -> Vec<Ident> {
    let mut taken: HashMap<Ident, &Export> = HashMap::new();
    let mut names = Vec::new();
    for export in exports {
        let error = |message| {
            Diagnostic::new(Severity::Error, "export", export.span, message).with_help("export it under another name")
        };
        let Some(name) = rust_name(&export.name) else {
            diagnostics.push(error(format!("`{}` cannot be made into a Rust name", export.name)));
            continue;
        };
        if let Some(other) = taken.insert(name.clone(), export) {
            let message = format!("`{}` and `{}` would both be `{name}` in Rust", other.name, export.name);
            diagnostics.push(error(message).with_related(other.span, "the other is exported here"));
        }
        names.push(name);
    }
    names
}

pub fn rust_name(name: &str) -> Option<Ident> {
    let (namespace, own) = name.rsplit_once('/').unwrap_or(("", name));
    let mut own_words = words(own);
    if own.ends_with('?') && own_words.first().is_some_and(|word| !matches!(word.as_str(), "is" | "has" | "can")) {
        own_words.insert(0, "is".into());
    }
    let name = [words(namespace), own_words].concat().join("_");
    let parse = |text: &str| syn::parse_str::<Ident>(text).ok();
    match name.as_str() {
        "" => None,
        "self" | "Self" | "super" | "crate" => parse(&format!("{name}_")),
        // A keyword in edition 2024 alone, which syn does not know.
        "gen" => Some(Ident::new_raw("gen", Span::call_site())),
        _ if name.starts_with(|first: char| first.is_ascii_digit()) => parse(&format!("_{name}")),
        _ => parse(&name).or_else(|| parse(&format!("r#{name}"))),
    }
}

fn words(name: &str) -> Vec<String> {
    let signs = [("->", "-to-"), ("+", "-plus-"), ("*", "-star-"), ("=", "-eq-"), ("<", "-lt-"), (">", "-gt-")];
    let spelled = signs.iter().fold(name.to_owned(), |name, (sign, word)| name.replace(sign, word));
    spelled.split(|c: char| c.is_ascii_punctuation()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}
