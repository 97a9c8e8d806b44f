//! Everything that generated code names, for one `use`.

pub mod data;
pub mod fast;
mod globals;
pub mod inline_rust;
mod number;
pub mod packed;

pub use std::cell::Cell;

pub use fast::proved;
pub use globals::{Fixed, FixedKey, SharedFixed, SharedScalar, SharedSlot, Slot, SlotKey};
pub use number::Number;

pub use crate::__private::{ops, program, stack, unwind};
pub use crate::fault::{At, Outcome};
pub use crate::library::{calls as library, functions};
pub use crate::ops::{Signature, Walk};
pub use crate::source::{Extent, Source};
pub use crate::value::{Allocator, ArrayView, Code, Keyword, Ref, Val};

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
        if self.is_small() { self.known_small() } else { large_int(self.by_ref()) }
    }

    /// The low 128 bits of an integer, in two's complement.
    #[inline(always)]
    pub fn known_wide(&self) -> i128 {
        if let Some(n) = self.as_wide() { n } else { low_bits(self.by_ref()) }
    }

    #[inline(always)]
    pub fn known_double(&self) -> f64 {
        if let Some(x) = self.as_word_double() { x } else { boxed_number(self.by_ref()) }
    }

    /// An integer or a double, as a double.
    #[inline(always)]
    pub fn known_number(&self) -> f64 {
        if self.is_small() { self.known_small() as f64 } else { self.known_double() }
    }

    /// Whether two values are equal, given that at least one equals nothing but its own word.
    #[inline(always)]
    pub fn same_as(&self, other: Ref) -> bool {
        self.is(&other)
    }

    /// Reads a cell.
    #[inline(always)]
    pub fn load(&self) -> Val {
        if let Some(cell) = self.as_cell() { cell.get() } else { Val::NIL }
    }

    /// Writes a cell.
    #[inline(always)]
    pub fn store(&self, value: Val) {
        if let Some(cell) = self.as_cell() {
            cell.set(value);
        }
    }

    /// Reads a cell whose value is seldom counted.
    #[inline(always)]
    pub fn load_number(&self) -> Val {
        if let Some(value) = self.by_ref().cell_immediate() { value.owned() } else { load_in_general(self.by_ref()) }
    }

    /// Writes such a cell.
    #[inline(always)]
    pub fn store_number(&self, mut value: Val) {
        if self.by_ref().replace_cell_immediate(&mut value).is_none() {
            store_in_general(self.by_ref(), value);
        }
    }
}

#[cold]
#[inline(never)]
fn load_in_general(cell: Ref) -> Val {
    cell.load()
}

#[cold]
#[inline(never)]
fn store_in_general(cell: Ref, value: Val) {
    Val::store(&cell, value);
}

#[cold]
#[inline(never)]
fn large_int(integer: Ref) -> i64 {
    integer.as_int().unwrap_or_default()
}

#[cold]
#[inline(never)]
fn low_bits(integer: Ref) -> i128 {
    let Some(big) = integer.as_big() else { return 0 };
    let magnitude = big.iter_u64_digits().take(2).rev().fold(0, |high, digit| high << 64 | i128::from(digit));
    if big.sign() == num_bigint::Sign::Minus { magnitude.wrapping_neg() } else { magnitude }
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
