//! Arithmetic and comparison.

use std::mem::forget;

use super::{Operand, Word};
use crate::fault::Outcome;
use crate::library::calls;
use crate::ops;
use crate::value::{Ref, Val};

#[cold]
#[inline(never)]
fn in_general(left: impl Word, right: impl Word, operation: fn(Val, Val) -> Outcome) -> Outcome {
    operation(left.into_value(), right.into_value())
}

#[inline(always)]
fn both_small(left: &Val, right: &Val) -> Option<(i64, i64)> {
    (left.word() & right.word() & 1 == 1).then(|| (left.known_small(), right.known_small()))
}

/// The inline part gives a result only for operands that are not counted, so nothing needs dropping after it.
macro_rules! binary {
    ($($name:ident, $general:ident: $inline:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Outcome {
            let (left, right) = (left.word(), right.word());
            match $inline(left.value(), right.value()) {
                Some(result) => {
                    forget((left, right));
                    Ok(result)
                }
                None => in_general(left, right, ops::$general),
            }
        }
    )+};
}

/// Lifts an operation on two small integers whose result, if any, is small too.
#[inline(always)]
fn on_small(operation: impl Fn(i64, i64) -> Option<i64>) -> impl Fn(&Val, &Val) -> Option<Val> {
    move |left, right| both_small(left, right).and_then(|(left, right)| operation(left, right)).map(Val::small)
}

binary! {
    add, add: Val::small_sum;
    concatenate, add: Val::short_concatenation;
    subtract, subtract: Val::small_difference;
    multiply, multiply: Val::small_product;
    divide, divide: on_small(|left, right| (right > 0 && left % right == 0).then(|| left / right));
    quotient, quotient: on_small(|left, right| (right > 0).then(|| left / right));
    remainder, remainder: on_small(|left, right| (right > 0).then(|| left % right));
    modulo, modulo: on_small(|left, right| (right > 0).then(|| left.rem_euclid(right)));
    min, min: on_small(|left, right| Some(left.min(right)));
    max, max: on_small(|left, right| Some(left.max(right)));
    bit_and, bit_and: on_small(|left, right| Some(left & right));
    bit_or, bit_or: on_small(|left, right| Some(left | right));
    bit_xor, bit_xor: on_small(|left, right| Some(left ^ right));
    shift_left, shift_left: on_small(|n, count| ((0..62).contains(&count) && n << 1 << count >> count == n << 1).then(|| n << count));
    shift_right, shift_right: on_small(|n, count| (0..64).contains(&count).then(|| n >> count));
}

/// For when one operand is a double, so that the result is one or an error.
macro_rules! with_a_double {
    ($($name:ident, $general:ident: $operator:tt;)+) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Outcome<f64> {
            match (left.double(), right.double()) {
                (Some(left), Some(right)) => Ok(left $operator right),
                _ => in_general(left.word(), right.word(), ops::$general).map(|result| result.known_double()),
            }
        }
    )+};
}

with_a_double! {
    add_doubles, add: +;
    subtract_doubles, subtract: -;
    multiply_doubles, multiply: *;
    divide_doubles, divide: /;
}

macro_rules! unary {
    ($($name:ident: $inline:expr, $general:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(number: impl Operand) -> Outcome {
            let number = number.word();
            match number.value().as_small().map($inline).filter(|n| *n << 1 >> 1 == *n) {
                Some(result) => {
                    forget(number);
                    Ok(Val::small(result))
                }
                None => in_general(number, Ref::NIL, |number, _| $general(number)),
            }
        }
    )+};
}

unary! {
    increment: |n| n + 1, ops::increment;
    decrement: |n| n - 1, ops::decrement;
    negate: |n| -n, ops::negate;
    abs: i64::abs, ops::abs;
}

#[cold]
#[inline(never)]
fn from_library(argument: impl Operand, function: fn(&[Ref]) -> Outcome) -> Outcome {
    function(&[argument.word().value().by_ref()])
}

macro_rules! rounding {
    ($($name:ident, $general:ident: $adjust:expr;)+) => {$(
        /// Converting and adjusting is faster than the rounding instructions that a plain x86-64 lacks.
        #[inline(always)]
        pub fn $name(x: f64) -> Outcome {
            if x.abs() < 4e15 {
                let whole = x as i64;
                return Ok(Val::small(whole + $adjust(x - whole as f64)));
            }
            from_library(x, calls::$general)
        }
    )+};
}

rounding! {
    truncate, as_int: |_| 0;
    floor, floor: |fraction| -i64::from(fraction < 0.0);
    ceil, ceil: |fraction| i64::from(fraction > 0.0);
    round, round: |fraction| i64::from(fraction >= 0.5) - i64::from(fraction <= -0.5);
}

#[inline(always)]
pub fn sqrt(number: impl Operand) -> Outcome<f64> {
    number.double().map_or_else(|| from_library(number, calls::sqrt).map(|root| root.known_double()), |x| Ok(x.sqrt()))
}

/// An integer that is not zero, or else the error of dividing by it.
#[inline(always)]
pub fn divisor(n: i64, division: fn(Val, Val) -> Outcome) -> Outcome<i64> {
    if n == 0 { in_general(Ref::small(1), Ref::small(0), division).map(|_| 1) } else { Ok(n) }
}

/// `mod`, for a divisor that is not zero.
#[inline(always)]
pub fn floored_remainder(dividend: i64, divisor: i64) -> i64 {
    let remainder = dividend % divisor;
    if remainder != 0 && (remainder < 0) != (divisor < 0) { remainder + divisor } else { remainder }
}

#[inline(never)]
fn compare_in_general(left: impl Word, right: impl Word, comparison: fn(Ref, Ref) -> Outcome<bool>) -> Outcome<bool> {
    comparison(left.value().by_ref(), right.value().by_ref())
}

macro_rules! orderings {
    ($($name:ident: $operator:tt;)+) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Outcome<bool> {
            let (left, right) = (left.word(), right.word());
            if both_small(left.value(), right.value()).is_some() {
                // Tagging keeps the order.
                let holds = (left.value().word() as i64) $operator (right.value().word() as i64);
                forget((left, right));
                return Ok(holds);
            }
            std::hint::cold_path();
            compare_in_general(left, right, ops::$name)
        }
    )+};
}

orderings! {
    less: <;
    less_or_equal: <=;
    greater: >;
    greater_or_equal: >=;
}

#[inline(always)]
pub fn equal(left: impl Operand, right: impl Operand) -> Outcome<bool> {
    let (left, right) = (left.word(), right.word());
    let (left, right) = (left.value(), right.value());
    if right.is_small() && (left.is_small() || !left.is_double()) || left.is_short_string() {
        return Ok(left.is(right));
    }
    ops::equal(left.by_ref(), right.by_ref())
}
