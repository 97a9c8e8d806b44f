//! Changes that reuse the old value when nothing else refers to it.

use super::builtin::gather;
use super::calls::call_any;
use super::registers::{cell, store};
use crate::eval::bytecode::{Location, Update};
use crate::fault::Outcome;
use crate::value::Val;

/// Runs `(receiver :append item)` or `(receiver :with index item)`.
pub fn change(call: &mut [Val]) -> Outcome {
    let (head, args) = call.split_at_mut(1);
    call_any(head[0].by_ref(), args)
}

#[inline(never)]
pub fn assign(op: &Update, registers: &mut [Val], captures: &[Val]) -> Outcome<()> {
    let mut result = Val::NIL;
    gather(&op.operands, registers, |operands| {
        result = if op.is_sum { super::numbers::apply("+", operands)? } else { change(operands)? };
        Ok(result.clone())
    })?;
    match op.location {
        Location::Register(register) if !op.in_cell => store(registers, register, result),
        location => cell(location, registers, captures).set(result),
    }
    Ok(())
}
