//! Loops. Each is one block for all its rounds.

use super::lockstep::{Follower, hold};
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
        doc: "Runs a body for each element of a collection, string or stream.",
        lower: do_list,
    },
    Special {
        name: "for",
        usage: "(for (names…) (collections…) body…)",
        doc: "Walks several collections in step, until the shortest ends.",
        lower: in_step,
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
    form.name(name)?;
    let elements = elements_of(lowerer, collection);
    each(lowerer, &form, elements, name, &[], body)
}

fn elements_of(lowerer: &mut Lowerer, collection: &Form) -> Elements {
    let pinned = lowerer.with_pinned_head(collection, "range");
    let collection = lowerer.operand(pinned.as_ref().unwrap_or(collection));
    match collection.node {
        Node::Call(_, args) if pinned.is_some() => Elements::Range(args, collection.span),
        Node::CallBuiltin(builtin, args) if builtin.name == "range" => Elements::Range(args, collection.span),
        _ => Elements::Items(collection),
    }
}

fn in_step(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [names, collections, body @ ..] = form.args else { return Err(form.needs("names and collections")) };
    let (names_span, collections_span) = (names.span(), collections.span());
    let names = names.as_list().ok_or_else(|| form.expected("a list of names", names))?;
    let collections = collections.as_list().ok_or_else(|| form.expected("a list of collections", collections))?;
    for (index, name) in names.iter().enumerate() {
        let text = form.name(name)?;
        if text.shown() != "_" && names[..index].iter().any(|earlier| earlier.as_symbol() == Some(text)) {
            return Err(form.error(name.span(), format!("`{}` is named twice", text.shown())));
        }
    }
    let (first, others) = names.split_first().ok_or_else(|| form.error(names_span, "`for` needs a name".to_owned()))?;
    if names.len() != collections.len() {
        let message = format!("`for` needs one collection for each name: {}, not {}", names.len(), collections.len());
        return Err(form.error(collections_span, message));
    }

    let (mut elements, mut setup) = (elements_of(lowerer, &collections[0]), Vec::new());
    let operands = match &mut elements {
        _ if others.is_empty() => &mut [],
        Elements::Range(bounds, _) => &mut bounds[..],
        Elements::Items(operand) | Elements::Times(operand) => std::slice::from_mut(operand),
    };
    for operand in operands.iter_mut().filter(|operand| !matches!(operand.node, Node::Const(_))) {
        let span = operand.span;
        *operand = build::get(hold(lowerer, "first", std::mem::replace(operand, build::nil(span)), &mut setup), span);
    }
    let mut followers = Vec::new();
    for (name, collection) in others.iter().zip(&collections[1..]) {
        let elements = elements_of(lowerer, collection);
        followers.push((name, Follower::new(lowerer, elements, &mut setup)));
    }
    Ok(build::sequence(setup, each(lowerer, &form, elements, first, &followers, body)?))
}

fn do_times(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [first, second, body @ ..] = form.args else { return Err(form.needs("a limit and a name")) };
    let name_comes_first = first.as_symbol().is_some() && second.as_symbol().is_none();
    let (limit, name) = if name_comes_first { (second, first) } else { (first, second) };
    form.name(name)?;
    let elements = Elements::Times(lowerer.operand(limit));
    each(lowerer, &form, elements, name, &[], body)
}

fn each(
    lowerer: &mut Lowerer,
    form: &Use,
    elements: Elements,
    element: &Form,
    followers: &[(&Form, Follower)],
    body: &[Form],
) -> Checked {
    let (name, span) = (form.name(element)?, form.span);
    let scope = lowerer.open_scope(Kind::Loop, span, form.position.fate);
    lowerer.open_scope(Kind::Element, span, Fate::Discarded);
    let variable = lowerer.add_bound_parameter(name, element.span());
    let mut steps = Vec::new();
    for (element, follower) in followers {
        let stop = lowerer.break_from(scope, build::nil(span), span);
        let (name, item) = (form.name(element)?, follower.step(lowerer, &stop));
        let is_repeated = lowerer.variable_in(lowerer.here.scope, name).is_some();
        steps.push(match is_repeated {
            true => item,
            false => build::declare(lowerer.add_bound_parameter(name, element.span()), item),
        });
    }
    let value = lowerer.forms(body, span, Position::STATEMENT);
    let round = lowerer.close_scope(value);
    let whole = lowerer.close_scope(build::nil(span));

    steps.extend(round.declarations);
    let body = build::labelled(lowerer[scope].label, build::sequence(steps, round.body), span);
    let each = Expr::new(Node::Each(Box::new(Each { variable, elements, body })), span);
    Ok(build::sequence(whole.declarations, build::labelled(lowerer[scope].break_label, each, span)))
}
