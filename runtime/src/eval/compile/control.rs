//! Blocks, loops, exits, and the code that runs when control leaves a `try` or a landing.

use super::{Compiler, DISCARD, Target, is_inert, temporary};
use crate::eval::bytecode::{Address, Branch, Course, Gather, Handler, Input, Op, Register, Slot, Step, Window};
use crate::ir::{Each, Elements, Expr, LabelId, Landing, Node, Try, VarId};
use crate::source::Span;
use crate::value::{Shared, Val};

pub struct Block {
    label: LabelId,
    target: Target,
    end: Address,
    /// How many guards are around it.
    guards: usize,
}

/// Code that takes the faults of its body.
pub struct Guard {
    outer: Option<Handler>,
    leaving: Leaving,
}

/// What must happen on every way out of a guard.
enum Leaving {
    Nothing,
    Deactivate(Slot),
    /// The cleanup is compiled once. It comes back to the address whose position is in the register.
    Cleanup {
        start: Address,
        way_out: Register,
        returns: Vec<Address>,
    },
}

impl Compiler<'_> {
    pub(super) fn block(&mut self, label: LabelId, body: &Expr, target: Target) {
        let end = self.out.label();
        self.blocks.push(Block { label, target, end, guards: self.guards.len() });
        self.expr(body, target);
        self.blocks.pop();
        self.out.place(end);
        // A walk that was broken off still has its sequence, in the first register that it took.
        if matches!(&body.node, Node::Each(each) if matches!(each.elements, Elements::Items(_))) {
            self.forget(self.top, target);
        }
    }

    fn enclosing(&self, label: LabelId) -> &Block {
        self.blocks.iter().rfind(|block| block.label == label).expect("an exit is inside its block")
    }

    /// Where an expression jumps, if that is all it does.
    pub(super) fn plain_exit(&self, expr: &Expr) -> Option<Address> {
        let Node::Exit(label, value) = &expr.node else { return None };
        let block = self.enclosing(*label);
        (block.target == DISCARD && is_inert(value) && block.guards == self.guards.len()).then_some(block.end)
    }

    pub(super) fn exit(&mut self, label: LabelId, value: &Expr) {
        let &Block { target, end, guards, .. } = self.enclosing(label);
        let jump = |this: &mut Self| {
            if target != Target::Return {
                this.out.emit(Op::Jump(end));
            }
        };
        if guards == self.guards.len() {
            self.expr(value, target);
            return jump(self);
        }
        let value = self.evaluate(value);
        self.outside(guards, |this| {
            this.deliver(value, target);
            jump(this);
        });
    }

    pub(super) fn repeat(&mut self, body: &Expr, span: Span) {
        let start = self.out.label_here();
        self.expr(body, DISCARD);
        self.out.emit_at(Op::Repeat(start), span, None);
    }

    pub(super) fn each(&mut self, each: &Each, span: Span, target: Target) {
        let (course, operands, place) = match &each.elements {
            Elements::Times(limit) => (Course::Times, self.window([limit]), span),
            Elements::Range(args, place) => (Course::Range, self.window(args), *place),
            Elements::Items(sequence) => (Course::Items, self.window([sequence]), span),
        };
        self.reserve(Step::STATE - operands.count);
        let (element, slot, next) = (self.reserve(1), self.out.slot(), self.out.label());
        self.out.emit_at(Op::Begin(course, operands, slot), place, None);
        self.out.emit(Op::Jump(next));
        let step = Step { element, state: operands.start, slot, body: self.out.label_here() };
        self.declare(each.variable, element);
        self.expr(&each.body, DISCARD);
        self.out.place(next);
        let op = if matches!(course, Course::Items) { Op::NextItem(step) } else { Op::NextNumber(step) };
        self.out.emit_at(op, span, None);
        self.constant(&Val::NIL, target);
    }

    pub(super) fn recur(&mut self, args: &[Expr], span: Span) {
        let parameters = &self.unit.program.function(self.id).params;
        let mut pending = Vec::new();
        for (index, (arg, &parameter)) in args.iter().zip(parameters).enumerate() {
            let may_read = |expr: &Expr| {
                matches!(expr.node, Node::Lambda(_) | Node::Exit(..)) || expr.mentions() == Some(parameter)
            };
            let later = &args[index + 1..];
            let unchanged = matches!(arg.node, Node::Get(read) if read == parameter)
                && !self.has_cell(parameter)
                && !self.is_assigned(parameter);
            let home = Target::To(index as Register);
            if unchanged || (self.guards.is_empty() && !later.iter().any(|expr| expr.any(&may_read))) {
                self.expr(arg, home);
            } else {
                pending.push((self.evaluate(arg), home));
            }
        }
        self.outside(0, |this| {
            pending.into_iter().for_each(|(value, home)| this.deliver(value, home));
            this.out.emit_at(Op::Repeat(this.entry), span, None);
        });
    }

    /// Leaves all but some of the guards, and compiles the code that runs once outside them.
    fn outside(&mut self, remaining: usize, compile: impl FnOnce(&mut Self)) {
        let handler = self.out.handler;
        let mut left = self.guards.split_off(remaining);
        left.iter_mut().rev().for_each(|guard| self.leave(guard));
        compile(self);
        self.guards.append(&mut left);
        self.out.handler = handler;
    }

    fn leave(&mut self, guard: &mut Guard) {
        self.out.handler = guard.outer;
        match &mut guard.leaving {
            Leaving::Nothing => {}
            Leaving::Deactivate(slot) => self.out.emit(Op::Deactivate(*slot)),
            Leaving::Cleanup { start, way_out, returns } => {
                self.out.emit(Op::Load(*way_out, position(returns.len())));
                self.out.emit(Op::Jump(*start));
                returns.push(self.out.label_here());
            }
        }
    }

    /// Compiles a body, then what becomes of a fault in it. Either way the guard has been left by then.
    fn guarded(
        &mut self,
        leaving: Leaving,
        body: impl FnOnce(&mut Self),
        on_fault: impl FnOnce(&mut Self, Slot),
        end: Address,
    ) -> Leaving {
        let handler = Handler { slot: self.out.slot(), target: self.out.label() };
        self.guards.push(Guard { outer: self.out.handler.replace(handler), leaving });
        body(self);
        let mut guard = self.guards.pop().expect("the guard was pushed above");
        self.leave(&mut guard);
        self.out.emit(Op::Jump(end));
        self.out.place(handler.target);
        self.leave(&mut guard);
        self.scoped(|this| on_fault(this, handler.slot));
        guard.leaving
    }

    pub(super) fn attempt(&mut self, attempt: &Try, target: Target) {
        let result = self.reserve(1);
        let body = |this: &mut Self| match &attempt.catch {
            Some((error, handler)) => this.catch(&attempt.body, *error, handler, result),
            None => this.expr(&attempt.body, Target::To(result)),
        };
        match &attempt.finally {
            Some(cleanup) => self.finally(body, cleanup),
            None => body(self),
        }
        self.deliver(temporary(result), target);
    }

    fn catch(&mut self, body: &Expr, error: VarId, handler: &Expr, result: Register) {
        let end = self.out.label();
        let on_fault = |this: &mut Self, slot| {
            let register = this.reserve(1);
            this.out.emit(Op::Catch(register, slot));
            this.declare(error, register);
            this.expr(handler, Target::To(result));
        };
        self.guarded(Leaving::Nothing, |this| this.expr(body, Target::To(result)), on_fault, end);
        self.out.place(end);
    }

    fn finally(&mut self, body: impl FnOnce(&mut Self), cleanup: &Expr) {
        let (start, end, way_out) = (self.out.label(), self.out.label(), self.reserve(1));
        let outer_peak = std::mem::replace(&mut self.peak, self.top);
        let leaving = Leaving::Cleanup { start, way_out, returns: Vec::new() };
        let leaving = self.guarded(leaving, body, |this, slot| this.out.emit(Op::Raise(slot)), end);
        // The values that exits carry wait in the body's registers, so the cleanup takes higher ones.
        self.top = self.peak;
        self.peak = self.peak.max(outer_peak);
        self.out.place(start);
        self.expr(cleanup, DISCARD);
        if let Leaving::Cleanup { returns, .. } = leaving {
            for (index, target) in returns.into_iter().enumerate() {
                let left = Input { register: way_out, last: false };
                self.out.emit(Op::IfSame(Branch { left, right: position(index), when: true, target }));
            }
        }
        self.out.place(end);
    }

    pub(super) fn landing(&mut self, landing: &Landing, target: Target) {
        let (result, start, end) = (self.reserve(1), self.top, self.out.label());
        if let Some(name) = &landing.name {
            let register = self.reserve(1);
            self.constant(name, Target::To(register));
        }
        let activation = landing.token.map(|variable| (variable, self.reserve(1), self.out.slot()));
        let from = Window { start, count: self.top - start };
        let mut leaving = Leaving::Nothing;
        if let Some((variable, token, slot)) = activation {
            // The variable is a copy, since it may be moved into a cell.
            let register = self.reserve(1);
            self.out.emit(Op::Activate(token, slot));
            self.deliver(Input { register: token, last: false }, Target::To(register));
            self.declare(variable, register);
            leaving = Leaving::Deactivate(slot);
        }
        let on_fault = |this: &mut Self, slot| this.out.emit(Op::Land(Gather { to: result, from }, slot));
        self.guarded(leaving, |this| this.expr(&landing.body, Target::To(result)), on_fault, end);
        self.out.place(end);
        self.deliver(temporary(result), target);
    }
}

fn position(index: usize) -> Shared {
    Shared::new(Val::small(index as i64))
}
