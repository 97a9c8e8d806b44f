//! The keywords that stand for Rust's fields, variants and methods.

use std::collections::BTreeMap;

use semblance_compiler::__private::kebab_case;
use syn::{Error, Ident, Result};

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
