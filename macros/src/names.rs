//! The keywords that stand for Rust's fields, variants and methods.

use std::collections::BTreeMap;

use syn::ext::IdentExt;
use syn::{Error, Ident, Result};

/// `first_name` is `first-name`, and `HTTPStatus` is `http-status`.
pub fn kebab_case(ident: &Ident) -> String {
    let letters: Vec<char> = ident.unraw().to_string().chars().collect();
    let mut name = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        if letter == '_' {
            name.push(if name.chars().all(|earlier| earlier == '_') { '_' } else { '-' });
            continue;
        }
        let before = index.checked_sub(1).map_or('_', |before| letters[before]);
        let lower_follows = letters.get(index + 1).is_some_and(|after| after.is_lowercase());
        if letter.is_uppercase() && before != '_' && (!before.is_uppercase() || lower_follows) {
            name.push('-');
        }
        name.extend(letter.to_lowercase());
    }
    name
}

/// The name of each one's keyword. No two may have the same.
pub fn keywords<'a>(idents: impl IntoIterator<Item = &'a Ident>) -> Result<Vec<String>> {
    let mut seen = BTreeMap::new();
    let keyword = |ident: &'a Ident| {
        let name = kebab_case(ident);
        match seen.insert(name.clone(), ident) {
            // The same name twice is for rustc to judge, since `cfg` may remove one.
            Some(earlier) if earlier != ident => {
                Err(Error::new(ident.span(), format!("`{earlier}` and `{ident}` would both be the keyword :{name}")))
            }
            _ => Ok(name),
        }
    };
    idents.into_iter().map(keyword).collect()
}
