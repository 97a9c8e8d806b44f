//! Sums, differences, products and powers of integers that outgrow 128 bits. Every value here is an integer.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use crate::fault::{Fault, Kind, Outcome};
use crate::limits::{self, MAX_INTEGER_BITS};
use crate::value::Val;

/// How many operations on 64-bit digits count as one step of fuel.
const DIGITS_PER_STEP: u64 = 16;

/// The operations that take any two integers to an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ring {
    Add,
    Subtract,
    Multiply,
}

impl Ring {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
        }
    }

    #[inline(always)]
    pub(super) fn on_wide(self, left: i128, right: i128) -> Option<i128> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
        }
    }

    /// Checks the limits ahead of [`Self::on_big`], which then cannot fail.
    pub fn admit(self, left: &Val, right: &Val) -> Outcome<()> {
        let (left, right) = (bits(left), bits(right));
        if self == Self::Multiply {
            check_size(left + right)?;
            return spend_on(left, right);
        }
        check_size(left.max(right) + 1)?;
        spend_on(left.max(right), 0)
    }

    pub fn on_big(self, mut left: Val, mut right: Val) -> Val {
        if let Some(scalar) = right.as_wide() {
            return self.with_scalar(left, scalar);
        }
        if let Some(scalar) = left.as_wide() {
            return match self {
                Self::Subtract => negated(self.with_scalar(right, scalar)),
                _ => self.with_scalar(right, scalar),
            };
        }
        if self == Self::Multiply {
            return Val::big(&*big(&left) * &*big(&right));
        }
        let swapped = prefer_unique(&mut left, &mut right);
        let other = big(&right);
        let result = updated(left, |n| if self == Self::Add { *n += &*other } else { *n -= &*other });
        if swapped && self == Self::Subtract { negated(result) } else { result }
    }

    fn with_scalar(self, target: Val, scalar: i128) -> Val {
        updated(target, |n| match self {
            Self::Add => *n += scalar,
            Self::Subtract => *n -= scalar,
            Self::Multiply => *n *= scalar,
        })
    }
}

/// Puts on the left the operand that is cheaper to turn into the result. Says whether they changed sides.
pub(super) fn prefer_unique(left: &mut Val, right: &mut Val) -> bool {
    let swap = (right.is_unique(), bits(right)) > (left.is_unique(), bits(left));
    if swap {
        std::mem::swap(left, right);
    }
    swap
}

/// Changes an integer: in place if it is big and nothing else refers to it, else in a copy.
#[inline]
pub(super) fn updated(mut target: Val, change: impl Fn(&mut BigInt)) -> Val {
    if target.update_big(&change) {
        return target;
    }
    let mut copy = big(&target).into_owned();
    change(&mut copy);
    Val::big(copy)
}

pub(super) fn big(integer: &Val) -> Cow<'_, BigInt> {
    integer.to_big().unwrap_or_default()
}

/// The length of the magnitude.
pub(super) fn bits(integer: &Val) -> u64 {
    match integer.as_wide() {
        Some(n) => (i128::BITS - n.unsigned_abs().leading_zeros()).into(),
        None => big(integer).bits(),
    }
}

pub(super) fn is_negative(integer: &Val) -> bool {
    integer.as_wide().map_or_else(|| big(integer).is_negative(), i128::is_negative)
}

pub(super) fn negated(integer: Val) -> Val {
    match integer.as_wide().and_then(i128::checked_neg) {
        Some(n) => Val::wide(n),
        None => updated(integer, |n| *n = -std::mem::take(n)),
    }
}

/// Refuses a result that may have this many bits, before any time goes into it.
pub(super) fn check_size(bits: u64) -> Outcome<()> {
    if bits <= MAX_INTEGER_BITS { Ok(()) } else { Err(too_large()) }
}

#[cold]
pub fn too_large() -> Fault {
    Fault::new(Kind::Limit, format!("the result is too large: an integer has at most {MAX_INTEGER_BITS} bits"))
}

/// Spends fuel on work in which each digit of one operand meets each digit of the other.
pub(super) fn spend_on(left_bits: u64, right_bits: u64) -> Outcome<()> {
    let steps = (left_bits / 64 + 1) * (right_bits / 64 + 1) / DIGITS_PER_STEP;
    limits::spend(steps.try_into().unwrap_or(usize::MAX))
}

/// The exact power. `None` unless both are integers and the exponent is not negative.
pub fn power(base: &Val, exponent: &Val) -> Option<Outcome> {
    (base.is_int() && exponent.is_int() && !is_negative(exponent)).then(|| {
        // Only 0, 1 and -1 get past the limit with a larger exponent, and only its parity matters to them.
        let stand_in = || u32::MAX - u32::from(big(exponent).is_even());
        let exponent = exponent.as_int().and_then(|n| n.try_into().ok()).unwrap_or_else(stand_in);
        if let Some(result) = base.as_wide().and_then(|base| base.checked_pow(exponent)) {
            return Ok(Val::wide(result));
        }
        let base_bits = base.as_wide().map_or(bits(base) as f64, |base| (base as f64).abs().log2());
        let result_bits = (base_bits * f64::from(exponent)) as u64 + 1;
        check_size(result_bits)?;
        spend_on(result_bits / 2, result_bits / 2)?;
        Ok(Val::big(big(base).pow(exponent)))
    })
}
