//! Calls whose pattern is written out. A malformed one is reported, and plain text is kept from the regex engine, so
//! that an executable which needs none links none.

use super::build;
use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Node};
use crate::library::patterns::{Flags, plain_text, problem_with};
use crate::library::{Builtin, Parameter};
use crate::source::Span;
use crate::value::Val;

fn literal_text(expr: &Expr) -> Option<&str> {
    if let Node::Const(value) = &expr.node { value.as_str() } else { None }
}

/// The value of flags that are written as constants, or as a sum of those.
fn literal_flags(expr: &Expr) -> Option<Val> {
    match &expr.node {
        Node::Const(value) => Some(value.clone()),
        Node::CallBuiltin(builtin, args)
            if matches!(builtin.name, "+" | "bit-or") || (builtin.constant && builtin.name.starts_with("re/")) =>
        {
            (builtin.run)(&args.iter().map(literal_flags).collect::<Option<Vec<_>>>()?).ok()
        }
        _ => None,
    }
}

/// The argument that a call gives for the parameter of that name.
fn argument<'a>(builtin: &Builtin, args: &'a [Expr], name: &str) -> Option<&'a Expr> {
    let mut parameters = builtin.parameters.iter().filter(|parameter| !parameter.starts_with('&'));
    args.get(parameters.position(|&parameter| parameter == name)?)
}

impl Lowerer<'_, '_> {
    /// A call of a built-in that accepts this many arguments.
    pub fn call_checking_pattern(&mut self, builtin: &'static Builtin, mut args: Vec<Expr>, span: Span) -> Expr {
        let plain_twin = match (builtin.name, &args[..]) {
            ("split", [_]) => return build::call_named("#split", args, span),
            ("split", _) => Some("#split"),
            ("replace-all", [_, _, new]) => {
                literal_text(new).filter(|new| !new.contains('$')).and(Some("#replace-all"))
            }
            (name, _) if name.starts_with("re/") => None,
            _ => return build::call_builtin(builtin, args, span),
        };
        if let Some(twin) = plain_twin
            && let Some(text) = literal_text(&args[1]).and_then(plain_text)
        {
            args[1] = build::constant(Val::string(&text), args[1].span);
            return build::call_named(twin, args, span);
        }
        // Nobody reads the warnings about code made at run time.
        if let Some(pattern) = argument(builtin, &args, "pattern").filter(|_| self.late.is_none()) {
            self.check_pattern(pattern, argument(builtin, &args, "flags"));
        }
        build::call_builtin(builtin, args, span)
    }

    fn check_pattern(&mut self, pattern: &Expr, flags: Option<&Expr>) {
        let Some(source) = literal_text(pattern) else { return };
        let problem = match flags.map_or(Some(Flags::default()), |flags| Flags::from_argument(&literal_flags(flags)?)) {
            Some(flags) => problem_with(source, flags),
            // Only one flag changes the syntax.
            None => problem_with(source, Flags::COMMENTS).and(problem_with(source, Flags::default())),
        };
        let help = "a pattern is a regular expression; `re/escape` makes one of plain text";
        self.diagnostics.extend(problem.map(|it| Diagnostic::warning("value", pattern.span, it).with_help(help)));
    }
}
