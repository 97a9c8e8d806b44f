//! Calls of built-ins, and the instructions that make values.

use super::calls::{CODE, call_any};
use super::registers::{Operand, clear, find, store};
use super::{Context, collections};
use crate::eval::bytecode::{Binary, Gather, Location, Register, Unary};
use crate::fault::Outcome;
use crate::library::Run;
use crate::value::{Ref, Val};

#[inline(never)]
pub fn unary(op: &Unary, run: Run, registers: &mut [Val]) -> Outcome<()> {
    let result = run(std::slice::from_ref(op.from.peek(registers)))?;
    op.from.release(registers);
    store(registers, op.to, result);
    Ok(())
}

#[inline(never)]
pub fn binary(op: &Binary, registers: &mut [Val], context: Context) -> Outcome<()> {
    let args = [op.left.peek(registers).by_ref(), op.right.peek(registers).by_ref()];
    let result = context.builtin()(Ref::values(&args))?;
    op.left.release(registers);
    op.right.release(registers);
    store(registers, op.to, result);
    Ok(())
}

/// Stores what is made of a window, which is left empty.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn gather(op: &Gather, registers: &mut [Val], make: impl FnOnce(&mut [Val]) -> Outcome) -> Outcome<()> {
    let operands = &mut registers[op.from.range()];
    let result = make(operands);
    clear(operands);
    store(registers, op.to, result?);
    Ok(())
}

#[inline(never)]
pub fn any(op: &Gather, run: Run, registers: &mut [Val]) -> Outcome<()> {
    gather(op, registers, |args| run(args))
}

#[inline(never)]
pub fn operate(op: &Gather, operation: Run, registers: &mut [Val]) -> Outcome<()> {
    gather(op, registers, |call| {
        if collections::is_sequence(&call[0]) {
            // The receiver takes the keyword's place, next to the other arguments.
            call.swap(0, 1);
            return operation(&call[1..]);
        }
        let (head, args) = call.split_at_mut(1);
        call_any(head[0].by_ref(), args)
    })
}

#[inline(never)]
pub fn vector(op: &Gather, registers: &mut [Val]) {
    let vector = match &mut registers[op.from.range()] {
        [first, second] => Val::vector_of([first.take(), second.take()]),
        items => Val::vector(items.iter_mut().map(Val::take)),
    };
    store(registers, op.to, vector);
}

#[inline(never)]
pub fn map(op: &Gather, registers: &mut [Val]) -> Outcome<()> {
    gather(op, registers, |items| {
        Val::map(items.as_chunks_mut().0.iter_mut().map(|[key, value]| (key.take(), value.take())))
    })
}

#[inline(never)]
pub fn cons(op: &Binary, registers: &mut [Val], context: Context) -> Outcome<()> {
    if !op.right.peek(registers).is_list() {
        return binary(op, registers, context);
    }
    let pair = Val::cons(op.left.owned(registers), op.right.owned(registers));
    store(registers, op.to, pair);
    Ok(())
}

#[inline(never)]
pub fn new_cell(op: &Unary, registers: &mut [Val]) {
    let cell = Val::cell(op.from.owned(registers));
    store(registers, op.to, cell);
}

#[inline(never)]
pub fn closure(to: Register, locations: &[Location], registers: &mut [Val], captures: &[Val]) {
    let closure = Val::closure(&CODE, locations.iter().map(|&location| find(location, registers, captures).clone()));
    store(registers, to, closure);
}
