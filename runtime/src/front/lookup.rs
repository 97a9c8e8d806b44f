//! What a name means at the point that the pass has reached.

use super::binding::State;
use super::build;
use super::forms::{self, Special};
use super::lowerer::Lowerer;
use super::scope::{Kind, ScopeId};
use crate::ir::{Expr, Home, Node, VarId};
use crate::library::{self, Builtin};
use crate::source::Span;
use crate::syntax::Name;
use crate::value::Val;

/// A name means the first of some variables that is bound when the code runs, or else something certain.
pub(super) struct Meaning {
    pub maybe: Vec<VarId>,
    pub end: End,
}

#[derive(Clone, Copy)]
pub(super) enum End {
    Variable(VarId),
    Builtin(&'static Builtin),
    Special(&'static Special),
    Unbound,
}

impl Meaning {
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        let last = if let End::Variable(variable) = self.end { Some(variable) } else { None };
        self.maybe.iter().copied().chain(last)
    }
}

/// The scopes in which a search allows for bindings that code made at run time adds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gains {
    None,
    /// Those of such code itself.
    Unwritten,
    All,
}

struct Search {
    maybe: Vec<VarId>,
    gains: Gains,
    /// It has passed a scope that could gain the name.
    could_gain: bool,
    span: Span,
}

fn built_in(name: &Name) -> Option<End> {
    let name = name.without_module();
    let name = name.as_str();
    if name.starts_with('#') {
        return None;
    }
    forms::lookup(name).map(End::Special).or_else(|| library::lookup(name).map(End::Builtin))
}

impl Lowerer<'_, '_> {
    /// Finds a name, and counts that as a mention of each variable that it may mean.
    pub fn lookup(&mut self, name: &Name, span: Span) -> Meaning {
        let meaning = self.lookup_to_assign(name, span);
        self.note_read(&meaning, span);
        meaning
    }

    /// The same, but not as a use of the value.
    pub fn lookup_to_assign(&mut self, name: &Name, span: Span) -> Meaning {
        let meaning = self.meaning(name, span);
        self.note_mention(name, span, &meaning);
        for &variable in &meaning.maybe {
            self[variable].hoisted = true;
        }
        for variable in meaning.variables() {
            self.mention(variable);
        }
        meaning
    }

    pub fn meaning(&mut self, name: &Name, span: Span) -> Meaning {
        let mut search = Search { maybe: Vec::new(), gains: Gains::None, could_gain: false, span };
        let end = self.search(name, self.here.scope, &mut search);
        let meaning = Meaning { maybe: std::mem::take(&mut search.maybe), end };
        search.gains = match end {
            _ if !search.could_gain => return meaning,
            _ if !self.is_built_in_or_macro(&meaning) => Gains::All,
            End::Builtin(_) if self.late.is_some() => Gains::Unwritten,
            End::Special(_) if self.is_defined_by_this_text(name) => Gains::Unwritten,
            _ => return meaning,
        };
        let end = self.search(name, self.here.scope, &mut search);
        Meaning { maybe: search.maybe, end }
    }

    fn is_built_in_or_macro(&self, meaning: &Meaning) -> bool {
        let is_written_macro = |variable: VarId| {
            let binding = &self[variable];
            if self[binding.scope].frame_depth.is_some() { binding.protected } else { binding.is_macro }
        };
        match meaning.end {
            End::Variable(variable) => is_written_macro(variable),
            End::Unbound => meaning.maybe.iter().any(|&variable| is_written_macro(variable)),
            End::Builtin(_) | End::Special(_) => meaning.maybe.is_empty(),
        }
    }

    /// Whether binding a name in a block of the running program would hide a built-in or a written macro.
    pub fn is_reserved(&mut self, name: &Name, scope: ScopeId) -> bool {
        let mut search = Search { maybe: Vec::new(), gains: Gains::None, could_gain: false, span: self[scope].span() };
        let from = if name.is_qualified() { scope } else { self.here.scope };
        let end = self.search(name, from, &mut search);
        self.is_built_in_or_macro(&Meaning { maybe: Vec::new(), end })
    }

    fn search(&mut self, name: &Name, from: ScopeId, search: &mut Search) -> End {
        let mut next = Some(from);
        while let Some(scope) = next {
            if let Some(variable) = self.search_block(name, scope, search) {
                return End::Variable(variable);
            }
            next = self[scope].parent;
            if let Some(prefix) = &self[scope].prefix
                && let Some(end) = self.search_member(&prefix.join(name), next, search)
            {
                return end;
            }
            if self[scope].is_module() && name.module().is_none() {
                break;
            }
        }
        built_in(name).unwrap_or(End::Unbound)
    }

    fn search_member(&mut self, name: &Name, mut next: Option<ScopeId>, search: &mut Search) -> Option<End> {
        let mut name = name.clone();
        while let Some(scope) = next {
            if let Some(variable) = self.search_block(&name, scope, search) {
                return Some(End::Variable(variable));
            }
            if self[scope].is_module() && name.module().is_none() {
                name = self.in_this_file(&name);
            }
            next = self[scope].parent;
        }
        built_in(&name)
    }

    /// Searches a scope's own variables, and then what it imports.
    fn search_block(&mut self, name: &Name, id: ScopeId, search: &mut Search) -> Option<VarId> {
        self.search_scope(name, id, search).or_else(|| {
            let target = self.imported(id, name, self.revisits(id))?;
            self.search_scope(&target, self.top(), search)
        })
    }

    /// Whether the code being lowered may run after text of a scope that the pass has yet to reach.
    fn revisits(&self, id: ScopeId) -> bool {
        self[id].kind == Kind::Loop || self[id].function != self[self.here.scope].function
    }

    /// Gives a scope's variable of that name if it is certainly bound, and notes it if it may be.
    fn search_scope(&mut self, name: &Name, id: ScopeId, search: &mut Search) -> Option<VarId> {
        let found = self.variable_in(id, name);
        let state = found.map_or(State::Unbound, |variable| self[variable].state);
        if state == State::Settled || (state == State::Bound && !self.runs_later_than(id)) {
            return found;
        }
        let scope = &self[id];
        if scope.home.is_some() {
            return None;
        }
        let revisits = self.revisits(id);
        let open = scope.open || (revisits && scope.known.open);
        let exposed = scope.frame.is_some() || scope.frame_depth.is_some() || (revisits && scope.known.exposed);
        let can_gain = open || (exposed && name.is_qualified());
        search.could_gain |= can_gain;
        let gains = can_gain && (search.gains == Gains::All || (search.gains == Gains::Unwritten && !scope.written));
        let known = found.map(|variable| self[variable].known).unwrap_or_default();
        if gains || state != State::Unbound || known.foreign || (revisits && known.late) {
            let variable = found.unwrap_or_else(|| self.add_binding(id, name, search.span));
            self[variable].gained |= found.is_none();
            if !search.maybe.contains(&variable) {
                search.maybe.push(variable);
            }
        } else if revisits {
            self[id].missed.insert(name.clone());
        }
        None
    }

    pub fn variable_in(&mut self, scope: ScopeId, name: &Name) -> Option<VarId> {
        let found = self[scope].names.get(name).copied();
        found.or_else(|| self.frame_has(scope, name).then(|| self.add_binding(scope, name, self[scope].span())))
    }

    fn mention(&mut self, variable: VarId) {
        let scope = self[variable].scope;
        if self.program.variable(variable).home == Home::Local
            && self.own_function(variable).is_none()
            && let Some(created_at) = self.closure_created_at(scope)
        {
            // All rounds of a loop share the variable, and a closure can only capture one that exists.
            self[variable].hoisted |= self[scope].kind == Kind::Loop || self[variable].bound_at > created_at;
        }
        self[variable].mentioned = true;
        self.lower_definitions(variable);
    }

    pub fn read_name(&mut self, name: &Name, span: Span) -> Expr {
        let meaning = self.lookup(name, span);
        self.read_meaning(name, &meaning, span)
    }

    pub fn read_meaning(&mut self, name: &Name, meaning: &Meaning, span: Span) -> Expr {
        let last = match meaning.end {
            End::Variable(variable) => self.read_variable(variable, span),
            End::Builtin(builtin) if builtin.constant => build::call_builtin(builtin, Vec::new(), span),
            End::Builtin(builtin) => Expr::new(Node::Builtin(builtin), span),
            End::Special(special) => self.special_as_value(special, span),
            End::Unbound => self.unknown_name(name, meaning, span),
        };
        self.read_first_bound(&meaning.maybe, last, span)
    }

    /// Reads a name as a value that is NIL unless a variable supplies it.
    pub fn read_variables(&mut self, meaning: &Meaning, span: Span) -> Expr {
        let last = match meaning.end {
            End::Variable(variable) => self.read_variable(variable, span),
            _ => build::constant(Val::NIL, span),
        };
        self.read_first_bound(&meaning.maybe, last, span)
    }

    /// What the variable that a name means holds, without reading through it. NIL if there is none.
    pub fn read_contents(&mut self, meaning: &Meaning, span: Span) -> Expr {
        meaning.variables().for_each(|variable| self[variable].read = true);
        let last =
            if let End::Variable(variable) = meaning.end { build::get(variable, span) } else { build::nil(span) };
        meaning.maybe.iter().rev().fold(last, |otherwise, &variable| {
            build::branch(build::is_bound(variable, span), build::get(variable, span), otherwise, span)
        })
    }

    fn read_first_bound(&mut self, variables: &[VarId], last: Expr, span: Span) -> Expr {
        variables.iter().rev().fold(last, |otherwise, &variable| {
            self[variable].read = true;
            let binding = &self[variable];
            // A macro that code made at run time defines is not there for written text.
            let test = if binding.gained && binding.writes == 0 && self.late.is_none() {
                build::call_named("#holds-value", vec![Expr::new(Node::CellOf(variable), span)], span)
            } else {
                build::is_bound(variable, span)
            };
            build::branch(test, self.value_of_tested(variable, span), otherwise, span)
        })
    }

    fn read_variable(&mut self, variable: VarId, span: Span) -> Expr {
        if let Some(function) = self.own_function(variable) {
            return self.read_own_function(function, span);
        }
        self[variable].read = true;
        self.value_of_settled(variable, span)
    }
}
