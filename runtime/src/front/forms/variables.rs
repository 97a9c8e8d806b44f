//! Constants, dynamic variables, and variables from a map.

use super::binding::bind_form;
use super::{Special, Use};
use crate::diagnostic::Diagnostic;
use crate::front::binding::Declaration;
use crate::front::build;
use crate::front::lowerer::{Checked, Fate, Lowerer, Position};
use crate::front::nature::{Nature, Rebinding};
use crate::front::scope::Kind;
use crate::front::support::name_of_key;
use crate::ir::{Expr, Try, VarId};
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "defconst",
        usage: "(defconst name value)",
        doc: "Binds a name in the innermost block to a value that nothing may replace.",
        lower: define_constant,
    },
    Special {
        name: "defdynamic",
        usage: "(defdynamic name value)",
        doc: "Binds a name in the innermost block to a variable that `binding` can give another value for a while.",
        lower: define_dynamic,
    },
    Special {
        name: "binding",
        usage: "(binding ((name value) …) body…)",
        doc: "Runs a block during which dynamic variables have other values, in this thread and the futures it starts.",
        lower: rebind,
    },
    Special {
        name: "with-bindings",
        usage: "(with-bindings map body…)",
        doc: "Runs a block in which each key of a map names its value.",
        lower: with_bindings,
    },
];

fn name_and_value<'a>(form: &Use<'a>) -> Checked<(&'a Name, Span, &'a Form)> {
    let [name, value] = form.args else { return Err(form.needs("a name and one value")) };
    Ok((form.name(name)?, name.span(), value))
}

/// The innermost block's variable of that name, if it has one yet.
fn existing(lowerer: &mut Lowerer, name: &Name) -> Option<VarId> {
    let (scope, name) = lowerer.place_of(name);
    lowerer.variable_in(scope, &name)
}

/// The error for a definition whose block has a variable of that name already.
fn taken(form: &Use, name: &Name, span: Span) -> Box<Diagnostic> {
    let message = format!("`{}` cannot define `{}`, which this block has already", form.special.name, name.shown());
    Diagnostic::syntax(span, message).into()
}

fn define_constant(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (name, span, value) = name_and_value(&form)?;
    let (scope, full_name) = lowerer.place_of(name);
    let variable = lowerer.binding_in(scope, &full_name, span);
    let binding = &lowerer[variable];
    let is_definition = match binding.nature {
        Nature::Ordinary if binding.declaration == Declaration::Elsewhere && binding.has_been_bound() => {
            return Err(taken(&form, name, span));
        }
        Nature::Dynamic => return Err(taken(&form, name, span)),
        Nature::Ordinary => true,
        // In a loop it is left from an earlier round.
        Nature::RunningConstant { is_indirect } => is_indirect && lowerer[scope].kind == Kind::Loop,
        Nature::Constant(_) => false,
    };
    if is_definition {
        lowerer[variable].nature = Nature::Constant(span);
    }
    let defined = if lowerer[scope].frame_depth.is_some() {
        let value = lowerer.operand(value);
        bind_indirect(lowerer, &form, "#constant", name, span, value)
    } else {
        bind_form(lowerer, name, span, value, form.position)
    };
    let writes = &mut lowerer.claims.writes;
    if let Some(own) = writes.iter().rposition(|&write| is_definition && write == (variable, span)) {
        writes.remove(own);
    }
    Ok(defined)
}

fn define_dynamic(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (name, span, value) = name_and_value(&form)?;
    let value = lowerer.operand(value);
    // What has been lowered may read an ordinary variable directly.
    let is_ordinary = |lowerer: &Lowerer, it: VarId| lowerer[it].nature == Nature::Ordinary;
    if existing(lowerer, name).is_some_and(|it| is_ordinary(lowerer, it) && lowerer[it].has_been_bound()) {
        return Err(taken(&form, name, span));
    }
    let defined = bind_indirect(lowerer, &form, "#dynamic", name, span, value);
    if let Some(variable) = existing(lowerer, name).filter(|&it| is_ordinary(lowerer, it)) {
        lowerer[variable].nature = Nature::Dynamic;
    }
    Ok(defined)
}

/// Binds a name to what a built-in makes of a value, and gives the value.
fn bind_indirect(lowerer: &mut Lowerer, form: &Use, maker: &'static str, name: &Name, span: Span, value: Expr) -> Expr {
    let contents = build::call_named(maker, vec![value], form.span);
    let bound = lowerer.bind_contents(name, span, contents, form.position).expr;
    if form.position.fate == Fate::Discarded {
        return bound;
    }
    build::call_named("#read-through", vec![bound], form.span)
}

fn rebind(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [bindings, body @ ..] = form.args else { return Err(form.needs("a list of bindings")) };
    let items = bindings.as_list().ok_or_else(|| form.expected("a list of bindings", bindings))?;
    let pair = |item| match Form::as_list(item) {
        Some([name, value]) => Ok((form.name(name)?, name.span(), value)),
        _ => Err(form.expected("a name and a value in brackets", item)),
    };
    let pairs = match items {
        [name, _] if name.as_symbol().is_some() => vec![pair(bindings)?],
        _ => items.iter().map(pair).collect::<Checked<_>>()?,
    };
    let mut triples = Vec::new();
    for (name, span, value) in pairs {
        let meaning = lowerer.lookup(name, span);
        lowerer.claims.rebindings.push(Rebinding {
            name: name.clone(),
            span,
            candidates: meaning.variables().collect(),
        });
        let shown = build::constant(Val::symbol(name.shown()), span);
        triples.extend([shown, lowerer.read_contents(&meaning, span), lowerer.operand(value)]);
    }
    let span = form.span;
    let depth = lowerer.temporary("depth", span);
    let body = lowerer.block(Kind::Protected, body, span, form.position.fate);
    let finally = Some(build::call_named("#unbind", vec![build::get(depth, span)], span));
    let protected = build::attempt(Try { body, catch: None, finally }, span);
    Ok(build::sequence(vec![build::declare(depth, build::call_named("#bind", triples, span))], protected))
}

fn with_bindings(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [map, body @ ..] = form.args else { return Err(form.needs("a map")) };
    let (span, fate) = (form.span, form.position.fate);
    let Some(names) = written_keys(map) else {
        let map = lowerer.operand(map);
        // The evaluator may bind names in the block that it runs in, which must not be the one around this form.
        let scope = lowerer.open_scope(Kind::Plain, span, fate);
        let reason = "the names that `with-bindings` binds are known only at run time".to_owned();
        let value = lowerer.run_in_this_block("#with-bindings", form.form, map, reason, lowerer[scope].fate);
        return Ok(lowerer.close_block(value));
    };
    let value = |entry: &[Form]| entry.get(1).map_or_else(|| build::nil(span), |value| lowerer.operand(value));
    let values: Vec<Expr> = map.items().chunks(2).map(value).collect();
    lowerer.open_scope(Kind::Plain, span, fate);
    for ((name, span), value) in names.into_iter().zip(values) {
        let effect = lowerer.bind(&name, span, value, Position::STATEMENT).expr;
        lowerer.add_statement(effect);
    }
    Ok(lowerer.finish_block(body, span))
}

/// The names that a map literal's keys spell, if each is written out.
fn written_keys(map: &Form) -> Option<Vec<(Name, Span)>> {
    let Shape::Map(items) = map.shape() else { return None };
    let name = |key: &Form| match key.operand_of("quote") {
        Some(quoted) => quoted.as_symbol().cloned().or_else(|| name_of_key(quoted.as_atom()?)),
        None => name_of_key(key.as_atom()?),
    };
    items.iter().step_by(2).map(|key| Some((name(key)?, key.span()))).collect()
}
