//! Blocks, choices and `try`.

use super::{Special, Use};
use crate::front::build;
use crate::front::lowerer::{Checked, Fate, Lowerer, Position};
use crate::front::scope::Kind;
use crate::ir::{Expr, Try};
use crate::source::Span;
use crate::syntax::Form;
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "progn",
        usage: "(progn body…)",
        doc: "Runs forms in a block, and gives the last one's value.",
        lower: |lowerer, form| Ok(lowerer.block(Kind::Plain, form.args, form.span, form.position.fate)),
    },
    Special {
        name: "if",
        usage: "(if test then [else])",
        doc: "Runs one form if the test is true, and otherwise the other. It opens no block.",
        lower: choose,
    },
    Special {
        name: "when",
        usage: "(when test body…)",
        doc: "Runs a block if the test is true, and otherwise gives NIL.",
        lower: |lowerer, form| guarded(lowerer, form, true),
    },
    Special {
        name: "unless",
        usage: "(unless test body…)",
        doc: "Runs a block if the test is false, and otherwise gives NIL.",
        lower: |lowerer, form| guarded(lowerer, form, false),
    },
    Special {
        name: "until",
        usage: "(until test body…)",
        doc: "The same as `unless`: it does not loop.",
        lower: |lowerer, form| guarded(lowerer, form, false),
    },
    Special {
        name: "cond",
        usage: "(cond (test body…) …)",
        doc: "Runs the body of the first clause whose test is true, and gives NIL if there is none.",
        lower: cond,
    },
    Special {
        name: "select",
        usage: "(select (body…) …)",
        doc: "Runs clauses until one gives something other than NIL, and gives that.",
        lower: select,
    },
    Special {
        name: "and",
        usage: "(and test…)",
        doc: "Gives F at the first false operand, and otherwise T.",
        lower: |lowerer, form| Ok(logical(lowerer, form, false)),
    },
    Special {
        name: "or",
        usage: "(or test…)",
        doc: "Gives T at the first true operand, and otherwise F.",
        lower: |lowerer, form| Ok(logical(lowerer, form, true)),
    },
    Special {
        name: "try",
        usage: "(try body… [(catch name handler…)] [(finally cleanup…)])",
        doc: "Runs a body, then the handler if it raised an error, then the cleanup however it ended.",
        lower: attempt,
    },
];

/// A chain of more tests than this is laid out flat, so that no later pass recurses once for each.
pub(super) const LONGEST_NESTED_CHAIN: usize = 24;

/// A test, and what to give if it comes out one way.
struct Arm {
    test: Expr,
    taken_on: bool,
    value: Expr,
}

impl Arm {
    fn or_else(self, otherwise: Expr, span: Span) -> Expr {
        let (then, otherwise) = if self.taken_on { (self.value, otherwise) } else { (otherwise, self.value) };
        build::branch(self.test, then, otherwise, span)
    }
}

fn first_taken(lowerer: &mut Lowerer, arms: Vec<Arm>, otherwise: Expr, form: &Use) -> Expr {
    let span = form.span;
    if arms.len() <= LONGEST_NESTED_CHAIN {
        return arms.into_iter().rev().fold(otherwise, |otherwise, arm| arm.or_else(otherwise, span));
    }
    let label = lowerer.program.add_label(form.special.name);
    let leave = |arm: Arm| Arm { value: build::exit(label, arm.value, span), ..arm }.or_else(build::nil(span), span);
    build::labelled(Some(label), build::sequence(arms.into_iter().map(leave).collect(), otherwise), span)
}

/// Lowers items of which only the first is sure to run.
fn in_turn<T, U>(lowerer: &mut Lowerer, items: &[T], mut lower: impl FnMut(&mut Lowerer, &T) -> U) -> Vec<U> {
    let Some((first, rest)) = items.split_first() else { return Vec::new() };
    let mut lowered = vec![lower(lowerer, first)];
    lowerer.conditionally(|lowerer| lowered.extend(rest.iter().map(|item| lower(lowerer, item))));
    lowered
}

fn choose(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (test, then, otherwise) = match form.args {
        [test, then] => (test, then, None),
        [test, then, otherwise] => (test, then, Some(otherwise)),
        [_, _, _, extra, ..] => {
            let error = form.error(extra.span(), "`if` takes at most two forms after its test".to_owned());
            return Err(error.with_help("put several forms in a `progn`, or use `when` or `cond`").into());
        }
        _ => return Err(form.needs("a test and a form to run")),
    };
    let position = Position::nested(form.position.fate);
    let test = lowerer.operand(test);
    lowerer.begin_region();
    let then = lowerer.lower(then, position);
    let mut bound_by_then = lowerer.end_region();
    lowerer.begin_region();
    let otherwise = otherwise.map_or_else(|| build::nil(form.span), |otherwise| lowerer.lower(otherwise, position));
    bound_by_then.sort_unstable();
    for variable in lowerer.end_region() {
        if bound_by_then.binary_search(&variable).is_ok() {
            lowerer.mark_bound(variable);
        }
    }
    Ok(build::branch(test, then, otherwise, form.span))
}

fn guarded(lowerer: &mut Lowerer, form: Use, taken_on: bool) -> Checked {
    let [test, body @ ..] = form.args else { return Err(form.needs("a test")) };
    let test = lowerer.operand(test);
    let value = lowerer.block(Kind::Clause, body, form.span, form.position.fate);
    Ok(Arm { test, taken_on, value }.or_else(build::nil(form.span), form.span))
}

fn cond(lowerer: &mut Lowerer, form: Use) -> Checked {
    lowerer.check_cond_clauses(form.args);
    let arms = in_turn(lowerer, form.args, |lowerer, clause| {
        let Some([test, body @ ..]) = clause.as_list() else {
            lowerer.diagnostics.push(*form.expected("a clause", clause));
            return None;
        };
        let test = lowerer.operand(test);
        Some(Arm { test, taken_on: true, value: lowerer.block(Kind::Clause, body, clause.span(), form.position.fate) })
    });
    Ok(first_taken(lowerer, arms.into_iter().flatten().collect(), build::nil(form.span), &form))
}

fn select(lowerer: &mut Lowerer, form: Use) -> Checked {
    let clause = |lowerer: &mut Lowerer, clause: &Form, fate| {
        let lowered = clause.as_list().ok_or_else(|| form.expected("a clause", clause));
        let lowered = lowered.map(|body| lowerer.block(Kind::Plain, body, clause.span(), fate));
        lowerer.or_report(lowered, clause.span())
    };
    let Some((last, earlier)) = form.args.split_last() else { return Ok(build::nil(form.span)) };
    let label = (!earlier.is_empty()).then(|| lowerer.program.add_label("select"));
    let mut steps = Vec::new();
    for (item, &label) in earlier.iter().zip(label.iter().cycle()) {
        let span = item.span();
        let held = lowerer.temporary("selected", span);
        steps.push(build::declare(held, clause(lowerer, item, Fate::Used)));
        let is_nil = build::call_named("nil?", vec![build::get(held, span)], span);
        steps.push(build::branch(is_nil, build::nil(span), build::exit(label, build::get(held, span), span), span));
    }
    let last = clause(lowerer, last, form.position.fate);
    Ok(build::labelled(label, build::sequence(steps, last), form.span))
}

/// `or` stops at a true operand and `and` at a false one, and each gives what it stopped at.
fn logical(lowerer: &mut Lowerer, form: Use, stops_at: bool) -> Expr {
    let answer = |flag| build::constant(Val::bool(flag), form.span);
    let arms = in_turn(lowerer, form.args, |lowerer, test| Arm {
        test: lowerer.operand(test),
        taken_on: stops_at,
        value: answer(stops_at),
    });
    first_taken(lowerer, arms, answer(!stops_at), &form)
}

fn attempt(lowerer: &mut Lowerer, form: Use) -> Checked {
    let mut body = form.args;
    let finally = body.split_last().filter(|(last, _)| last.starts_with("finally")).map(|(last, rest)| {
        body = rest;
        last
    });
    let catch = body.split_last().filter(|(last, _)| last.starts_with("catch")).map(|(last, rest)| {
        body = rest;
        last
    });
    if let Some(stray) = body.iter().find(|item| item.starts_with("catch") || item.starts_with("finally")) {
        let message = "a `try` ends with at most one `catch`, then at most one `finally`".to_owned();
        return Err(form.error(stray.span(), message));
    }
    let fate = form.position.fate;
    if catch.is_none() && finally.is_none() {
        return Ok(lowerer.block(Kind::Plain, body, form.span, fate));
    }
    let body = lowerer.block(Kind::Protected, body, form.span, fate);
    let catch = catch.map(|clause| {
        let [name, handler @ ..] = clause.operands() else {
            return Err(form.error(clause.span(), "`catch` needs a name for the error".to_owned()));
        };
        let (name, name_span) = (form.name(name)?, name.span());
        lowerer.open_scope(if finally.is_some() { Kind::Protected } else { Kind::Plain }, clause.span(), fate);
        let error = lowerer.add_bound_parameter(name, name_span);
        Ok((error, lowerer.finish_block(handler, clause.span())))
    });
    let finally =
        finally.map(|clause| lowerer.block(Kind::Protected, clause.operands(), clause.span(), Fate::Discarded));
    Ok(build::attempt(Try { body, catch: catch.transpose()?, finally }, form.span))
}
