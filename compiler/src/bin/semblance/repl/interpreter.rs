//! Evaluates the forms of an entry one by one, and shows what comes of each.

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
    has_failed: bool,
}

impl<'a> Interpreter<'a> {
    pub fn new(session: &'a Session, files: &'a dyn Files) -> Self {
        session.set(LAST_RESULT, Val::NIL);
        Self { session, files, next_line: 1, has_failed: false }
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
            if !self.evaluate(&source, form)? && after_error == AfterError::Stop {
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

    /// Shows the form's value or its errors, and says whether it succeeded.
    fn evaluate(&mut self, source: &Source, form: &Form) -> Outcome<bool> {
        if let Some(page) = self.page_asked_for(form) {
            return show(&page).map(|()| true);
        }
        match self.session.eval_part(source.clone(), form.span(), self.files) {
            Ok(Ok(value)) => {
                if !value.is_nil() {
                    show(&format!("{}\n", value.repr()))?;
                }
                self.session.set(LAST_RESULT, value);
                return Ok(true);
            }
            Ok(Err(fault)) => {
                self.prepare_for_error()?;
                fault.error().into_iter().for_each(|error| output::write_error(&error.report()));
            }
            Err(refusal) => {
                self.prepare_for_error()?;
                refusal.errors.iter().for_each(|error| terminal::show_diagnostic(error, &refusal.sources));
            }
        }
        Ok(false)
    }

    /// A `(doc name)` that stands alone is for a person to read. Inside other code it gives a string, as in a script.
    fn page_asked_for(&self, form: &Form) -> Option<String> {
        let subject = form.operand_of("doc").filter(|_| self.session.get("doc").is_none())?;
        let subject = subject.operand_of("quote").unwrap_or(subject);
        if let Some(keyword) = subject.as_atom().and_then(Val::as_keyword) {
            return doc::page(&format!(":{keyword}"));
        }
        let name = subject.as_symbol()?.as_str();
        if self.session.get(name).is_none() {
            return self.members(name).or_else(|| doc::page(name));
        }
        Some(self.describe(name))
    }

    /// Of a namespace, a module or an enumeration of the session's.
    fn members(&self, namespace: &str) -> Option<String> {
        let names = self.session.names();
        let list: String =
            names.iter().filter(|name| doc::is_member(name, namespace)).map(|name| self.describe(name)).collect();
        (!list.is_empty()).then_some(list)
    }

    fn describe(&self, name: &str) -> String {
        let usage = self.session.definition(name).and_then(|text| usage(name, &text));
        doc::describe(usage.as_deref().unwrap_or(name), &self.session.doc(name).unwrap_or_default())
    }
}

/// How a function is called, with the parameters as its definition writes them.
fn usage(name: &str, definition: &str) -> Option<String> {
    let forms = syntax::read(definition, 0).forms;
    let form = forms.first().filter(|form| ["defun", "defmacro", "fn"].iter().any(|head| form.starts_with(head)))?;
    let parameters = form.operands().iter().find(|operand| operand.as_symbol().is_none())?;
    let written = |part: &Form| definition.get(part.span().start as usize..part.span().end as usize);
    let words: Vec<_> = [name].into_iter().chain(parameters.items().iter().filter_map(written)).collect();
    Some(format!("({})", words.join(" ")))
}

fn show(text: &str) -> Outcome<()> {
    output::end_line().and_then(|()| output::write(text))
}
