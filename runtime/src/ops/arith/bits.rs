//! Bitwise operations, on integers seen as endless two's complement.

use num_bigint::BigInt;
use num_traits::Signed;

use super::expect_integer;
use super::integer::{big, bits, check_size, is_negative, prefer_unique, spend_on, updated};
use crate::fault::{Fault, Kind, Outcome};
use crate::value::Val;

#[derive(Clone, Copy)]
enum Logic {
    And,
    Or,
    Xor,
}

#[inline(never)]
pub fn bit_and(left: Val, right: Val) -> Outcome {
    Logic::And.apply("bit-and", left, right)
}

#[inline(never)]
pub fn bit_or(left: Val, right: Val) -> Outcome {
    Logic::Or.apply("bit-or", left, right)
}

#[inline(never)]
pub fn bit_xor(left: Val, right: Val) -> Outcome {
    Logic::Xor.apply("bit-xor", left, right)
}

impl Logic {
    #[inline(always)]
    fn apply(self, who: &str, left: Val, right: Val) -> Outcome {
        let Some((left, right)) = left.as_wide().zip(right.as_wide()) else { return self.on_big(who, left, right) };
        Ok(Val::wide(match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
        }))
    }

    fn on_big(self, who: &str, mut left: Val, mut right: Val) -> Outcome {
        expect_integer(who, &left)?;
        expect_integer(who, &right)?;
        spend_on(bits(&left).max(bits(&right)), 0)?;
        if let Some(mask) = right.as_wide() {
            return Ok(self.with_mask(left, mask));
        }
        if let Some(mask) = left.as_wide() {
            return Ok(self.with_mask(right, mask));
        }
        prefer_unique(&mut left, &mut right);
        let other = big(&right);
        Ok(updated(left, |n| match self {
            Self::And => *n &= &*other,
            Self::Or => *n |= &*other,
            Self::Xor => *n ^= &*other,
        }))
    }

    /// A mask either decides all the high bits or leaves them alone. In that case the low ones change by a sum.
    fn with_mask(self, target: Val, mask: i128) -> Val {
        let low = low_bits(&big(&target));
        let difference = match (self, mask < 0) {
            (Self::And, false) => return Val::wide(low & mask),
            (Self::Or, true) => return Val::wide(low | mask),
            (Self::Xor, true) => return inverted(self.with_mask(target, !mask)),
            (Self::And, true) => -(low & !mask),
            (Self::Or, false) => !low & mask,
            (Self::Xor, false) => (!low & mask) - (low & mask),
        };
        updated(target, |n| *n += difference)
    }
}

fn low_bits(n: &BigInt) -> i128 {
    let mut digits = n.iter_u64_digits().map(i128::from);
    let magnitude = digits.next().unwrap_or(0) | digits.next().unwrap_or(0) << u64::BITS;
    if n.is_negative() { magnitude.wrapping_neg() } else { magnitude }
}

#[inline(never)]
pub fn bit_not(integer: Val) -> Outcome {
    expect_integer("bit-not", &integer)?;
    spend_on(bits(&integer), 0)?;
    Ok(inverted(integer))
}

fn inverted(integer: Val) -> Val {
    match integer.as_wide() {
        Some(n) => Val::wide(!n),
        None => updated(integer, |n| *n = !std::mem::take(n)),
    }
}

#[inline(never)]
pub fn shift_left(integer: Val, count: Val) -> Outcome {
    let (count, length) = (shift_count("shift-left", &integer, &count)?, bits(&integer));
    match integer.as_wide() {
        Some(0) => Ok(integer),
        Some(n) if length + count < i128::BITS.into() => Ok(Val::wide(n << count)),
        _ => {
            check_size(length + count)?;
            spend_on(length + count, 0)?;
            Ok(updated(integer, |n| *n <<= count))
        }
    }
}

/// Rounds down.
#[inline(never)]
pub fn shift_right(integer: Val, count: Val) -> Outcome {
    let count = shift_count("shift-right", &integer, &count)?;
    if let Some(n) = integer.as_wide() {
        return Ok(Val::wide(n >> count.min((i128::BITS - 1).into())));
    }
    spend_on(bits(&integer), 0)?;
    Ok(if integer.is_unique() { updated(integer, |n| *n >>= count) } else { Val::big(&*big(&integer) >> count) })
}

/// Checks both operands. A count beyond the length of any integer is cut down to one that still is.
#[inline]
fn shift_count(who: &str, integer: &Val, count: &Val) -> Outcome<u64> {
    expect_integer(who, integer)?;
    expect_integer(who, count)?;
    if is_negative(count) {
        return Err(Fault::new(Kind::Value, format!("`{who}` cannot shift by a negative count, {}", count.brief())));
    }
    Ok(count.as_small().and_then(|count| u32::try_from(count).ok()).unwrap_or(u32::MAX).into())
}
