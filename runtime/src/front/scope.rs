//! Blocks: what each holds while it is being lowered, and the IR that it becomes.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::{Index, IndexMut};

use super::binding::Declaration;
use super::build;
use super::facts::{ScopeFacts, ScopeKey};
use super::lowerer::{Fate, Lowerer};
use super::modules::Imports;
use crate::ir::{Expr, FunctionId, LabelId, Landing, Node, VarId};
use crate::source::Span;
use crate::syntax::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ScopeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Program,
    Function,
    /// The body of `async/run`: a function that `recur` cannot restart.
    Future,
    Plain,
    /// The body of `when`, `unless` or a `cond` clause, which people forget is a block.
    Clause,
    /// Has work to do after its body, so no call inside it is a tail call.
    Protected,
    Loop,
    /// Holds the element of `do-list` or `do-times`, which is fresh each round. It is part of its loop's block.
    Element,
    Namespace,
    /// A namespace that nothing leaves early, whose statements join those of the block around it.
    InlineNamespace,
}

impl Kind {
    pub const ALL: [Self; 10] = [
        Self::Program,
        Self::Function,
        Self::Future,
        Self::Plain,
        Self::Clause,
        Self::Protected,
        Self::Loop,
        Self::Element,
        Self::Namespace,
        Self::InlineNamespace,
    ];

    /// Whether `break` and `recur` cannot see past it.
    pub fn is_boundary(self) -> bool {
        matches!(self, Self::Program | Self::Function | Self::Future)
    }
}

pub(super) enum Statement {
    Effect(Expr),
    /// The first binding of a variable, whose value its [`super::binding::Binding`] holds meanwhile.
    Declare(VarId),
}

pub(super) struct Scope {
    pub kind: Kind,
    pub key: ScopeKey,
    pub known: ScopeFacts,
    pub parent: Option<ScopeId>,
    pub function: FunctionId,
    pub fate: Fate,
    /// The scope that takes its statements: mostly itself.
    pub sink: ScopeId,
    pub statements: Vec<Statement>,
    pub names: HashMap<Name, VarId>,
    pub variables: Vec<VarId>,
    pub imports: Imports,
    /// Names that were not found here by code that may run after later text.
    pub missed: HashSet<Name>,
    /// How many conditional regions were open when it began.
    pub regions: usize,
    /// In `namespace` and `use`: the qualifier, with its `/`, that names may be written without.
    pub prefix: Option<Name>,
    /// In `namespace`: the scope that holds its names.
    pub home: Option<ScopeId>,

    /// What `return-from` calls it.
    pub name: Option<Name>,
    /// A `return-from` may seek it on the call stack.
    pub sought: bool,
    /// The target of `return`. In a loop it ends the round.
    pub label: Option<LabelId>,
    pub break_label: Option<LabelId>,
    /// The token that closures leave it by.
    pub token: Option<VarId>,
    /// A tail call leaves it.
    pub tail_called: bool,

    /// Functions defined here whose bodies wait for their first mention.
    pub deferred: Vec<FunctionId>,
    /// Those that have been mentioned. The first is being lowered.
    pub due: VecDeque<FunctionId>,

    /// The variable that describes it to code made at run time.
    pub frame: Option<VarId>,
    /// Such code may have bound names in it by this point.
    pub open: bool,
    /// Present if it is a block of the running program, around code made at run time: how far out its frame is.
    pub frame_depth: Option<usize>,
    pub written: bool,
}

impl Scope {
    pub fn span(&self) -> Span {
        self.key.span
    }

    pub fn is_module(&self) -> bool {
        self.home.is_some() && self.prefix.as_ref().is_some_and(Name::is_module_qualifier)
    }
}

impl Index<ScopeId> for Lowerer<'_, '_> {
    type Output = Scope;

    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }
}

impl IndexMut<ScopeId> for Lowerer<'_, '_> {
    fn index_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.scopes[id.0 as usize]
    }
}

/// A closed scope. A loop keeps the declarations outside its rounds.
pub(super) struct Closed {
    pub declarations: Vec<Expr>,
    pub body: Expr,
}

impl Lowerer<'_, '_> {
    /// The key that the next scope opened at a place will have.
    pub fn next_key(&self, span: Span) -> ScopeKey {
        ScopeKey { span, ordinal: self.scopes_at.get(&span).copied().unwrap_or(0) }
    }

    pub fn open_scope(&mut self, kind: Kind, span: Span, fate: Fate) -> ScopeId {
        let id = ScopeId(self.scopes.len() as u32);
        let key = self.next_key(span);
        self.scopes_at.insert(span, key.ordinal + 1);
        let mut known = self.facts.scopes.get(&key).cloned().unwrap_or_default();
        let names = std::mem::take(&mut known.names);
        let parent = (!self.scopes.is_empty()).then_some(self.here.scope);
        let shares_statements = matches!(kind, Kind::Element | Kind::InlineNamespace);
        self.scopes.push(Scope {
            kind,
            key,
            parent,
            function: parent.map_or(self.program.main, |parent| self[parent].function),
            fate,
            known,
            sink: parent.filter(|_| shares_statements).map_or(id, |parent| self[parent].sink),
            statements: Vec::new(),
            names: HashMap::new(),
            variables: Vec::new(),
            imports: Imports::default(),
            missed: HashSet::new(),
            regions: self.flow.regions(),
            prefix: None,
            home: None,
            name: None,
            sought: false,
            label: None,
            break_label: None,
            token: None,
            tail_called: false,
            deferred: Vec::new(),
            due: VecDeque::new(),
            frame: None,
            open: false,
            frame_depth: None,
            written: self.late.is_none(),
        });
        self.here.scope = id;
        self.settle_fate(id);
        for (name, facts) in names {
            let variable = self.add_binding(id, &name, span);
            self[variable].known = facts;
            self[variable].is_macro = facts.is_macro;
        }
        id
    }

    pub fn name_scope(&mut self, id: ScopeId, name: &Name) {
        self[id].sought = self.facts.seeks(name);
        self[id].name = Some(name.clone());
        self.settle_fate(id);
    }

    fn settle_fate(&mut self, id: ScopeId) {
        if self[id].fate == Fate::Returned && self.must_outlast_calls(id) {
            self[id].fate = Fate::Used;
        }
    }

    /// Whether a block has to stay active during the calls inside it: to clean up, or for them to leave it.
    pub fn must_outlast_calls(&self, id: ScopeId) -> bool {
        let scope = &self[id];
        let sought = scope.name.as_ref().is_some_and(|name| self.facts.sought.contains(name));
        scope.kind == Kind::Protected || scope.known.unwound || (sought && scope.kind != Kind::Function)
    }

    /// The innermost scope and those around it, outwards.
    pub fn enclosing(&self) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(self.here.scope), |&scope| self[scope].parent)
    }

    /// The scope of the program's top level.
    pub fn top(&self) -> ScopeId {
        ScopeId(0)
    }

    pub fn add_statement(&mut self, effect: Expr) {
        if !build::has_no_effect(&effect) {
            let sink = self[self.here.scope].sink;
            self[sink].statements.push(Statement::Effect(effect));
        }
    }

    pub fn leave_scope(&mut self) {
        self.here.scope = self[self.here.scope].parent.unwrap_or_default();
    }

    /// Closes the innermost scope, whose last form has the given value.
    pub fn close_scope(&mut self, value: Expr) -> Closed {
        let id = self.here.scope;
        self.lower_deferred(self[id].sink);
        self.leave_scope();
        let mut declarations = Vec::new();
        for variable in self[id].variables.clone() {
            if self.is_declared_first(variable) {
                declarations.push(build::declare(variable, build::unbound(self.program.variable(variable).span)));
            }
        }
        declarations.extend(self.declare_frame(id));
        if id == self.top() {
            let scopes = (0..self.scopes.len() as u32).map(ScopeId);
            let modules = scopes.filter(|&id| self[id].kind == Kind::InlineNamespace && self[id].is_module());
            declarations.extend(modules.filter_map(|module| self.declare_frame(module)));
        }
        let sink = self[id].sink;
        let statements = std::mem::take(&mut self[sink].statements);
        let statements = statements.into_iter().filter_map(|statement| self.finish_statement(statement)).collect();
        Closed { declarations, body: build::sequence(statements, value) }
    }

    pub fn close_block(&mut self, value: Expr) -> Expr {
        let id = self.here.scope;
        let Closed { declarations, body } = self.close_scope(value);
        let body = build::labelled(self[id].label, build::sequence(declarations, body), self[id].span());
        self.with_landing(id, body)
    }

    pub fn with_landing(&self, id: ScopeId, body: Expr) -> Expr {
        let scope = &self[id];
        let name = scope.name.as_ref().filter(|_| scope.sought).map(Name::to_val);
        if name.is_none() && scope.token.is_none() {
            return body;
        }
        Expr::new(Node::Landing(Box::new(Landing { token: scope.token, name, body })), scope.span())
    }

    /// Whether a variable must exist, unbound, from the start of its block.
    fn is_declared_first(&self, variable: VarId) -> bool {
        let binding = &self[variable];
        let exposed = self[binding.scope].frame.is_some();
        binding.declaration != Declaration::Elsewhere && (binding.hoisted || exposed)
    }

    fn finish_statement(&mut self, statement: Statement) -> Option<Expr> {
        let variable = match statement {
            Statement::Effect(effect) => return Some(effect),
            Statement::Declare(variable) => variable,
        };
        let value = self[variable].initial.take()?;
        if self.is_declared_first(variable) {
            return Some(build::set(variable, value, self.program.variable(variable).span));
        }
        let binding = &self[variable];
        let only_for_the_compiler = binding.is_macro || binding.name.is_qualifier();
        let needed = !only_for_the_compiler || binding.read || binding.writes > 1;
        needed.then(|| build::declare(variable, value))
    }
}
