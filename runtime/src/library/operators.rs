//! The arithmetic operators and comparisons, with any number of operands.

use super::builtins;
use crate::fault::Outcome;
use crate::ops::arith::objects::Operator;
use crate::ops::{self, arith};
use crate::value::{Ref, Val};

builtins! {
    /// Adds numbers, joins strings, lists, vectors or arrays, or merges maps or sets into a new one.
    /// (+ 1 2 3.5) ; => 6.5
    /// (+ [1 2] '(2)) ; => [1 2 2]
    "+" => add(&operands) Pure -> ANY;
    /// Subtracts numbers or negates one, or leaves out of a collection the items or keys of the others.
    /// (- 10 1 2) ; => 7
    /// (- [4 5 6] '(5)) ; => [4 6]
    "-" => subtract(first &rest) Pure -> ANY;
    /// Multiplies numbers or each item of a sequence, pairs each item with each of another, or intersects sets.
    /// (* 2 3 4) ; => 24
    /// (* [1 2] [:a]) ; => [(1 :a) (2 :a)]
    "*" => multiply(&operands) Pure -> ANY;
    /// Divides numbers. Integers give an integer if they divide exactly, else the nearest double.
    /// [(/ 12 4) (/ 7 2)] ; => [3 3.5]
    "/" => divide(first &rest) Pure -> ANY;
    /// The remainder of dividing integers, with the sign of the dividend.
    /// (% -7 3) ; => -1
    "%" => remainder(first &rest) Pure -> INT;
    /// Whether all are equal: numbers by their exact value, and collections by their contents.
    /// (= [1 "a"] [1.0 "a"]) ; => T
    "=" => equal(&operands) Pure -> BOOL;
    /// Whether no two are equal.
    /// (!= 1 2 1) ; => F
    "!=" => not_equal(&operands) Pure -> BOOL;
    /// Whether each number or string is less than the next.
    /// (< 1 2 2) ; => F
    "<" => less(&operands) Pure -> BOOL;
    /// Whether each number or string is greater than the next.
    /// (> "pear" "apple") ; => T
    ">" => greater(&operands) Pure -> BOOL;
    /// Whether each number or string is at most the next.
    /// (<= 1 2 2) ; => T
    "<=" => less_or_equal(&operands) Pure -> BOOL;
    /// Whether each number or string is at least the next.
    /// (>= 3 3.0 1) ; => T
    ">=" => greater_or_equal(&operands) Pure -> BOOL;
}

pub(super) fn fold(operation: fn(Val, Val) -> Outcome, first: &Val, rest: &[Val]) -> Outcome {
    rest.iter().cloned().try_fold(first.clone(), operation)
}

/// The operand that leaves a string or collection as it is when added or subtracted.
fn nothing_like(operand: &Val) -> Val {
    match operand.as_map() {
        Some(_) => Val::empty_map(),
        None if operand.is_string() => Val::string(""),
        None => Val::NIL,
    }
}

fn add(operands: &[Val]) -> Outcome {
    match operands {
        [] => Ok(Val::small(0)),
        [only] if let Some(result) = Operator::Add.on_object(only) => result,
        [only] if !only.is_number() => ops::add(only.clone(), nothing_like(only)),
        [first, rest @ ..] => fold(ops::add, first, rest),
    }
}

fn subtract(first: &Val, rest: &[Val]) -> Outcome {
    match rest {
        [] if first.is_number() => ops::negate(first.clone()),
        [] if let Some(result) = Operator::Subtract.on_object(first) => result,
        [] => ops::subtract(first.clone(), nothing_like(first)),
        _ => fold(ops::subtract, first, rest),
    }
}

fn multiply(operands: &[Val]) -> Outcome {
    match operands {
        [] => Ok(Val::small(1)),
        [only] if let Some(result) = Operator::Multiply.on_object(only) => result,
        [only] => ops::multiply(only.clone(), Val::small(1)),
        [first, rest @ ..] => fold(ops::multiply, first, rest),
    }
}

fn divide(first: &Val, rest: &[Val]) -> Outcome {
    match rest {
        [] => Operator::Divide
            .on_object(first)
            .unwrap_or_else(|| arith::expect_number("/", first).map(|()| first.clone())),
        _ => fold(ops::divide, first, rest),
    }
}

fn remainder(first: &Val, rest: &[Val]) -> Outcome {
    arith::expect_integer("%", first)?;
    fold(ops::remainder, first, rest)
}

fn equal(operands: &[Val]) -> Outcome<bool> {
    operands.windows(2).try_fold(true, |so_far, pair| Ok(so_far && pair[0].equals(&pair[1])?))
}

fn not_equal(operands: &[Val]) -> Outcome<bool> {
    if let [left, right] = operands {
        return Ok(!left.equals(right)?);
    }
    let distinct = Val::map(operands.iter().map(|operand| (operand.clone(), Val::T)))?;
    Ok(distinct.as_map().is_some_and(|distinct| distinct.len() == operands.len()))
}

/// Every operand has its type checked: a lone one too, and those after the answer is known.
fn chain(holds: fn(Ref, Ref) -> Outcome<bool>, operands: &[Val]) -> Outcome<bool> {
    if let [only] = operands {
        holds(only.by_ref(), only.by_ref())?;
    }
    operands.windows(2).try_fold(true, |so_far, pair| Ok(holds(pair[0].by_ref(), pair[1].by_ref())? && so_far))
}

fn less(operands: &[Val]) -> Outcome<bool> {
    chain(ops::less, operands)
}

fn greater(operands: &[Val]) -> Outcome<bool> {
    chain(ops::greater, operands)
}

fn less_or_equal(operands: &[Val]) -> Outcome<bool> {
    chain(ops::less_or_equal, operands)
}

fn greater_or_equal(operands: &[Val]) -> Outcome<bool> {
    chain(ops::greater_or_equal, operands)
}
