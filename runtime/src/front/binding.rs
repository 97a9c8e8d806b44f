//! Variables, and whether each is bound at the point that the pass has reached.

use std::ops::{Index, IndexMut};

use super::build;
use super::facts::NameFacts;
use super::lookup::End;
use super::lowerer::{Fate, Lowerer, Position};
use super::nature::Nature;
use super::scope::{Kind, ScopeId, Statement};
use crate::ir::{Expr, FunctionId, Home, Node, VarId};
use crate::ops::Arity;
use crate::source::Span;
use crate::syntax::Name;
use crate::value::Val;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum State {
    Unbound,
    Maybe,
    /// Bound until the conditional region that the pass is in ends.
    Bound,
    /// Bound for the rest of its block.
    Settled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Declaration {
    ByItsBlock,
    /// A parameter, a loop's element, a caught error or a variable of the running program.
    Elsewhere,
}

pub(super) struct Binding {
    pub name: Name,
    pub scope: ScopeId,
    pub state: State,
    pub nature: Nature,
    pub known: NameFacts,
    pub declaration: Declaration,
    /// It is needed before the statement that first binds it, or there is no such statement.
    pub hoisted: bool,
    /// The number of places that bind or assign it.
    pub writes: u32,
    /// The time of its first binding.
    pub bound_at: u32,
    /// The value that its declaring statement gives it, until its block is closed.
    pub initial: Option<Expr>,
    /// The function or macro that it is first defined as.
    pub function: Option<FunctionId>,
    /// Of the Rust function that a `rust` form binds it to.
    pub rust_arity: Option<Arity>,
    /// Its definitions whose bodies have not been lowered.
    pub deferred: Vec<FunctionId>,
    /// The cell that holds its value at compile time, once a macro has needed that.
    pub staged: Option<Val>,
    /// Some `defmacro` binds it.
    pub is_macro: bool,
    /// It holds a macro of the written text, which code made at run time must leave alone.
    pub protected: bool,
    /// Only code made at run time could bind it.
    pub gained: bool,
    pub foreign: bool,
    pub mentioned: bool,
    /// Running code reads it.
    pub read: bool,
    /// It has been called as a function.
    pub called: bool,
    /// The pass has taken it to be fixed.
    pub relied_on: bool,
}

impl Binding {
    /// Whether anything so far binds it, if only conditionally.
    pub fn has_been_bound(&self) -> bool {
        self.bound_at > 0 || self.state >= State::Bound
    }
}

#[derive(Default)]
pub(super) struct Flow {
    /// For each open conditional region, the variables that it has bound.
    regions: Vec<Vec<VarId>>,
    /// Counts first bindings.
    pub clock: u32,
}

impl Flow {
    pub fn regions(&self) -> usize {
        self.regions.len()
    }
}

impl Index<VarId> for Lowerer<'_, '_> {
    type Output = Binding;

    fn index(&self, id: VarId) -> &Binding {
        &self.bindings[id.0 as usize]
    }
}

impl IndexMut<VarId> for Lowerer<'_, '_> {
    fn index_mut(&mut self, id: VarId) -> &mut Binding {
        &mut self.bindings[id.0 as usize]
    }
}

/// The outcome of binding a name.
pub(super) struct Bound {
    /// Absent if the binding is refused.
    pub variable: Option<VarId>,
    pub expr: Expr,
}

impl Lowerer<'_, '_> {
    fn add_variable(&mut self, scope: ScopeId, name: Name, span: Span, home: Home) -> VarId {
        let variable = self.program.add_variable(name.shown(), span, home);
        self.bindings.push(Binding {
            name,
            scope,
            state: State::Unbound,
            nature: Nature::Ordinary,
            known: NameFacts::default(),
            declaration: Declaration::ByItsBlock,
            hoisted: false,
            writes: 0,
            bound_at: 0,
            initial: None,
            function: None,
            rust_arity: None,
            deferred: Vec::new(),
            staged: None,
            is_macro: false,
            protected: false,
            gained: false,
            foreign: false,
            mentioned: false,
            read: false,
            called: false,
            relied_on: false,
        });
        variable
    }

    /// A variable that no name refers to, which its user declares.
    pub fn temporary(&mut self, name: &str, span: Span) -> VarId {
        self.add_variable(self.here.scope, Name::new(name), span, Home::Local)
    }

    pub fn add_binding(&mut self, scope: ScopeId, name: &Name, span: Span) -> VarId {
        let home = if self[scope].kind == Kind::Program { self.top_level_home } else { Home::Local };
        let variable = self.add_variable(scope, name.clone(), span, home);
        self[scope].names.insert(name.clone(), variable);
        self[scope].variables.push(variable);
        if let Some(frame) = self[scope].frame_depth {
            self.attach_external(variable, frame);
        }
        variable
    }

    pub fn binding_in(&mut self, scope: ScopeId, name: &Name, span: Span) -> VarId {
        self.variable_in(scope, name).unwrap_or_else(|| self.add_binding(scope, name, span))
    }

    /// A variable of the innermost scope that is declared by the node around it. It is not yet visible.
    pub fn add_parameter(&mut self, name: &Name, span: Span) -> VarId {
        let variable = self.binding_in(self.here.scope, name, span);
        self.program.variables[variable.0 as usize].span = span;
        self[variable].declaration = Declaration::Elsewhere;
        self[variable].writes += 1;
        variable
    }

    pub fn add_bound_parameter(&mut self, name: &Name, span: Span) -> VarId {
        let variable = self.add_parameter(name, span);
        self.mark_bound(variable);
        variable
    }

    pub fn mark_bound(&mut self, variable: VarId) {
        if self[variable].state >= State::Bound {
            return;
        }
        let unconditional = self.flow.regions() == self[self[variable].scope].regions;
        self[variable].state = if unconditional { State::Settled } else { State::Bound };
        if let Some(region) = self.flow.regions.last_mut().filter(|_| !unconditional) {
            region.push(variable);
        }
    }

    pub fn begin_region(&mut self) {
        self.flow.regions.push(Vec::new());
    }

    /// Ends code that may not run, and gives the variables that it bound.
    pub fn end_region(&mut self) -> Vec<VarId> {
        let bound = self.flow.regions.pop().unwrap_or_default();
        for &variable in &bound {
            self[variable].state = State::Maybe;
        }
        bound
    }

    pub fn conditionally<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.begin_region();
        let lowered = lower(self);
        self.end_region();
        lowered
    }

    /// Lowers code that runs outside the conditional regions that are open.
    pub fn unconditionally<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let regions = std::mem::take(&mut self.flow.regions);
        let lowered = lower(self);
        self.flow.regions = regions;
        lowered
    }

    /// Whether the written text gives a variable only one value, as far as the pass has seen.
    pub fn is_defined_once(&self, variable: VarId) -> bool {
        let binding = &self[variable];
        let scope = &self[binding.scope];
        // A macro means the same each round.
        let repeats = scope.kind == Kind::Loop && !binding.is_macro;
        let foreign = binding.foreign || binding.known.foreign || scope.frame_depth.is_some();
        binding.writes <= 1 && !binding.known.reassigned && !foreign && !repeats
    }

    /// Whether code made at run time could assign a variable. It may not assign a macro or a constant.
    pub fn is_exposed(&self, variable: VarId) -> bool {
        let scope = &self[self[variable].scope];
        let is_protected = self[variable].is_macro || matches!(self[variable].nature, Nature::Constant(_));
        (scope.frame.is_some() || scope.known.exposed) && !is_protected
    }

    /// Whether a variable is fixed. If later text makes a yes untrue, the program is lowered again.
    pub fn rely_on(&mut self, variable: VarId) -> bool {
        let fixed = self.is_defined_once(variable) && !self.is_exposed(variable);
        self[variable].relied_on |= fixed;
        fixed
    }

    /// The scope in which binding a name takes effect, and the name that it has there.
    pub fn place_of(&mut self, name: &Name) -> (ScopeId, Name) {
        let id = self.here.scope;
        if self[id].kind == Kind::Element && self.variable_in(id, name).is_none() {
            return (self[id].parent.unwrap_or(id), name.clone());
        }
        match (self[id].home, &self[id].prefix) {
            (Some(home), Some(prefix)) => (home, prefix.join(name)),
            _ => (id, name.clone()),
        }
    }

    /// Binds a name in the innermost block.
    pub fn bind(&mut self, name: &Name, span: Span, value: Expr, position: Position) -> Bound {
        self.bind_by(name, span, value, |this, variable, value| this.bind_variable(variable, span, value, position))
    }

    /// The same, but it replaces what a dynamic variable holds rather than assigning through that.
    pub fn bind_contents(&mut self, name: &Name, span: Span, contents: Expr, position: Position) -> Bound {
        self.bind_by(name, span, contents, |this, variable, contents| match this[variable].nature {
            Nature::RunningConstant { .. } => this.guarded_set(variable, contents, span),
            _ => this.store(variable, span, contents, position),
        })
    }

    fn bind_by(
        &mut self,
        name: &Name,
        span: Span,
        value: Expr,
        how: impl FnOnce(&mut Self, VarId, Expr) -> Expr,
    ) -> Bound {
        let (scope, full_name) = self.place_of(name);
        if self[scope].frame_depth.is_some() && self[scope].written && self.is_reserved(&full_name, scope) {
            return Bound { variable: None, expr: build::sequence(vec![value], refuse_change(&full_name, span)) };
        }
        let variable = self.binding_in(scope, &full_name, span);
        Bound { variable: Some(variable), expr: how(self, variable, value) }
    }

    /// Binds a variable that may belong to a block further out, whose own text cannot then count on it.
    pub fn bind_from_anywhere(&mut self, variable: VarId, span: Span, value: Expr, position: Position) -> Expr {
        if self.is_in_flow_of(self[variable].scope) {
            return self.bind_variable(variable, span, value, position);
        }
        self.conditionally(|this| this.bind_variable(variable, span, value, position))
    }

    fn bind_variable(&mut self, variable: VarId, span: Span, value: Expr, position: Position) -> Expr {
        let binding = &self[variable];
        // Code made at run time may have defined it since its block fell back. What macros can use has to stay plain.
        let is_macro = matches!(value.node, Node::CallBuiltin(maker, _) if maker.name == "#macro");
        let stays_plain = is_macro || matches!(binding.nature, Nature::Constant(_));
        let may_be_gained = binding.state < State::Bound && self[binding.scope].open && !stays_plain;
        if !self.is_guarded(variable, may_be_gained) {
            return self.store(variable, span, value, position);
        }
        self.note_binding(variable, span);
        self.guarded_set(variable, value, span)
    }

    /// Gives whether this is the first place that binds or assigns the variable.
    fn note_binding(&mut self, variable: VarId, span: Span) -> bool {
        let scope = self[variable].scope;
        let first = self[variable].writes == 0;
        self.claims.writes.push((variable, span));
        if !self.is_in_flow_of(scope) {
            (self[variable].foreign, self[variable].hoisted) = (true, true);
        }
        self[variable].writes += 1;
        if self[variable].state < State::Bound {
            self.flow.clock += 1;
            self[variable].bound_at = self.flow.clock;
        }
        self.mark_bound(variable);
        if first {
            self.program.variables[variable.0 as usize].span = span;
        }
        first
    }

    fn store(&mut self, variable: VarId, span: Span, value: Expr, position: Position) -> Expr {
        let (scope, first) = (self[variable].scope, self.note_binding(variable, span));
        if first {
            self.note_first_value(variable, &value);
        }
        if !(first && self.is_statement_of(scope, position)) {
            self[variable].hoisted |= first;
            return build::set(variable, value, span);
        }
        self[variable].initial = Some(value);
        self[scope].statements.push(Statement::Declare(variable));
        self[variable].read |= position.fate != Fate::Discarded;
        if position.fate == Fate::Discarded { build::nil(span) } else { build::get(variable, span) }
    }

    pub fn is_statement_of(&self, scope: ScopeId, position: Position) -> bool {
        position.direct && self[self.here.scope].sink == scope && self[scope].frame_depth.is_none()
    }

    /// Whether the pass is in a scope's own text, rather than in a block inside it.
    fn is_in_flow_of(&self, scope: ScopeId) -> bool {
        let is_part = |id: ScopeId| matches!(self[id].kind, Kind::Element | Kind::Namespace | Kind::InlineNamespace);
        self.enclosing().find(|&id| id == scope || !is_part(id)) == Some(scope)
    }

    /// Assigns the nearest existing binding of a name, or else binds it.
    pub fn assign(&mut self, name: &Name, span: Span, value: Expr, position: Position) -> Expr {
        let mut meaning = self.lookup_to_assign(name, span);
        let last_resort = match meaning.end {
            End::Variable(variable) => Some(variable),
            End::Builtin(builtin) => self.builtin_variable(builtin.name, span),
            End::Special(special) => self.builtin_variable(special.name, span),
            End::Unbound => None,
        };
        if last_resort.is_some() && meaning.maybe.last().copied() == last_resort {
            meaning.maybe.pop();
        }
        let finally = |this: &mut Self, value, position| match (meaning.end, last_resort) {
            (End::Variable(variable), _) => this.assign_variable(variable, span, value, false),
            (End::Unbound, _) => this.bind(name, span, value, position).expr,
            (_, Some(variable)) => this.bind_from_anywhere(variable, span, value, position),
            (_, None) => build::sequence(vec![value], refuse_change(name, span)),
        };
        if meaning.maybe.is_empty() {
            return finally(self, value, position);
        }
        let held = self.temporary("value", span);
        let mut chain = self.conditionally(|this| finally(this, build::get(held, span), Position::OPERAND));
        for &variable in meaning.maybe.iter().rev() {
            let assignment = self.assign_variable(variable, span, build::get(held, span), true);
            chain = build::branch(build::is_bound(variable, span), assignment, chain, span);
        }
        build::sequence(vec![build::declare(held, value)], chain)
    }

    /// The top-level variable that stands in for a built-in that written text, or an engine's, assigns.
    fn builtin_variable(&mut self, name: &str, span: Span) -> Option<VarId> {
        let name = self.in_this_file(&Name::new(name));
        (self.late.is_none() || !self[self.top()].written).then(|| self.binding_in(self.top(), &name, span))
    }

    fn assign_variable(&mut self, variable: VarId, span: Span, value: Expr, is_tested: bool) -> Expr {
        if self[variable].protected {
            return build::sequence(vec![value], refuse_change(&self[variable].name, span));
        }
        self[variable].writes += 1;
        self.claims.writes.push((variable, span));
        if self.is_guarded(variable, is_tested) {
            return self.guarded_set(variable, value, span);
        }
        build::set(variable, value, span)
    }
}

fn refuse_change(name: &Name, span: Span) -> Expr {
    let message = format!("code made at run time cannot change what `{name}` means in the program's written text");
    build::raise("syntax", &message, span)
}
