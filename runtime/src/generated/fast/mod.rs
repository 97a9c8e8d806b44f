//! The inline fast paths of generated code. Each handles the common case at once, and leaves every other value,
//! and every error, to the general operation that the evaluator uses too.

mod assignments;
mod callbacks;
mod collections;
mod numbers;

pub use assignments::*;
pub use callbacks::*;
pub use collections::*;
pub use numbers::*;

use crate::value::{Ref, Val};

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
    fn position(&self) -> usize {
        usize::MAX
    }

    /// As a double, if it is a number that needs no block.
    fn double(&self) -> Option<f64>;
}

#[inline(always)]
fn position(index: i64) -> usize {
    usize::try_from(index as u64).unwrap_or(usize::MAX)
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
            fn position(&self) -> usize {
                self.as_small().map_or(usize::MAX, position)
            }

            #[inline(always)]
            fn double(&self) -> Option<f64> {
                self.as_word_double().or_else(|| Some(self.as_small()? as f64))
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
    fn position(&self) -> usize {
        position(*self)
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
