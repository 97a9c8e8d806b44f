//! Forms that make and call functions.

use super::{Special, Use};
use crate::front::function::{Definition, Role};
use crate::front::lookup::End;
use crate::front::lowerer::{Checked, Lowerer};
use crate::front::parameters::Parameters;
use crate::syntax::{Form, Name};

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
    Special { name: "fn", usage: "(fn (parameters…) body…)", doc: "Makes a function.", lower: anonymous },
    Special { name: "fn*", usage: "(fn* body…)", doc: "Makes a function of one parameter, `it`.", lower: anonymous },
    Special {
        name: "funcall",
        usage: "(funcall function (arguments…))",
        doc: "Calls a function with a written list of arguments.",
        lower: funcall,
    },
    Special { name: "apply", usage: "(apply function (arguments…))", doc: "The same as `funcall`.", lower: funcall },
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

fn anonymous(lowerer: &mut Lowerer, form: Use) -> Checked {
    let definition = definition(form.special, form.form).ok_or_else(|| form.needs("a parameter list"))??;
    Ok(lowerer.lambda(definition))
}

fn funcall(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (function, args) = function_and_arguments(&form)?;
    Ok(lowerer.call(function, args, form.span, form.position.fate))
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
