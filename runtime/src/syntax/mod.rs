//! Code as text and as forms: decoding, reading, laying out, and passing to and from values.

mod decode;
mod form;
mod layout;
pub(crate) mod number;
mod quoter;
mod reader;
#[cfg(test)]
mod tests;

pub use decode::{Undecodable, decode};
pub use form::{Form, FormId, Name, Shape};
pub use layout::lay_out;
pub use quoter::{Quoter, is_literal_atom};
pub use reader::{Reading, read};

use crate::diagnostic::{Diagnostic, Severity};
use crate::limits::MAX_NESTING;
use crate::source::Span;

fn nesting_message() -> String {
    format!("forms are nested too deeply; the limit is {MAX_NESTING} levels")
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(Severity::Error, "limit", span, nesting_message())
}
