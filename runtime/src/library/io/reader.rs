//! Text from a file or standard input, however it was saved. Bytes are decoded a chunk at a time, so that a line costs
//! only a search and the copy into its value.

use std::io::{ErrorKind, Read};

use super::encoding::Encoding;
use super::failure;
use crate::fault::{Fault, Kind, Outcome};
use crate::syntax::misfit::Misfit;
use crate::value::Val;
use crate::{limits, output};

pub const CHUNK_BYTES: usize = 64 << 10;
/// The longest byte-order mark.
const MARK_BYTES: usize = 4;

pub struct Reader {
    source: Box<dyn Read + Send>,
    /// The source, as a message names it.
    name: String,
    /// `None` is UTF-8 that nobody has vouched for.
    encoding: Option<Encoding>,
    has_started: bool,
    /// Starts with `undecoded` bytes from the source.
    chunk: Box<[u8]>,
    undecoded: usize,
    /// What lies before `start` has been handed out.
    text: String,
    start: usize,
    lines_read: usize,
    /// Whether `text` is followed by bytes that cannot be decoded. The lines before them are still given.
    is_damaged: bool,
}

impl Reader {
    pub fn new(source: impl Read + Send + 'static, name: String, encoding: Option<Encoding>) -> Self {
        Self {
            source: Box::new(source),
            name,
            encoding,
            has_started: false,
            chunk: vec![0; CHUNK_BYTES].into(),
            undecoded: 0,
            text: String::new(),
            start: 0,
            lines_read: 0,
            is_damaged: false,
        }
    }

    /// Applies to the bytes that have not been decoded yet.
    pub fn choose(&mut self, encoding: Option<Encoding>) {
        if encoding.is_some() && (!self.has_started || self.encoding.is_none()) {
            (self.encoding, self.is_damaged) = (encoding, false);
        }
    }

    /// The next line, without its end.
    pub fn line(&mut self) -> Outcome<Option<Val>> {
        let mut searched = 0;
        let (length, ending) = loop {
            if let Some(offset) = self.text[self.start + searched..].find('\n') {
                break (searched + offset, 1);
            }
            searched = self.text.len() - self.start;
            match (self.fill()?, searched) {
                (true, _) => {}
                (false, 0) => return Ok(None),
                (false, _) => break (searched, 0),
            }
        };
        let line = &self.text[self.start..][..length];
        self.start += length + ending;
        self.lines_read += 1;
        Ok(Some(Val::string(line.strip_suffix('\r').unwrap_or(line))))
    }

    /// All that is left, with LF for each CRLF.
    pub fn rest(&mut self) -> Outcome {
        while self.fill()? {}
        let text = std::mem::take(&mut self.text);
        Ok(if text.contains('\r') { Val::string(&text.replace("\r\n", "\n")) } else { Val::string(&text) })
    }

    /// Drops the text that has been handed out, and adds more. Says whether there was any.
    fn fill(&mut self) -> Outcome<bool> {
        self.text.drain(..std::mem::take(&mut self.start));
        let known = self.text.len();
        self.make_room()?;
        self.decode(false)?;
        while self.text.len() == known {
            if self.is_damaged {
                return Err(self.damage());
            }
            let has_ended = self.read()? == 0;
            self.decode(has_ended)?;
            if has_ended && !self.is_damaged {
                break;
            }
        }
        limits::spend((self.text.len() - known) / 16).map(|()| self.text.len() > known)
    }

    fn make_room(&mut self) -> Outcome<()> {
        // A byte becomes at most three.
        let needed = self.text.len() + 3 * CHUNK_BYTES;
        if self.text.len() >= CHUNK_BYTES && needed > self.text.capacity() {
            let capacity = self.text.capacity().saturating_mul(2).min(limits::MAX_ITEMS).max(needed);
            // The text is copied into a value.
            limits::reserve(capacity, 2)?;
            self.text.reserve_exact(capacity - self.text.len());
        }
        Ok(())
    }

    fn read(&mut self) -> Outcome<usize> {
        // The read may wait for somebody who is waiting for a prompt.
        output::flush()?;
        loop {
            match self.source.read(&mut self.chunk[self.undecoded..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(failure("read", &self.name, &error)),
                Ok(count) => {
                    self.undecoded += count;
                    return Ok(count);
                }
            }
        }
    }

    fn decode(&mut self, has_ended: bool) -> Outcome<()> {
        let mut from = 0;
        if !self.has_started {
            if self.undecoded < MARK_BYTES && !has_ended && !self.chunk[..self.undecoded].contains(&b'\n') {
                return Ok(());
            }
            from = self.read_mark()?;
        }
        let bytes = &self.chunk[from..self.undecoded];
        let decoded = self.encoding.unwrap_or(Encoding::Utf8).decode(bytes, &mut self.text);
        self.is_damaged = decoded.is_damaged || has_ended && decoded.bytes < bytes.len();
        self.chunk.copy_within(from + decoded.bytes..self.undecoded, 0);
        self.undecoded -= from + decoded.bytes;
        Ok(())
    }

    /// Lets a byte-order mark decide the encoding, and gives its length.
    fn read_mark(&mut self) -> Outcome<usize> {
        let bytes = &self.chunk[..self.undecoded];
        let marked = Encoding::marked_in(bytes);
        match (bytes, marked.or(self.encoding)) {
            ([0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..], _) => Err(self.misfit(Misfit::Utf32)),
            (_, None) if let Some(misfit) = Misfit::at_start(bytes) => Err(self.misfit(misfit)),
            (_, encoding) => {
                (self.encoding, self.has_started) = (encoding, true);
                Ok(marked.map_or(0, |encoding| encoding.mark().len()))
            }
        }
    }

    fn damage(&self) -> Fault {
        match self.encoding {
            Some(encoding) if encoding.is_utf16() => self.invalid("it is damaged or cut short"),
            _ => self.misfit(Misfit::at_damage(&self.chunk[..self.undecoded])),
        }
    }

    fn misfit(&self, misfit: Misfit) -> Fault {
        let remedy = match misfit {
            Misfit::Utf16Le => r#"give `:encoding "utf-16le"`"#,
            Misfit::Utf16Be => r#"give `:encoding "utf-16be"`"#,
            Misfit::Western => r#"give `:encoding "windows-1252"`"#,
            Misfit::Utf32 | Misfit::OtherCodePage => "save it as UTF-8",
        };
        self.invalid(&format!("it may be in {}: {remedy}", misfit.name()))
    }

    #[cold]
    fn invalid(&self, advice: &str) -> Fault {
        let line = self.lines_read + self.text[self.start..].matches('\n').count() + 1;
        let expected = if self.encoding.is_some_and(Encoding::is_utf16) { "UTF-16" } else { "UTF-8" };
        Fault::new(Kind::Value, format!("line {line} of {} is not valid {expected}; {advice}", self.name))
    }
}
