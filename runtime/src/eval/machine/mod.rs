//! Runs bytecode. A call is a call of [`execute`], so anything bulky is kept out of line, off its stack frame.
//! Inlining is not forced in a debug build, where every inlined local would add to that frame.

mod builtin;
mod calls;
mod collections;
mod held;
mod numbers;
mod registers;
mod update;

pub use calls::{CODE, start};
use held::Held;
use numbers::{Difference, Modulus, Product, Quotient, Ratio, Remainder, Sum, calculate};
use registers::{Operand, cell, clear, store};

use super::bytecode::{Branch, Op, Routine, Site};
use crate::fault::{Fault, Outcome};
use crate::library::Run;
use crate::value::{Ref, Val};
use crate::{limits, sandbox, stack};

/// The instruction that is running.
#[derive(Clone, Copy)]
struct Context<'a> {
    routine: &'a Routine,
    /// The address after it.
    next: usize,
}

impl<'a> Context<'a> {
    fn site(self) -> &'a Site {
        &self.routine.sites[self.next - 1]
    }

    fn builtin(self) -> Run {
        self.site().builtin.expect("the instruction stands for a built-in")
    }

    /// Gives the address of the handler that takes a fault, if there is one.
    #[cold]
    #[inline(never)]
    fn recover(self, fault: Fault, held: &mut Held) -> Outcome<usize> {
        let fault = self.routine.locate(fault, self.site());
        let Some(handler) = self.site().handler.filter(|_| !sandbox::has_stopped()) else { return Err(fault) };
        held.keep_fault(handler.slot, fault);
        Ok(handler.target as usize)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn holds<R>(op: &Branch<R>, registers: &mut [Val], test: impl FnOnce(&Val) -> bool) -> Outcome<bool> {
    let value = op.left.peek(registers);
    let answer = test(value);
    if value.is_counted() {
        op.left.release(registers);
    }
    Ok(answer)
}

/// Runs one call, on registers that start with its parameters. It leaves nothing counted in those that it used.
fn execute(routine: &Routine, this: Ref, registers: &mut [Val]) -> Outcome {
    let (code, captures) = (&*routine.code, this.captures());
    let mut held = Held::default();
    let mut next = 0;

    let result = 'call: {
        if let Err(fault) = stack::check().and_then(|()| limits::spend(1)) {
            break 'call Err(fault);
        }
        loop {
            let fault = 'run: loop {
                let op = &code[next];
                next += 1;
                let context = Context { routine, next };

                macro_rules! attempt {
                    ($outcome:expr) => {
                        match $outcome {
                            Ok(value) => value,
                            Err(fault) => break 'run fault,
                        }
                    };
                }
                macro_rules! give {
                    ($to:expr, $value:expr) => {{
                        let value = $value;
                        store(registers, $to, value);
                    }};
                }
                macro_rules! branch {
                    ($op:ident, $test:expr) => {
                        if attempt!($test) == $op.when {
                            next = $op.target as usize;
                        }
                    };
                }
                macro_rules! order {
                    ($op:ident, $holds:ident) => {
                        branch!($op, numbers::ordered($op, registers, context, i64::$holds, f64::$holds))
                    };
                }
                macro_rules! repeat {
                    ($target:expr) => {{
                        attempt!(limits::spend(1));
                        next = $target as usize;
                    }};
                }

                match op {
                    Op::Move(op) => give!(op.to, op.from.owned(registers)),
                    Op::Load(to, value) => give!(*to, Val::clone(value)),
                    Op::LoadCapture(to, index) => give!(*to, captures[*index as usize].clone()),
                    Op::LoadSelf(to) => give!(*to, this.owned()),
                    Op::Release(input) => input.release(registers),
                    Op::NewCell(op) => builtin::new_cell(op, registers),
                    Op::GetCell(to, location) => give!(*to, cell(*location, registers, captures).get()),
                    Op::SetCell(location, from) => {
                        let value = from.owned(registers);
                        cell(*location, registers, captures).set(value);
                    }
                    Op::Update(op) => attempt!(update::assign(op, registers, captures)),
                    Op::Closure(to, locations) => builtin::closure(*to, locations, registers, captures),
                    Op::Vector(op) => builtin::vector(op, registers),
                    Op::Map(op) => attempt!(builtin::map(op, registers)),

                    Op::Add(op) => attempt!(calculate(Sum, op, registers)),
                    Op::AddFixed(op) => attempt!(calculate(Sum, op, registers)),
                    Op::Subtract(op) => attempt!(calculate(Difference, op, registers)),
                    Op::SubtractFixed(op) => attempt!(calculate(Difference, op, registers)),
                    Op::Multiply(op) => attempt!(calculate(Product, op, registers)),
                    Op::MultiplyFixed(op) => attempt!(calculate(Product, op, registers)),
                    Op::Divide(op) => attempt!(calculate(Ratio, op, registers)),
                    Op::DivideFixed(op) => attempt!(calculate(Ratio, op, registers)),
                    Op::Quotient(op) => attempt!(calculate(Quotient, op, registers)),
                    Op::QuotientFixed(op) => attempt!(calculate(Quotient, op, registers)),
                    Op::Remainder(op) => attempt!(calculate(Remainder, op, registers)),
                    Op::RemainderFixed(op) => attempt!(calculate(Remainder, op, registers)),
                    Op::Modulo(op) => attempt!(calculate(Modulus, op, registers)),
                    Op::ModuloFixed(op) => attempt!(calculate(Modulus, op, registers)),
                    Op::Increment(op, amount) => attempt!(numbers::increment(op, *amount, registers, context)),
                    Op::Cons(op) => attempt!(builtin::cons(op, registers, context)),

                    Op::Jump(target) => next = *target as usize,
                    Op::Repeat(target) => repeat!(*target),
                    Op::IfTrue(op) => branch!(op, holds(op, registers, Val::is_true)),
                    Op::IfNil(op) => branch!(op, holds(op, registers, Val::is_nil)),
                    Op::IfSame(op) => branch!(op, holds(op, registers, |value| value.is(&op.right))),
                    Op::IfEqual(op) => branch!(op, numbers::equal(op, registers)),
                    Op::IfEqualFixed(op) => branch!(op, numbers::equal(op, registers)),
                    Op::IfLess(op) => order!(op, lt),
                    Op::IfLessFixed(op) => order!(op, lt),
                    Op::IfAtMost(op) => order!(op, le),
                    Op::IfAtMostFixed(op) => order!(op, le),
                    Op::IfGreater(op) => order!(op, gt),
                    Op::IfGreaterFixed(op) => order!(op, gt),
                    Op::IfAtLeast(op) => order!(op, ge),
                    Op::IfAtLeastFixed(op) => order!(op, ge),
                    Op::Begin(course, operands, slot) => attempt!(held.begin(*course, *operands, *slot, registers)),
                    Op::NextNumber(op) => {
                        if attempt!(held.next_number(op, registers)) {
                            repeat!(op.body);
                        }
                    }
                    Op::NextItem(op) => {
                        if attempt!(held.next_item(op, registers)) {
                            repeat!(op.body);
                        }
                    }

                    Op::Index(op) => attempt!(collections::index(op, registers)),
                    Op::IndexFixed(op) => attempt!(collections::index(op, registers)),
                    Op::Field(op) => attempt!(collections::field(op, registers, context)),
                    Op::Head(op) => attempt!(collections::head(op, registers, context)),
                    Op::Tail(op) => attempt!(collections::tail(op, registers, context)),
                    Op::Length(op) => attempt!(collections::length(op, registers, context)),
                    Op::Append(op) => attempt!(collections::append(op, registers)),
                    Op::With(op) => attempt!(collections::with(op, registers)),
                    Op::SetItem(op) => attempt!(collections::set_item(op, registers)),
                    Op::Put(op) => attempt!(collections::put(op, registers)),
                    Op::Operate(op, operation) => attempt!(builtin::operate(op, *operation, registers)),
                    Op::Call(op) => {
                        let head = registers[op.from.start as usize].take();
                        give!(op.to, attempt!(calls::call(routine, head.by_ref(), registers, op.from)));
                    }
                    Op::CallCell(op, location) => {
                        let head = cell(*location, registers, captures).get();
                        give!(op.to, attempt!(calls::call(routine, head.by_ref(), registers, op.from)));
                    }
                    Op::CallSelf(op) => {
                        let (callee, count) = (&mut registers[op.from.start as usize..], op.from.count as usize);
                        give!(op.to, attempt!(calls::call_routine(routine, this, callee, count)));
                    }
                    Op::Builtin(op, run) => attempt!(builtin::any(op, *run, registers)),
                    Op::UnaryBuiltin(op, run) => attempt!(builtin::unary(op, *run, registers)),
                    Op::BinaryBuiltin(op) => attempt!(builtin::binary(op, registers, context)),
                    Op::Return(from) => break 'call Ok(registers[from.register as usize].take()),

                    Op::Catch(to, slot) => attempt!(held.catch(*to, *slot, registers)),
                    Op::Raise(slot) => break 'run held.take_fault(*slot),
                    Op::Activate(to, slot) => held.activate(*to, *slot, registers),
                    Op::Deactivate(slot) => held.release(*slot),
                    Op::Land(op, slot) => attempt!(held.land(op, *slot, registers)),
                }
            };
            match (Context { routine, next }).recover(fault, &mut held) {
                Ok(handler) => next = handler,
                Err(fault) => break 'call Err(fault),
            }
        }
    };
    clear(&mut registers[..routine.registers]);
    result
}
