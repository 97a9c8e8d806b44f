//! The special forms. Each family has a file, with a table that says how its forms are written and what they do.

mod binding;
mod classes;
mod concurrency;
mod control;
mod exits;
mod functions;
mod lockstep;
mod loops;
mod matching;
mod meta;
mod modules;
mod namespaces;
mod pattern;
mod quote;
pub(super) mod rules;
mod rust;
mod testing;
mod values;
mod variables;

use std::collections::HashMap;
use std::sync::LazyLock;

use super::lowerer::{Checked, Lowerer, Position};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::{Form, Name};

/// A form whose operands are not simply evaluated and passed to a function.
pub struct Special {
    pub name: &'static str,
    /// How it is written.
    pub usage: &'static str,
    /// One line on what it does.
    pub doc: &'static str,
    lower: fn(&mut Lowerer, Use) -> Checked,
}

/// Every special form, family by family.
pub fn all() -> impl Iterator<Item = &'static Special> {
    let families = [
        binding::FORMS,
        variables::FORMS,
        functions::FORMS,
        classes::FORMS,
        values::FORMS,
        control::FORMS,
        matching::FORMS,
        loops::FORMS,
        exits::FORMS,
        namespaces::FORMS,
        quote::FORMS,
        rules::FORMS,
        modules::FORMS,
        meta::FORMS,
        concurrency::FORMS,
        rust::FORMS,
        testing::FORMS,
    ];
    families.into_iter().flatten()
}

pub fn lookup(name: &str) -> Option<&'static Special> {
    static BY_NAME: LazyLock<HashMap<&str, &Special>> =
        LazyLock::new(|| all().map(|special| (special.name, special)).collect());
    BY_NAME.get(name).copied()
}

impl Special {
    pub(super) fn lower(&'static self, lowerer: &mut Lowerer, form: &Form, position: Position) -> Checked {
        (self.lower)(lowerer, Use { special: self, form, args: form.operands(), span: form.span(), position })
    }
}

/// One use of a special form.
#[derive(Clone, Copy)]
struct Use<'a> {
    special: &'static Special,
    form: &'a Form,
    args: &'a [Form],
    span: Span,
    position: Position,
}

impl Use<'_> {
    /// The error for a form whose operands are not the ones that it needs.
    fn needs(&self, what: &str) -> Box<Diagnostic> {
        self.error(self.span, format!("`{}` needs {what}", self.special.name))
    }

    /// The error for one operand of the wrong kind.
    fn expected(&self, what: &str, found: &Form) -> Box<Diagnostic> {
        self.error(found.span(), format!("expected {what}, found {}", found.describe()))
    }

    fn error(&self, span: Span, message: String) -> Box<Diagnostic> {
        Diagnostic::syntax(span, message).with_help(format!("it is written `{}`", self.special.usage)).into()
    }

    fn name<'f>(&self, form: &'f Form) -> Checked<&'f Name> {
        form.as_symbol().ok_or_else(|| self.expected("a name", form))
    }
}

pub(super) fn expect_name(form: &Form) -> Checked<&Name> {
    let error = || Diagnostic::syntax(form.span(), format!("expected a name, found {}", form.describe())).into();
    form.as_symbol().ok_or_else(error)
}
