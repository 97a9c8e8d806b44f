//! Byte offsets to the protocol's positions and back.

use semblance_runtime::__private::source::Span;

use super::protocol::{Position, Range};

pub const BYTE_ORDER_MARK: char = '\u{feff}';

pub struct Lines {
    text: String,
    starts: Vec<usize>,
    /// The editor's text starts with a byte-order mark that this one lacks.
    after_mark: bool,
}

impl Lines {
    pub fn new(text: &str, after_mark: bool) -> Self {
        let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        Self { text: text.into(), starts: [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect(), after_mark }
    }

    fn margin(&self, line: usize) -> usize {
        usize::from(self.after_mark && line == 0)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position { line, character: self.margin(line) + self.text[self.starts[line]..offset].encode_utf16().count() }
    }

    pub fn range(&self, span: Span) -> Range {
        self.between(span.start as usize, span.end as usize)
    }

    pub fn between(&self, start: usize, end: usize) -> Range {
        Range { start: self.position(start), end: self.position(end) }
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line) else { return self.text.len() };
        let mut units = self.margin(position.line);
        let found = self.text[start..].find(|c: char| {
            units += c.len_utf16();
            units > position.character || matches!(c, '\n' | '\r')
        });
        found.map_or(self.text.len(), |length| start + length)
    }
}
