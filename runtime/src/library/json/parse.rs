//! JSON text straight to values. `hifijson` lexes, and leaves numbers as text, which is what keeps them exact.

use hifijson::Read;
use hifijson::escape::Lex as _;
use hifijson::num::Lex as _;
use hifijson::token::Lex as _;

use super::trail::{Problem, Traced, descend};
use crate::fault::{Kind, Outcome};
use crate::limits;
use crate::syntax::number;
use crate::value::Val;

/// Enough for a usual record, so that it is read without growing the stack of items.
const FIRST_CAPACITY: usize = 48;

pub fn parse(text: &str) -> Outcome {
    limits::spend(text.len() / 16)?;
    let text = text.trim_start_matches('\u{feff}');
    let mut parser = Parser { text, position: 0, items: Vec::with_capacity(FIRST_CAPACITY) };
    parser.document().map_err(|problem| {
        let before = &text[..text.floor_char_boundary(parser.position)];
        let (line, column) = (before.matches('\n').count(), before.chars().rev().take_while(|&c| c != '\n').count());
        problem.into_fault(&format!("invalid JSON at line {}, column {}", line + 1, column + 1))
    })
}

struct Parser<'a> {
    text: &'a str,
    /// In bytes. After a problem, where that is.
    position: usize,
    /// The items, keys and values of the collections that are open, so that each is made at its final size.
    items: Vec<Val>,
}

/// With this the lexer works on text that is known to be UTF-8, and no string is validated again.
impl Read for Parser<'_> {
    #[inline(always)]
    fn peek_next(&mut self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    #[inline(always)]
    fn take_next(&mut self) -> Option<u8> {
        self.peek_next().inspect(|_| self.position += 1)
    }

    #[inline(always)]
    fn skip_until(&mut self, mut stop: impl FnMut(u8) -> bool) {
        let mut position = self.position;
        while self.text.as_bytes().get(position).is_some_and(|&byte| !stop(byte)) {
            position += 1;
        }
        self.position = position;
    }
}

impl<'a> Parser<'a> {
    fn document(&mut self) -> Traced<Val> {
        let value = self.value(0)?;
        match self.ws_peek() {
            None => Ok(value),
            Some(b'{' | b'[') => {
                Err(Problem::new(Kind::Value, "more follows the value; parse JSON lines one at a time"))
            }
            Some(_) => Err(self.expected("the end of the text")),
        }
    }

    #[cold]
    fn expected(&self, what: &str) -> Box<Problem> {
        let found = self.text.get(self.position..).and_then(|rest| rest.chars().next());
        let shown = |found: char| match found {
            '\'' | '"' | '\\' => format!("`{found}`"),
            _ => format!("`{}`", found.escape_debug()),
        };
        Problem::new(
            Kind::Value,
            format!("expected {what}, found {}", found.map_or("the end of the text".into(), shown)),
        )
    }

    /// Passes white space and then this byte, if it is next.
    #[inline(always)]
    fn accept(&mut self, byte: u8) -> bool {
        let is_next = self.peek_next() == Some(byte) || self.ws_peek() == Some(byte);
        self.position += usize::from(is_next);
        is_next
    }

    #[inline(always)]
    fn value(&mut self, depth: usize) -> Traced<Val> {
        match self.ws_peek() {
            Some(b'"') => self.discarded().string(),
            Some(b'-' | b'0'..=b'9') => self.number(),
            Some(b'{') => self.object(depth),
            Some(b'[') => self.array(depth),
            _ => self.word(),
        }
    }

    fn word(&mut self) -> Traced<Val> {
        let start = self.position;
        self.null_or_bool().map(|word| word.map_or(Val::NIL, Val::bool)).ok_or_else(|| {
            self.position = start;
            self.expected("a value")
        })
    }

    #[inline(always)]
    fn push(&mut self, item: Val) -> Outcome<()> {
        if self.items.len() == self.items.capacity() {
            limits::reserve(2 * self.items.len(), size_of::<Val>())?;
        }
        self.items.push(item);
        Ok(())
    }

    /// Reads a collection's items onto the stack, and gives where they start. `item` gets that too.
    #[inline(always)]
    fn gather(&mut self, depth: usize, closing: u8, item: impl Fn(&mut Self, usize) -> Traced<()>) -> Traced<usize> {
        descend(depth)?;
        limits::spend(1)?;
        let start = self.items.len();
        if self.discarded().accept(closing) {
            return Ok(start);
        }
        loop {
            item(self, start)?;
            if !self.accept(b',') {
                let expected = if closing == b']' { "`,` or `]`" } else { "`,` or `}`" };
                return if self.accept(closing) { Ok(start) } else { Err(self.expected(expected)) };
            }
        }
    }

    fn array(&mut self, depth: usize) -> Traced<Val> {
        let start = self.gather(depth, b']', |parser, start| {
            let index = (parser.items.len() - start) as i64;
            let item = parser.value(depth + 1).map_err(|problem| problem.within(Val::small(index)))?;
            Ok(parser.push(item)?)
        })?;
        Ok(Val::vector(self.items.drain(start..)))
    }

    fn object(&mut self, depth: usize) -> Traced<Val> {
        let start = self.gather(depth, b'}', |parser, _| {
            if !parser.accept(b'"') {
                return Err(parser.expected("a key in double quotes"));
            }
            let key = parser.string()?;
            if !parser.accept(b':') {
                return Err(parser.expected("`:`").within(key));
            }
            match parser.value(depth + 1) {
                Ok(value) => Ok(parser.push(key).and_then(|()| parser.push(value))?),
                Err(problem) => Err(problem.within(key)),
            }
        })?;
        let map = Val::map_of_strings(&mut self.items[start..]);
        self.items.truncate(start);
        Ok(map?)
    }

    fn number(&mut self) -> Traced<Val> {
        let start = self.position;
        let parts = self.num_ignore().validate().map_err(|_| self.expected("a digit"))?;
        let text = &self.text[start..self.position];
        let number = match parts.is_int() {
            true => text.parse().map(Val::int).ok().or_else(|| number::parse(text)?.ok()),
            false => text.parse().ok().filter(|double: &f64| double.is_finite()).map(Val::double),
        };
        number.ok_or_else(|| {
            self.position = start;
            Problem::new(if parts.is_int() { Kind::Limit } else { Kind::Value }, "this number is too large")
        })
    }

    /// The characters of a string up to its end, an escape, or one that should have been escaped.
    #[inline(always)]
    fn plain_run(&mut self) -> &'a str {
        const ONES: u64 = u64::MAX / 0xff;
        // The lowest byte that is less than the bound gets its top bit set, and no byte below it does.
        let below = |word: u64, bound: u64| word.wrapping_sub(ONES * bound) & !word & (ONES << 7);
        let start = self.position;
        while let Some(bytes) = self.text.as_bytes()[self.position..].first_chunk() {
            let word = u64::from_le_bytes(*bytes);
            let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
            let stops = equal(b'"') | equal(b'\\') | below(word, 0x20);
            self.position += stops.trailing_zeros() as usize / 8;
            if stops != 0 {
                return &self.text[start..self.position];
            }
        }
        self.skip_until(|byte| matches!(byte, b'"' | b'\\' | ..0x20));
        &self.text[start..self.position]
    }

    /// The rest of a string, after its opening quote.
    #[inline(always)]
    fn string(&mut self) -> Traced<Val> {
        let run = self.plain_run();
        if self.peek_next() != Some(b'"') {
            return self.escaped_string(run);
        }
        self.position += 1;
        Ok(Val::string(run))
    }

    #[inline(never)]
    fn escaped_string(&mut self, first_run: &str) -> Traced<Val> {
        let mut text = String::with_capacity(first_run.len() + 64) + first_run;
        while self.peek_next() == Some(b'\\') {
            let start = self.position;
            let Some(character) = self.discarded().take_next().and_then(|kind| self.escape(kind).ok()) else {
                self.position = start;
                return Err(Problem::new(Kind::Value, "this escape is not one of JSON's, or is half a surrogate pair"));
            };
            text.push(character);
            text.push_str(self.plain_run());
        }
        if self.peek_next() != Some(b'"') {
            return Err(self.expected("the closing `\"` of a string"));
        }
        self.position += 1;
        Ok(Val::string(&text))
    }
}
