//! The four kinds of division.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::integer::{big, bits, is_negative, spend_on, updated};
use super::objects::Operator;
use super::{add, double, expect_integer};
use crate::fault::{Fault, Kind, Outcome};
use crate::value::Val;

const ZERO: Val = Val::small(0);
const PRECISION: i64 = f64::MANTISSA_DIGITS as i64;

/// An integer if two integers divide exactly, else the nearest double.
#[inline(never)]
pub fn divide(dividend: Val, divisor: Val) -> Outcome {
    if !(dividend.is_int() && divisor.is_int()) {
        if !(dividend.is_number() && divisor.is_number())
            && let Some(result) = Operator::Divide.on_objects(&dividend, &divisor)
        {
            return result;
        }
        return Ok(Val::double(double("/", &dividend)? / double("/", &divisor)?));
    }
    admit("/", &dividend, &divisor)?;
    if let Some((left, right)) = dividend.as_wide().zip(divisor.as_wide()) {
        if wide_remainder(left, right) == 0 {
            return quotient(dividend, divisor);
        }
        // Both are doubles exactly, so the one rounding is that of the division.
        if (left.unsigned_abs() | right.unsigned_abs()) >> PRECISION == 0 {
            return Ok(Val::double(left as i64 as f64 / right as i64 as f64));
        }
    }
    let (left, right) = (big(&dividend), big(&divisor));
    let (whole, left_over) = left.div_rem(&right);
    if left_over.is_zero() {
        return Ok(Val::big(whole));
    }
    let magnitude = nearest_ratio(left.magnitude(), right.magnitude());
    Ok(Val::double(if left.sign() == right.sign() { magnitude } else { -magnitude }))
}

/// Rounds once, to even, with as many bits as a double of that size has.
fn nearest_ratio(dividend: &BigUint, divisor: &BigUint) -> f64 {
    let (lowest, highest) = (i64::from(f64::MIN_EXP), i64::from(f64::MAX_EXP));
    let exponent = dividend.bits() as i64 - divisor.bits() as i64;
    if exponent > highest {
        return f64::INFINITY;
    }
    // The ratio in units of 2^scale has two or three bits more than the result can hold.
    let scale = exponent.max(lowest) - PRECISION - 2;
    let (units, left_over) = (dividend << (-scale).max(0)).div_rem(&(divisor << scale.max(0)));
    let spare_bits = (units.bits() as i64 - PRECISION).max(2);
    let units = units.to_u64().unwrap_or_default() | u64::from(!left_over.is_zero());
    let (kept, half) = (units >> spare_bits, 1 << (spare_bits - 1));
    let rounds_up = units % (2 * half) + kept % 2 > half;
    // In two steps, since the whole power of two may be out of range.
    let power_of_two = |exponent: i64| f64::from_bits(((exponent + highest - 1) as u64) << (PRECISION - 1));
    let scale = scale + spare_bits;
    (kept + u64::from(rounds_up)) as f64 * power_of_two(scale / 2) * power_of_two(scale - scale / 2)
}

/// Rounds towards zero.
#[inline(never)]
pub fn quotient(dividend: Val, divisor: Val) -> Outcome {
    admit("quot", &dividend, &divisor)?;
    if let Some((left, right)) = dividend.as_small().zip(divisor.as_small()) {
        return Ok(Val::int(left / right));
    }
    let Some(right) = divisor.as_wide() else { return Ok(Val::big(&*big(&dividend) / &*big(&divisor))) };
    Ok(match dividend.as_wide().and_then(|left| left.checked_div(right)) {
        Some(result) => Val::wide(result),
        None => updated(dividend, |n| *n = std::mem::take(n) / right),
    })
}

/// Has the sign of the dividend.
#[inline(never)]
pub fn remainder(dividend: Val, divisor: Val) -> Outcome {
    admit("%", &dividend, &divisor)?;
    Ok(left_over(&dividend, &divisor))
}

/// Has the sign of the divisor.
#[inline(never)]
pub fn modulo(dividend: Val, divisor: Val) -> Outcome {
    admit("mod", &dividend, &divisor)?;
    let result = left_over(&dividend, &divisor);
    if result.is(&ZERO) || is_negative(&result) == is_negative(&divisor) { Ok(result) } else { add(result, divisor) }
}

#[inline]
fn admit(who: &str, dividend: &Val, divisor: &Val) -> Outcome<()> {
    expect_integer(who, dividend)?;
    expect_integer(who, divisor)?;
    if divisor.is(&ZERO) {
        return Err(by_zero(who, dividend));
    }
    dividend.as_big().map_or(Ok(()), |n| spend_on(n.bits().saturating_sub(bits(divisor)), bits(divisor)))
}

#[cold]
fn by_zero(who: &str, dividend: &Val) -> Fault {
    Fault::new(Kind::DivisionByZero, format!("`{who}` cannot divide {} by zero", dividend.brief()))
}

#[inline]
fn left_over(dividend: &Val, divisor: &Val) -> Val {
    if let Some((left, right)) = dividend.as_wide().zip(divisor.as_wide()) {
        return Val::wide(wide_remainder(left, right));
    }
    match dividend.as_big().zip(divisor.as_int()) {
        Some((left, right)) => Val::wide(word_remainder(left, right.unsigned_abs())),
        None => Val::big(&*big(dividend) % &*big(divisor)),
    }
}

#[inline]
fn wide_remainder(left: i128, right: i128) -> i128 {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => left.wrapping_rem(right).into(),
        _ => left.wrapping_rem(right),
    }
}

/// Unlike `BigInt`'s own, it does not build the quotient.
fn word_remainder(dividend: &BigInt, divisor: u64) -> i128 {
    let carry_down = |carried: u128, digit: u64| (carried << u64::BITS | u128::from(digit)) % u128::from(divisor);
    let magnitude = dividend.iter_u64_digits().rev().fold(0, carry_down) as i128;
    if dividend.is_negative() { -magnitude } else { magnitude }
}
