//! Evaluates the forms of an entry one by one, and shows what comes of each.

use std::collections::HashMap;
use std::sync::Arc;

use semblance_runtime::__private::engine::Session;
use semblance_runtime::__private::fault::Outcome;
use semblance_runtime::__private::front::Files;
use semblance_runtime::__private::output;
use semblance_runtime::__private::source::{Source, Span};
use semblance_runtime::__private::syntax::{self, Form};
use semblance_runtime::__private::value::Val;

use crate::{doc, terminal};

const LAST_RESULT: &str = "_";

/// What becomes of the forms of an entry that follow a failed one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AfterError {
    Stop,
    GoOn,
}

pub struct Interpreter<'a> {
    session: &'a Session,
    files: &'a dyn Files,
    /// Lines are numbered through all entries, so that a place names one of them.
    next_line: u32,
    /// How the functions and macros that were entered are called. A value does not keep its parameters' names.
    usages: HashMap<String, Usage>,
    has_failed: bool,
}

struct Usage {
    /// The name may have been bound to something else since.
    function: Val,
    text: String,
}

impl<'a> Interpreter<'a> {
    pub fn new(session: &'a Session, files: &'a dyn Files) -> Self {
        session.set(LAST_RESULT, Val::NIL);
        Self { session, files, next_line: 1, usages: HashMap::new(), has_failed: false }
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// It fails only if output cannot be written.
    pub fn run(&mut self, source_name: &str, entry: &str, after_error: AfterError) -> Outcome<()> {
        let source = Source::new(source_name, entry).starting_at_line(self.next_line);
        let reading = syntax::read_from(entry, Span { line: self.next_line, column: 1, ..Span::default() });
        self.next_line += entry.lines().count() as u32;
        let error = reading.first_error();
        let is_sound = |form: &&Form| error.is_none_or(|error| form.span().end <= error.span.start);
        for form in reading.forms.iter().take_while(is_sound) {
            let Err(fault) = self.evaluate(&source, form) else { continue };
            self.prepare_for_error()?;
            fault.error().into_iter().for_each(|error| output::write_error(&error.report()));
            if after_error == AfterError::Stop {
                return Ok(());
            }
        }
        if let Some(error) = error {
            self.prepare_for_error()?;
            terminal::show_diagnostic(error, &[Arc::new(source)]);
        }
        Ok(())
    }

    fn prepare_for_error(&mut self) -> Outcome<()> {
        self.has_failed = true;
        output::end_line().and_then(|()| output::flush())
    }

    fn evaluate(&mut self, source: &Source, form: &Form) -> Outcome<()> {
        if let Some(page) = self.page_asked_for(form) {
            return show(&page);
        }
        let value = self.session.eval_part(source.clone(), form.span(), self.files)?;
        self.note_usage(source, form);
        self.session.set(LAST_RESULT, value.clone());
        if value.is_nil() { Ok(()) } else { show(&format!("{}\n", value.repr())) }
    }

    fn note_usage(&mut self, source: &Source, form: &Form) -> Option<()> {
        let [name, parameters, ..] = form.operands() else { return None };
        let name = name.as_symbol().filter(|_| form.starts_with("defun") || form.starts_with("defmacro"))?.as_str();
        let written = |part: &Form| source.text.get(part.span().start as usize..part.span().end as usize);
        let words: Vec<_> = [name].into_iter().chain(parameters.items().iter().filter_map(written)).collect();
        let usage = Usage { function: self.session.get(name)?, text: format!("({})", words.join(" ")) };
        self.usages.insert(name.to_owned(), usage);
        Some(())
    }

    /// A `(doc name)` that stands alone is for a person to read. Inside other code it gives a string, as in a script.
    fn page_asked_for(&self, form: &Form) -> Option<String> {
        let subject = form.operand_of("doc").filter(|_| self.session.get("doc").is_none())?;
        let subject = subject.operand_of("quote").unwrap_or(subject);
        if let Some(keyword) = subject.as_atom().and_then(Val::as_keyword) {
            return doc::page(&format!(":{keyword}"));
        }
        let name = subject.as_symbol()?.as_str();
        let Some(value) = self.session.get(name) else { return doc::page(name) };
        let usage = self.usages.get(name).filter(|usage| usage.function.is(&value));
        let text = self.session.doc(name).unwrap_or_else(|| "It has no doc string.".into());
        Some(doc::describe(usage.map_or(name, |usage| &usage.text), &text))
    }
}

fn show(text: &str) -> Outcome<()> {
    output::end_line().and_then(|()| output::write(text))
}
