//! Doc strings as rustdoc.

use proc_macro2::TokenStream;
use quote::quote;

/// The attributes that document an item with a text, whatever it holds.
pub fn attributes(doc: &str) -> TokenStream {
    let lines = unindented(doc);
    let lines: Vec<String> = lines.iter().map(|line| as_comment(line)).collect();
    // Rustdoc would run a code block as a test of Rust, wherever Markdown lets one start.
    if lines.iter().any(|line| ["```", "~~~", "    "].iter().any(|start| line.contains(start))) {
        return quote!(#(#[cfg_attr(not(doctest), doc = #lines)])*);
    }
    quote!(#(#[doc = #lines])*)
}

/// The first line starts at the quote, and the others at the indentation of the source.
fn unindented(doc: &str) -> Vec<String> {
    let doc = doc.trim_end().replace('\t', "    ");
    let mut lines = doc.lines().map(str::trim_end);
    let first = lines.next().map(str::trim_start);
    let indents = lines.clone().filter_map(|line| line.find(|c| c != ' '));
    let margin = indents.min().unwrap_or(0);
    let lines = first.into_iter().chain(lines.map(|line| line.get(margin..).unwrap_or_default()));
    lines.skip_while(|line| line.is_empty()).map(str::to_owned).collect()
}

/// Escapes what rustc refuses in a comment: line ends, and the marks that change the direction of text.
fn as_comment(line: &str) -> String {
    let mut comment = String::from(if line.is_empty() { "" } else { " " });
    for character in line.chars() {
        if character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            comment.extend(character.escape_default());
        } else {
            comment.push(character);
        }
    }
    comment
}
