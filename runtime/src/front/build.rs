//! Short ways to make IR.

use crate::ir::{Expr, Function, FunctionId, InlineRust, LabelId, Node, Program, Try, VarId};
use crate::library::{self, Builtin};
use crate::ops::Signature;
use crate::source::Span;
use crate::value::Val;

pub(super) fn constant(value: Val, span: Span) -> Expr {
    Expr::new(Node::Const(value), span)
}

pub(super) fn nil(span: Span) -> Expr {
    constant(Val::NIL, span)
}

pub(super) fn unbound(span: Span) -> Expr {
    constant(Val::UNBOUND, span)
}

/// A value that stands for itself in code. What no literal can spell is computed.
pub(super) fn literal(value: &Val, span: Span) -> Expr {
    if let Some(number) = value.as_double().filter(|number| !number.is_finite()) {
        let dividend = if number.is_nan() { 0.0 } else { number.signum() };
        return call_named("/", vec![constant(Val::double(dividend), span), constant(Val::double(0.0), span)], span);
    }
    Expr::new(as_builtin(value).map_or_else(|| Node::Const(value.clone()), Node::Builtin), span)
}

pub(super) fn as_builtin(value: &Val) -> Option<&'static Builtin> {
    library::lookup(value.description()?.name).filter(|builtin| builtin.value().is(value))
}

pub(super) fn get(variable: VarId, span: Span) -> Expr {
    Expr::new(Node::Get(variable), span)
}

pub(super) fn is_bound(variable: VarId, span: Span) -> Expr {
    Expr::new(Node::IsBound(variable), span)
}

pub(super) fn set(variable: VarId, value: Expr, span: Span) -> Expr {
    Expr::new(Node::Set(variable, Box::new(value)), span)
}

pub(super) fn declare(variable: VarId, value: Expr) -> Expr {
    let span = value.span;
    Expr::new(Node::Let(variable, Box::new(value)), span)
}

pub(super) fn branch(test: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
    match &test.node {
        Node::Const(value) if value.is_true() => then,
        _ => Expr::new(Node::If(Box::new(test), Box::new(then), Box::new(otherwise)), span),
    }
}

pub(super) fn labelled(label: Option<LabelId>, body: Expr, span: Span) -> Expr {
    match label {
        Some(label) => Expr::new(Node::Block(label, Box::new(body)), span),
        None => body,
    }
}

pub(super) fn exit(label: LabelId, value: Expr, span: Span) -> Expr {
    Expr::new(Node::Exit(label, Box::new(value)), span)
}

pub(super) fn repeat(body: Expr, span: Span) -> Expr {
    Expr::new(Node::Loop(Box::new(body)), span)
}

pub(super) fn attempt(attempt: Try, span: Span) -> Expr {
    Expr::new(Node::Try(Box::new(attempt)), span)
}

pub(super) fn has_no_effect(expr: &Expr) -> bool {
    matches!(expr.node, Node::Const(_) | Node::Get(_) | Node::Builtin(_))
}

pub(super) fn sequence(mut effects: Vec<Expr>, value: Expr) -> Expr {
    effects.retain(|effect| !has_no_effect(effect));
    let Some(first) = effects.first() else { return value };
    let span = first.span;
    match value.node {
        Node::Seq(items) => effects.extend(items),
        _ => effects.push(value),
    }
    Expr::new(Node::Seq(effects), span)
}

pub(super) fn call(head: Expr, args: Vec<Expr>, span: Span) -> Expr {
    Expr::new(Node::Call(Box::new(head), args), span)
}

pub(super) fn call_builtin(builtin: &'static Builtin, args: Vec<Expr>, span: Span) -> Expr {
    Expr::new(Node::CallBuiltin(builtin, args), span)
}

/// Calls the built-in of that name, whatever the program has made the name mean.
pub(super) fn call_named(name: &'static str, args: Vec<Expr>, span: Span) -> Expr {
    let builtin = library::lookup(name).unwrap_or_else(|| unreachable!("the library has no `{name}`"));
    call_builtin(builtin, args, span)
}

/// Raises an error of one of the built-in kinds when it is reached.
pub(super) fn raise(kind: &str, message: &str, span: Span) -> Expr {
    call_named("#raise", vec![constant(Val::keyword(kind), span), constant(Val::string(message), span)], span)
}

pub(super) fn item(vector: Expr, index: usize, span: Span) -> Expr {
    call(vector, vec![constant(Val::int(index as i64), span)], span)
}

fn constants(items: &[Expr]) -> Option<Vec<Val>> {
    items.iter().map(|item| if let Node::Const(value) = &item.node { Some(value.clone()) } else { None }).collect()
}

pub(super) fn vector(items: Vec<Expr>, span: Span) -> Expr {
    match constants(&items) {
        Some(values) => constant(Val::vector(values), span),
        None => Expr::new(Node::Vector(items), span),
    }
}

pub(super) fn list(items: Vec<Expr>, span: Span) -> Expr {
    match constants(&items) {
        Some(values) => constant(Val::list(values), span),
        None => call_named("list", items, span),
    }
}

pub(super) fn map(mut items: Vec<Expr>, span: Span) -> Expr {
    if items.len() % 2 == 1 {
        items.push(nil(span));
    }
    Expr::new(Node::Map(items), span)
}

/// A function with no name and no parameters.
pub(super) fn thunk(body: Expr) -> Function {
    Function { name: None, doc: None, span: body.span, signature: Signature::default(), params: Vec::new(), body }
}

/// A program that does nothing yet.
pub(super) fn program(span: Span) -> Program {
    let functions = vec![thunk(nil(span))];
    Program {
        functions,
        variables: Vec::new(),
        labels: Vec::new(),
        main: FunctionId(0),
        sources: Vec::new(),
        rust: InlineRust::default(),
    }
}
