//! Curly quotes, which word processors put in. They read as part of a symbol, so the error that follows hides its cause.

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

pub const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '‚', '«', '»'];
/// How much of a form is searched.
const SEARCHED_LINES: usize = 200;

/// Points a syntax error at a curly quote on its line, or further on in its top-level form.
pub fn blame(error: &mut Diagnostic, source: &Source) {
    let Some(before) = source.text.get(..error.span.start as usize).filter(|_| error.kind == "syntax") else { return };
    let mut start = before.rfind('\n').map_or(0, |end| end + 1);
    let mut is_raw = false;
    for (index, line) in source.text[start..].split_inclusive('\n').take(SEARCHED_LINES).enumerate() {
        if index > 0 && line.starts_with('(') {
            return;
        }
        if let Some((offset, quote)) = misplaced(line, &mut is_raw) {
            let (start, column) = ((start + offset) as u32, line[..offset].chars().count() as u32 + 1);
            let line = error.span.line + index as u32;
            let span = Span { start, end: start + quote.len_utf8() as u32, line, column, ..error.span };
            error.related.push((span, "this is a curly quote".to_owned()));
            error.help = Some("write a straight quote in place of each curly one".to_owned());
            return;
        }
        start += line.len();
    }
}

/// The first that starts a word, or else the last in a string that the line leaves open.
fn misplaced(line: &str, is_raw: &mut bool) -> Option<(usize, char)> {
    let (mut characters, mut previous) = (line.char_indices(), ' ');
    let (mut is_in_string, mut suspect) = (false, None);
    while let Some((offset, c)) = characters.next() {
        match c {
            '"' if !is_in_string && line[offset..].starts_with(r#"""""#) => {
                *is_raw = !*is_raw;
                characters.nth(1);
            }
            _ if *is_raw => {}
            '"' => (is_in_string, suspect) = (!is_in_string, None),
            '\\' if is_in_string => _ = characters.next(),
            ';' if !is_in_string => break,
            _ if !CURLY_QUOTES.contains(&c) => {}
            _ if is_in_string => suspect = Some((offset, c)),
            _ if !previous.is_alphanumeric() => return Some((offset, c)),
            _ => {}
        }
        previous = c;
    }
    suspect
}
