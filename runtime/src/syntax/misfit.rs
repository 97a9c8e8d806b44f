//! Guessing the encoding of bytes that are not UTF-8 text, for the message that refuses them.

/// How many bytes a guess looks at.
const SAMPLE_BYTES: usize = 1024;
/// Words of Western languages seldom have this many accented letters in a row.
const FOREIGN_RUN: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Misfit {
    Utf16Le,
    Utf16Be,
    Utf32,
    Western,
    OtherCodePage,
}

impl Misfit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf16Le | Self::Utf16Be => "UTF-16 without a byte-order mark",
            Self::Utf32 => "UTF-32",
            Self::Western => "Windows-1252 or Latin-1",
            Self::OtherCodePage => "a code page such as Windows-1251, Shift JIS or GBK",
        }
    }

    /// For the start of a file without a mark. Wide text must be looked for, since it is often valid as UTF-8.
    pub fn at_start(bytes: &[u8]) -> Option<Self> {
        let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
        match sample {
            [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => Some(Self::Utf32),
            [1..=255, 0, 1..=255, 0, ..] => Some(Self::Utf16Le),
            [0, 1..=255, 0, 1..=255, ..] => Some(Self::Utf16Be),
            _ if sample.contains(&0) => Self::beyond_latin(sample),
            _ => None,
        }
    }

    /// The high byte of a unit is less than a tab's for most alphabets, and Asian scripts are seldom valid as UTF-8.
    fn beyond_latin(sample: &[u8]) -> Option<Self> {
        let (units, _) = sample.as_chunks::<2>();
        let [first, second] = [0, 1].map(|half| units.iter().filter(|unit| unit[half] < b'\t').count());
        let is_invalid = str::from_utf8(sample).is_err_and(|error| error.error_len().is_some());
        let is_alphabet = units.len() > 1 && 4 * first.abs_diff(second) > 3 * units.len();
        (is_invalid || is_alphabet).then_some(if first > second { Self::Utf16Be } else { Self::Utf16Le })
    }

    /// For bytes whose first is not valid.
    pub fn at_damage(bytes: &[u8]) -> Self {
        let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
        let has_run = sample.split(u8::is_ascii).any(|run| run.len() >= FOREIGN_RUN && str::from_utf8(run).is_err());
        if has_run { Self::OtherCodePage } else { Self::Western }
    }
}
