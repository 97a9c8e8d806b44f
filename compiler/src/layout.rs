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
    let paragraphs: Vec<String> = paragraphs.into_iter().map(print_paragraph).filter(|text| !text.is_empty()).collect();
    paragraphs.join("\n")
}

/// prettyplease does not lay out a `thread_local!` whose values are `const` blocks, so its statics are printed as items.
fn print_paragraph(mut paragraph: File) -> String {
    let mut statics = String::new();
    paragraph.items.retain(|item| {
        let Item::Macro(call) = item else { return true };
        let Ok(items) = syn::parse2::<File>(call.mac.tokens.clone()) else { return true };
        let lines: String = prettyplease::unparse(&items).lines().map(|line| format!("    {line}\n")).collect();
        statics += &format!("thread_local! {{\n{lines}}}\n");
        false
    });
    prettyplease::unparse(&paragraph) + &statics
}
