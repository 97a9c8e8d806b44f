//! Forms that start futures and keep them apart.

use super::functions::function_and_arguments;
use super::{Special, Use};
use crate::front::build;
use crate::front::function::{Definition, Role};
use crate::front::lowerer::{Checked, Lowerer};
use crate::front::parameters::Parameters;
use crate::front::scope::Kind;
use crate::ir::Try;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "async/run",
        usage: "(async/run body…)",
        doc: "Runs a block on another thread, and gives its future.",
        lower: run,
    },
    Special {
        name: "async/go",
        usage: "(async/go function (arguments…))",
        doc: "Evaluates the arguments here, calls the function on another thread, and gives its future.",
        lower: go,
    },
    Special {
        name: "sync",
        usage: "(sync body…)",
        doc: "Runs a block while holding the program's one re-entrant lock.",
        lower: sync,
    },
];

fn run(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (parameters, body) = (Parameters::default(), form.args.to_vec());
    let function = lowerer.lambda(Definition { role: Role::Future, parameters, body, span: form.span });
    Ok(build::call_named("#spawn", vec![function], form.span))
}

fn go(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (function, args) = function_and_arguments(&form)?;
    let operands = std::iter::once(function).chain(args).map(|operand| lowerer.operand(operand)).collect();
    Ok(build::call_named("#spawn", operands, form.span))
}

fn sync(lowerer: &mut Lowerer, form: Use) -> Checked {
    let span = form.span;
    let body = lowerer.block(Kind::Protected, form.args, span, form.position.fate);
    let finally = Some(build::call_named("#sync-leave", Vec::new(), span));
    let locked = build::attempt(Try { body, catch: None, finally }, span);
    Ok(build::sequence(vec![build::call_named("#sync-enter", Vec::new(), span)], locked))
}
