//! The ways into a routine, and the registers that each call runs on.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use super::execute;
use super::registers::clear;
use crate::eval::bytecode::{Routine, Window};
use crate::fault::Outcome;
use crate::ops;
use crate::value::meter::Charge;
use crate::value::{Code, Description, Ref, Val};

/// The code of every closure that the evaluator makes.
pub static CODE: Code = Code::generic(describe, enter);

/// A call from outside the evaluator that needs no more registers than this keeps them on the stack.
const STACK_REGISTERS: usize = 16;
/// Registers for the calls that a routine makes in its turn, when it is given a chunk.
const SPARE_REGISTERS: usize = 128;
const KEPT_CHUNKS: usize = 32;

thread_local! {
    /// Chunks of registers that no call is using. They hold nothing counted.
    static CHUNKS: RefCell<Vec<Vec<Val>>> = const { RefCell::new(Vec::new()) };
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn routine(captures: &[Val]) -> &Routine {
    captures[0].downcast().expect("a closure's first capture is its routine")
}

fn describe(captures: &[Val]) -> Description<'_> {
    let routine = routine(captures);
    Description { name: &routine.name, doc: &routine.doc }
}

fn enter(this: Ref, args: &mut [Val]) -> Outcome {
    match &routine(this.captures()).sandbox {
        Some(sandbox) if !sandbox.is_current() => sandbox.run(&this, args, |this, args| enter(this.by_ref(), args)),
        _ => enter_here(this, args),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn enter_here(this: Ref, args: &mut [Val]) -> Outcome {
    let routine = routine(this.captures());
    if routine.registers > STACK_REGISTERS {
        return run_in_chunk(routine, this, args);
    }
    // A call clears the registers that it used.
    let mut registers = ManuallyDrop::new([Val::NIL; STACK_REGISTERS]);
    bind(routine, args, &mut *registers)?;
    execute(routine, this, &mut *registers)
}

/// Runs the closure of a top level, with room for the calls that it makes.
pub fn start(main: Ref) -> Outcome {
    run_in_chunk(routine(main.captures()), main, &mut [])
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn bind(routine: &Routine, args: &mut [Val], registers: &mut [Val]) -> Outcome<()> {
    if routine.plain_arity != Some(args.len() as u32) {
        return bind_by_signature(routine, args, registers);
    }
    registers.iter_mut().zip(args).for_each(|(register, arg)| std::mem::swap(register, arg));
    Ok(())
}

#[inline(never)]
fn bind_by_signature(routine: &Routine, args: &mut [Val], registers: &mut [Val]) -> Outcome<()> {
    let parameters = &mut registers[..routine.signature.slots()];
    routine.signature.bind(&routine.name, args, parameters).inspect_err(|_| clear(parameters))
}

#[inline(never)]
fn run_in_chunk(routine: &Routine, this: Ref, args: &mut [Val]) -> Outcome {
    let mut chunk = CHUNKS.try_with(|chunks| chunks.borrow_mut().pop()).ok().flatten().unwrap_or_default();
    if chunk.len() < routine.registers + SPARE_REGISTERS {
        chunk.resize(routine.registers + SPARE_REGISTERS, Val::NIL);
    }
    let _charge = Charge::new(size_of_val(&*chunk));
    let result = bind(routine, args, &mut chunk).and_then(|()| execute(routine, this, &mut chunk));
    // Fails only while the thread is ending, when the chunk is freed instead.
    let _ = CHUNKS.try_with(|chunks| {
        let mut chunks = chunks.borrow_mut();
        if chunks.len() < KEPT_CHUNKS {
            chunks.push(chunk);
        }
    });
    result
}

/// Runs a routine on registers that start with an argument for each of its parameters.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn call_routine(routine: &Routine, this: Ref, registers: &mut [Val], count: usize) -> Outcome {
    if routine.registers <= registers.len() {
        execute(routine, this, registers)
    } else {
        run_in_chunk(routine, this, &mut registers[..count])
    }
}

/// Calls a value with the arguments that follow the first register of the window.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn call(caller: &Routine, head: Ref, registers: &mut [Val], window: Window) -> Outcome {
    let (registers, count) = (&mut registers[window.start as usize + 1..], window.count - 1);
    if head.as_code().is_some_and(|code| std::ptr::eq(code, &raw const CODE)) {
        let routine = routine(head.captures());
        let [from, to] = [caller, routine].map(|routine| routine.sandbox.as_ref().map(Arc::as_ptr));
        if routine.plain_arity == Some(count) && from == to {
            return call_routine(routine, head, registers, count as usize);
        }
    }
    call_any(head, &mut registers[..count as usize])
}

#[inline(never)]
pub fn call_any(head: Ref, args: &mut [Val]) -> Outcome {
    let result = ops::call(head, args);
    clear(args);
    result
}
