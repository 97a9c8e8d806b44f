//! Forms that deal with other code: `eval` and `macroexpand`.

use super::{Special, Use};
use crate::diagnostic::Diagnostic;
use crate::front::build;
use crate::front::function::{Definition, Role};
use crate::front::lowerer::{Fate, Lowerer};
use crate::front::parameters::Parameters;
use crate::front::scope::ScopeId;
use crate::ir::{Expr, Node};
use crate::ops::Arity;
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "eval",
        usage: "(eval form)",
        doc: "Runs data as code, in a new block under the file's top level.",
        lower: |lowerer, form| Ok(evaluator_call(lowerer, form, "#eval", lowerer.file_scope())),
    },
    Special {
        name: "macroexpand",
        usage: "(macroexpand form)",
        doc: "Expands a macro call once. Any other form is given back as it is.",
        lower: |lowerer, form| Ok(evaluator_call(lowerer, form, "#macroexpand", lowerer.here.scope)),
    },
];

/// `eval` and `macroexpand` are functions, but need to be told of the scope that they work in.
fn evaluator_call(lowerer: &mut Lowerer, form: Use, runner: &'static str, scope: ScopeId) -> Expr {
    let (name, span) = (form.special.name, form.span);
    let args = lowerer.operands(form.args);
    if args.len() != 1 {
        let message = Arity::exactly(1).mismatch_message(name, args.len());
        lowerer.diagnostics.push(Diagnostic::warning("arity", span, &message));
        return build::sequence(args, build::raise("arity", &message, span));
    }
    let place = Form::new(Shape::List(Vec::new()), span);
    let mut operands = lowerer.site_operands(&place, scope, format!("`{name}` needs the evaluator"), Fate::Used);
    operands.extend(args);
    build::call_named(runner, operands, span)
}

impl Lowerer<'_, '_> {
    /// What the name of a special form evaluates to.
    pub fn special_as_value(&mut self, special: &Special, span: Span) -> Expr {
        if !matches!(special.name, "eval" | "macroexpand" | "doc") {
            return self.uncallable(special, span);
        }
        let parameter = Name::new("#form");
        let call = [Name::new(special.name), parameter.clone()].map(|name| Form::new(Shape::Symbol(name), span));
        let body = vec![Form::new(Shape::List(call.into()), span)];
        let parameters = Parameters::one(parameter, span);
        let function = self.lambda(Definition { role: Role::Anonymous, parameters, body, span });
        if let Node::Lambda(id) = function.node {
            self.program.functions[id.0 as usize].doc = Some(special.doc.to_owned());
        }
        function
    }
}
