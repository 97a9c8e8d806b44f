//! `delay` and `doc`, which would be functions if they could evaluate their operand.

use super::{Special, Use};
use crate::front::build;
use crate::front::function::{Definition, Role};
use crate::front::lookup::End;
use crate::front::lowerer::{Checked, Lowerer};
use crate::front::parameters::Parameters;
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "delay",
        usage: "(delay body…)",
        doc: "Makes a promise, whose block runs when `force` first asks for its value.",
        lower: delay,
    },
    Special {
        name: "doc",
        usage: "(doc function)",
        doc: "Gives the doc string of a function, a macro or a special form, or NIL if there is none.",
        lower: doc,
    },
];

fn delay(lowerer: &mut Lowerer, form: Use) -> Checked {
    if form.args.is_empty() {
        return Err(form.needs("a form to compute"));
    }
    let (parameters, body) = (Parameters::default(), form.args.to_vec());
    let function = lowerer.lambda(Definition { role: Role::Future, parameters, body, span: form.span });
    Ok(build::call_named("#delay", vec![function], form.span))
}

fn doc(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [subject] = form.args else { return Err(form.needs("one function or name")) };
    let (span, quoted) = (subject.span(), subject.operand_of("quote"));
    let doc_of = |value| build::call_named("#doc", vec![value], form.span);
    let Some(name) = quoted.unwrap_or(subject).as_symbol() else { return Ok(doc_of(lowerer.operand(subject))) };
    let meaning = lowerer.lookup(name, span);
    let fixed = match meaning.end {
        End::Builtin(builtin) => builtin.summary(),
        End::Special(special) => special.doc,
        End::Unbound if quoted.is_some() => return Ok(doc_of(lowerer.read_variables(&meaning, span))),
        End::Unbound | End::Variable(_) => return Ok(doc_of(lowerer.read_meaning(name, &meaning, span))),
    };
    let fixed = build::constant(Val::string(fixed), span);
    Ok(meaning.maybe.iter().rev().fold(fixed, |otherwise, &variable| {
        lowerer[variable].read = true;
        build::branch(build::is_bound(variable, span), doc_of(lowerer.value_of_tested(variable, span)), otherwise, span)
    }))
}
