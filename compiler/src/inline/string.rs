//! The string form: the contents of a Rust string literal, each character at its place in the Rust file.

use proc_macro2::{Delimiter, LineColumn, TokenStream, TokenTree};
use syn::{Lit, LitStr};

use super::transcript::Transcript;

/// The string literal that is all of a macro's input, but for a trailing comma.
pub fn sole_literal(input: TokenStream) -> Option<LitStr> {
    let mut tokens: Vec<TokenTree> = input.into_iter().collect();
    tokens.pop_if(|last| matches!(last, TokenTree::Punct(comma) if comma.as_char() == ','));
    match &tokens[..] {
        [TokenTree::Group(fragment)] if fragment.delimiter() == Delimiter::None => sole_literal(fragment.stream()),
        [TokenTree::Literal(literal)] => match Lit::new(literal.clone()) {
            Lit::Str(string) if string.suffix().is_empty() => Some(string),
            _ => None,
        },
        _ => None,
    }
}

pub fn transcribe(literal: &LitStr) -> Transcript {
    let (written, start) = (literal.token().to_string(), literal.span().start());
    let mut transcript = Transcript::new(literal.span().file(), start.line);
    let (opening, mut rest) = written.split_at(written.find('"').map_or(0, |quote| quote + 1));
    transcript.advance_to(LineColumn { column: start.column + opening.len(), ..start });
    let has_escapes = !opening.starts_with('r');
    for character in literal.value().chars() {
        while has_escapes && rest.starts_with("\\\n") {
            let after = rest[1..].trim_start_matches([' ', '\t', '\n', '\r']);
            transcript.push("", &rest[..rest.len() - after.len()]);
            rest = after;
        }
        let length = match rest.as_bytes() {
            [b'\\', b'u', ..] if has_escapes => rest.find('}').map_or(2, |brace| brace + 1),
            [b'\\', b'x', ..] if has_escapes => 4,
            [b'\\', ..] if has_escapes => 2,
            _ => character.len_utf8(),
        };
        let (spelling, after) = rest.split_at(rest.ceil_char_boundary(length));
        transcript.push(character.encode_utf8(&mut [0; 4]), spelling);
        rest = after;
    }
    transcript
}
