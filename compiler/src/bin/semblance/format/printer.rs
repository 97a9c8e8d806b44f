//! Tokens, and the text between them, to lines.

use std::mem;
use std::ops::Range;

use super::indent::{Bracket, Place};
use super::lines::{Comment, Line, width};
use super::tokens::{Kind, Token};

pub fn print<'a>(text: &'a str, tokens: &[Token<'a>]) -> Vec<Line<'a>> {
    let mut printer = Printer { text, ..Printer::default() };
    let mut end = 0;
    for token in tokens {
        printer.gap(end..token.start);
        printer.token(token);
        end = token.start + token.text.len();
    }
    printer.gap(end..text.len());
    printer.end_line();
    printer.lines
}

#[derive(Default)]
struct Printer<'a> {
    text: &'a str,
    lines: Vec<Line<'a>>,
    line: Line<'a>,
    open: Vec<Bracket<'a>>,
    previous: Option<Token<'a>>,
    /// The line ends in the text since the last thing that was printed.
    breaks: usize,
}

impl<'a> Printer<'a> {
    fn gap(&mut self, Range { start: mut at, end }: Range<usize>) {
        while let Some(c) = self.text[at..end].chars().next() {
            let rest = &self.text[at..end];
            let mut length = c.len_utf8();
            match c {
                // Only the `#!` line puts a `#` here.
                ';' | '#' => {
                    length = rest.find('\n').unwrap_or(rest.len());
                    self.comment(rest[..length].trim_end(), at);
                }
                ',' => self.comma(),
                '\r' if rest[1..].starts_with('\n') => {}
                '\n' | '\r' => self.breaks += 1,
                _ => {}
            }
            at += length;
        }
    }

    fn follows(&self, kind: Kind) -> bool {
        self.previous.is_some_and(|token| token.kind == kind)
    }

    fn follows_token(&self, kind: Kind, text: &str) -> bool {
        self.previous.is_some_and(|token| token.meaning() == (kind, text))
    }

    /// Whether what comes next belongs right after an opening bracket or a prefix.
    fn is_at_opening(&self) -> bool {
        self.follows(Kind::Open) || self.follows(Kind::Prefix)
    }

    fn end_line(&mut self) {
        if !self.line.is_blank() {
            self.lines.push(mem::take(&mut self.line));
        }
    }

    /// Makes the line breaks that are due, unless `joins` and no comment is in the way. Tells whether a line starts.
    fn break_line(&mut self, joins: bool) -> bool {
        let breaks = mem::take(&mut self.breaks);
        if self.line.is_blank() {
            return true;
        }
        if breaks == 0 || (joins && !self.line.is_ended) {
            return false;
        }
        self.end_line();
        if breaks > 1 && !joins {
            self.lines.push(Line::default());
        }
        self.line.indentation = self.open.last().map_or(0, Bracket::indentation);
        self.line.width = self.line.indentation;
        true
    }

    fn comment(&mut self, text: &'a str, start: usize) {
        if self.is_at_opening() {
            self.breaks = self.breaks.min(1);
        }
        let starts_line = self.break_line(false);
        if !starts_line && self.follows_token(Kind::Prefix, "@") && self.line.code.ends_with('@') {
            // With a blank after it, the `@` would be a symbol.
            self.line.push(text);
        } else {
            let before = self.text[..start].rsplit('\n').next().unwrap_or_default();
            self.line.comment = Some(Comment { text, written_at: width(before) });
        }
        self.line.is_ended = true;
    }

    fn comma(&mut self) {
        // In a backquote, a `@` with no blank after it would splice.
        if !self.break_line(true) && self.follows_token(Kind::Symbol, "@") {
            self.line.push(" ");
        }
        self.line.push(",");
    }

    fn token(&mut self, token: &Token<'a>) {
        let joins = token.kind == Kind::Close || self.is_at_opening();
        let starts_line = self.break_line(joins);
        let would_splice = self.follows_token(Kind::Prefix, ",") && token.text.starts_with('@');
        if !starts_line && (!joins || would_splice) {
            self.line.push(" ");
        }
        let place = Place { line: self.lines.len(), column: self.line.width, starts_line };
        if token.kind == Kind::Close {
            self.open.pop();
        } else if !self.follows(Kind::Prefix)
            && let Some(bracket) = self.open.last_mut()
        {
            bracket.add(token, place);
        }
        if token.kind == Kind::Open {
            let parent = self.open.last().filter(|_| !self.follows(Kind::Prefix));
            self.open.push(Bracket::open(token, place, parent));
        }
        self.line.push(token.text);
        self.previous = Some(*token);
    }
}
