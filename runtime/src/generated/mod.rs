//! Everything that generated code names, for one `use`.

pub mod data;
pub mod fast;
mod globals;

pub use std::cell::Cell;

pub use data::Datum;
pub use globals::{Fixed, FixedKey, SharedFixed, SharedScalar, SharedSlot, Slot, SlotKey};

pub use crate::__private::{ops, program, stack, unwind};
pub use crate::fault::{At, Outcome};
pub use crate::library::{calls as library, functions};
pub use crate::ops::{Signature, Walk};
pub use crate::source::{Extent, Source};
pub use crate::value::{Allocator, Code, Keyword, Ref, Val};

/// What inference has proved, taken on trust. Were it wrong the result would be too, but nothing worse.
impl Val {
    #[inline(always)]
    pub const fn known_small(&self) -> i64 {
        self.word() as i64 >> 1
    }

    #[inline(always)]
    pub const fn into_small(self) -> i64 {
        let n = self.known_small();
        std::mem::forget(self);
        n
    }

    #[inline(always)]
    pub fn known_int(&self) -> i64 {
        self.as_small().unwrap_or_else(|| large_int(self.by_ref()))
    }

    #[inline(always)]
    pub fn known_double(&self) -> f64 {
        self.as_word_double().unwrap_or_else(|| boxed_number(self.by_ref()))
    }

    /// An integer or a double, as a double.
    #[inline(always)]
    pub fn known_number(&self) -> f64 {
        self.as_small().map_or_else(|| self.known_double(), |n| n as f64)
    }

    /// Reads a cell.
    #[inline(always)]
    pub fn load(&self) -> Val {
        self.as_cell().map_or(Val::NIL, crate::value::Cell::get)
    }

    /// Writes a cell.
    #[inline(always)]
    pub fn store(&self, value: Val) {
        if let Some(cell) = self.as_cell() {
            cell.set(value);
        }
    }
}

#[cold]
#[inline(never)]
fn large_int(integer: Ref) -> i64 {
    integer.as_int().unwrap_or_default()
}

#[cold]
#[inline(never)]
fn boxed_number(number: Ref) -> f64 {
    number.to_double().unwrap_or(f64::NAN)
}

impl<'a> Ref<'a> {
    /// The captures of a closure that has this many.
    #[inline(always)]
    pub fn captured<const N: usize>(self) -> [Ref<'a>; N] {
        match self.captures().first_chunk::<N>() {
            Some(captures) => std::array::from_fn(|index| captures[index].by_ref()),
            None => [Ref::NIL; N],
        }
    }
}
