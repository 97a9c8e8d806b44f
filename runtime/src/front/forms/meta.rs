//! Forms that deal with other code: `include`, `export`, `eval` and `macroexpand`.

use super::{Special, Use};
use crate::diagnostic::{Diagnostic, Severity};
use crate::fault::Fault;
use crate::front::build;
use crate::front::function::{Definition, Role};
use crate::front::lowerer::{Checked, Fate, Lowerer};
use crate::front::parameters::Parameters;
use crate::front::scope::ScopeId;
use crate::ir::Expr;
use crate::limits;
use crate::ops::Arity;
use crate::sandbox::{self, Capability};
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "include",
        usage: "(include path)",
        doc: "Runs another file in the current block. The path is relative to this file, and `.smbl` is optional.",
        lower: include,
    },
    Special {
        name: "export",
        usage: "(export names…)",
        doc: "Shows names of the top level to the Rust crate that the file is built into.",
        lower: export,
    },
    Special {
        name: "eval",
        usage: "(eval form)",
        doc: "Runs data as code, in a new block under the top level.",
        lower: |lowerer, form| Ok(evaluator_call(lowerer, form, "#eval", lowerer.top())),
    },
    Special {
        name: "macroexpand",
        usage: "(macroexpand form)",
        doc: "Expands a macro call once. Any other form is given back as it is.",
        lower: |lowerer, form| Ok(evaluator_call(lowerer, form, "#macroexpand", lowerer.here.scope)),
    },
];

fn include(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [path] = form.args else { return Err(form.needs("one path")) };
    let span = form.span;
    let Some(written) = path.as_str() else {
        if path.as_atom().is_some() {
            return Err(form.expected("a path", path));
        }
        let path = lowerer.operand(path);
        let reason = "this file is read at run time: its path is not a literal string".to_owned();
        return Ok(lowerer.run_in_this_block("#include", form.form, path, reason, Fate::Used));
    };
    if let Some(refusal) = sandbox::require(Capability::Files).err().as_ref().and_then(Fault::error) {
        return Ok(build::raise(&refusal.kind_name(), &refusal.message, span));
    }
    lowerer.expansions.includes += 1;
    if lowerer.here.includes >= limits::MAX_INCLUDE_DEPTH || lowerer.expansions.includes > limits::MAX_INCLUDES {
        // Once is enough to say it, and a file that includes itself twice would otherwise take for ever.
        let first = lowerer.expansions.includes <= limits::MAX_INCLUDES + 1;
        lowerer.expansions.includes = limits::MAX_INCLUDES + 1;
        let (depth, count) = (limits::MAX_INCLUDE_DEPTH, limits::MAX_INCLUDES);
        let message = format!("files are included more than {depth} deep, or more than {count} times");
        let error = Diagnostic::new(Severity::Error, "limit", span, message).with_help("does a file include itself?");
        return if first { Err(error.into()) } else { Ok(build::nil(span)) };
    }
    let forms = match lowerer.texts.include(written, span) {
        Ok(forms) => forms,
        Err(message) => {
            lowerer.diagnostics.push(Diagnostic::warning("io", span, &message));
            return Ok(build::raise("io", &message, span));
        }
    };
    lowerer.expansions.record(form.form, forms.to_vec());
    lowerer.here.includes += 1;
    let value = lowerer.forms(&forms, span, form.position);
    lowerer.here.includes -= 1;
    Ok(value)
}

fn export(lowerer: &mut Lowerer, form: Use) -> Checked {
    let names = form.args.iter().map(|name| Ok((form.name(name)?, name.span()))).collect::<Checked<Vec<_>>>()?;
    // Code made at run time comes too late to show anything to anyone.
    if lowerer.late.is_none() {
        if lowerer.here.scope != lowerer.top() || !form.position.direct {
            let error = Diagnostic::syntax(form.span, "this `export` is not at the top level");
            return Err(error
                .with_help("move it out; a name in a namespace is exported as `(export shop/price)`")
                .into());
        }
        names.into_iter().for_each(|(name, span)| lowerer.add_export(name, span));
    }
    Ok(build::nil(form.span))
}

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
        if !matches!(special.name, "eval" | "macroexpand") {
            return self.uncallable(special.name, span);
        }
        let parameter = Name::new("#form");
        let call = [Name::new(special.name), parameter.clone()].map(|name| Form::new(Shape::Symbol(name), span));
        let body = vec![Form::new(Shape::List(call.into()), span)];
        self.lambda(Definition { role: Role::Anonymous, parameters: Parameters::one(parameter, span), body, span })
    }
}
