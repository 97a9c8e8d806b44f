//! The operations that both back ends are made of.

pub(crate) mod arith;
mod call;
mod change;
mod signature;
mod walk;

pub use arith::{
    abs, add, bit_and, bit_not, bit_or, bit_xor, decrement, divide, greater, greater_or_equal, increment, less,
    less_or_equal, max, min, modulo, multiply, negate, quotient, remainder, shift_left, shift_right, subtract,
};
pub use call::{call, index, item_position, slice};
pub use change::{Change, Place, assign, changed};
pub use signature::{Arity, Signature, arguments};
pub use walk::{PausedWalk, Stream, Walk};

use crate::fault::Outcome;
use crate::value::Ref;

/// `(= left right)`
#[inline(never)]
pub fn equal(left: Ref, right: Ref) -> Outcome<bool> {
    left.equals(&right)
}
