//! `deftest` and `assert-error`.

use super::{Special, Use};
use crate::front::build;
use crate::front::function::{Definition, Role};
use crate::front::lowerer::{Checked, Fate, Lowerer};
use crate::front::parameters::Parameters;
use crate::front::scope::Kind;
use crate::ir::{Expr, Node, Try};
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "deftest",
        usage: "(deftest \"name\" body…)",
        doc: "Defines a test for `semblance test`. Anything else that runs the program leaves it out.",
        lower: define_test,
    },
    Special {
        name: "assert-error",
        usage: "(assert-error kind body…)",
        doc: "Gives the error of that kind which the body raises, and else raises an `:assert` error.",
        lower: assert_error,
    },
];

fn define_test(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [name, body @ ..] = form.args else { return Err(form.needs("a name")) };
    let (name, span) = (name.as_str().ok_or_else(|| form.expected("the test's name in quotes", name))?, form.span);
    // A module's tests run when it is itself the file that is tested.
    if !lowerer.texts.wants_tests() || lowerer.late.is_some() || lowerer.file_scope() != lowerer.top() {
        return Ok(build::nil(span));
    }
    let definition = Definition { role: Role::Future, parameters: Parameters::default(), body: body.to_vec(), span };
    let body = lowerer.lambda(definition);
    Ok(build::call_named("#test", vec![build::constant(Val::string(name), span), body], span))
}

fn assert_error(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [kind, body @ ..] = form.args else { return Err(form.needs("the kind of an error")) };
    let (kind, span) = (lowerer.operand(kind), form.span);
    let value = lowerer.block(Kind::Protected, body, span, Fate::Used);
    let error = lowerer.temporary("error", span);
    let (body, catch) = (Expr::new(Node::Vector(vec![value]), span), Some((error, build::get(error, span))));
    let outcome = build::attempt(Try { body, catch, finally: None }, span);
    Ok(build::call_named("#assert-error", vec![kind, outcome], span))
}
