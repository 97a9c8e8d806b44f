//! Messages as bytes.
//!
//! `lsp_server` has a reader too, but it allocates whatever length a header claims, and drops an edit that holds half
//! of a surrogate pair, after which our text would differ from the editor's for good.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::json;

/// A message, or why what came is none.
pub type Received = serde_json::Result<Message>;

/// Nothing once the input has ended.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Received>> {
    let Some(length) = read_header(input)? else { return Ok(None) };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Ok(None);
    }
    replace_lone_surrogates(&mut body);
    Ok(Some(serde_json::from_slice(&body)))
}

/// Gives the length of the body. Whatever comes before a header is passed over.
fn read_header(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    for line in input.split(b'\n') {
        let line = String::from_utf8_lossy(&line?).to_ascii_lowercase();
        match line.rsplit_once("content-length:") {
            // An empty body gets an error for its answer.
            Some((_, digits)) => length = Some(digits.trim().parse().unwrap_or(0)),
            None if length.is_some() && line.trim().is_empty() => return Ok(length),
            None => {}
        }
    }
    Ok(None)
}

/// U+FFFD takes their place, and is as long in UTF-16, so positions stay right.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match unit(json, at) {
            Some(0xd800..0xdc00) if matches!(unit(json, at + 6), Some(0xdc00..0xe000)) => 12,
            Some(0xd800..0xe000) => {
                json[at..at + 6].copy_from_slice(b"\\ufffd");
                6
            }
            _ if json[at] == b'\\' => 2,
            _ => 1,
        };
    }
}

/// This answer has no id, which a [`Message`] cannot express.
pub fn refuse(output: &mut impl Write, cause: &serde_json::Error) -> io::Result<()> {
    let code = if cause.is_data() { ErrorCode::InvalidRequest } else { ErrorCode::ParseError };
    let error = json!({"code": code as i32, "message": cause.to_string()});
    let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
