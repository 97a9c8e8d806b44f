//! The pieces of any text, however broken. The reader stops at the first error, and so cannot give these.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// With the bracket that closes it.
    Open(char),
    Close,
    /// A quote, a backquote or a comma.
    Prefix,
    Word,
    String,
    /// The rest of the line after a quote that nothing closes.
    UnclosedString,
    Comment,
    /// Blanks within a line.
    Blank,
    LineEnd,
}

pub struct Token {
    pub kind: Kind,
    pub bytes: Range<usize>,
}

const RAW_QUOTES: &str = r#"""""#;

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == super::lines::BYTE_ORDER_MARK
}

/// Together they cover the text.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_token(&text[start..], start == 0)?;
        start += length;
        Some(Token { kind, bytes: start - length..start })
    })
}

fn first_token(rest: &str, is_first: bool) -> Option<(Kind, usize)> {
    let until = |ends: fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
    let line = || rest[..until(|c| c == '\n')].trim_end_matches('\r');
    Some(match rest.chars().next()? {
        '(' => (Kind::Open(')'), 1),
        '[' => (Kind::Open(']'), 1),
        '{' => (Kind::Open('}'), 1),
        ')' | ']' | '}' => (Kind::Close, 1),
        ',' if rest.starts_with(",@") => (Kind::Prefix, 2),
        '\'' | '`' | ',' => (Kind::Prefix, 1),
        ';' => (Kind::Comment, line().len()),
        '#' if is_first && rest.starts_with("#!") => (Kind::Comment, line().len()),
        '"' => {
            string_length(rest).map_or_else(|| (Kind::UnclosedString, line().len()), |length| (Kind::String, length))
        }
        '\r' if rest.starts_with("\r\n") => (Kind::LineEnd, 2),
        '\n' | '\r' => (Kind::LineEnd, 1),
        c if is_blank(c) => (Kind::Blank, until(|c| !is_blank(c) || matches!(c, '\n' | '\r'))),
        _ => (Kind::Word, until(|c| is_blank(c) || "()[]{}\";,".contains(c))),
    })
}

fn string_length(rest: &str) -> Option<usize> {
    if let Some(raw) = rest.strip_prefix(RAW_QUOTES) {
        return Some(raw.find(RAW_QUOTES)? + 2 * RAW_QUOTES.len());
    }
    let mut is_escaped = false;
    for (at, byte) in rest.bytes().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => break,
            b'"' if !is_escaped => return Some(at + 1),
            _ => is_escaped = byte == b'\\' && !is_escaped,
        }
    }
    None
}
