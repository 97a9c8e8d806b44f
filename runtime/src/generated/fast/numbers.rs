//! Arithmetic and comparison.

use std::mem::ManuallyDrop;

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

/// The inline part gives a result only for operands that are not counted, so nothing needs dropping after it.
macro_rules! binary {
    ($($name:ident, $general:ident: |$left:ident, $right:ident| $inline:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Outcome {
            let (left, right) = (ManuallyDrop::new(left.word()), ManuallyDrop::new(right.word()));
            let ($left, $right) = (left.value(), right.value());
            fast_or!($inline, in_general(ManuallyDrop::into_inner(left), ManuallyDrop::into_inner(right), ops::$general))
        }
    )+};
}

binary! {
    add, add: |left, right| left.small_sum(right);
    concatenate, add: |left, right| left.short_concatenation(right);
    subtract, subtract: |left, right| left.small_difference(right);
    multiply, multiply: |left, right| left.small_product(right);
}

/// Operations on two small integers whose result is small too, if a condition holds.
macro_rules! on_small {
    ($($name:ident: |$left:ident, $right:ident| $result:expr $(, if $condition:expr)?;)+) => {
        binary! {$(
            $name, $name: |left, right| {
                let ($left, $right) = (left.known_small(), right.known_small());
                if left.is_small() && right.is_small() $(&& $condition)? { Some(Val::small($result)) } else { None }
            };
        )+}
    };
}

on_small! {
    divide: |n, divisor| n / divisor, if divisor > 0 && n % divisor == 0;
    quotient: |n, divisor| n / divisor, if divisor > 0;
    remainder: |n, divisor| n % divisor, if divisor > 0;
    modulo: |n, divisor| n.rem_euclid(divisor), if divisor > 0;
    min: |a, b| a.min(b);
    max: |a, b| a.max(b);
    bit_and: |a, b| a & b;
    bit_or: |a, b| a | b;
    bit_xor: |a, b| a ^ b;
    shift_left: |n, count| n << count, if (count as u64) < 62 && n << 1 << count >> count == n << 1;
    shift_right: |n, count| n >> count, if (count as u64) < 64;
}

/// For when one operand is a double, so that the result is one or an error.
macro_rules! with_a_double {
    ($($name:ident, $general:ident: $operator:tt;)+) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Outcome<f64> {
            let result = if let (Some(left), Some(right)) = (left.double(), right.double()) { Some(left $operator right) } else { None };
            fast_or!(result, in_general(left.word(), right.word(), ops::$general), result => result.known_double())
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
    ($($name:ident: |$n:ident| $result:expr, $general:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(number: impl Operand) -> Outcome {
            let number = ManuallyDrop::new(number.word());
            let $n = number.value().known_small();
            let result: i64 = $result;
            let result = if number.value().is_small() && result << 1 >> 1 == result { Some(Val::small(result)) } else { None };
            fast_or!(result, in_general(ManuallyDrop::into_inner(number), Ref::NIL, |number, _| $general(number)))
        }
    )+};
}

unary! {
    increment: |n| n + 1, ops::increment;
    decrement: |n| n - 1, ops::decrement;
    negate: |n| -n, |operand: Val| calls::subtract(&[operand.by_ref()]);
    abs: |n| n.abs(), ops::abs;
}

#[cold]
#[inline(never)]
fn from_library(argument: impl Operand, function: fn(&[Ref]) -> Outcome) -> Outcome {
    function(&[argument.word().value().by_ref()])
}

macro_rules! rounding {
    ($($name:ident, $general:ident: |$fraction:ident| $adjust:expr;)+) => {$(
        /// Converting and adjusting is faster than the rounding instructions that a plain x86-64 lacks.
        #[inline(always)]
        pub fn $name(x: f64) -> Outcome {
            let whole = x as i64;
            let $fraction = x - whole as f64;
            fast_or!(if x.abs() < 4e15 { Some(Val::small(whole + $adjust)) } else { None }, from_library(x, calls::$general))
        }
    )+};
}

rounding! {
    truncate, as_int: |_fraction| 0;
    floor, floor: |fraction| -i64::from(fraction < 0.0);
    ceil, ceil: |fraction| i64::from(fraction > 0.0);
    round, round: |fraction| i64::from(fraction >= 0.5) - i64::from(fraction <= -0.5);
}

#[inline(always)]
pub fn sqrt(number: impl Operand) -> Outcome<f64> {
    fast_or!(number.double().map(f64::sqrt), from_library(number, calls::sqrt), root => root.known_double())
}

/// Divisions of unboxed integers whose divisor may be zero.
macro_rules! checked_divisions {
    ($($name:ident, $general:ident: $divide:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(dividend: i64, divisor: i64) -> Outcome<i64> {
            fast_or!(
                if divisor == 0 { None } else { Some($divide(dividend, divisor)) },
                in_general(Val::int(dividend), Ref::small(0), ops::$general),
                _never => 0
            )
        }
    )+};
}

checked_divisions! {
    checked_quotient, quotient: i64::wrapping_div;
    checked_remainder, remainder: i64::wrapping_rem;
    checked_modulo, modulo: floored_remainder;
}

/// Divisions of 128 bits by a positive divisor. The numbers usually fit in 64, which is several times faster.
macro_rules! wide_divisions {
    ($($name:ident: $method:ident;)+) => {$(
        #[inline(always)]
        pub fn $name(dividend: i128, divisor: i128) -> i128 {
            match (u64::try_from(dividend), u64::try_from(divisor)) {
                (Ok(dividend), Ok(divisor)) => dividend.$method(divisor).into(),
                _ => dividend.$method(divisor),
            }
        }
    )+};
}

wide_divisions! {
    wide_quotient: wrapping_div;
    wide_remainder: wrapping_rem;
    wide_modulo: rem_euclid;
}

/// `mod`, for a divisor that is not zero.
#[inline(always)]
pub fn floored_remainder(dividend: i64, divisor: i64) -> i64 {
    let remainder = dividend % divisor;
    if remainder != 0 && (remainder < 0) != (divisor < 0) { remainder + divisor } else { remainder }
}

/// It gives T or F, since an `Outcome<bool>` would come back through memory, and drag the fast path's result there.
#[inline(never)]
fn compare_in_general(
    left: impl Word,
    right: impl Word,
    comparison: fn(Ref, Ref) -> Outcome<bool>,
) -> Outcome<Ref<'static>> {
    comparison(left.value().by_ref(), right.value().by_ref()).map(Ref::bool)
}

macro_rules! orderings {
    ($($name:ident: $operator:tt;)+) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Outcome<bool> {
            let (left, right) = (ManuallyDrop::new(left.word()), ManuallyDrop::new(right.word()));
            // Tagging keeps the order.
            let holds = (left.value().word() as i64) $operator (right.value().word() as i64);
            fast_or!(
                if left.value().is_small() && right.value().is_small() { Some(holds) } else { None },
                compare_in_general(ManuallyDrop::into_inner(left), ManuallyDrop::into_inner(right), ops::$name),
                holds => holds.is_true()
            )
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
    let by_word =
        right.is_small() && (left.is_small() || !left.may_equal_an_integer()) || left.is_atom() || right.is_atom();
    fast_or!(if by_word { Some(left.is(right)) } else { None }, compare_in_general(left.by_ref(), right.by_ref(), ops::equal), same => same.is_true())
}
