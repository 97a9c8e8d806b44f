//! Calls whose head is expected to be a collection. Any other head is called in the ordinary way.

use super::Context;
use super::registers::{Operand, store};
use crate::eval::bytecode::{Binary, Input, Register, Ternary, Unary};
use crate::fault::Outcome;
use crate::ops::{self, Change};
use crate::value::{Ref, Val};

const HEAD: Ref = Ref::keyword("head");
const TAIL: Ref = Ref::keyword("tail");
const LENGTH: Ref = Ref::keyword("length");
const SET: Ref = Ref::keyword("set!");

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn is_sequence(value: &Val) -> bool {
    value.is_vector() || value.is_list() || value.as_array().is_some() || value.is_string()
}

/// A negative index comes out too large for any sequence.
#[cfg_attr(not(debug_assertions), inline(always))]
fn position(index: &Val) -> Option<usize> {
    index.as_small().and_then(|index| usize::try_from(index as u64).ok())
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn finish(result: Val, to: Register, head: &Input, registers: &mut [Val]) -> Outcome<()> {
    head.release(registers);
    store(registers, to, result);
    Ok(())
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn call<const N: usize>(to: Register, head: &Input, mut args: [Val; N], registers: &mut [Val]) -> Outcome<()> {
    let result = ops::call(head.peek(registers).by_ref(), &mut args)?;
    finish(result, to, head, registers)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn index<R: Operand>(op: &Binary<R>, registers: &mut [Val]) -> Outcome<()> {
    let head = op.left.peek(registers).by_ref();
    if let Some(at) = position(op.right.peek(registers)) {
        if let Some(item) = head.array_item(at as i64) {
            return finish(item, op.to, &op.left, registers);
        }
        if let Some(item) = head.vector_item(at) {
            return finish(item.owned(), op.to, &op.left, registers);
        }
    }
    index_in_general(op, registers)
}

#[inline(never)]
fn index_in_general<R: Operand>(op: &Binary<R>, registers: &mut [Val]) -> Outcome<()> {
    let (head, key) = (op.left.peek(registers), op.right.peek(registers));
    let item = |at| head.by_ref().list_items().nth(at).cloned().or_else(|| Some(head.ascii_character(at)?.owned()));
    let result = match head.as_map() {
        Some(map) => map.get(key)?.unwrap_or_default(),
        None => match position(key).and_then(item) {
            Some(item) => item,
            None => return call(op.to, &op.left, [op.right.owned(registers)], registers),
        },
    };
    op.right.release(registers);
    finish(result, op.to, &op.left, registers)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn field<R: Operand>(op: &Binary<R>, registers: &mut [Val], context: Context) -> Outcome<()> {
    let (head, key) = (op.left.peek(registers).by_ref(), op.right.peek(registers).by_ref());
    match head.field_position(key).and_then(|at| head.field_at(at, key)) {
        Some(value) => finish(value, op.to, &op.left, registers),
        None => ask(&Unary { to: op.to, from: op.left }, key.owned(), registers, context),
    }
}

/// Calls a value with a keyword alone.
#[inline(never)]
fn ask(op: &Unary, keyword: Val, registers: &mut [Val], context: Context) -> Outcome<()> {
    match context.site().builtin {
        Some(operation) if is_sequence(op.from.peek(registers)) => super::builtin::unary(op, operation, registers),
        _ => call(op.to, &op.from, [keyword], registers),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn head(op: &Unary, registers: &mut [Val], context: Context) -> Outcome<()> {
    match op.from.peek(registers).by_ref().split_list() {
        Some((head, _)) => finish(head.owned(), op.to, &op.from, registers),
        None => ask(op, HEAD.owned(), registers, context),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn tail(op: &Unary, registers: &mut [Val], context: Context) -> Outcome<()> {
    match op.from.peek(registers).by_ref().split_list() {
        Some((_, tail)) => finish(tail.owned(), op.to, &op.from, registers),
        None => ask(op, TAIL.owned(), registers, context),
    }
}

#[inline(never)]
pub fn length(op: &Unary, registers: &mut [Val], context: Context) -> Outcome<()> {
    let sequence = op.from.peek(registers);
    match sequence.as_vector().map(<[Val]>::len).or_else(|| Some(sequence.as_array()?.len())) {
        Some(length) => finish(Val::small(length as i64), op.to, &op.from, registers),
        None => ask(op, LENGTH.owned(), registers, context),
    }
}

#[inline(never)]
pub fn append(op: &Binary, registers: &mut [Val]) -> Outcome<()> {
    let (receiver, item) = (op.left.owned(registers), op.right.owned(registers));
    ops::changed(receiver, Change::Append(item.by_ref())).map(|result| store(registers, op.to, result))
}

#[inline(never)]
pub fn with(op: &Ternary, registers: &mut [Val]) -> Outcome<()> {
    let [receiver, index, item] = [op.receiver, op.key, op.value].map(|input| input.owned(registers));
    ops::changed(receiver, Change::With(index.by_ref(), item.by_ref())).map(|result| store(registers, op.to, result))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn set_item(op: &Ternary, registers: &mut [Val]) -> Outcome<()> {
    let value = op.value.owned(registers);
    if let Some(at) = position(op.key.peek(registers))
        && op.receiver.peek(registers).by_ref().swap_array_item(at as i64, &mut value.clone()).is_some()
    {
        return finish(value, op.to, &op.receiver, registers);
    }
    set_item_in_general(op, value, registers)
}

#[inline(never)]
fn set_item_in_general(op: &Ternary, value: Val, registers: &mut [Val]) -> Outcome<()> {
    if let (Some(array), Some(at)) = (op.receiver.peek(registers).as_array(), op.key.peek(registers).as_small())
        && array.set(at, value.clone())
    {
        return finish(value, op.to, &op.receiver, registers);
    }
    call(op.to, &op.receiver, [SET.owned(), op.key.owned(registers), value], registers)
}

#[inline(never)]
pub fn put(op: &Ternary, registers: &mut [Val]) -> Outcome<()> {
    let (key, value) = (op.key.owned(registers), op.value.owned(registers));
    let head = op.receiver.peek(registers).by_ref();
    let replace = |at| head.swap_field_at(at, key.by_ref(), &mut value.clone());
    match head.field_position(key.by_ref()).and_then(replace) {
        Some(()) => finish(value, op.to, &op.receiver, registers),
        None => call(op.to, &op.receiver, [key, value], registers),
    }
}
