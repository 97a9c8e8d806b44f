//! Advice on a program that can be lowered, but probably does not do what was meant.
//!
//! A pass takes notes as it goes, and the last pass judges them. None of this changes what a program does. A false
//! alarm is worse than silence, so code that a macro has handled is left alone, as is whatever is in doubt.

mod flow;
mod foreign;
mod macros;
mod names;
mod notation;
mod sends;
mod variables;

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
pub use names::help_for_name;
pub(super) use sends::{ClassNote, MemberNote};

#[derive(Default)]
pub(super) struct Notes {
    /// Whether to look for traps. Nobody would read of those in code made at run time, or in a Rust crate's.
    pub seeks_traps: bool,
    unknown: Vec<names::Unknown>,
    sends: sends::Sends,
    variables: variables::Variables,
    macro_calls: macros::Calls,
}

impl Lowerer<'_, '_> {
    /// Whether traps are sought where the pass is.
    fn is_watched(&self) -> bool {
        self.advice.seeks_traps && self.here.macro_call.is_none()
    }

    fn warn_of_trap(&mut self, warning: Diagnostic) {
        if self.is_watched() {
            self.diagnostics.push(warning);
        }
    }

    /// Judges the notes of a pass that has relied on nothing false.
    pub fn advise(&mut self) {
        self.explain_unknown_names();
        if self.advice.seeks_traps {
            self.check_sends();
            self.check_variables();
            self.trace_to_macros();
        }
    }
}
