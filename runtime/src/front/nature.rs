//! Constants and dynamic variables: how they are read and assigned, and what is refused.
//!
//! A dynamic variable holds an [`Indirect`]. So does a constant that code made at run time defines in a running block,
//! because code that is lowered already may assign it. Any other constant is a plain variable that nothing assigns.
//!
//! [`Indirect`]: crate::library::variables::Indirect

use super::build;
use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, VarId};
use crate::library::variables::{constant_message, not_dynamic_message};
use crate::source::Span;
use crate::syntax::Name;
use crate::value::Val;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Nature {
    #[default]
    Ordinary,
    /// The code being lowered defines it, at this place.
    Constant(Span),
    /// A constant of the running program.
    RunningConstant {
        is_indirect: bool,
    },
    Dynamic,
}

/// What can be judged only once the pass has seen every definition.
#[derive(Default)]
pub(super) struct Claims {
    /// Each place that binds or assigns a variable, other than the one that makes it a constant.
    pub writes: Vec<(VarId, Span)>,
    pub rebindings: Vec<Rebinding>,
}

/// A name in a `binding`.
pub(super) struct Rebinding {
    pub name: Name,
    pub span: Span,
    pub candidates: Vec<VarId>,
}

impl Lowerer<'_, '_> {
    fn is_indirect(&self, variable: VarId) -> bool {
        let binding = &self[variable];
        match binding.nature {
            Nature::Ordinary => binding.known.dynamic,
            Nature::Constant(_) => self[binding.scope].frame_depth.is_some(),
            Nature::RunningConstant { is_indirect } => is_indirect,
            Nature::Dynamic => true,
        }
    }

    /// The same of a variable that may be unbound here, and so may be defined by code made at run time.
    fn may_be_indirect(&self, variable: VarId) -> bool {
        let binding = &self[variable];
        let scope = &self[binding.scope];
        let is_open = binding.gained || scope.open || scope.known.open || scope.frame_depth.is_some();
        self.is_indirect(variable) || (is_open && !self.is_defined_by_this_text(&binding.name))
    }

    /// Reads a variable that is certainly bound.
    pub fn value_of_settled(&self, variable: VarId, span: Span) -> Expr {
        read(variable, self.is_indirect(variable), span)
    }

    /// Reads a variable that a test has found to be bound.
    pub fn value_of_tested(&self, variable: VarId, span: Span) -> Expr {
        read(variable, self.may_be_indirect(variable), span)
    }

    /// Whether giving a variable a value takes more than a `Set`.
    pub fn is_guarded(&self, variable: VarId, is_tested: bool) -> bool {
        matches!(self[variable].nature, Nature::RunningConstant { .. })
            || if is_tested { self.may_be_indirect(variable) } else { self.is_indirect(variable) }
    }

    /// Gives such a variable a value.
    pub fn guarded_set(&mut self, variable: VarId, value: Expr, span: Span) -> Expr {
        let name = self[variable].name.clone();
        if matches!(self[variable].nature, Nature::RunningConstant { .. }) {
            return build::sequence(vec![value], build::raise("syntax", &constant_message(name.shown()), span));
        }
        self[variable].hoisted = true;
        let held = self.temporary("value", span);
        let [contents, new] = [variable, held].map(|id| move || build::get(id, span));
        let holds_one = build::call_named("#indirect?", vec![contents()], span);
        let test = build::branch(build::is_bound(variable, span), holds_one, build::constant(Val::F, span), span);
        let name = build::constant(Val::symbol(name.shown()), span);
        let through = build::call_named("#assign-through", vec![name, contents(), new()], span);
        let store = build::branch(test, through, build::set(variable, new(), span), span);
        build::sequence(vec![build::declare(held, value)], store)
    }

    /// Reports each change to a constant, and each `binding` of something that cannot be dynamic.
    pub fn check_claims(&mut self) {
        let Claims { writes, rebindings } = std::mem::take(&mut self.claims);
        for &(variable, span) in &writes {
            if let Nature::Constant(definition) = self[variable].nature {
                let error = Diagnostic::syntax(span, constant_message(self[variable].name.shown()));
                self.diagnostics.push(error.with_related(definition, "it is defined here"));
            }
        }
        self.note_writes(writes);
        for Rebinding { name, span, candidates } in rebindings {
            if candidates.iter().any(|&variable| self.may_be_dynamic(variable)) {
                continue;
            }
            let mut error = Diagnostic::syntax(span, not_dynamic_message(name.shown()));
            if let Some(&variable) = candidates.first().filter(|&&it| self[self[it].scope].frame_depth.is_none()) {
                error = error.with_related(self.program.variable(variable).span, "it is defined here");
            }
            self.diagnostics.push(error.with_help("define it with `defdynamic`, or bind it lexically with `let`"));
        }
    }

    fn may_be_dynamic(&self, variable: VarId) -> bool {
        let binding = &self[variable];
        match binding.nature {
            Nature::Dynamic => true,
            Nature::Ordinary => !binding.has_been_bound() && self.may_be_indirect(variable),
            Nature::Constant(_) | Nature::RunningConstant { .. } => false,
        }
    }
}

fn read(variable: VarId, is_through: bool, span: Span) -> Expr {
    let contents = build::get(variable, span);
    if is_through { build::call_named("#read-through", vec![contents], span) } else { contents }
}
