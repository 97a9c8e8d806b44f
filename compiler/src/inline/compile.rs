//! The part of a macro's work that needs none of rustc's tokens, and so can leave rustc's thread for a large stack.

use std::path::PathBuf;
use std::sync::Arc;

use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::front::{self, Files, Inline, Lowered};
use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::{stack, syntax};

use super::arguments::is_variable;
use super::files::Folder;
use super::transcript::{Marked, Transcript, parameter};
use crate::report::is_fatal_in_crate;
use crate::translate;

pub struct Compiled {
    /// The items of the module, as text.
    pub items: String,
    /// The word of each parameter.
    pub words: Vec<String>,
    pub files: Vec<PathBuf>,
}

pub struct Refused {
    pub errors: Vec<Diagnostic>,
    pub sources: Vec<Arc<Source>>,
}

/// `known` has the words of the token form's arguments. Any other `#word` must be the name of a variable.
pub fn transcript(transcript: &Transcript, known: Vec<String>, folder: Folder) -> Result<Compiled, Refused> {
    away_from_rustc(|| {
        let (mut words, mut marked) = (known, Vec::new());
        let (source, mut reading) = (transcript.source(), transcript.read(&mut marked));
        for mark in marked {
            if !words.contains(&mark.word) {
                if is_variable(&mark.word) {
                    words.push(mark.word)
                } else {
                    reading.diagnostics.push(no_variable(&mark))
                }
            }
        }
        if reading.first_error().is_some() {
            return Err(Refused { errors: errors(reading.diagnostics), sources: vec![source.into()] });
        }
        let parameters = words.iter().map(|word| parameter(word)).collect();
        finish(front::lower_inline(Inline { source, forms: reading.forms, parameters }, &folder), words, folder)
    })
}

/// The outer error is that the file cannot be opened.
pub fn file(name: &str, folder: Folder) -> std::io::Result<Result<Compiled, Refused>> {
    let bytes = folder.read(name.as_ref())?;
    Ok(away_from_rustc(|| {
        let source = match syntax::decode(&bytes) {
            Ok(text) => Source::new(name, text),
            Err(bad) => {
                return Err(Refused {
                    errors: vec![bad.diagnostic(0)],
                    sources: vec![Source::new(name, bad.lossy).into()],
                });
            }
        };
        let reading = syntax::read(&source.text, 0);
        if reading.first_error().is_some() {
            return Err(Refused { errors: errors(reading.diagnostics), sources: vec![source.into()] });
        }
        let inline = Inline { source, forms: reading.forms, parameters: Vec::new() };
        finish(front::lower_inline(inline, &folder), Vec::new(), folder)
    }))
}

fn finish(lowered: Lowered, words: Vec<String>, folder: Folder) -> Result<Compiled, Refused> {
    let errors = errors(lowered.diagnostics);
    match lowered.program.filter(|_| errors.is_empty()) {
        Some(program) => {
            Ok(Compiled { items: translate::module(&program).to_string(), words, files: folder.into_read() })
        }
        None => Err(Refused { errors, sources: lowered.sources }),
    }
}

/// A macro cannot warn, nor have Cargo watch for a file that is missing.
fn errors(diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    // A malformed form binds nothing, which would make its names seem unbound.
    let is_well_formed = diagnostics.iter().all(|it| it.severity != Severity::Error);
    let is_fatal = |it: &Diagnostic| {
        it.severity == Severity::Error || (is_well_formed && (is_fatal_in_crate(it) || it.kind == "io"))
    };
    diagnostics.into_iter().filter(is_fatal).map(|error| Diagnostic { severity: Severity::Error, ..error }).collect()
}

fn no_variable(Marked { word, span }: &Marked) -> Diagnostic {
    let message = match word.as_str() {
        "" => "expected the name of a Rust variable after this `#`".to_owned(),
        _ => format!("`#{word}` does not name a Rust variable"),
    };
    Diagnostic::syntax(*span, message).with_help("bind the value with `let` first, or use `#(…)` in the token form")
}

/// Only rustc's thread may make rustc's tokens, so meanwhile `proc_macro2` makes its own, which is also faster.
fn away_from_rustc<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    struct Restore;

    impl Drop for Restore {
        fn drop(&mut self) {
            proc_macro2::fallback::unforce();
        }
    }

    proc_macro2::fallback::force();
    let _restore = Restore;
    stack::on_large_stack(work)
}
