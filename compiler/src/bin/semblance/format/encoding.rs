//! Giving text back the encoding and the line ends that its file had.

/// The inverse of `syntax::decode`, for a file that held `original`.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let text = with_line_ends_of(original, text);
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect();
    match original {
        [0xFF, 0xFE, ..] => utf16(u16::to_le_bytes),
        [0xFE, 0xFF, ..] => utf16(u16::to_be_bytes),
        [0xEF, 0xBB, 0xBF, ..] => ["\u{feff}", &text].concat().into(),
        _ => text.into(),
    }
}

/// The first line end decides.
pub fn with_line_ends_of(original: &[u8], text: &str) -> String {
    let is_crlf = match original {
        [0xFF, 0xFE, rest @ ..] => starts_with_crlf(rest.as_chunks().0.iter().copied().map(u16::from_le_bytes)),
        [0xFE, 0xFF, rest @ ..] => starts_with_crlf(rest.as_chunks().0.iter().copied().map(u16::from_be_bytes)),
        _ => starts_with_crlf(original.iter().copied().map(u16::from)),
    };
    // A CR that a string holds before a line end outlives decoding only if the line end has its own.
    text.replace('\n', if is_crlf || text.contains("\r\n") { "\r\n" } else { "\n" })
}

fn starts_with_crlf(units: impl Iterator<Item = u16> + Clone) -> bool {
    let mut pairs = std::iter::once(0).chain(units.clone()).zip(units);
    pairs.find(|&(_, unit)| unit == u16::from(b'\n')).is_some_and(|(before, _)| before == u16::from(b'\r'))
}
