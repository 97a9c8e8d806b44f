//! Loops. Each is one block for all its rounds.

use super::{Special, Use};
use crate::front::build;
use crate::front::lowerer::{Checked, Fate, Lowerer, Position};
use crate::front::scope::{Closed, Kind};
use crate::ir::{Each, Elements, Expr, Node};
use crate::syntax::Form;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "loop",
        usage: "(loop test body…)",
        doc: "Repeats a body while the test is true, and gives the last round's value.",
        lower: repeat,
    },
    Special {
        name: "do-list",
        usage: "(do-list collection name body…)",
        doc: "Runs a body for each element of a list, vector, array or string.",
        lower: do_list,
    },
    Special {
        name: "do-times",
        usage: "(do-times limit name body…)",
        doc: "Runs a body for each integer from 0 up to the limit, which is left out.",
        lower: do_times,
    },
];

fn repeat(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [test, body @ ..] = form.args else { return Err(form.needs("a test")) };
    let span = form.span;
    let scope = lowerer.open_scope(Kind::Loop, span, form.position.fate);
    let last = (form.position.fate != Fate::Discarded).then(|| lowerer.temporary("last", span));
    let test = lowerer.operand(test);
    let value = lowerer.forms(body, span, Position::last(if last.is_some() { Fate::Used } else { Fate::Discarded }));
    let Closed { mut declarations, body } = lowerer.close_scope(value);

    let done = lowerer.break_from(scope, last.map_or_else(|| build::nil(span), |last| build::get(last, span)), span);
    let mut round = build::labelled(lowerer[scope].label, build::branch(test, body, done, span), span);
    if let Some(last) = last {
        declarations.push(build::declare(last, build::nil(span)));
        round = build::set(last, round, span);
    }
    Ok(build::sequence(declarations, build::labelled(lowerer[scope].break_label, build::repeat(round, span), span)))
}

fn do_list(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [collection, name, body @ ..] = form.args else { return Err(form.needs("a collection and a name")) };
    let pinned = lowerer.with_pinned_head(collection, "range");
    each(lowerer, &form, pinned.as_ref().unwrap_or(collection), name, body, |collection| match collection.node {
        Node::Call(_, args) if pinned.is_some() => Elements::Range(args, collection.span),
        Node::CallBuiltin(builtin, args) if builtin.name == "range" => Elements::Range(args, collection.span),
        _ => Elements::Items(collection),
    })
}

fn do_times(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [first, second, body @ ..] = form.args else { return Err(form.needs("a limit and a name")) };
    let name_comes_first = first.as_symbol().is_some() && second.as_symbol().is_none();
    let (limit, name) = if name_comes_first { (second, first) } else { (first, second) };
    each(lowerer, &form, limit, name, body, Elements::Times)
}

fn each(
    lowerer: &mut Lowerer,
    form: &Use,
    operand: &Form,
    element: &Form,
    body: &[Form],
    walk: impl FnOnce(Expr) -> Elements,
) -> Checked {
    let (name, span) = (form.name(element)?, form.span);
    let elements = walk(lowerer.operand(operand));
    let scope = lowerer.open_scope(Kind::Loop, span, form.position.fate);
    lowerer.open_scope(Kind::Element, span, Fate::Discarded);
    let variable = lowerer.add_bound_parameter(name, element.span());
    let value = lowerer.forms(body, span, Position::STATEMENT);
    let round = lowerer.close_scope(value);
    let whole = lowerer.close_scope(build::nil(span));

    let body = build::labelled(lowerer[scope].label, build::sequence(round.declarations, round.body), span);
    let each = Expr::new(Node::Each(Box::new(Each { variable, elements, body })), span);
    Ok(build::sequence(whole.declarations, build::labelled(lowerer[scope].break_label, each, span)))
}
