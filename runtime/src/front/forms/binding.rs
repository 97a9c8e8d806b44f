//! Forms that bind and assign variables.

use super::{Special, Use};
use crate::diagnostic::Diagnostic;
use crate::front::build;
use crate::front::lookup::End;
use crate::front::lowerer::{Checked, Lowerer, Position};
use crate::front::scope::Kind;
use crate::ir::Expr;
use crate::source::Span;
use crate::syntax::{Form, Name};

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "set1",
        usage: "(set1 name value)",
        doc: "Binds a name in the innermost block, and gives the value.",
        lower: set1,
    },
    Special {
        name: "set",
        usage: "(set (name value) …)",
        doc: "Binds names in the innermost block, one after another, and gives the last value.",
        lower: set,
    },
    Special {
        name: "set*",
        usage: "(set* (name value) …)",
        doc: "Assigns the nearest binding of each name, or else binds it, and gives the last value.",
        lower: assign,
    },
    Special {
        name: "let",
        usage: "(let ((name value) …) body…)",
        doc: "Opens a block, binds names in it one after another, and runs the body.",
        lower: let_block,
    },
    Special {
        name: "resolve",
        usage: "(resolve name)",
        doc: "Gives a name's value, or NIL if it is unbound.",
        lower: resolve,
    },
];

/// A name, and the form that gives its value unless that is NIL.
struct Pair<'a> {
    name: &'a Name,
    span: Span,
    value: Option<&'a Form>,
}

fn two_bare_names(items: &[Form]) -> Option<(&Name, &Name)> {
    let [first, second] = items else { return None };
    Some((first.as_symbol()?, second.as_symbol()?))
}

fn pairs<'a>(form: &Use, items: &'a [Form]) -> Checked<Vec<Pair<'a>>> {
    let pair = |name: &'a Form, value| Ok(Pair { name: form.name(name)?, span: name.span(), value });
    match items {
        [name, value] if name.as_symbol().is_some() && value.as_symbol().is_none() => {
            Ok(vec![pair(name, Some(value))?])
        }
        _ => (items.iter())
            .map(|item| match item.as_list() {
                Some([name]) => pair(name, None),
                Some([name, value]) => pair(name, Some(value)),
                Some([_, _, extra, ..]) => Err(form.error(extra.span(), "a name takes only one value".to_owned())),
                _ => pair(item, None),
            })
            .collect(),
    }
}

fn refuse_two_bare_names(items: &[Form], span: Span, fix: impl Fn(&Name, &Name) -> String) -> Checked<()> {
    let Some((first, second)) = two_bare_names(items) else { return Ok(()) };
    let error = Diagnostic::syntax(span, format!("`{first} {second}` could be one binding or two"));
    Err(error.with_help(format!("to give `{first}` the value of `{second}`, write `{}`", fix(first, second))).into())
}

fn bind(lowerer: &mut Lowerer, form: &Use, pair: &Pair, position: Position) -> Expr {
    let bound = match pair.value {
        Some(value) => bind_form(lowerer, pair.name, pair.span, value, position),
        None => lowerer.bind(pair.name, pair.span, build::nil(pair.span), position).expr,
    };
    let extent = Span { end: pair.value.map_or(pair.span, Form::span).end, ..pair.span };
    lowerer.note_introduction(pair.name, extent, position.fate, form.special.name == "let");
    bound
}

/// Binds a name to a form's value, as `set1` does.
pub(super) fn bind_form(lowerer: &mut Lowerer, name: &Name, span: Span, form: &Form, position: Position) -> Expr {
    if let Some(definition) = lowerer.as_anonymous_function(form) {
        return lowerer.define(name, span, definition, position);
    }
    let value = lowerer.operand(form);
    let function = super::functions::named_function_in(&value);
    let bound = lowerer.bind(name, span, value, position);
    if let Some((variable, function)) = bound.variable.zip(function) {
        lowerer[variable].function.get_or_insert(function);
    }
    bound.expr
}

fn value_of(lowerer: &mut Lowerer, pair: &Pair) -> Expr {
    pair.value.map_or_else(|| build::nil(pair.span), |value| lowerer.operand(value))
}

fn set1(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [name, value] = form.args else { return Err(form.needs("a name and one value")) };
    Ok(bind(lowerer, &form, &Pair { name: form.name(name)?, span: name.span(), value: Some(value) }, form.position))
}

fn set(lowerer: &mut Lowerer, form: Use) -> Checked {
    if let Some((first, second)) = two_bare_names(form.args) {
        let warning = Diagnostic::warning("set", form.span, format!("this binds both `{first}` and `{second}` to NIL"));
        let help = format!("to give `{first}` the value of `{second}`, write `(set1 {first} {second})`");
        lowerer.diagnostics.push(warning.with_help(help));
    }
    Ok(lowerer.steps(&pairs(&form, form.args)?, form.span, form.position, |lowerer, pair, position| {
        bind(lowerer, &form, pair, position)
    }))
}

fn assign(lowerer: &mut Lowerer, form: Use) -> Checked {
    refuse_two_bare_names(form.args, form.span, |name, value| format!("(set* ({name} {value}))"))?;
    Ok(lowerer.steps(&pairs(&form, form.args)?, form.span, form.position, |lowerer, pair, position| {
        let value = value_of(lowerer, pair);
        lowerer.assign(pair.name, pair.span, value, position)
    }))
}

fn let_block(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [bindings, body @ ..] = form.args else { return Err(form.needs("a list of bindings")) };
    let items = bindings.as_list().ok_or_else(|| form.expected("a list of bindings", bindings))?;
    refuse_two_bare_names(items, bindings.span(), |name, value| format!("(let (({name} {value})) …)"))?;
    let pairs = pairs(&form, items)?;
    lowerer.open_scope(Kind::Plain, form.span, form.position.fate);
    for pair in &pairs {
        let effect = bind(lowerer, &form, pair, Position::STATEMENT);
        lowerer.add_statement(effect);
    }
    Ok(lowerer.finish_block(body, form.span))
}

fn resolve(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [name] = form.args else { return Err(form.needs("one name")) };
    let name = form.name(name)?;
    let meaning = lowerer.lookup(name, form.span);
    Ok(match meaning.end {
        End::Unbound => lowerer.read_variables(&meaning, form.span),
        _ => lowerer.read_meaning(name, &meaning, form.span),
    })
}
