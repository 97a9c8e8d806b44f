//! The front end: forms to core IR.
//!
//! One pass expands macros, resolves names and gives exits their targets, because each depends on the others: what a
//! list means turns on what its head is bound to there, and a macro runs code that has just been lowered. The rules
//! of scope and control are decided here and nowhere else.
//!
//! | module | its job |
//! |---|---|
//! | `lowerer`, `call`, `forms` | walk the forms |
//! | `scope`, `binding`, `lookup` | blocks, variables, and what a name means where |
//! | `function`, `methods`, `parameters` | functions, lowered when they are first mentioned |
//! | `nature` | constants and dynamic variables |
//! | `modules`, `files` | other files, and the names that importing them gives |
//! | `exports` | the names that the first file shows to Rust |
//! | `facts` | what a pass assumed wrongly, so that the next does not |
//! | `inline` | the top level of `sem!`, which has parameters and runs many times |
//! | `macros`, `staging` | expansion ahead of time |
//! | `fallback`, `late` | expansion and `eval` at run time: the call, and what it calls |
//! | `survey` | what each written name means, for an editor |
//! | `advice` | suggestions, and warnings of traps |
//! | `support` | the built-ins that lowered code needs, which link none of the above |

mod advice;
mod binding;
mod build;
mod call;
pub(crate) mod exports;
mod facts;
mod fallback;
mod files;
pub mod forms;
mod function;
mod inline;
pub(crate) mod late;
mod lookup;
mod lowerer;
mod macros;
mod methods;
mod modules;
mod nature;
mod parameters;
mod patterns;
mod scope;
mod staging;
pub(crate) mod support;
mod survey;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

pub use advice::help_for_name;
pub use exports::Export;
use facts::Facts;
use files::Texts;
pub use files::{Disk, Files, RustReader, RustRefusal, normalised};
pub use inline::{Inline, lower_inline};
use lowerer::Lowerer;
pub use survey::{Referent, Survey, survey};

use crate::diagnostic::{Diagnostic, Severity};
use crate::ir::Program;
use crate::limits;
use crate::source::{Extent, Source, Span};
use crate::syntax::{self, Form, FormId};

/// What the front end makes of a program.
pub struct Lowered {
    /// Absent if any diagnostic is an error.
    pub program: Option<Program>,
    /// The main source, then those it includes.
    pub sources: Vec<Arc<Source>>,
    /// In the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    forms: Rc<[Form]>,
    replacements: HashMap<FormId, (Form, Vec<Form>)>,
}

impl Lowered {
    /// The program as text, with the macro calls that were expanded ahead of time replaced.
    pub fn expanded_text(&self) -> String {
        syntax::lay_out(&self.forms, &|form| self.replacements.get(&form.id()).map(|(_, forms)| &forms[..]))
    }
}

/// Reads, expands and resolves a program. It runs none of the program's side effects.
pub fn lower(source: Source, files: &dyn Files) -> Lowered {
    let mut texts = Texts::new(files, Vec::new());
    let forms = texts.add(source);
    let span = Span { line: 1, column: 1, ..Span::default() };
    let lowered = settle(&mut texts, span, |lowerer| lowerer.top_level(&forms, span));
    Lowered { forms, ..lowered }
}

/// As [`lower`], for a file whose exports a Rust host calls.
pub fn lower_library(source: Source, files: &dyn Files) -> (Lowered, Vec<Export>) {
    let mut texts = Texts::new(files, Vec::new());
    let forms = texts.add(source);
    let span = Span { line: 1, column: 1, ..Span::default() };
    let mut exports = Vec::new();
    let lowered = settle(&mut texts, span, |lowerer| exports = lowerer.library(&forms, span));
    (lowered, exports)
}

/// Repeats a pass until everything that it assumes is true.
fn settle(texts: &mut Texts, span: Span, mut pass: impl FnMut(&mut Lowerer)) -> Lowered {
    let mut facts = Facts::default();
    let mut passes = 0;
    loop {
        passes += 1;
        facts.stale = false;
        facts.cautious = passes > limits::MAX_PASSES / 2;
        let mut lowerer = Lowerer::new(&mut facts, texts, span);
        pass(&mut lowerer);
        let Lowerer { program, mut diagnostics, expansions, .. } = lowerer;
        if facts.stale && passes < limits::MAX_PASSES {
            continue;
        }
        if facts.stale {
            let message = format!("what this program's names mean is still unsettled after {passes} passes");
            diagnostics.push(Diagnostic::new(Severity::Error, "limit", span, message));
        }
        diagnostics.append(&mut texts.diagnostics);
        // A macro may repeat the form that a diagnostic is about.
        diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        diagnostics.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        if let Some(first) = diagnostics.iter_mut().find(|diagnostic| diagnostic.severity == Severity::Error)
            && let Some(source) = texts.sources().get(first.span.source as usize)
        {
            syntax::curly::blame(first, source);
        }
        let failed = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
        return Lowered {
            sources: program.sources.clone(),
            program: (!failed).then_some(program),
            diagnostics,
            forms: Rc::default(),
            replacements: if failed { HashMap::new() } else { expansions.replacements },
        };
    }
}

impl Lowerer<'_, '_> {
    /// The sources, each with the extents of the named functions in it.
    fn sources_with_extents(&self) -> Vec<Arc<Source>> {
        let mut sources = self.texts.sources().to_vec();
        let already_marked = self.late.as_ref().map_or(0, |late| late.inherited_sources);
        for function in &self.program.functions {
            let Span { source, start, end, .. } = function.span;
            if let Some(name) = function.name.clone().filter(|_| source as usize >= already_marked) {
                Arc::make_mut(&mut sources[source as usize]).functions.to_mut().push(Extent {
                    name: name.into(),
                    start,
                    end,
                });
            }
        }
        sources
    }
}
