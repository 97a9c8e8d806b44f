//! The Rust that a program holds, and the crates that it declares. Only the `semblance` command can run either.

use std::ops::Range;
use std::path::PathBuf;

use crate::source::{Source, Span};

#[derive(Clone, Debug, Default)]
pub struct InlineRust {
    pub blocks: Vec<RustBlock>,
    /// No two have the same name.
    pub crates: Vec<RustCrate>,
}

/// A `rust` form. The built-in `#rust` gives a function from the index of its block and its index there.
#[derive(Clone, Debug)]
pub struct RustBlock {
    /// Well-formed Rust items.
    pub code: String,
    /// Of the string.
    pub span: Span,
    pub functions: Vec<RustFunction>,
}

#[derive(Clone, Debug)]
pub struct RustFunction {
    /// As scripts call it.
    pub name: String,
    pub parameters: usize,
    /// The bytes of the code that hold its Rust name.
    pub range: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct RustCrate {
    pub name: String,
    /// Cargo's version requirement. Only a crate with a path may lack one.
    pub version: Option<String>,
    pub features: Vec<String>,
    /// Its folder, joined to the one in the declaring source's name.
    pub path: Option<PathBuf>,
    /// Of the first form that declares it.
    pub span: Span,
}

impl RustBlock {
    /// Where some bytes of the code are written. For code that a macro computed, that is the macro's call.
    pub fn place(&self, bytes: Range<usize>, source: &Source) -> Span {
        let place = || {
            let written = source.text.get(self.span.start as usize..self.span.end as usize)?;
            let (start, end) = (self.offset_in(written, bytes.start)?, self.offset_in(written, bytes.end)?);
            let (earlier_lines, line) = written[..start].rsplit_once('\n').unzip();
            let (first_column, before) = line.map_or((self.span.column, &written[..start]), |line| (1, line));
            Some(Span {
                source: self.span.source,
                start: self.span.start + start as u32,
                end: self.span.start + end as u32,
                line: self.span.line + earlier_lines.map_or(0, |lines| lines.split('\n').count() as u32),
                column: first_column + before.chars().count() as u32,
            })
        };
        place().unwrap_or(self.span)
    }

    /// Walks the code and its literal together, since an escape or a CRLF is longer as written than as read.
    fn offset_in(&self, literal: &str, offset: usize) -> Option<usize> {
        let raw = literal.strip_prefix(r#"""""#);
        let mut rest = raw.or_else(|| literal.strip_prefix('"'))?.chars();
        for _ in self.code.get(..offset)?.chars() {
            let is_pair = rest.as_str().starts_with(if raw.is_some() { "\r\n" } else { "\\" });
            rest.nth(usize::from(is_pair))?;
        }
        Some(literal.len() - rest.as_str().len())
    }
}
