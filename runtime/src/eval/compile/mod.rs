//! From the core IR to bytecode, one function at a time.
//!
//! Registers are handed out like a stack. The window of a call is always at the top, where it becomes the first
//! registers of the callee.

mod assembler;
mod calls;
mod conditions;
mod control;
mod variables;

use std::collections::HashMap;
use std::sync::Arc;

use assembler::Assembler;
use control::{Block, Guard};
use variables::{Captures, Facts};

use super::bytecode::{Address, Gather, Immediate, Input, NOWHERE, Op, Register, Routine, Unary, Window};
use crate::ir::{Expr, FunctionId, Node, Program, VarId};
use crate::library::Builtin;
use crate::sandbox::{self, Sandbox};
use crate::source::Source;
use crate::value::{Shared, Val};

/// What a closure holds.
pub enum Capture {
    /// Its cell if it has one, and otherwise its value.
    Variable(VarId),
    Constant(Val),
}

/// A function, as the captures that make a closure of it. The first is its routine.
pub struct Compiled {
    pub captures: Vec<Capture>,
}

pub fn program(program: &Program) -> Compiled {
    let sources = program.sources.as_slice().into();
    let unit = Unit { program, facts: Facts::of(program), sources, sandbox: sandbox::current() };
    Compiler::function(&unit, program.main)
}

/// What all the functions of a program have in common.
struct Unit<'a> {
    program: &'a Program,
    facts: Facts,
    sources: Arc<[Arc<Source>]>,
    sandbox: Option<Arc<Sandbox>>,
}

impl Unit<'_> {
    fn value_of(&self, builtin: &'static Builtin) -> Val {
        self.sandbox.as_ref().map_or_else(|| builtin.value(), |sandbox| sandbox.tie(builtin.value()))
    }
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    /// It is written as the expression's last step, so the register may be a variable that the expression reads.
    To(Register),
    Return,
}

const DISCARD: Target = Target::To(NOWHERE);

struct Compiler<'a> {
    unit: &'a Unit<'a>,
    id: FunctionId,
    out: Assembler,
    captures: Captures,
    locals: HashMap<VarId, Register>,
    /// The first free register.
    top: Register,
    /// One past the highest register that has been used.
    peak: Register,
    entry: Address,
    /// The variable whose new value is being compiled.
    assigning: Option<Register>,
    blocks: Vec<Block>,
    guards: Vec<Guard>,
}

impl<'a> Compiler<'a> {
    fn function(unit: &'a Unit<'a>, id: FunctionId) -> Compiled {
        let function = unit.program.function(id);
        let mut out = Assembler::default();
        let entry = out.label_here();
        let (captures, locals, blocks, guards) = Default::default();
        let mut compiler =
            Self { unit, id, out, captures, locals, top: 0, peak: 0, entry, assigning: None, blocks, guards };
        for &parameter in &function.params {
            let register = compiler.reserve(1);
            compiler.declare(parameter, register);
        }
        compiler.expr(&function.body, Target::Return);

        let (code, sites) = compiler.out.finish();
        let signature = function.signature.clone();
        let routine = Routine {
            name: function.name.clone().unwrap_or_default(),
            doc: function.doc.clone().unwrap_or_default(),
            span: function.span,
            plain_arity: signature.is_plain().then_some(signature.required as u32),
            signature,
            registers: compiler.peak as usize,
            code,
            sites,
            sources: unit.sources.clone(),
            sandbox: unit.sandbox.clone(),
        };
        Compiled { captures: compiler.captures.after(Val::object(routine)) }
    }

    /// The first of some fresh registers, which last until the enclosing [`Self::scoped`] ends.
    fn reserve(&mut self, count: u32) -> Register {
        self.top += count;
        self.peak = self.peak.max(self.top);
        self.top - count
    }

    fn scoped(&mut self, compile: impl FnOnce(&mut Self)) {
        let top = self.top;
        compile(self);
        self.top = top;
    }

    fn expr(&mut self, expr: &Expr, target: Target) {
        if target == DISCARD && is_inert(expr) {
            return;
        }
        let top = self.top;
        match &expr.node {
            Node::Const(value) => self.constant(value, target),
            Node::Builtin(builtin) => self.constant(&self.unit.value_of(builtin), target),
            Node::Get(variable) => self.get(*variable, target),
            Node::IsBound(_) => self.truth_value(expr, target),
            Node::CellOf(variable) => self.cell_of(*variable, target),
            // The register that it declares lasts for the rest of the sequence.
            Node::Let(variable, value) => return self.bind(*variable, value),
            Node::Set(variable, value) => self.set(*variable, value, target),
            Node::Seq(items) => self.sequence(items, target),
            Node::If(test, then, otherwise) => self.choice(test, then, otherwise, target),
            Node::Block(label, body) => self.block(*label, body, target),
            Node::Exit(label, value) => self.exit(*label, value),
            Node::Loop(body) => self.repeat(body, expr.span),
            Node::Each(each) => self.each(each, expr.span, target),
            Node::Recur(args) => self.recur(args, expr.span),
            Node::Call(head, args) => self.call(head, args, expr.span, target),
            Node::CallBuiltin(builtin, args) => self.call_builtin(expr, builtin, args, target),
            Node::Vector(items) => self.gather(items, expr, target, Op::Vector),
            Node::Map(items) => self.gather(items, expr, target, Op::Map),
            Node::Lambda(function) => self.lambda(*function, target),
            Node::CurrentFunction => self.produce(target, |this, to| this.out.emit(Op::LoadSelf(to))),
            Node::Try(attempt) => self.attempt(attempt, target),
            Node::Landing(landing) => self.landing(landing, target),
        }
        self.top = top;
    }

    fn sequence(&mut self, items: &[Expr], target: Target) {
        for (index, item) in items.iter().enumerate() {
            self.expr(item, if index + 1 == items.len() { target } else { DISCARD });
        }
        // A second name for a value must not outlive its scope, or the first could not change the value in place.
        for item in items {
            if let Node::Let(variable, value) = &item.node
                && matches!(value.node, Node::Get(_))
                && let Some(register) = self.register_of(*variable)
            {
                self.forget(register, target);
            }
        }
    }

    /// Empties a register whose scope has ended, unless the whole call has.
    fn forget(&mut self, register: Register, target: Target) {
        if target != Target::Return {
            self.out.emit(Op::Release(temporary(register)));
        }
    }

    /// Sends the value that some instructions write to a register on to its target.
    fn produce(&mut self, target: Target, emit: impl FnOnce(&mut Self, Register)) {
        match target {
            Target::To(register) => emit(self, register),
            Target::Return => {
                // Whatever the first register holds is no longer needed.
                self.peak = self.peak.max(1);
                emit(self, 0);
                self.out.emit(Op::Return(temporary(0)));
            }
        }
    }

    fn deliver(&mut self, from: Input, target: Target) {
        match target {
            Target::Return => self.out.emit(Op::Return(from)),
            Target::To(to) if to == from.register || (to == NOWHERE && !from.last) => {}
            Target::To(to) => self.out.emit(Op::Move(Unary { to, from })),
        }
    }

    fn constant(&mut self, value: &Val, target: Target) {
        if target == DISCARD {
            return;
        }
        self.produce(target, |this, to| {
            let op = match value.is_counted() {
                true => Op::LoadCapture(to, this.captures.constant(value)),
                false => Op::Load(to, Shared::new(value.clone())),
            };
            this.out.emit(op);
        });
    }

    /// The value of an expression, if it is a constant.
    fn known<'e>(&self, expr: &'e Expr) -> Option<&'e Val>
    where
        'a: 'e,
    {
        match &expr.node {
            Node::Const(value) => Some(value),
            Node::Get(variable) => self.unit.facts.constant(*variable),
            _ => None,
        }
    }

    fn immediate(&self, expr: &Expr) -> Option<Immediate> {
        self.known(expr).filter(|value| !value.is_counted()).map(|value| Shared::new(value.clone()))
    }

    /// Evaluates into a fresh register.
    fn evaluate(&mut self, expr: &Expr) -> Input {
        let register = self.reserve(1);
        self.expr(expr, Target::To(register));
        temporary(register)
    }

    /// An operand that is read only after the later ones have been evaluated.
    fn input(&mut self, expr: &Expr, later: &[Expr]) -> Input {
        if let Node::Get(variable) = expr.node
            && let Some(register) = self.register_of(variable)
            && !self.may_assign(later, variable)
        {
            return Input { register, last: false };
        }
        self.evaluate(expr)
    }

    /// Evaluates into neighbouring registers at the top.
    fn window<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Window {
        let start = self.top;
        for expr in exprs {
            self.evaluate(expr);
        }
        Window { start, count: self.top - start }
    }

    fn gather(&mut self, items: &[Expr], whole: &Expr, target: Target, op: impl FnOnce(Gather) -> Op) {
        let from = self.window(items);
        self.produce(target, |this, to| this.out.emit_at(op(Gather { to, from }), whole.span, None));
    }
}

/// A register that is read just once.
fn temporary(register: Register) -> Input {
    Input { register, last: true }
}

/// Whether evaluating it has no effect and cannot fail.
fn is_inert(expr: &Expr) -> bool {
    matches!(expr.node, Node::Const(_) | Node::Builtin(_) | Node::Get(_) | Node::CurrentFunction)
}
