//! What an executable with `rust` forms needs around them.

use std::ops::Range;
use std::panic::{self, Location};

use crate::fault::{Fault, Outcome};
use crate::source::{Source, SourceHandle};
use crate::{futures, host, output, program};

/// Where the code of a `rust` form is, in the script and in the generated file.
pub struct Block {
    pub source: &'static Source,
    /// Of the code's first character in the script.
    pub line: u32,
    pub column: u32,
    /// Of its last, which is the same line if line breaks are written as escapes.
    pub last_line: u32,
    pub generated_lines: Range<u32>,
}

impl Block {
    fn blame(&self, fault: Fault, location: &Location) -> Fault {
        let (line, column) = match location.line() - self.generated_lines.start {
            0 => (self.line, self.column + location.column() - 1),
            later => (self.last_line.min(self.line + later), location.column()),
        };
        fault.at(SourceHandle::Embedded(self.source), line, column)
    }
}

/// Runs a function of a `rust` form, which may print or end the process without a thought for our buffer.
#[inline]
pub fn call(function: impl FnOnce() -> Outcome) -> Outcome {
    output::unbuffered(function)
}

/// An executable cannot unwind, so a panic ends it as an uncaught error does. `file` is the generated one.
pub fn report_panics(file: &'static str, blocks: Vec<Block>) {
    // Rust may call the script from threads of its own.
    std::mem::forget(futures::Outsider::new());
    panic::set_hook(Box::new(move |panic| {
        let text = panic.payload_as_str().unwrap_or("no message");
        let around = |location: &Location| {
            blocks.iter().find(|block| location.file() == file && block.generated_lines.contains(&location.line()))
        };
        let fault = match panic.location() {
            Some(location) if let Some(block) = around(location) => block.blame(host::panic_fault(text), location),
            Some(location) => host::panic_fault(&format!("{text} (at {location})")),
            None => host::panic_fault(text),
        };
        program::fail(&fault)
    }));
}
