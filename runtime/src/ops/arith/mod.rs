//! Arithmetic on values of any type: what both back ends fall back on when their fast paths do not apply.
//!
//! Operands are owned, so that a big integer, string or vector that nothing else refers to is changed in place.

mod bits;
pub(crate) mod collection;
mod division;
mod integer;
pub(crate) mod objects;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use bits::{bit_and, bit_not, bit_or, bit_xor, shift_left, shift_right};
pub use division::{divide, modulo, quotient, remainder};
pub(crate) use integer::{Ring, power, too_large};
use objects::Operator;

use crate::fault::{Fault, Outcome};
use crate::library::complex::Complex;
use crate::value::{Ref, Types, Val};

#[inline(never)]
pub fn add(left: Val, right: Val) -> Outcome {
    if left.is_number() && right.is_number() {
        return on_numbers(Ring::Add, left, right);
    }
    on_others(Operator::Add, &left, &right).unwrap_or_else(|| collection::join(left, &right))
}

#[inline(never)]
pub fn subtract(left: Val, right: Val) -> Outcome {
    if left.is_number() && right.is_number() {
        return on_numbers(Ring::Subtract, left, right);
    }
    on_others(Operator::Subtract, &left, &right).unwrap_or_else(|| collection::without(&left, &right))
}

#[inline(never)]
pub fn multiply(left: Val, right: Val) -> Outcome {
    if left.is_number() && right.is_number() {
        return on_numbers(Ring::Multiply, left, right);
    }
    on_others(Operator::Multiply, &left, &right).unwrap_or_else(|| collection::product(&left, &right))
}

/// For operands that are not both numbers. `None` leaves them to the operations on collections.
#[inline]
fn on_others(operator: Operator, left: &Val, right: &Val) -> Option<Outcome> {
    if !left.types().is_within(Types::NUMBER.or(Types::OBJECT)) {
        return None;
    }
    let refusal = || left.is_number().then(|| Err(Fault::expected(operator.name(), "a number", right)));
    operator.on_objects(left, right).or_else(refusal)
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

fn expect_real_or_complex(who: &str, value: &Val) -> Outcome<()> {
    if Complex::is(value) { Ok(()) } else { expect_number(who, value) }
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
    if let Some(complex) = number.downcast::<Complex>() {
        return Ok(Val::double(complex.magnitude()));
    }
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
    expect_real_or_complex("1+", &number)?;
    add(number, Val::small(1))
}

#[inline(never)]
pub fn decrement(number: Val) -> Outcome {
    expect_real_or_complex("1-", &number)?;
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

/// Objects have only `<`, from which the other three follow.
macro_rules! orderings {
    ($($name:ident, $who:literal, $holds:ident: |$left:ident, $right:ident| $lesser:ident < $greater:ident is $wanted:literal;)+) => {$(
        #[inline(never)]
        pub fn $name($left: Ref, $right: Ref) -> Outcome<bool> {
            if ($left.as_object().is_some() || $right.as_object().is_some())
                && let Some(answer) = objects::is_less($who, &$lesser, &$greater)
            {
                return Ok(answer? == $wanted);
            }
            Ok(order($who, &$left, &$right)?.is_some_and(Ordering::$holds))
        }
    )+};
}

orderings! {
    less, "<", is_lt: |left, right| left < right is true;
    less_or_equal, "<=", is_le: |left, right| right < left is false;
    greater, ">", is_gt: |left, right| right < left is true;
    greater_or_equal, ">=", is_ge: |left, right| left < right is false;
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
