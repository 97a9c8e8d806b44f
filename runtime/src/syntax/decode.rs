//! The bytes of a source file to its text.

use std::fmt;

use super::misfit::Misfit;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

const DAMAGED_UTF16: &str = "damaged UTF-16";

/// Bytes that are not text in any encoding that a source may have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undecodable {
    /// The text with each bad byte replaced, to quote from.
    pub lossy: String,
    /// Where the first bad byte is in that text.
    pub offset: usize,
    pub likely_encoding: &'static str,
}

impl Undecodable {
    pub fn line(&self) -> u32 {
        self.lossy[..self.offset].matches('\n').count() as u32 + 1
    }

    pub fn column(&self) -> u32 {
        self.lossy[..self.offset].chars().rev().take_while(|&c| c != '\n').count() as u32 + 1
    }

    /// The error, with its place in [`Self::lossy`] as the source with the given index.
    pub fn diagnostic(&self, source: u32) -> Diagnostic {
        let (start, width) = (self.offset as u32, self.lossy[self.offset..].chars().next().map_or(0, char::len_utf8));
        let span = Span { source, start, end: start + width as u32, line: self.line(), column: self.column() };
        Diagnostic::syntax(span, self.to_string()).with_help("save it as UTF-8")
    }
}

impl fmt::Display for Undecodable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.likely_encoding {
            DAMAGED_UTF16 => write!(f, "line {} is not valid UTF-16; the file is damaged or cut short", self.line()),
            likely => write!(f, "line {} is not valid UTF-8; the file may be in {likely}", self.line()),
        }
    }
}

impl std::error::Error for Undecodable {}

/// Decodes UTF-8, or UTF-16 that starts with a byte-order mark. The mark is dropped, and CRLF becomes LF, as does
/// CR in a file that has no LF.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(undecodable(bytes, 0, Misfit::Utf32.name())),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if let Some(misfit) = Misfit::at_start(bytes) => Err(undecodable(bytes, 0, misfit.name())),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => match str::from_utf8(rest) {
            Ok(text) => Ok(text.to_owned()),
            Err(error) => {
                Err(undecodable(rest, error.valid_up_to(), Misfit::at_damage(&rest[error.valid_up_to()..]).name()))
            }
        },
    }?;
    Ok(match (text.contains('\r'), text.contains('\n')) {
        (false, _) => text,
        (true, true) => text.replace("\r\n", "\n"),
        // Otherwise the first comment would take in the whole file.
        (true, false) => text.replace('\r', "\n"),
    })
}

fn undecodable(bytes: &[u8], offset: usize, likely_encoding: &'static str) -> Undecodable {
    Undecodable { lossy: String::from_utf8_lossy(bytes).into_owned(), offset, likely_encoding }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let decoded = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let mut text = String::new();
    let mut first_bad = None;
    for c in decoded.chain(odd_byte.iter().map(|_| None)) {
        if c.is_none() {
            first_bad.get_or_insert(text.len());
        }
        text.push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    match first_bad {
        None => Ok(text),
        Some(offset) => Err(Undecodable { lossy: text, offset, likely_encoding: DAMAGED_UTF16 }),
    }
}
