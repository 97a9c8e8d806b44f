//! Building a program's constants, and the literals of code that seldom runs.

use crate::fault::Outcome;
use crate::value::{Ref, Val};

/// One step of building a constant. A collection takes that many of the values before it.
pub enum Datum {
    Int(i128),
    /// In decimal digits.
    Big(&'static str),
    Double(f64),
    Bool(bool),
    String(&'static str),
    Symbol(&'static str),
    Keyword(&'static str),
    List(usize),
    Vector(usize),
}

pub fn build(steps: &[Datum]) -> Val {
    let mut built = Vec::new();
    for step in steps {
        let value = match *step {
            Datum::Int(n) => Val::wide(n),
            Datum::Big(digits) => Val::big(digits.parse().unwrap_or_default()),
            Datum::Double(x) => Val::double(x),
            Datum::Bool(flag) => Val::bool(flag),
            Datum::String(text) => Val::string(text),
            Datum::Symbol(name) => Val::symbol(name),
            Datum::Keyword(name) => Val::keyword(name),
            Datum::List(count) => Val::list(built.drain(built.len().saturating_sub(count)..)),
            Datum::Vector(count) => Val::vector(built.drain(built.len().saturating_sub(count)..)),
        };
        built.push(value);
    }
    built.pop().unwrap_or_default()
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
