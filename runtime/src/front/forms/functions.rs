//! Forms that make and call functions.

use super::{Special, Use};
use crate::front::function::{Definition, Role};
use crate::front::lookup::End;
use crate::front::lowerer::{Checked, Fate, Lowerer, Position};
use crate::front::parameters::Parameters;
use crate::front::scope::Kind;
use crate::ir::{Expr, FunctionId, Node};
use crate::syntax::{Form, Name, Shape};
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "defun",
        usage: "(defun name (parameters…) body…)",
        doc: "Binds a name to a function in the innermost block.",
        lower: |lowerer, form| named(lowerer, form, Role::Defun),
    },
    Special {
        name: "defmacro",
        usage: "(defmacro name (parameters…) body…)",
        doc: "Binds a name to a macro, which takes forms and gives the form to run in place of its call.",
        lower: |lowerer, form| named(lowerer, form, Role::Macro),
    },
    Special {
        name: "fn",
        usage: "(fn [name] (parameters…) body…)",
        doc: "Makes a function. A name is bound to it in its own body only.",
        lower: function,
    },
    Special { name: "fn*", usage: "(fn* body…)", doc: "Makes a function of one parameter, `it`.", lower: anonymous },
    Special {
        name: "funcall",
        usage: "(funcall function (arguments…))",
        doc: "Calls a function with a written list of arguments.",
        lower: funcall,
    },
    Special { name: "apply", usage: "(apply function (arguments…))", doc: "The same as `funcall`.", lower: funcall },
    Special {
        name: "->",
        usage: "(-> value steps…)",
        doc: "Passes a value through calls: as the first argument of `(f …)`, and as the receiver of `(:operation …)`.",
        lower: pipeline,
    },
];

fn named(lowerer: &mut Lowerer, form: Use, role: Role) -> Checked {
    let [name, parameters, body @ ..] = form.args else { return Err(form.needs("a name and a parameter list")) };
    let (name, name_span) = (form.name(name)?, name.span());
    // The name is bound even so, or each call of it would be reported too.
    let (parameters, body) = match Parameters::parse(parameters) {
        Ok(parameters) => (parameters, body.to_vec()),
        Err(error) => {
            lowerer.diagnostics.push(*error);
            (Parameters::any(form.span), Vec::new())
        }
    };
    Ok(lowerer.define(name, name_span, Definition { role, parameters, body, span: form.span }, form.position))
}

fn definition(special: &Special, form: &Form) -> Option<Checked<Definition>> {
    let (parameters, body) = match (special.name, form.operands()) {
        ("fn", [parameters, body @ ..]) => (Parameters::parse(parameters), body),
        ("fn*", body) => (Ok(Parameters::one(Name::new("it"), form.span())), body),
        _ => return None,
    };
    let (role, span) = (Role::Anonymous, form.span());
    Some(parameters.map(|parameters| Definition { role, parameters, body: body.to_vec(), span }))
}

/// A `fn` with a name is a `defun` in a block of its own.
fn function(lowerer: &mut Lowerer, form: Use) -> Checked {
    if !matches!(form.args, [name, parameters, ..] if name.as_symbol().is_some() && parameters.as_list().is_some()) {
        return anonymous(lowerer, form);
    }
    lowerer.open_scope(Kind::Plain, form.span, Fate::Used);
    let defined = named(lowerer, Use { position: Position::last(Fate::Used), ..form }, Role::Defun);
    let value = lowerer.or_report(defined, form.span);
    Ok(lowerer.close_block(value))
}

/// The function that a lowered `fn` with a name gives.
pub(super) fn named_function_in(expr: &Expr) -> Option<FunctionId> {
    let Node::Seq(steps) = &expr.node else { return None };
    let [Expr { node: Node::Let(declared, value), .. }, Expr { node: Node::Get(read), .. }] = &steps[..] else {
        return None;
    };
    if let Node::Lambda(function) = value.node { (declared == read).then_some(function) } else { None }
}

fn anonymous(lowerer: &mut Lowerer, form: Use) -> Checked {
    let definition = definition(form.special, form.form).ok_or_else(|| form.needs("a parameter list"))??;
    Ok(lowerer.lambda(definition))
}

fn funcall(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (function, args) = function_and_arguments(&form)?;
    Ok(lowerer.call(function, args, form.span, form.position.fate))
}

fn pipeline(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [value, steps @ ..] = form.args else { return Err(form.needs("a value")) };
    let expansion = steps.iter().try_fold(value.clone(), |value, step| pipeline_step(&form, value, step))?;
    lowerer.expansions.record(form.form, vec![expansion.clone()]);
    Ok(lowerer.lower(&expansion, form.position))
}

/// The call that a step makes of the value so far. It has the step's place, so that an error points there.
fn pipeline_step(form: &Use, value: Form, step: &Form) -> Checked<Form> {
    let is_keyword = |form: &Form| form.as_atom().is_some_and(Val::is_keyword);
    let mut call = match step.shape() {
        // A function that is written out is called with the value, as a name is.
        Shape::List(_) if step.starts_with("fn") || step.starts_with("fn*") => vec![step.clone()],
        Shape::List(items) if !items.is_empty() && !step.starts_with("quote") => items.clone(),
        _ if step.as_symbol().is_some() || is_keyword(step) => vec![step.clone()],
        _ => return Err(form.expected("a call, a name or a keyword", step)),
    };
    call.insert(usize::from(!is_keyword(&call[0])), value);
    Ok(Form::new(Shape::List(call), step.span()))
}

/// The operands of a form that is written like `funcall`.
pub(super) fn function_and_arguments<'a>(form: &Use<'a>) -> Checked<(&'a Form, &'a [Form])> {
    let [function, list] = form.args else { return Err(form.needs("a function and a written list of arguments")) };
    let is_quoted = list.operand_of("quote").or(list.operand_of("backquote")).is_some();
    let Some(args) = list.as_list().filter(|_| !is_quoted) else {
        let error = form.expected("a written list of arguments", list);
        let help = format!("write `{}`, or spread a computed list with `apply*`", form.special.usage);
        return Err(error.with_help(help).into());
    };
    Ok((function, args))
}

impl Lowerer<'_, '_> {
    /// The definition in a well-formed `fn` or `fn*`.
    pub(super) fn as_anonymous_function(&mut self, form: &Form) -> Option<Definition> {
        let head = form.as_list()?.first()?.as_symbol().filter(|head| matches!(head.as_str(), "fn" | "fn*"))?;
        let meaning = self.meaning(head, form.span());
        match meaning.end {
            End::Special(special) if meaning.maybe.is_empty() => definition(special, form)?.ok(),
            _ => None,
        }
    }
}
