//! What a value is beyond its contents: its identity and its doc string.

use super::builtins;
use super::complex::Complex;
use crate::classes::Class;
use crate::fault::Outcome;
use crate::front::support::Macro;
use crate::value::{Types, Val};

builtins! {
    /// Whether two values are the same one. Numbers of one type, and strings, are the same when they are equal.
    /// (let ((v [1 2])) [(identical? v v) (identical? v [1 2]) (identical? 1 1.0)]) ; => [T F F]
    "identical?" => is_identical(left right) Pure -> BOOL;
    "#doc" => doc_of(value) Pure -> STRING | NIL;
}

/// Compiled code unboxes and remakes numbers and strings, so their addresses mean nothing.
fn is_identical(left: &Val, right: &Val) -> Outcome<bool> {
    if let (Some(left), Some(right)) = (left.as_double(), right.as_double()) {
        return Ok(is_same_double(left, right));
    }
    if let (Some(left), Some(right)) = (left.downcast::<Complex>(), right.downcast::<Complex>()) {
        return Ok(is_same_double(left.re, right.re) && is_same_double(left.im, right.im));
    }
    let by_value = left.types() == right.types() && left.types().is_within(Types::INT.or(Types::STRING));
    if by_value { left.equals(right) } else { Ok(left.is(right)) }
}

/// The bits of a NaN depend on whether rustc or the processor worked it out.
fn is_same_double(left: f64, right: f64) -> bool {
    left.to_bits() == right.to_bits() || (left.is_nan() && right.is_nan())
}

/// The doc string of a function, a class, a macro or a special form.
pub(crate) fn doc_text(value: &Val) -> Option<&str> {
    let text = match value.downcast::<Macro>() {
        Some(found) => found.doc()?,
        None => match Class::new(value.by_ref()) {
            Some(class) => class.doc().as_str()?,
            None => value.description()?.doc,
        },
    };
    Some(text).filter(|text| !text.is_empty())
}

fn doc_of(value: &Val) -> Option<Val> {
    doc_text(value).map(Val::string)
}
