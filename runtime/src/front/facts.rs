//! What one pass over a program learns for the next.
//!
//! A pass assumes the best about text that it has not reached: that nothing there binds a name it has already looked
//! up, or reassigns a function that a macro has already used. When that proves false it records the truth and the
//! program is lowered again. Facts are only ever added, and one that is out of date costs speed but never correctness.

use std::collections::{HashMap, HashSet};

use super::files::Text;
use super::lowerer::Lowerer;
use super::macros::{MacroCall, Obstacle};
use super::modules::{Imports, follow};
use super::nature::Nature;
use super::scope::{Kind, ScopeId};
use crate::diagnostic::Diagnostic;
use crate::ir::VarId;
use crate::source::Span;
use crate::syntax::Name;

/// Identifies a block from one pass to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ScopeKey {
    pub span: Span,
    pub ordinal: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct NameFacts {
    /// A closure or an earlier part of a loop looks for it before the text that binds it.
    pub late: bool,
    /// Text outside the block's own flow binds it, so it may be bound at any time.
    pub foreign: bool,
    pub reassigned: bool,
    pub is_macro: bool,
    /// Some `defdynamic` binds it.
    pub dynamic: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ScopeFacts {
    /// In the order they were learned, which keeps the output the same from run to run.
    pub names: Vec<(Name, NameFacts)>,
    /// Its imports, if a closure or an earlier part of a loop looks for one of them first.
    pub imports: Imports,
    /// Code made at run time can reach its variables.
    pub exposed: bool,
    /// Code made at run time can bind names in it.
    pub open: bool,
    /// Something leaves it early.
    pub exited: bool,
    /// Something leaves it by unwinding the call stack.
    pub unwound: bool,
}

#[derive(Debug, Default)]
pub(super) struct Facts {
    pub scopes: HashMap<ScopeKey, ScopeFacts>,
    /// The names that a `return-from` seeks on the call stack.
    pub sought: HashSet<Name>,
    /// For each top-level form, the modules that are imported inside it.
    pub inner_imports: HashMap<Span, Vec<Text>>,
    /// The program makes code at run time, which may seek any name.
    pub makes_code: bool,
    /// The macro calls that cannot be expanded ahead of time, and why.
    pub unexpandable: HashMap<MacroCall, Obstacle>,
    /// The warnings for those whose macro raises an error, since later passes do not try them again.
    pub macro_failures: HashMap<MacroCall, Diagnostic>,
    /// No macro is to be expanded ahead of time, because the passes have not settled.
    pub cautious: bool,
    /// The pass that has just run relied on something false.
    pub stale: bool,
}

impl Lowerer<'_, '_> {
    /// Checks what the pass assumed against what it found.
    pub fn learn(&mut self) {
        for index in 0..self.scopes.len() {
            self.learn_about_scope(ScopeId(index as u32));
        }
        self.facts.makes_code |= self.sources_variable.is_some();
        self.facts.sought.extend(self.dynamic_exits.iter().map(|(name, _)| name.clone()));
        let mut named = self.scopes.iter().filter(|scope| scope.frame_depth.is_none() && !scope.sought);
        let missed_landing = named.any(|scope| scope.name.as_ref().is_some_and(|name| self.facts.seeks(name)));
        self.facts.stale |= missed_landing;
    }

    fn learn_about_scope(&mut self, id: ScopeId) {
        let scope = &self[id];
        if scope.frame_depth.is_some() {
            return;
        }
        let exposed = scope.frame.is_some();
        let exited = (exposed && !scope.is_module()) || scope.label.is_some() || scope.token.is_some();
        let unwound = scope.token.is_some() && !exposed;
        let is_imported = |name| follow(name, |key| scope.imports.get(key)).is_some();
        let missed_an_import = !scope.imports.is_empty() && scope.missed.iter().any(is_imported);
        let learned = ScopeFacts {
            imports: if missed_an_import { &scope.imports } else { &scope.known.imports }.clone(),
            names: scope.variables.iter().filter_map(|&variable| self.learn_about_name(variable)).collect(),
            exposed: scope.known.exposed || exposed,
            open: scope.known.open || scope.open,
            exited: scope.known.exited || (exited && scope.kind == Kind::InlineNamespace),
            unwound: scope.known.unwound || (unwound && scope.kind != Kind::Function && scope.tail_called),
        };
        let gained_a_missed_name = (scope.open && !scope.known.open && !scope.missed.is_empty())
            || (exposed && !scope.known.exposed && scope.missed.iter().any(Name::is_qualified));
        let renamed = scope.variables.iter().any(|&variable| self.name_facts(variable) != self[variable].known);
        let unfixed = scope.variables.iter().any(|&variable| self[variable].relied_on && self.is_exposed(variable));
        let stale = gained_a_missed_name
            || unfixed
            || renamed
            || learned.imports != scope.known.imports
            || learned.exited != scope.known.exited
            || learned.unwound != scope.known.unwound;
        let key = scope.key;
        self.facts.stale |= stale;
        if learned != ScopeFacts::default() {
            self.facts.scopes.insert(key, learned);
        }
    }

    fn learn_about_name(&self, variable: VarId) -> Option<(Name, NameFacts)> {
        let facts = self.name_facts(variable);
        (facts != NameFacts::default()).then(|| (self[variable].name.clone(), facts))
    }

    fn name_facts(&self, variable: VarId) -> NameFacts {
        let binding = &self[variable];
        let known = binding.known;
        let late = known.late || (binding.writes > 0 && self[binding.scope].missed.contains(&binding.name));
        NameFacts {
            late,
            dynamic: known.dynamic || binding.nature == Nature::Dynamic,
            foreign: known.foreign || binding.foreign,
            reassigned: known.reassigned || (binding.relied_on && !self.is_defined_once(variable)),
            is_macro: known.is_macro || (binding.is_macro && (late || binding.foreign || binding.called)),
        }
    }
}

impl Facts {
    /// Whether a `return-from` may seek a block of this name on the call stack.
    pub fn seeks(&self, name: &Name) -> bool {
        self.makes_code || self.sought.contains(name)
    }
}
