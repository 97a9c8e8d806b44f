//! Code from a Rust file in two texts: one for the reader, and one as it was written, for errors to quote.

use std::ops::Range;

use proc_macro2::LineColumn;
use semblance_runtime::__private::diagnostic::Diagnostic;
use semblance_runtime::__private::source::{Source, Span};
use semblance_runtime::__private::syntax::{self, Form, Name, Reading, Shape};

pub struct Transcript {
    file: String,
    first_line: usize,
    read: String,
    written: String,
    /// Where each line of the written text starts.
    lines: Vec<usize>,
    /// How many characters the last one has.
    column: usize,
    pieces: Vec<Piece>,
}

/// One token, or one character of a string, in each text.
struct Piece {
    read: usize,
    written: Range<usize>,
}

/// A word that has a `#` before it.
pub struct Marked {
    pub word: String,
    pub span: Span,
}

/// The name of the variable that holds `#word`. Neither written text nor `gensym` makes one like it.
pub fn parameter(word: &str) -> Name {
    Name::new(&format!("#({word})"))
}

impl Transcript {
    pub fn new(file: String, first_line: usize) -> Self {
        let (read, written) = Default::default();
        Self { file, first_line: first_line.max(1), read, written, lines: vec![0], column: 0, pieces: Vec::new() }
    }

    pub fn file(&self) -> &str {
        &self.file
    }

    /// The place in the Rust file that the written text has reached.
    pub fn end(&self) -> LineColumn {
        LineColumn { line: self.first_line + self.lines.len() - 1, column: self.column }
    }

    /// Fills the written text with white space up to a place, unless it is past that.
    pub fn advance_to(&mut self, place: LineColumn) {
        if place >= self.end() {
            self.write(&"\n".repeat(place.line - self.end().line));
            self.write(&" ".repeat(place.column - self.column));
        }
    }

    /// Keeps the next piece from making one word with the last.
    pub fn separate(&mut self) {
        self.read.push(' ');
        if !self.written.is_empty() && !self.written.ends_with([' ', '\n', '(', '[', '{']) {
            self.write(" ");
        }
    }

    pub fn ends_in_word(&self) -> bool {
        self.read.ends_with(|last| !" ()[]{}\",'".contains(last))
    }

    pub fn push(&mut self, read: &str, written: &str) {
        let start = self.written.len();
        self.pieces.push(Piece { read: self.read.len(), written: start..start + written.len() });
        self.read.push_str(read);
        self.write(written);
    }

    fn write(&mut self, text: &str) {
        for character in text.chars() {
            self.written.push(character);
            self.column += 1;
            if character == '\n' {
                self.lines.push(self.written.len());
                self.column = 0;
            }
        }
    }

    pub fn source(&self) -> Source {
        Source::new(&*self.file, &*self.written).starting_at_line(self.first_line as u32)
    }

    /// The indexes of the first and the last piece at a place in the written text.
    pub fn pieces_at(&self, span: Span) -> [usize; 2] {
        let before = |offset: u32| self.pieces.partition_point(|piece| piece.written.start < offset as usize);
        [span.start + 1, span.end].map(|offset| before(offset).saturating_sub(1))
    }

    /// Reads the forms, with their places in the written text. Each `#word` is added to `marked`, and is
    /// replaced by its [`parameter`].
    pub fn read(&self, marked: &mut Vec<Marked>) -> Reading {
        let Reading { forms, mut diagnostics } = syntax::read(&self.read, 0);
        diagnostics.retain(|found| found.kind != "syntax" || !self.read[found.span.start as usize..].starts_with('#'));
        for Diagnostic { span, related, .. } in &mut diagnostics {
            related.iter_mut().map(|(span, _)| span).chain([span]).for_each(|span| *span = self.written_span(*span));
        }
        Reading { forms: self.relocate(&forms, marked), diagnostics }
    }

    fn relocate(&self, forms: &[Form], marked: &mut Vec<Marked>) -> Vec<Form> {
        let relocated = forms.iter().map(|form| {
            let span = self.written_span(form.span());
            let shape = match form.shape() {
                Shape::Atom(value) => Shape::Atom(value.clone()),
                Shape::Symbol(name) => Shape::Symbol(name.as_str().strip_prefix('#').map_or(name.clone(), |word| {
                    marked.push(Marked { word: word.to_owned(), span });
                    parameter(word)
                })),
                Shape::List(items) => Shape::List(self.relocate(items, marked)),
                Shape::Vector(items) => Shape::Vector(self.relocate(items, marked)),
                Shape::Map(items) => Shape::Map(self.relocate(items, marked)),
            };
            Form::new(shape, span)
        });
        relocated.collect()
    }

    fn written_span(&self, read: Span) -> Span {
        let piece_before = |offset: u32| {
            let count = self.pieces.partition_point(|piece| piece.read < offset as usize);
            self.pieces[..count].last().map_or(0..0, |piece| piece.written.clone())
        };
        let (start, end) = (piece_before(read.start + 1).start, piece_before(read.end).end);
        let line = self.lines.partition_point(|&line_start| line_start <= start) - 1;
        let column = self.written[self.lines[line]..start].chars().count() + 1;
        let [start, end, line, column] = [start, end, self.first_line + line, column].map(|number| number as u32);
        Span { source: 0, start, end, line, column }
    }
}
