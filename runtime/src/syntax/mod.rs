//! Code as text and as forms: decoding, reading, laying out, and passing to and from values.

pub(crate) mod curly;
mod decode;
mod form;
mod indentation;
mod layout;
pub(crate) mod misfit;
pub(crate) mod number;
mod quoter;
mod reader;
#[cfg(test)]
mod tests;

pub use decode::{Undecodable, decode};
pub use form::{Form, FormId, Name, Shape};
pub use layout::lay_out;
pub use quoter::{Quoter, is_literal_atom};
pub use reader::{Reading, is_free_prefix, read, read_from};

use crate::diagnostic::{Diagnostic, Severity};
use crate::limits::MAX_NESTING;
use crate::source::Span;

/// About how much memory a form takes, with the IR that it becomes.
pub(crate) const FORM_BYTES: usize = 128;

/// Why a form at this depth is refused.
fn nesting_message(depth: usize) -> String {
    if depth <= MAX_NESTING {
        return "forms are nested too deeply for this thread's stack".to_owned();
    }
    format!("forms are nested too deeply; the limit is {MAX_NESTING} levels")
}

pub(crate) fn too_deep(span: Span, depth: usize) -> Diagnostic {
    Diagnostic::new(Severity::Error, "limit", span, nesting_message(depth))
}
