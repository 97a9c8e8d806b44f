//! Showing the macro behind a problem.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Severity};
use crate::fault::ErrorValue;
use crate::front::lowerer::Lowerer;
use crate::ir::VarId;
use crate::source::Span;
use crate::syntax::Form;

/// Each written call of a macro, with the variable that holds the macro.
pub(super) type Calls = BTreeMap<Span, VarId>;

impl Lowerer<'_, '_> {
    pub fn note_macro_call(&mut self, call: Span, variable: VarId) {
        if self.advice.seeks_traps {
            self.advice.macro_calls.entry(call).or_insert(variable);
        }
    }

    /// The warning for a call whose macro raises an error, as it will again when the call runs.
    pub fn macro_failure(&self, call: &Form, variable: VarId, error: &ErrorValue) -> Option<Diagnostic> {
        let signature = &self.program.function(self[variable].function?).signature;
        // These two have warnings of their own, and a name may be bound by the time the call runs.
        let is_reported = error.kind_name() == "unbound" || !signature.arity().accepts(call.operands().len());
        if !self.advice.seeks_traps || is_reported {
            return None;
        }
        let message = format!("the macro `{}` fails on this call: {}", self[variable].name, error.message);
        let mut warning = Diagnostic::warning("macro", call.span(), message)
            .with_related(self.program.variable(variable).span, "the macro is defined here");
        warning.related.extend(self.span_of(error).map(|span| (span, "it fails here".to_owned())));
        Some(warning.with_help("a macro gets its arguments as they are written, not their values"))
    }

    /// The first character of the form that raised an error.
    fn span_of(&self, error: &ErrorValue) -> Option<Span> {
        let place = error.place()?;
        let source = self.texts.sources().iter().position(|source| source.name == place.source.name)? as u32;
        let start = place.source.offset_of(place.line, place.column)?;
        Some(Span { source, start, end: start + 1, line: place.line, column: place.column })
    }

    /// Adds the macro's definition to each problem in the code that a macro made, which has the place of the call.
    pub(super) fn trace_to_macros(&mut self) {
        for diagnostic in self.diagnostics.iter_mut().filter(|diagnostic| diagnostic.severity > Severity::Note) {
            let place = diagnostic.span;
            let Some((&call, &variable)) = self.advice.macro_calls.range(..=place).next_back() else { continue };
            // An argument that is malformed where the macro has put it keeps its own place.
            let is_its_work = call == place || (call.contains(place) && diagnostic.severity == Severity::Error);
            let definition = self.program.variable(variable);
            if is_its_work && diagnostic.related.iter().all(|(span, _)| *span != definition.span) {
                diagnostic.related.push((call, format!("in the expansion of this `{}`", definition.name)));
                diagnostic.related.push((definition.span, "the macro is defined here".to_owned()));
            }
        }
    }
}
