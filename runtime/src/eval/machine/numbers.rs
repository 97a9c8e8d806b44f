//! Arithmetic and comparison: numbers that fit the word are handled in line, and the rest by the library.

use super::registers::{Operand, store};
use super::{Context, builtin};
use crate::eval::bytecode::{Binary, Branch, Unary};
use crate::fault::Outcome;
use crate::ops;
use crate::value::{Ref, Val};

pub trait Arithmetic {
    fn small(left: &Val, right: &Val) -> Option<Val>;
    fn double(left: f64, right: f64) -> Option<f64>;
    fn general(left: Val, right: Val) -> Outcome;
}

macro_rules! arithmetic {
    ($($name:ident: $small:expr, $double:expr, $general:path;)+) => {$(
        pub struct $name;

        impl Arithmetic for $name {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn small(left: &Val, right: &Val) -> Option<Val> {
                $small(left, right)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn double(left: f64, right: f64) -> Option<f64> {
                $double(left, right)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn general(left: Val, right: Val) -> Outcome {
                $general(left, right)
            }
        }
    )+};
}

arithmetic! {
    Sum: Val::small_sum, |x, y| Some(x + y), ops::add;
    Difference: Val::small_difference, |x, y| Some(x - y), ops::subtract;
    Product: Val::small_product, |x, y| Some(x * y), ops::multiply;
    Ratio: |_, _| None, |x, y| Some(x / y), ops::divide;
    Quotient: by_positive(i64::wrapping_div), |_, _| None, ops::quotient;
    Remainder: by_positive(i64::wrapping_rem), |_, _| None, ops::remainder;
    Modulus: by_positive(i64::rem_euclid), |_, _| None, ops::modulo;
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn by_positive(divide: impl Fn(i64, i64) -> i64) -> impl Fn(&Val, &Val) -> Option<Val> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    move |left, right| Some(Val::small(divide(left.as_small()?, right.as_small().filter(|&divisor| divisor > 0)?)))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn calculate<A: Arithmetic, R: Operand>(_: A, op: &Binary<R>, registers: &mut [Val]) -> Outcome<()> {
    let (left, right) = (op.left.peek(registers), op.right.peek(registers));
    if let Some(result) = A::small(left, right) {
        store(registers, op.to, result);
    } else if let (Some(left), Some(right)) = (left.as_word_double(), right.as_word_double())
        && let Some(result) = A::double(left, right)
    {
        store(registers, op.to, Val::double(result));
    } else {
        return calculate_in_general::<A, R>(op, registers);
    }
    Ok(())
}

#[inline(never)]
fn calculate_in_general<A: Arithmetic, R: Operand>(op: &Binary<R>, registers: &mut [Val]) -> Outcome<()> {
    let result = A::general(op.left.owned(registers), op.right.owned(registers))?;
    store(registers, op.to, result);
    Ok(())
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn increment(op: &Unary, amount: i8, registers: &mut [Val], context: Context) -> Outcome<()> {
    match op.from.peek(registers).small_sum(&Val::small(amount.into())) {
        Some(sum) => store(registers, op.to, sum),
        None => return builtin::unary(op, context.builtin(), registers),
    }
    Ok(())
}

/// Whether an ordering of two values holds, given how it applies to each kind of number.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn ordered<R: Operand>(
    op: &Branch<R>,
    registers: &mut [Val],
    context: Context,
    small: impl Fn(&i64, &i64) -> bool,
    double: impl Fn(&f64, &f64) -> bool,
) -> Outcome<bool> {
    let (left, right) = (op.left.peek(registers), op.right.peek(registers));
    if left.is_small() && right.is_small() {
        // The tag does not change the order.
        return Ok(small(&(left.word() as i64), &(right.word() as i64)));
    }
    match (left.as_word_double(), right.as_word_double()) {
        (Some(left), Some(right)) => Ok(double(&left, &right)),
        _ => compare_in_general(op, registers, context),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn equal<R: Operand>(op: &Branch<R>, registers: &mut [Val]) -> Outcome<bool> {
    let (left, right) = (op.left.peek(registers), op.right.peek(registers));
    if left.is_small() && right.is_small() || left.is_atom() && right.is_atom() {
        return Ok(left.is(right));
    }
    equal_in_general(op, registers)
}

#[inline(never)]
fn equal_in_general<R: Operand>(op: &Branch<R>, registers: &mut [Val]) -> Outcome<bool> {
    let answer = op.left.peek(registers).equals(op.right.peek(registers));
    op.left.release(registers);
    op.right.release(registers);
    answer
}

#[inline(never)]
fn compare_in_general<R: Operand>(op: &Branch<R>, registers: &mut [Val], context: Context) -> Outcome<bool> {
    let answer = context.builtin()(Ref::values(&[op.left.peek(registers).by_ref(), op.right.peek(registers).by_ref()]));
    op.left.release(registers);
    op.right.release(registers);
    Ok(answer?.is_true())
}
