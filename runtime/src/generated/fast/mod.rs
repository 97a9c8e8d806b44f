//! The inline fast paths of generated code. Each handles the common case at once, and leaves every other value,
//! and every error, to the general operation that the evaluator uses too.

/// The result of a fast path, or else of the general operation.
///
/// A macro, because closures and combinators are not always inlined. It takes the general result apart at once: were
/// that passed on whole, the optimiser would test it again where the two paths meet, on the fast one too.
macro_rules! fast_or {
    ($fast:expr, $general:expr) => {
        fast_or!($fast, $general, result => result)
    };
    ($fast:expr, $general:expr, $result:ident => $converted:expr) => {
        match $fast {
            Some(result) => Ok(result),
            None => {
                std::hint::cold_path();
                match $general {
                    Ok($result) => Ok($converted),
                    Err(fault) => Err(super::failed(fault)),
                }
            }
        }
    };
}

mod assignments;
mod callbacks;
mod classes;
mod collections;
mod numbers;
pub mod proved;

pub use assignments::*;
pub use callbacks::*;
pub use classes::*;
pub use collections::*;
pub use numbers::*;

use crate::fault::Fault;
use crate::value::{Ref, Val};

/// Keeps the optimiser from putting a result back together.
#[cold]
#[inline(never)]
fn failed(fault: Fault) -> Fault {
    std::hint::black_box(fault)
}

/// A value that is owned or borrowed.
pub trait Word {
    fn value(&self) -> &Val;
    fn into_value(self) -> Val;
}

impl Word for Val {
    #[inline(always)]
    fn value(&self) -> &Val {
        self
    }

    #[inline(always)]
    fn into_value(self) -> Val {
        self
    }
}

impl Word for Ref<'_> {
    #[inline(always)]
    fn value(&self) -> &Val {
        self
    }

    #[inline(always)]
    fn into_value(self) -> Val {
        self.owned()
    }
}

/// A value in whichever form generated code has it.
pub trait Operand: Sized {
    type Word: Word;

    fn word(self) -> Self::Word;

    /// As an index. Any value that is not one gives a position that no sequence has.
    fn position(&self) -> i64 {
        i64::MAX
    }

    /// As a double, if it is a number that needs no block.
    fn double(&self) -> Option<f64>;
}

macro_rules! word_operands {
    ($($type:ty),+) => {$(
        impl Operand for $type {
            type Word = Self;

            #[inline(always)]
            fn word(self) -> Self {
                self
            }

            #[inline(always)]
            fn position(&self) -> i64 {
                if self.is_small() { self.known_small() } else { i64::MAX }
            }

            #[inline(always)]
            fn double(&self) -> Option<f64> {
                if self.is_small() { Some(self.known_small() as f64) } else { self.as_word_double() }
            }
        }
    )+};
}

word_operands!(Val, Ref<'_>);

impl Operand for i64 {
    type Word = Val;

    #[inline(always)]
    fn word(self) -> Val {
        Val::int(self)
    }

    #[inline(always)]
    fn position(&self) -> i64 {
        *self
    }

    #[inline(always)]
    fn double(&self) -> Option<f64> {
        Some(*self as f64)
    }
}

impl Operand for f64 {
    type Word = Val;

    #[inline(always)]
    fn word(self) -> Val {
        Val::double(self)
    }

    #[inline(always)]
    fn double(&self) -> Option<f64> {
        Some(*self)
    }
}
