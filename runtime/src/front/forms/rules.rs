//! Macros that are written as rewrite rules. Such a macro's function matches its arguments and fills in a template.

use super::matching::{Clause, first_fitting, mismatch};
use super::pattern::{Capture, Captures, Dialect, Pattern, is_rest_marker, refusal, rule_variable};
use super::quote::{Piece, collection};
use super::{Special, Use};
use crate::fault::{Fault, Kind, Outcome};
use crate::front::build;
use crate::front::function::{Definition, Role};
use crate::front::lowerer::{Checked, Lowerer};
use crate::front::parameters::Parameters;
use crate::ir::{Expr, VarId};
use crate::library;
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};
use crate::value::{Keyword, Val};

const USAGE: &str = "(defrules name (pattern template) …)";

pub(super) const FORMS: &[Special] = &[Special {
    name: "defrules",
    usage: USAGE,
    doc: "Binds a name to a macro that rewrites its call by the first rule whose pattern fits the arguments.",
    lower: define,
}];

fn define(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [name, rules @ ..] = form.args else { return Err(form.needs("a name and a rule")) };
    let (name, name_span, span) = (form.name(name)?, name.span(), form.span);
    if rules.is_empty() {
        return Err(form.needs("a rule"));
    }
    let definition = Definition { role: Role::Rules, parameters: Parameters::any(span), body: rules.to_vec(), span };
    Ok(lowerer.define(name, name_span, definition, form.position))
}

impl Lowerer<'_, '_> {
    /// The body of the macro's function, whose one parameter is the list of the call's arguments.
    pub fn rules(&mut self, rules: &[Form], arguments: VarId, span: Span) -> Expr {
        self[arguments].read = true;
        let arguments = build::get(arguments, span);
        let mut clauses = Vec::new();
        for written in rules {
            match rule(self, written, arguments.clone()) {
                Ok(clause) => clauses.push(clause),
                Err(error) => self.diagnostics.push(*error),
            }
        }
        let name = self.state(self.current_function()).name.as_ref().map_or(Name::new(""), Name::without_module);
        let call = build::call_named("cons", vec![build::constant(name.to_val(), span), arguments], span);
        let otherwise = mismatch("syntax", &format!("no rule of `{name}` fits"), call, span);
        first_fitting(self, clauses, otherwise, span)
    }
}

/// A call that no rule fits will fail whenever it runs, and needs no evaluator for that. Gives code that raises its
/// error, and whose last operand is the message.
pub(in crate::front) fn raising(fault: Fault, span: Span) -> Outcome<Form> {
    let error = fault.error().filter(|error| error.kind == Keyword::new(Kind::Syntax.name()));
    let Some((error, throw)) = error.zip(library::lookup("throw")) else { return Err(fault) };
    let parts = [throw.value(), Val::keyword("syntax"), Val::string(&error.message)];
    Ok(Form::new(Shape::List(parts.map(|part| Form::new(Shape::Atom(part), span)).into()), span))
}

fn rule(lowerer: &mut Lowerer, rule: &Form, arguments: Expr) -> Checked<Clause> {
    let Some([pattern, template]) = rule.as_list() else {
        let help = format!("it is written `{USAGE}`; put several forms of a template in a `progn`");
        return Err(refusal(rule, "a rule is a list of one pattern and one template", help));
    };
    if pattern.as_list().is_none() {
        let message = format!("expected a list of patterns, found {}", pattern.describe());
        return Err(refusal(pattern, message, "a rule's pattern lists the call's arguments, as in `(?a plus ?b)`"));
    }
    let Pattern { steps, captures } = Pattern::lower(lowerer, Dialect::Rules, pattern, arguments)?;
    match fill(lowerer, template, &captures)? {
        Piece::Item(value) => Ok(Clause { steps, guard_label: None, value }),
        Piece::Splice(_) => {
            let message = format!("{} stands for any number of forms, but a template is one", template.describe());
            Err(refusal(template, message, "splice it into a list, such as a `progn`"))
        }
    }
}

fn capture_of<'c>(form: &Form, captures: &'c Captures) -> Option<&'c Capture> {
    captures.get(rule_variable(form)?)
}

fn fill(lowerer: &mut Lowerer, template: &Form, captures: &Captures) -> Checked<Piece> {
    let span = template.span();
    if let Some(Capture { value, is_rest, .. }) = capture_of(template, captures) {
        let spliced = || Piece::Splice(build::call_named("#splice", vec![value.clone()], span));
        return Ok(if *is_rest { spliced() } else { Piece::Item(value.clone()) });
    }
    let items = match template.shape() {
        Shape::Symbol(name) if rule_variable(template).is_some() => {
            let help = "a template can use only the variables that its own pattern captures";
            return Err(refusal(template, format!("`{name}` is not in this rule's pattern"), help));
        }
        Shape::Symbol(name) => return Ok(Piece::Item(build::constant(name.to_val(), span))),
        Shape::Atom(value) => return Ok(Piece::Item(build::literal(value, span))),
        Shape::List(items) | Shape::Vector(items) | Shape::Map(items) => items,
    };
    // Before anything but a rest capture, `&rest` is the template's own text, as in a parameter list.
    let is_spliced = |index| items.get(index).and_then(|item| capture_of(item, captures)).is_some_and(|it| it.is_rest);
    let kept = items.iter().enumerate().filter(|&(index, item)| !(is_rest_marker(item) && is_spliced(index + 1)));
    lowerer.check_nesting(span)?;
    lowerer.here.nesting += 1;
    let pieces: Checked<Vec<Piece>> = kept.map(|(_, item)| fill(lowerer, item, captures)).collect();
    lowerer.here.nesting -= 1;
    Ok(Piece::Item(collection(template.shape(), pieces?, span)))
}
