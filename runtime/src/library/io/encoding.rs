//! The encodings of text files, in both directions.

use std::borrow::Cow;

use crate::fault::{Fault, Kind, Outcome};
use crate::library::options::Options;
use crate::value::Val;

/// What Windows-1252 has at 0x80 to 0x9F, where Latin-1 has control characters.
const WINDOWS_EXTRAS: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Latin1,
    Windows1252,
}

/// How far some bytes were decoded.
pub struct Decoded {
    pub bytes: usize,
    /// Whether what follows is wrong, rather than the start of a character.
    pub is_damaged: bool,
}

impl Encoding {
    /// The `:encoding` among a built-in's options, as a string or a keyword.
    pub fn chosen(options: &Options) -> Outcome<Option<Self>> {
        let Some(name) = options.get::<&Val>("encoding")? else { return Ok(None) };
        let spelling = name.as_str().or(name.as_keyword()).unwrap_or_default();
        Ok(Some(match &*spelling.to_ascii_lowercase().replace(['-', '_'], "") {
            "utf8" => Self::Utf8,
            "utf16" | "utf16le" => Self::Utf16Le,
            "utf16be" => Self::Utf16Be,
            "latin1" | "iso88591" => Self::Latin1,
            "windows1252" | "cp1252" => Self::Windows1252,
            _ => {
                let known = r#""utf-8", "utf-16le", "utf-16be", "latin-1" and "windows-1252""#;
                return Err(Fault::new(Kind::Value, format!("{} is not one of the encodings {known}", name.brief())));
            }
        }))
    }

    /// The encoding that a byte-order mark at the start of these bytes stands for.
    pub fn marked_in(bytes: &[u8]) -> Option<Self> {
        [Self::Utf8, Self::Utf16Le, Self::Utf16Be].into_iter().find(|encoding| bytes.starts_with(encoding.mark()))
    }

    pub fn mark(self) -> &'static [u8] {
        match self {
            Self::Utf8 => &[0xEF, 0xBB, 0xBF],
            Self::Utf16Le => &[0xFF, 0xFE],
            Self::Utf16Be => &[0xFE, 0xFF],
            Self::Latin1 | Self::Windows1252 => &[],
        }
    }

    pub fn is_utf16(self) -> bool {
        matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    /// Adds to `text` all the whole characters at the start of the bytes.
    pub fn decode(self, bytes: &[u8], text: &mut String) -> Decoded {
        match self {
            Self::Utf8 => decode_utf8(bytes, text),
            Self::Utf16Le => decode_utf16(bytes, u16::from_le_bytes, text),
            Self::Utf16Be => decode_utf16(bytes, u16::from_be_bytes, text),
            Self::Latin1 | Self::Windows1252 => {
                text.extend(bytes.iter().map(|&byte| self.character(byte)));
                Decoded { bytes: bytes.len(), is_damaged: false }
            }
        }
    }

    /// For an encoding of one byte a character.
    fn character(self, byte: u8) -> char {
        match (self, byte) {
            (Self::Windows1252, 0x80..0xA0) => WINDOWS_EXTRAS[usize::from(byte - 0x80)],
            _ => char::from(byte),
        }
    }

    /// Fails with the first character that the encoding lacks.
    pub fn encode(self, text: &str) -> Result<Cow<'_, [u8]>, char> {
        let byte_of = |wanted: char| {
            u8::try_from(wanted)
                .into_iter()
                .chain(0x80..0xA0)
                .find(|&byte| self.character(byte) == wanted)
                .ok_or(wanted)
        };
        match self {
            Self::Utf8 => Ok(text.as_bytes().into()),
            Self::Utf16Le => Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Self::Utf16Be => Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Self::Latin1 | Self::Windows1252 => text.chars().map(byte_of).collect(),
        }
    }
}

fn decode_utf8(bytes: &[u8], text: &mut String) -> Decoded {
    let (valid, is_damaged) = match str::from_utf8(bytes) {
        Ok(all) => (all, false),
        Err(error) => (str::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default(), error.error_len().is_some()),
    };
    text.push_str(valid);
    Decoded { bytes: valid.len(), is_damaged }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, text: &mut String) -> Decoded {
    let (pairs, _) = bytes.as_chunks();
    let mut units = 0;
    for character in char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok) {
        units += character.len_utf16();
        text.push(character);
    }
    // A last unit may be half of a pair.
    Decoded { bytes: 2 * units, is_damaged: pairs.len() - units > 1 }
}
