//! Arithmetic on values of any type: what both back ends fall back on when their fast paths do not apply.
//!
//! Operands are owned, so that a big integer, string or vector that nothing else refers to is changed in place.

mod bits;
pub(crate) mod collection;
mod division;
mod integer;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use bits::{bit_and, bit_not, bit_or, bit_xor, shift_left, shift_right};
pub use division::{divide, modulo, quotient, remainder};
pub(crate) use integer::{Ring, power, too_large};

use crate::fault::{Fault, Outcome};
use crate::value::{Ref, Val};

#[inline(never)]
pub fn add(left: Val, right: Val) -> Outcome {
    if left.is_number() { on_numbers(Ring::Add, left, right) } else { collection::join(left, &right) }
}

#[inline(never)]
pub fn subtract(left: Val, right: Val) -> Outcome {
    if left.is_number() { on_numbers(Ring::Subtract, left, right) } else { collection::without(&left, &right) }
}

#[inline(never)]
pub fn multiply(left: Val, right: Val) -> Outcome {
    if left.is_number() { on_numbers(Ring::Multiply, left, right) } else { collection::product(&left, &right) }
}

#[inline(always)]
fn on_numbers(operation: Ring, left: Val, right: Val) -> Outcome {
    if let (Some(left), Some(right)) = (left.as_wide(), right.as_wide())
        && let Some(result) = operation.on_wide(left, right)
    {
        return Ok(Val::wide(result));
    }
    if left.is_int() && right.is_int() {
        operation.admit(&left, &right)?;
        return Ok(operation.on_big(left, right));
    }
    let (left, right) = (double(operation.name(), &left)?, double(operation.name(), &right)?);
    Ok(Val::double(match operation {
        Ring::Add => left + right,
        Ring::Subtract => left - right,
        Ring::Multiply => left * right,
    }))
}

#[inline]
pub(crate) fn double(who: &str, number: &Val) -> Outcome<f64> {
    number.to_double().ok_or_else(|| Fault::expected(who, "a number", number))
}

#[inline]
pub(crate) fn expect_number(who: &str, value: &Val) -> Outcome<()> {
    if value.is_number() { Ok(()) } else { Err(Fault::expected(who, "a number", value)) }
}

#[inline]
pub(crate) fn expect_integer(who: &str, value: &Val) -> Outcome<()> {
    if value.is_int() { Ok(()) } else { Err(Fault::expected(who, "an integer", value)) }
}

#[inline(never)]
pub fn negate(number: Val) -> Outcome {
    if number.is_int() { Ok(integer::negated(number)) } else { Ok(Val::double(-double("-", &number)?)) }
}

#[inline(never)]
pub fn abs(number: Val) -> Outcome {
    if !number.is_int() {
        return Ok(Val::double(double("abs", &number)?.abs()));
    }
    Ok(if integer::is_negative(&number) { integer::negated(number) } else { number })
}

#[inline(never)]
pub fn increment(number: Val) -> Outcome {
    if let Some(next) = number.small_sum(&Val::small(1)) {
        return Ok(next);
    }
    expect_number("1+", &number)?;
    add(number, Val::small(1))
}

#[inline(never)]
pub fn decrement(number: Val) -> Outcome {
    expect_number("1-", &number)?;
    subtract(number, Val::small(1))
}

/// The left operand, unless the right one is less.
#[inline(never)]
pub fn min(left: Val, right: Val) -> Outcome {
    extreme("min", Ordering::Less, left, right)
}

/// The left operand, unless the right one is greater.
#[inline(never)]
pub fn max(left: Val, right: Val) -> Outcome {
    extreme("max", Ordering::Greater, left, right)
}

fn extreme(who: &str, wanted: Ordering, left: Val, right: Val) -> Outcome {
    expect_number(who, &left)?;
    expect_number(who, &right)?;
    Ok(if right.compare_numbers(&left) == Some(wanted) { right } else { left })
}

#[inline(never)]
pub fn less(left: Ref, right: Ref) -> Outcome<bool> {
    Ok(order("<", &left, &right)?.is_some_and(Ordering::is_lt))
}

#[inline(never)]
pub fn less_or_equal(left: Ref, right: Ref) -> Outcome<bool> {
    Ok(order("<=", &left, &right)?.is_some_and(Ordering::is_le))
}

#[inline(never)]
pub fn greater(left: Ref, right: Ref) -> Outcome<bool> {
    Ok(order(">", &left, &right)?.is_some_and(Ordering::is_gt))
}

#[inline(never)]
pub fn greater_or_equal(left: Ref, right: Ref) -> Outcome<bool> {
    Ok(order(">=", &left, &right)?.is_some_and(Ordering::is_ge))
}

/// `None` if either is NaN.
fn order(who: &str, left: &Val, right: &Val) -> Outcome<Option<Ordering>> {
    if left.is_number() {
        expect_number(who, right)?;
        return Ok(left.compare_numbers(right));
    }
    let left = left.as_str().ok_or_else(|| Fault::expected(who, "a number or a string", left))?;
    let right = right.as_str().ok_or_else(|| Fault::expected(who, "a string after a string", right))?;
    // The bytes of UTF-8 sort as its code points do.
    Ok(Some(left.cmp(right)))
}
