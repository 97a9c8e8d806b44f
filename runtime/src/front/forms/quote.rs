//! `quote` and `backquote`. Whatever is constant in them is built once, at compile time.

use super::{Special, Use};
use crate::diagnostic::Diagnostic;
use crate::front::build;
use crate::front::lowerer::{Checked, Lowerer};
use crate::ir::Expr;
use crate::source::Span;
use crate::syntax::{Form, Shape};

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "quote",
        usage: "(quote form)",
        doc: "Gives a form as data, without running it. It is also written `'form`.",
        lower: |lowerer, form| quoted(lowerer, form, Level::Plain),
    },
    Special {
        name: "backquote",
        usage: "(backquote form)",
        doc: "Like `quote`, but `,x` stands for the value of x, and `,@x` or `@x` for its elements.",
        lower: |lowerer, form| quoted(lowerer, form, Level::Inside(0)),
    },
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    /// Nothing is evaluated.
    Plain,
    /// Inside that many further backquotes.
    Inside(usize),
}

pub(super) enum Piece {
    Item(Expr),
    Splice(Expr),
}

fn quoted(lowerer: &mut Lowerer, form: Use, level: Level) -> Checked {
    let [operand] = form.args else { return Err(form.needs("exactly one form")) };
    whole(lowerer, operand, level)
}

/// A form as data.
pub(super) fn datum(lowerer: &mut Lowerer, form: &Form) -> Checked {
    whole(lowerer, form, Level::Plain)
}

fn whole(lowerer: &mut Lowerer, operand: &Form, level: Level) -> Checked {
    match piece(lowerer, operand, level)? {
        Piece::Item(value) => Ok(value),
        Piece::Splice(_) => Err(Diagnostic::syntax(operand.span(), "a splice must be in a list, vector or map").into()),
    }
}

fn piece(lowerer: &mut Lowerer, form: &Form, level: Level) -> Checked<Piece> {
    let span = form.span();
    let (unquoted, spliced) = (form.operand_of("unquote"), form.operand_of("unquote-splicing"));
    let level = match (level, unquoted, spliced) {
        (Level::Inside(0), Some(operand), _) => return Ok(Piece::Item(lowerer.operand(operand))),
        (Level::Inside(0), _, Some(operand)) => {
            let items = build::call_named("#splice", vec![lowerer.operand(operand)], span);
            return Ok(Piece::Splice(items));
        }
        (Level::Inside(depth), Some(_), _) | (Level::Inside(depth), _, Some(_)) => Level::Inside(depth - 1),
        (Level::Inside(depth), ..) if form.operand_of("backquote").is_some() => Level::Inside(depth + 1),
        _ => level,
    };
    let items = match form.shape() {
        Shape::Atom(value) => return Ok(Piece::Item(build::literal(value, span))),
        Shape::Symbol(name) => {
            // A name that a module's macro wrote stays the module's only where it will be code again.
            let in_macro = lowerer.state(lowerer.current_function()).variable.is_some_and(|it| lowerer[it].is_macro);
            let name = if in_macro && level != Level::Plain { name.clone() } else { name.without_module() };
            return Ok(Piece::Item(build::constant(name.to_val(), span)));
        }
        Shape::List(items) | Shape::Vector(items) | Shape::Map(items) => items,
    };
    lowerer.check_nesting(span)?;
    lowerer.here.nesting += 1;
    let pieces: Checked<Vec<Piece>> = items.iter().map(|item| piece(lowerer, item, level)).collect();
    lowerer.here.nesting -= 1;
    Ok(Piece::Item(collection(form.shape(), pieces?, span)))
}

pub(super) fn collection(shape: &Shape, pieces: Vec<Piece>, span: Span) -> Expr {
    let (mut segments, mut run) = (Vec::new(), Vec::new());
    for piece in pieces {
        match piece {
            Piece::Item(item) => run.push(item),
            Piece::Splice(items) => {
                segments.extend((!run.is_empty()).then(|| build::list(std::mem::take(&mut run), span)));
                segments.push(items);
            }
        }
    }
    if segments.is_empty() {
        return match shape {
            Shape::Vector(_) => build::vector(run, span),
            Shape::Map(_) => build::map(run, span),
            _ => build::list(run, span),
        };
    }
    segments.extend((!run.is_empty()).then(|| build::list(run, span)));
    let list = build::call_named("#join-lists", segments, span);
    match shape {
        Shape::Vector(_) => build::call_named("as-vector", vec![list], span),
        Shape::Map(_) => build::call_named("#list-to-map", vec![list], span),
        _ => list,
    }
}
