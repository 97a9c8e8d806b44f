//! The names that a file shows to others, and a top level that hands their values to a Rust host.

use super::build;
use super::function::{Definition, Role};
use super::lookup::End;
use super::lowerer::{Fate, Lowerer, Position};
use super::parameters::Parameters;
use super::scope::Kind;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, FunctionId, Node, VarId};
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};
use crate::value::Val;

/// The keyword that starts the vector of exports, which tells it from the value of an early `return`.
pub(crate) const MARKER: &str = "#exports";

/// A name that a Rust host can reach.
#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    /// Where the `export` form has it.
    pub span: Span,
    /// Its last definition, if it is defined as a function.
    pub function: Option<FunctionId>,
    /// Whether the top level hands over the function itself. Otherwise it gives one that reads the name.
    pub is_direct: bool,
}

impl Lowerer<'_, '_> {
    pub fn add_export(&mut self, name: &Name, span: Span) {
        if !self.exports.iter().any(|(known, _)| known == name) {
            self.exports.push((name.clone(), span));
        }
    }

    fn exported_variable(&self, name: &Name) -> Option<VarId> {
        let defined = |name: &Name| self[self.top()].names.get(name).copied().filter(|&it| self[it].writes > 0);
        defined(name).or_else(|| defined(&self.imported(self.top(), name, false)?))
    }

    /// Code made at run time may bind any name, in a block that is open to it.
    fn may_be_defined(&self, name: &Name) -> bool {
        self.exported_variable(name).is_some() || self[self.top()].open
    }

    /// Warns of each exported name that nothing defines.
    pub fn check_exports(&mut self) {
        for (name, span) in std::mem::take(&mut self.exports) {
            if !self.may_be_defined(&name) {
                self.warn_of_undefined_export(&name, span);
            }
        }
    }

    pub fn warn_of_undefined_export(&mut self, name: &Name, span: Span) {
        let message = format!("`{name}` is exported, but the top level does not define it");
        self.diagnostics.push(Diagnostic::warning("unbound", span, message));
    }

    /// Lowers a top level whose value is a vector: [`MARKER`], then an item for each export.
    pub fn library(&mut self, forms: &[Form], span: Span) -> Vec<Export> {
        self.open_scope(Kind::Program, span, Fate::Used);
        let last = self.forms(forms, span, Position::STATEMENT);
        self.add_statement(last);
        let names = self.exports.clone();
        let (exports, mut items): (_, Vec<_>) = names.iter().filter_map(|(name, at)| self.hand_over(name, *at)).unzip();
        items.insert(0, build::constant(Val::keyword(MARKER), span));
        let body = self.close_block(build::vector(items, span));
        self.finish(body);
        exports
    }

    fn hand_over(&mut self, name: &Name, span: Span) -> Option<(Export, Expr)> {
        if !self.may_be_defined(name) {
            return None;
        }
        let variable = self.exported_variable(name);
        if variable.is_some_and(|variable| self[variable].is_macro) {
            let message = format!("`{name}` is a macro, so Rust gets no function for it");
            self.diagnostics.push(Diagnostic::warning("export", span, message));
            return None;
        }
        let function = variable.and_then(|variable| self.last_definition(variable));
        let meaning = self.meaning(name, span);
        let is_direct = function.is_some()
            && meaning.maybe.is_empty()
            && matches!(meaning.end, End::Variable(variable) if self.rely_on(variable));
        let item = if is_direct {
            self.read_name(name, span)
        } else {
            let body = vec![Form::new(Shape::Symbol(name.clone()), span)];
            self.lambda(Definition { role: Role::Anonymous, parameters: Parameters::default(), body, span })
        };
        Some((Export { name: name.to_string(), span, function, is_direct }, item))
    }

    /// The last `defun` of a variable, or else the `fn` that it is first bound to.
    fn last_definition(&self, variable: VarId) -> Option<FunctionId> {
        let defined = self.functions.iter().rposition(|function| function.variable == Some(variable));
        defined.map(|index| FunctionId(index as u32)).or_else(|| match self[variable].initial.as_ref()?.node {
            Node::Lambda(function) => Some(function),
            _ => None,
        })
    }
}
