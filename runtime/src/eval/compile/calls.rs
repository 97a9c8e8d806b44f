//! Calls. The shape of one says what its head is likely to be, and picks an instruction with a fast path for that.

use super::conditions::is_test;
use super::{Compiler, Target, temporary};
use crate::eval::bytecode::{Binary, Gather, Immediate, Input, Op, Register, Ternary, Unary, Window};
use crate::ir::{Expr, FunctionId, Node};
use crate::library::{self, Builtin, Run};
use crate::source::Span;

/// The instructions for an operator of two operands.
struct Operator {
    general: fn(Binary) -> Op,
    fixed: fn(Binary<Immediate>) -> Op,
}

/// The operator that a call applies from left to right.
fn operator(name: &str, operands: usize) -> Option<Operator> {
    let of = |general, fixed| Some(Operator { general, fixed });
    match (name, operands) {
        ("+", 2..) => of(Op::Add, Op::AddFixed),
        ("-", 2..) => of(Op::Subtract, Op::SubtractFixed),
        ("*", 2..) => of(Op::Multiply, Op::MultiplyFixed),
        ("/", 2) => of(Op::Divide, Op::DivideFixed),
        ("quot", 2) => of(Op::Quotient, Op::QuotientFixed),
        ("%", 2) => of(Op::Remainder, Op::RemainderFixed),
        ("mod", 2) => of(Op::Modulo, Op::ModuloFixed),
        _ => None,
    }
}

/// The right operand of an operator.
enum Operand {
    General(Input),
    Fixed(Immediate),
}

impl Operator {
    fn apply(&self, to: Register, left: Input, right: Operand) -> Op {
        match right {
            Operand::General(right) => (self.general)(Binary { to, left, right }),
            Operand::Fixed(right) => (self.fixed)(Binary { to, left, right }),
        }
    }
}

/// Where a call is, and what to do with its value.
#[derive(Clone, Copy)]
struct CallSite {
    span: Span,
    target: Target,
    builtin: Option<Run>,
}

impl Compiler<'_> {
    fn finish(&mut self, site: CallSite, op: impl FnOnce(Register) -> Op) {
        self.produce(site.target, |this, to| this.out.emit_at(op(to), site.span, site.builtin));
    }

    fn operand(&mut self, expr: &Expr, later: &[Expr]) -> Operand {
        match self.immediate(expr) {
            Some(value) => Operand::Fixed(value),
            None => Operand::General(self.input(expr, later)),
        }
    }

    pub(super) fn call_builtin(&mut self, whole: &Expr, builtin: &Builtin, args: &[Expr], target: Target) {
        if is_test(builtin, args) {
            return self.truth_value(whole, target);
        }
        let site = CallSite { span: whole.span, target, builtin: Some(builtin.run) };
        if let Some(operator) = operator(builtin.name, args.len()) {
            return self.fold(&operator, args, site);
        }
        match (builtin.name, args) {
            ("1+", [value]) => self.unary(value, site, |unary| Op::Increment(unary, 1)),
            ("1-", [value]) => self.unary(value, site, |unary| Op::Increment(unary, -1)),
            (_, [value]) => self.unary(value, site, |unary| Op::UnaryBuiltin(unary, builtin.run)),
            ("cons", [item, _]) => self.binary(item, &args[1..], site, Op::Cons),
            (_, [first, _]) => self.binary(first, &args[1..], site, Op::BinaryBuiltin),
            _ => self.gather(args, whole, target, |gather| Op::Builtin(gather, builtin.run)),
        }
    }

    /// Every operand is evaluated before the first step, which may fail.
    fn fold(&mut self, operator: &Operator, args: &[Expr], site: CallSite) {
        let mut left = self.input(&args[0], &args[1..]);
        let mut rest: Vec<_> = (1..args.len()).map(|index| self.operand(&args[index], &args[index + 1..])).collect();
        let Some(last) = rest.pop() else { return };
        for right in rest {
            let to = if left.last { left.register } else { self.reserve(1) };
            self.out.emit_at(operator.apply(to, left, right), site.span, site.builtin);
            left = temporary(to);
        }
        self.finish(site, |to| operator.apply(to, left, last));
    }

    fn unary(&mut self, value: &Expr, site: CallSite, op: impl FnOnce(Unary) -> Op) {
        let from = self.input(value, &[]);
        self.finish(site, |to| op(Unary { to, from }));
    }

    fn binary(&mut self, first: &Expr, rest: &[Expr], site: CallSite, op: fn(Binary) -> Op) {
        let (left, right) = (self.input(first, rest), self.input(&rest[0], &[]));
        self.finish(site, |to| op(Binary { to, left, right }));
    }

    fn ternary(&mut self, head: &Expr, rest: &[Expr], site: CallSite, op: fn(Ternary) -> Op) {
        let receiver = self.input(head, rest);
        let (key, value) = (self.input(&rest[0], &rest[1..]), self.input(&rest[1], &[]));
        self.finish(site, |to| op(Ternary { to, receiver, key, value }));
    }

    /// The function that a head is known to be a closure of.
    fn callee(&self, head: &Expr) -> Option<FunctionId> {
        match head.node {
            Node::Get(variable) => self.unit.facts.function(variable),
            Node::Lambda(function) => Some(function),
            Node::CurrentFunction => Some(self.id),
            _ => None,
        }
    }

    pub(super) fn call(&mut self, head: &Expr, args: &[Expr], span: Span, target: Target) {
        let site = CallSite { span, target, builtin: None };
        if let Some(callee) = self.callee(head) {
            return self.call_function(callee, head, args, site);
        }
        let keyword = args.first().and_then(|first| self.known(first)).filter(|first| first.is_keyword());
        let site = CallSite { builtin: keyword.and_then(library::operation), ..site };
        match (keyword.and_then(|keyword| keyword.as_keyword()), args) {
            (Some("head"), [_]) => self.unary(head, site, Op::Head),
            (Some("tail"), [_]) => self.unary(head, site, Op::Tail),
            (Some("length"), [_]) => self.unary(head, site, Op::Length),
            (Some("append"), [_, _]) => self.binary(head, &args[1..], site, Op::Append),
            (Some("with"), [_, _, _]) => self.ternary(head, &args[1..], site, Op::With),
            (Some("set!"), [_, _, _]) => self.ternary(head, &args[1..], site, Op::SetItem),
            (name, [key]) => {
                let lookup =
                    Operator { general: Op::Index, fixed: if name.is_some() { Op::Field } else { Op::IndexFixed } };
                let (left, right) = (self.input(head, args), self.operand(key, &[]));
                self.finish(site, |to| lookup.apply(to, left, right));
            }
            (Some(_), [_, _]) if site.builtin.is_none() => self.ternary(head, args, site, Op::Put),
            _ => {
                let from = self.window([head].into_iter().chain(args));
                self.finish(site, |to| match site.builtin {
                    Some(operation) => Op::Operate(Gather { to, from }, operation),
                    None => Op::Call(Gather { to, from }),
                });
            }
        }
    }

    fn call_function(&mut self, callee: FunctionId, head: &Expr, args: &[Expr], site: CallSite) {
        let signature = &self.unit.program.function(callee).signature;
        if callee == self.id && signature.is_plain() && signature.required == args.len() {
            let from = self.window(args);
            return self.finish(site, |to| Op::CallSelf(Gather { to, from }));
        }
        if let Node::Get(variable) = head.node
            && self.has_cell(variable)
        {
            // Nothing assigns the variable, so it may be read after the arguments.
            let (cell, start) = (self.location(variable), self.reserve(1));
            let from = Window { start, count: self.window(args).count + 1 };
            return self.finish(site, |to| Op::CallCell(Gather { to, from }, cell));
        }
        let from = self.window([head].into_iter().chain(args));
        self.finish(site, |to| Op::Call(Gather { to, from }));
    }
}
