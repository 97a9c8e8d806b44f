//! Choosing by pattern, and destructuring.

use super::control::LONGEST_NESTED_CHAIN;
use super::pattern::{Capture, Captures, Dialect, Pattern, Step};
use super::{Special, Use};
use crate::front::build;
use crate::front::lowerer::{Checked, Lowerer, Position};
use crate::front::scope::Kind;
use crate::ir::{Expr, LabelId};
use crate::source::Span;
use crate::syntax::{Form, Quoter};
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "match",
        usage: "(match value (pattern [:when test] body…) …)",
        doc: "Runs the body of the first clause whose pattern fits a value, and gives NIL if there is none.",
        lower: choose,
    },
    Special {
        name: "dlet",
        usage: "(dlet pattern value body…)",
        doc: "Opens a block in which a pattern's names are bound to the parts of a value, and runs the body.",
        lower: destructure,
    },
];

/// A pattern's steps, and what to give if they pass.
pub(super) struct Clause {
    pub steps: Vec<Step>,
    /// Present if the value may itself give up on the clause, by an exit to this.
    pub guard_label: Option<LabelId>,
    pub value: Expr,
}

impl Clause {
    fn always_fits(&self) -> bool {
        self.guard_label.is_none() && !self.steps.iter().any(|step| matches!(step, Step::Test(_)))
    }

    fn is_one_branch(&self) -> bool {
        self.guard_label.is_none() && matches!(self.steps[..], [] | [Step::Test(_)])
    }

    /// A statement that exits with the clause's value if it fits.
    fn into_attempt(self, lowerer: &mut Lowerer, done: LabelId, span: Span) -> Expr {
        let mut label = self.guard_label;
        let steps = self.steps.into_iter().map(|step| match step {
            Step::Test(test) => leave_unless(test, *label.get_or_insert_with(|| lowerer.program.add_label("clause"))),
            Step::Declare(declaration) => declaration,
        });
        let body = build::sequence(steps.collect(), build::exit(done, self.value, span));
        build::labelled(label, body, span)
    }
}

fn leave_unless(test: Expr, label: LabelId) -> Expr {
    let span = test.span;
    build::branch(test, build::nil(span), build::exit(label, build::nil(span), span), span)
}

/// Gives the value of the first clause that fits. Its depth grows with neither the clauses nor their patterns.
pub(super) fn first_fitting(lowerer: &mut Lowerer, clauses: Vec<Clause>, otherwise: Expr, span: Span) -> Expr {
    if clauses.len() <= LONGEST_NESTED_CHAIN && clauses.iter().all(Clause::is_one_branch) {
        return clauses.into_iter().rev().fold(otherwise, |otherwise, mut clause| match clause.steps.pop() {
            Some(Step::Test(test)) => build::branch(test, clause.value, otherwise, span),
            _ => clause.value,
        });
    }
    let done = lowerer.program.add_label("matched");
    let attempts = clauses.into_iter().map(|clause| clause.into_attempt(lowerer, done, span)).collect();
    build::labelled(Some(done), build::sequence(attempts, otherwise), span)
}

/// Raises an error whose message ends with a value, shortened.
pub(super) fn mismatch(kind: &str, opening: &str, value: Expr, span: Span) -> Expr {
    let message = build::call_named("#mismatch", vec![build::constant(Val::string(opening), span), value], span);
    build::call_named("#raise", vec![build::constant(Val::keyword(kind), span), message], span)
}

fn bind_all(lowerer: &mut Lowerer, captures: Captures) {
    for Capture { name, span, value, .. } in captures.all {
        let effect = lowerer.bind(&name, span, value, Position::STATEMENT).expr;
        lowerer.add_statement(effect);
    }
}

/// Evaluates the subject once, and has code that reads it built.
fn with_subject(lowerer: &mut Lowerer, subject: &Form, code: impl FnOnce(&mut Lowerer, Expr) -> Checked) -> Checked {
    let value = lowerer.operand(subject);
    let held = lowerer.temporary("subject", subject.span());
    let code = code(lowerer, build::get(held, subject.span()))?;
    Ok(build::sequence(vec![build::declare(held, value)], code))
}

fn choose(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [subject, written @ ..] = form.args else { return Err(form.needs("a value")) };
    with_subject(lowerer, subject, |lowerer, subject| {
        let mut clauses = Vec::new();
        for (index, item) in written.iter().enumerate() {
            match clause(lowerer, &form, item, subject.clone()) {
                Ok(clause) => {
                    if let Some(next) = written.get(index + 1).filter(|_| clause.always_fits()) {
                        lowerer.warn_after_catch_all(&item.items()[0], next);
                    }
                    clauses.push(clause);
                }
                Err(error) => lowerer.diagnostics.push(*error),
            }
        }
        Ok(first_fitting(lowerer, clauses, build::nil(form.span), form.span))
    })
}

fn clause(lowerer: &mut Lowerer, form: &Use, clause: &Form, subject: Expr) -> Checked<Clause> {
    // `'a` is a list too, but whoever writes it here has left out the clause's brackets.
    let Some([pattern, body @ ..]) = clause.as_list().filter(|_| clause.operand_of("quote").is_none()) else {
        return Err(form.expected("a clause", clause));
    };
    let is_when = |form: &Form| form.as_atom().and_then(Val::as_keyword) == Some("when");
    let (guard, body) = match body {
        [marker] if is_when(marker) => return Err(form.error(marker.span(), "`:when` needs a test".to_owned())),
        [marker, guard, body @ ..] if is_when(marker) => (Some(guard), body),
        _ => (None, body),
    };
    let Pattern { steps, captures } = Pattern::lower(lowerer, Dialect::Values, pattern, subject)?;
    lowerer.open_scope(Kind::Clause, clause.span(), form.position.fate);
    bind_all(lowerer, captures);
    let guard_label = guard.map(|guard| {
        let (test, label) = (lowerer.operand(guard), lowerer.program.add_label("clause"));
        lowerer.add_statement(leave_unless(test, label));
        label
    });
    Ok(Clause { steps, guard_label, value: lowerer.finish_block(body, clause.span()) })
}

fn destructure(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [pattern, subject, body @ ..] = form.args else { return Err(form.needs("a pattern and a value")) };
    with_subject(lowerer, subject, |lowerer, subject| {
        let Pattern { steps, captures } = Pattern::lower(lowerer, Dialect::Values, pattern, subject.clone())?;
        lowerer.open_scope(Kind::Plain, form.span, form.position.fate);
        bind_all(lowerer, captures);
        let clause = Clause { steps, guard_label: None, value: lowerer.finish_block(body, form.span) };
        let shown = Quoter::default().quote(pattern).map_or_else(|_| "…".to_owned(), |pattern| pattern.brief());
        let otherwise = mismatch("value", &format!("the pattern `{shown}` does not fit"), subject, form.span);
        Ok(first_fitting(lowerer, vec![clause], otherwise, form.span))
    })
}
