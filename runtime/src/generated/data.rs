//! Building a program's constants, and the literals of code that seldom runs.

use crate::fault::Outcome;
use crate::value::{Ref, Val};

/// A constant that is too large to be written as code.
pub fn constant(packed: &str) -> Val {
    // It holds no map, so nothing can fail.
    super::packed::unpack(packed).unwrap_or_default()
}

/// Lets the long symbols and keywords that are Rust constants print.
pub fn register_names(names: &[&str]) {
    names.iter().for_each(|name| drop(Val::symbol(name)));
}

/// Keeps work in a function of its own, since rustc's time grows faster than a function's size.
#[inline(never)]
pub fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// A vector, for code that seldom runs and so is better short than fast.
#[inline(never)]
pub fn vector(items: &[Ref]) -> Val {
    Val::vector(items.iter().map(|item| item.owned()))
}

/// A map of alternating keys and values, as for [`vector`].
#[inline(never)]
pub fn map(entries: &[Ref]) -> Outcome {
    Val::map(entries.chunks_exact(2).map(|entry| (entry[0].owned(), entry[1].owned())))
}

/// A string, as for [`vector`].
#[inline(never)]
pub fn string(text: &str) -> Val {
    Val::string(text)
}
