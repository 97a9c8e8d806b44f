//! Assignments that may change a variable's value in place. See [`ops::assign`].

use crate::fault::Outcome;
use crate::library::calls;
use crate::ops::{self, Change, Place};
use crate::value::{Ref, Val};

#[inline(never)]
fn in_general(place: impl Place, current: Val, change: Change) -> Outcome<()> {
    ops::assign(place, current, change)
}

#[inline(always)]
fn store_or_change(mut place: impl Place, result: Option<Val>, current: Val, change: Change) -> Outcome<()> {
    let Some(result) = result else { return in_general(place, current, change) };
    place.store(result);
    Ok(())
}

#[inline(always)]
pub fn add_to(place: impl Place, current: Val, operand: Ref) -> Outcome<()> {
    store_or_change(place, current.small_sum(&operand), current, Change::Add(operand))
}

#[inline(always)]
pub fn multiply_by(place: impl Place, current: Val, operand: Ref) -> Outcome<()> {
    store_or_change(place, current.small_product(&operand), current, Change::Multiply(operand))
}

#[inline(never)]
pub fn add_all_to(mut place: impl Place, current: Val, operands: &[Ref]) -> Outcome<()> {
    if current.is_string() && operands.iter().all(|operand| operand.is_string()) {
        return ops::assign(place, current, Change::Add(calls::add(operands)?.by_ref()));
    }
    calls::add(&[&[current.by_ref()], operands].concat()).map(|sum| place.store(sum))
}

#[inline(always)]
pub fn append_to(place: impl Place, current: Val, item: Ref) -> Outcome<()> {
    in_general(place, current, Change::Append(item))
}

#[inline(always)]
pub fn replace_in(place: impl Place, current: Val, index: Ref, item: Ref) -> Outcome<()> {
    in_general(place, current, Change::With(index, item))
}
