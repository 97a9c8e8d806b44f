//! Tests, which compile to jumps without making T or F.

use super::{Compiler, DISCARD, Target, is_inert, temporary};
use crate::eval::bytecode::{Address, Branch, Immediate, Input, Op};
use crate::ir::{Expr, Node};
use crate::library::Builtin;
use crate::value::{Shared, Val};

/// The instructions for a comparison of two operands.
struct Comparison {
    general: fn(Branch) -> Op,
    fixed: fn(Branch<Immediate>) -> Op,
}

fn comparison(name: &str) -> Option<Comparison> {
    let of = |general, fixed| Some(Comparison { general, fixed });
    match name {
        "=" | "!=" => of(Op::IfEqual, Op::IfEqualFixed),
        "<" => of(Op::IfLess, Op::IfLessFixed),
        "<=" => of(Op::IfAtMost, Op::IfAtMostFixed),
        ">" => of(Op::IfGreater, Op::IfGreaterFixed),
        ">=" => of(Op::IfAtLeast, Op::IfAtLeastFixed),
        _ => None,
    }
}

/// Whether [`Compiler::branch`] has instructions of its own for this call.
pub fn is_test(builtin: &Builtin, args: &[Expr]) -> bool {
    match args {
        [_] => matches!(builtin.name, "not" | "nil?"),
        [_, _] => comparison(builtin.name).is_some(),
        _ => false,
    }
}

impl Compiler<'_> {
    pub(super) fn choice(&mut self, test: &Expr, then: &Expr, otherwise: &Expr, target: Target) {
        if let Some(value) = self.known(test) {
            return self.expr(if value.is_true() { then } else { otherwise }, target);
        }
        for (when, taken, other) in [(true, then, otherwise), (false, otherwise, then)] {
            if let Some(destination) = self.plain_exit(taken) {
                self.branch(test, when, destination);
                return self.overwrite(other, target);
            }
            if target == DISCARD && is_inert(taken) {
                let end = self.out.label();
                self.branch(test, when, end);
                self.expr(other, target);
                return self.out.place(end);
            }
        }
        self.either(test, target, |this, holds| this.overwrite(if holds { then } else { otherwise }, target));
    }

    pub(super) fn truth_value(&mut self, test: &Expr, target: Target) {
        self.either(test, target, |this, holds| this.constant(&Val::bool(holds), target));
    }

    fn either(&mut self, test: &Expr, target: Target, mut arm: impl FnMut(&mut Self, bool)) {
        let (otherwise, end) = (self.out.label(), self.out.label());
        self.branch(test, false, otherwise);
        arm(self, true);
        if target != Target::Return {
            self.out.emit(Op::Jump(end));
        }
        self.out.place(otherwise);
        arm(self, false);
        self.out.place(end);
    }

    /// Jumps if the truth of the test is `when`, and otherwise goes on.
    fn branch(&mut self, test: &Expr, when: bool, target: Address) {
        let top = self.top;
        match &test.node {
            Node::Const(value) if value.is_true() == when => self.out.emit(Op::Jump(target)),
            Node::Const(_) => {}
            Node::If(first, then, otherwise) => self.branch_on_choice(first, [then, otherwise], when, target),
            Node::IsBound(variable) => {
                let left = match self.register_of(*variable) {
                    Some(register) => Input { register, last: false },
                    None => {
                        let register = self.reserve(1);
                        self.read(*variable, Target::To(register));
                        temporary(register)
                    }
                };
                self.out.emit(Op::IfSame(Branch { left, right: Shared::new(Val::UNBOUND), when: !when, target }));
            }
            Node::CallBuiltin(builtin, args) if is_test(builtin, args) => match comparison(builtin.name) {
                Some(comparison) => {
                    let op = self.compare(&comparison, args, when != (builtin.name == "!="), target);
                    self.out.emit_at(op, test.span, Some(builtin.run));
                }
                None if builtin.name == "not" => self.branch(&args[0], !when, target),
                None => {
                    let left = self.input(&args[0], &[]);
                    self.out.emit(Op::IfNil(Branch { left, right: (), when, target }));
                }
            },
            _ => {
                let left = self.input(test, &[]);
                self.out.emit(Op::IfTrue(Branch { left, right: (), when, target }));
            }
        }
        self.top = top;
    }

    fn compare(&mut self, comparison: &Comparison, args: &[Expr], when: bool, target: Address) -> Op {
        let left = self.input(&args[0], &args[1..]);
        match self.immediate(&args[1]) {
            Some(right) => (comparison.fixed)(Branch { left, right, when, target }),
            None => (comparison.general)(Branch { left, right: self.input(&args[1], &[]), when, target }),
        }
    }

    /// `and` and `or` are choices with a constant arm.
    fn branch_on_choice(&mut self, first: &Expr, [then, otherwise]: [&Expr; 2], when: bool, target: Address) {
        let end = self.out.label();
        let destination = |value: &Val| if value.is_true() == when { target } else { end };
        match (self.known(then), self.known(otherwise)) {
            (Some(yes), Some(no)) if yes.is_true() != no.is_true() => self.branch(first, yes.is_true() == when, target),
            (Some(value), _) => {
                self.branch(first, true, destination(value));
                self.branch(otherwise, when, target);
            }
            (_, Some(value)) => {
                self.branch(first, false, destination(value));
                self.branch(then, when, target);
            }
            _ => self.either(first, DISCARD, |this, holds| {
                this.branch(if holds { then } else { otherwise }, when, target);
            }),
        }
        self.out.place(end);
    }
}
