//! Where variables live, and the instructions that read, write and capture them.

use std::collections::HashMap;

use super::{Capture, Compiler, DISCARD, Target, temporary};
use crate::eval::bytecode::{Input, Location, Op, Register, Unary, Update, UpdateKind};
use crate::ir::{Expr, FunctionId, Home, Node, Program, Usage, VarId};
use crate::value::{Ref, Val};

/// What is known of each variable throughout the program.
pub struct Facts {
    usage: Usage,
    /// The values of the variables that nothing assigns.
    constants: HashMap<VarId, Val>,
    functions: HashMap<VarId, FunctionId>,
}

impl Facts {
    pub fn of(program: &Program) -> Self {
        let usage = Usage::of(program);
        let (mut constants, mut functions) = (HashMap::new(), HashMap::new());
        for &function in &usage.reachable {
            program.function(function).body.walk(&mut |expr| {
                let Node::Let(variable, value) = &expr.node else { return };
                match &value.node {
                    _ if usage.variable(*variable).assignments > 0 || usage.variable(*variable).exposed => {}
                    Node::Const(value) if value.is_bound() => drop(constants.insert(*variable, value.clone())),
                    Node::Lambda(function) => drop(functions.insert(*variable, *function)),
                    _ => {}
                }
            });
        }
        Self { usage, constants, functions }
    }

    pub fn constant(&self, variable: VarId) -> Option<&Val> {
        self.constants.get(&variable)
    }

    /// The function whose closure the variable holds once it is bound.
    pub fn function(&self, variable: VarId) -> Option<FunctionId> {
        self.functions.get(&variable).copied()
    }
}

/// The captures of the function being compiled, each listed once. They count from 1, after its routine.
#[derive(Default)]
pub struct Captures {
    listed: Vec<Capture>,
    variables: HashMap<VarId, u32>,
    /// By identity.
    constants: HashMap<u64, u32>,
}

impl Captures {
    fn variable(&mut self, variable: VarId) -> u32 {
        *self.variables.entry(variable).or_insert_with(|| {
            self.listed.push(Capture::Variable(variable));
            self.listed.len() as u32
        })
    }

    pub fn constant(&mut self, value: &Val) -> u32 {
        *self.constants.entry(value.word()).or_insert_with(|| {
            self.listed.push(Capture::Constant(value.clone()));
            self.listed.len() as u32
        })
    }

    pub fn after(mut self, routine: Val) -> Vec<Capture> {
        self.listed.insert(0, Capture::Constant(routine));
        self.listed
    }
}

impl Compiler<'_> {
    pub(super) fn has_cell(&self, variable: VarId) -> bool {
        let usage = self.unit.facts.usage.variable(variable);
        match self.unit.program.variable(variable).home {
            Home::Local => usage.needs_cell(),
            // These may be mentioned before they are declared.
            Home::TopLevel => usage.captured || usage.exposed || usage.tested,
            Home::External(_) => true,
        }
    }

    /// Where the variable's cell is, or its value if it has none.
    pub(super) fn location(&mut self, variable: VarId) -> Location {
        match self.locals.get(&variable) {
            Some(&register) => Location::Register(register),
            None => Location::Capture(self.captures.variable(variable)),
        }
    }

    /// The register that holds the variable's value itself.
    pub(super) fn register_of(&self, variable: VarId) -> Option<Register> {
        self.locals.get(&variable).copied().filter(|_| !self.has_cell(variable))
    }

    pub(super) fn is_assigned(&self, variable: VarId) -> bool {
        let usage = self.unit.facts.usage.variable(variable);
        usage.assignments > 0 || usage.exposed || matches!(self.unit.program.variable(variable).home, Home::External(_))
    }

    /// Whether the text of these expressions assigns the variable.
    pub(super) fn may_assign(&self, exprs: &[Expr], variable: VarId) -> bool {
        let assigns = |expr: &Expr| matches!(expr.node, Node::Set(assigned, _) if assigned == variable);
        self.is_assigned(variable) && exprs.iter().any(|expr| expr.any(&assigns))
    }

    /// Makes a variable of a register that holds its first value.
    pub(super) fn declare(&mut self, variable: VarId, register: Register) {
        self.locals.insert(variable, register);
        if self.has_cell(variable) {
            self.out.emit(Op::NewCell(Unary { to: register, from: temporary(register) }));
        }
    }

    pub(super) fn bind(&mut self, variable: VarId, value: &Expr) {
        let usage = self.unit.facts.usage.variable(variable);
        if self.unit.program.variable(variable).home != Home::Local && self.has_cell(variable) {
            self.scoped(|this| this.set_cell(variable, value, DISCARD));
        } else if !(usage.tested || usage.captured || self.is_assigned(variable)) && usage.reads == 0 {
            self.expr(value, DISCARD);
        } else {
            let register = self.evaluate(value).register;
            self.declare(variable, register);
        }
    }

    pub(super) fn get(&mut self, variable: VarId, target: Target) {
        match self.unit.facts.constant(variable) {
            Some(value) => self.constant(value, target),
            None => self.read(variable, target),
        }
    }

    /// Reads a variable that may be unbound.
    pub(super) fn read(&mut self, variable: VarId, target: Target) {
        if self.has_cell(variable) {
            let cell = self.location(variable);
            return self.produce(target, |this, to| this.out.emit(Op::GetCell(to, cell)));
        }
        self.cell_of(variable, target);
    }

    pub(super) fn cell_of(&mut self, variable: VarId, target: Target) {
        match self.location(variable) {
            Location::Register(register) => self.deliver(Input { register, last: false }, target),
            Location::Capture(index) => self.produce(target, |this, to| this.out.emit(Op::LoadCapture(to, index))),
        }
    }

    pub(super) fn set(&mut self, variable: VarId, value: &Expr, target: Target) {
        let register = self.register_of(variable);
        // Elsewhere the old value is moved at its last read. A cell or a handler would still hold on to it.
        if (register.is_none() || self.out.handler.is_some()) && self.update(variable, value, target) {
            return;
        }
        let Some(register) = register else { return self.set_cell(variable, value, target) };
        let outer = self.assigning.replace(register);
        self.overwrite(value, Target::To(register));
        self.assigning = outer;
        self.deliver(Input { register, last: false }, target);
    }

    /// Compiles a value, or an arm of one. If it is to replace a variable's, that is let go first: the value of a
    /// loop's last round must not keep the next round from changing it in place.
    pub(super) fn overwrite(&mut self, value: &Expr, target: Target) {
        if let Some(register) = self.assigning.filter(|&register| target == Target::To(register))
            && value.any(&|expr| matches!(expr.node, Node::Set(..) | Node::Call(..)))
            && !value.any(&|expr| expr.mentions().and_then(|variable| self.locals.get(&variable)) == Some(&register))
        {
            self.out.emit(Op::Release(Input { register, last: false }));
        }
        self.expr(value, target);
    }

    fn set_cell(&mut self, variable: VarId, value: &Expr, target: Target) {
        let from = self.input(value, &[]);
        let cell = self.location(variable);
        self.out.emit(Op::SetCell(cell, Input { last: from.last && target == DISCARD, ..from }));
        if target != DISCARD {
            self.deliver(from, target);
        }
    }

    /// Compiles an assignment that may change the old value in place. Says whether it is one.
    fn update(&mut self, variable: VarId, value: &Expr, target: Target) -> bool {
        let is_old = |expr: &Expr| matches!(expr.node, Node::Get(read) if read == variable);
        let is_keyword = |expr, name| self.known(expr).is_some_and(|value| value.is(&Ref::keyword(name)));
        let (kind, old, operands) = match &value.node {
            Node::CallBuiltin(builtin, args) => match (builtin.name, args.as_slice()) {
                // A counter has nothing to reuse.
                ("+" | "-", [_, step]) if self.known(step).is_some_and(Val::is_number) => return false,
                ("+", [old, _, ..]) => (UpdateKind::Add, old, &args[1..]),
                ("-", [old, _]) => (UpdateKind::Subtract, old, &args[1..]),
                ("*", [old, _]) => (UpdateKind::Multiply, old, &args[1..]),
                _ => return false,
            },
            Node::Call(old, args) => match args.as_slice() {
                [name, _] if is_keyword(name, "append") => (UpdateKind::Append, &**old, &args[1..]),
                [name, _, _] if is_keyword(name, "with") => (UpdateKind::With, &**old, &args[1..]),
                _ => return false,
            },
            _ => return false,
        };
        let in_cell = self.has_cell(variable);
        if !is_old(old) {
            return false;
        }
        let operands = self.window([old].into_iter().chain(operands));
        let update = Update { location: self.location(variable), in_cell, kind, operands };
        self.out.emit_at(Op::Update(update), value.span, None);
        if target != DISCARD {
            self.read(variable, target);
        }
        true
    }

    pub(super) fn lambda(&mut self, function: FunctionId, target: Target) {
        let compiled = Self::function(self.unit, function);
        let locate = |capture: &Capture| match capture {
            Capture::Variable(variable) => self.location(*variable),
            Capture::Constant(value) => Location::Capture(self.captures.constant(value)),
        };
        let captures = compiled.captures.iter().map(locate).collect();
        self.produce(target, |this, to| this.out.emit(Op::Closure(to, captures)));
    }
}
