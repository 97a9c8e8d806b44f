//! Source texts and places in them.

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::Arc;

/// One text that code was read from. Executables carry it, to quote the failing line.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path as the user would write it.
    pub name: Cow<'static, str>,
    pub text: Cow<'static, str>,
    /// The number of the text's first line, which is not 1 for a part of a Rust file.
    pub first_line: u32,
    /// Where the named functions are, so that a place alone says which function it is in.
    pub functions: Cow<'static, [Extent]>,
}

/// The bytes of a source that one named function covers.
#[derive(Clone, Debug)]
pub struct Extent {
    pub name: Cow<'static, str>,
    pub start: u32,
    pub end: u32,
}

impl Extent {
    pub const fn new(name: &'static str, start: u32, end: u32) -> Self {
        Self { name: Cow::Borrowed(name), start, end }
    }
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into().into(), text: text.into().into(), first_line: 1, functions: Cow::Borrowed(&[]) }
    }

    /// A source that is compiled into the program.
    pub const fn embedded(name: &'static str, text: &'static str, functions: &'static [Extent]) -> Self {
        Self {
            name: Cow::Borrowed(name),
            text: Cow::Borrowed(text),
            first_line: 1,
            functions: Cow::Borrowed(functions),
        }
    }

    pub const fn starting_at_line(mut self, line: u32) -> Self {
        self.first_line = line;
        self
    }

    /// The text of a line, counted from 1, without its line end.
    pub fn line(&self, line: u32) -> Option<&str> {
        self.text.lines().nth(line.checked_sub(self.first_line)? as usize)
    }

    /// How many bytes come before a place.
    pub fn offset_of(&self, line: u32, column: u32) -> Option<u32> {
        let mut lines = self.text.split_inclusive('\n');
        let before: usize = lines.by_ref().take(line.checked_sub(self.first_line)? as usize).map(str::len).sum();
        let (within, _) = lines.next()?.char_indices().nth((column as usize).checked_sub(1)?)?;
        Some((before + within) as u32)
    }

    /// The number of the line that defines a function, if only one has that name.
    pub fn line_defining(&self, name: &str) -> Option<u32> {
        let mut named = self.functions.iter().filter(|extent| extent.name == name);
        let start = named.next().filter(|_| named.next().is_none())?.start;
        let before = self.text.as_bytes().get(..start as usize)?;
        Some(self.first_line + before.iter().filter(|&&byte| byte == b'\n').count() as u32)
    }

    /// The name of the innermost named function around a place.
    pub fn function_at(&self, line: u32, column: u32) -> Option<&str> {
        let offset = self.offset_of(line, column)?;
        let around = self.functions.iter().filter(|extent| (extent.start..extent.end).contains(&offset));
        around.min_by_key(|extent| extent.end - extent.start).map(|extent| &*extent.name)
    }
}

/// A source that an error can keep, whether it was compiled in or read at run time.
#[derive(Clone, Debug)]
pub enum SourceHandle {
    Embedded(&'static Source),
    Loaded(Arc<Source>),
}

impl Deref for SourceHandle {
    type Target = Source;

    fn deref(&self) -> &Source {
        match self {
            Self::Embedded(source) => source,
            Self::Loaded(source) => source,
        }
    }
}

/// Where a form is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// An index into the program's sources.
    pub source: u32,
    /// The first byte, and the one after the last.
    pub start: u32,
    pub end: u32,
    /// Of the first character, counted from 1. A column is a Unicode scalar value.
    pub line: u32,
    pub column: u32,
}

impl Span {
    pub fn contains(self, inner: Span) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }
}
