//! Assignments that reuse the variable's old value when nothing else refers to it.

use super::registers::{cell, clear};
use crate::eval::bytecode::{Location, Update, UpdateKind};
use crate::fault::Outcome;
use crate::ops::{self, Change, Place};
use crate::value::Val;

#[inline(never)]
pub fn assign(op: &Update, registers: &mut [Val], captures: &[Val]) -> Outcome<()> {
    // The variable was declared before the operands were evaluated, so it is below them.
    let (variables, operands) = registers.split_at_mut(op.operands.start as usize);
    let operands = &mut operands[..op.operands.count as usize];
    let outcome = match op.location {
        Location::Register(register) if !op.in_cell => change(&mut variables[register as usize], op.kind, operands),
        location => change(cell(location, variables, captures), op.kind, operands),
    };
    clear(operands);
    outcome
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn change(mut place: impl Place, kind: UpdateKind, operands: &mut [Val]) -> Outcome<()> {
    let [old, operand, more @ ..] = operands else { unreachable!("an update has an old value and an operand") };
    let small = match (kind, &*more) {
        (UpdateKind::Add, []) => old.small_sum(operand),
        (UpdateKind::Subtract, []) => old.small_difference(operand),
        (UpdateKind::Multiply, []) => old.small_product(operand),
        _ => None,
    };
    if let Some(result) = small {
        place.store(result);
        return Ok(());
    }
    let change = match (kind, &*more) {
        (UpdateKind::Add, []) => Change::Add(operand.by_ref()),
        (UpdateKind::Add, _) => return add_several(place, operands),
        (UpdateKind::Subtract, _) => Change::Subtract(operand.by_ref()),
        (UpdateKind::Multiply, _) => Change::Multiply(operand.by_ref()),
        (UpdateKind::Append, _) => Change::Append(operand.by_ref()),
        (UpdateKind::With, item) => Change::With(operand.by_ref(), item[0].by_ref()),
    };
    ops::assign(place, old.take(), change)
}

/// Joining is associative, so the later operands are joined first and the old value changes in one step or not at all.
fn add_several(mut place: impl Place, operands: &mut [Val]) -> Outcome<()> {
    let sum = |operands: &mut [Val]| {
        let first = operands[0].take();
        operands[1..].iter_mut().map(Val::take).try_fold(first, ops::add)
    };
    if operands.iter().all(Val::is_string) || operands.iter().all(|operand| operand.is_vector() || operand.is_list()) {
        let rest = sum(&mut operands[1..])?;
        return ops::assign(place, operands[0].take(), Change::Add(rest.by_ref()));
    }
    sum(operands).map(|total| place.store(total))
}
