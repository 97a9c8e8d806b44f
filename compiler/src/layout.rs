//! Rust as text, laid out as a person would.

use syn::{File, Item};

/// Leaves a blank line between items, except within a run of short declarations.
pub fn print(file: File) -> String {
    let is_short = |item: &Item| matches!(item, Item::Const(_) | Item::Macro(_) | Item::Use(_));
    let mut paragraphs = vec![File { shebang: None, attrs: file.attrs, items: Vec::new() }];
    for item in file.items {
        match paragraphs.last_mut() {
            Some(last) if is_short(&item) && last.items.last().is_some_and(is_short) => last.items.push(item),
            _ => paragraphs.push(File { shebang: None, attrs: Vec::new(), items: vec![item] }),
        }
    }
    let paragraphs: Vec<String> =
        paragraphs.iter().map(prettyplease::unparse).filter(|text| !text.is_empty()).collect();
    paragraphs.join("\n")
}
