//! Text whose size a program chooses.

use std::fmt;

use crate::fault::{Fault, Outcome};
use crate::limits;
use crate::value::{Printed, Val};

/// Enough for most lines of output.
const FIRST_CAPACITY: usize = 64;

/// A string that fails with `:limit` where a `String` would end the program.
#[derive(Default)]
pub(crate) struct TextBuilder {
    text: String,
    /// Why a write through `fmt::Write` failed.
    refusal: Option<Fault>,
}

impl TextBuilder {
    #[inline]
    pub fn push(&mut self, more: &str) -> Outcome<()> {
        if more.len() > self.text.capacity() - self.text.len() {
            self.grow(more.len())?;
        }
        self.text.push_str(more);
        Ok(())
    }

    fn grow(&mut self, more: usize) -> Outcome<()> {
        let needed = self.text.len().saturating_add(more);
        let capacity = self.text.capacity().saturating_mul(2).clamp(FIRST_CAPACITY, limits::MAX_ITEMS).max(needed);
        // The finished text is copied into a value.
        limits::reserve(capacity, 2)?;
        self.text.reserve_exact(capacity - self.text.len());
        Ok(())
    }

    /// Adds a value as `print` shows it.
    pub fn display(&mut self, value: &Val) -> Outcome<()> {
        match (value.as_str(), value.as_small()) {
            (Some(text), _) => self.push(text),
            (_, Some(integer)) => self.push(Digits::of(integer).as_str()),
            _ => self.print(value.display()),
        }
    }

    pub fn display_all<'a>(&mut self, values: impl Iterator<Item = &'a Val>, separator: &str) -> Outcome<()> {
        for (index, value) in values.enumerate() {
            if index > 0 {
                self.push(separator)?;
            }
            limits::spend(1)?;
            self.display(value)?;
        }
        Ok(())
    }

    pub fn print(&mut self, value: Printed) -> Outcome<()> {
        value.write_asking_instances(self)?;
        self.refusal.take().map_or_else(|| limits::spend(0), Err)
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn finish(self) -> Val {
        Val::string(&self.text)
    }
}

impl fmt::Write for TextBuilder {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text).map_err(|fault| {
            self.refusal = Some(fault);
            fmt::Error
        })
    }
}

/// An integer in decimal, made without `fmt` or the heap.
pub(crate) struct Digits {
    bytes: [u8; 20],
    start: usize,
}

impl Digits {
    #[inline]
    pub fn of(integer: i64) -> Self {
        let mut bytes = [b'-'; 20];
        let (mut start, mut rest) = (bytes.len(), integer.unsigned_abs());
        loop {
            start -= 1;
            bytes[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
            if rest == 0 {
                return Self { bytes, start: start - usize::from(integer < 0) };
            }
        }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.bytes[self.start..]).unwrap_or_default()
    }
}
