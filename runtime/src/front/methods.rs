//! Methods: functions whose first parameter is `self`, and which bind no variable.

use super::build;
use super::function::Definition;
use super::lowerer::{Lowerer, Position};
use super::scope::ScopeId;
use crate::ir::{Expr, FunctionId, VarId};
use crate::source::Span;
use crate::syntax::Name;

pub(super) const SELF: &str = "self";
/// Holds the parent class within a method. As a qualifier, it costs nothing unless it is read.
pub(super) const PARENT: &str = "#parent/";

#[derive(Clone)]
pub(super) struct Method {
    name: Name,
    /// The variable outside that holds its class's parent.
    parent: Option<Name>,
    /// The variable of its class, whose first mention has its body lowered.
    pub class: Option<VarId>,
    this: Option<VarId>,
}

impl Method {
    pub fn new(name: Name, parent: Option<Name>) -> Self {
        Self { name, parent, class: None, this: None }
    }
}

impl Lowerer<'_, '_> {
    pub fn add_method(&mut self, class: &Name, definition: Definition, method: Method) -> FunctionId {
        let id = self.add_function(definition);
        self.program.functions[id.0 as usize].name = Some(format!("{}/{}", class.shown(), method.name.shown()));
        self.state_mut(id).method = Some(method);
        id
    }

    /// Lowers a method's body as late as that of a function defined in its class's place.
    pub fn schedule_method(&mut self, id: FunctionId, class: Option<VarId>, position: Position) {
        self.state_mut(id).method.iter_mut().for_each(|method| method.class = class);
        match class {
            Some(class) => self.schedule(id, class, position),
            None => self.lower_function(id),
        }
    }

    /// Sets up the scope of a function whose parameters have just been bound, if it is a method.
    pub fn enter_method(&mut self, scope: ScopeId, params: &[VarId]) {
        let (id, span) = (self[scope].function, self[scope].span());
        let Some(method) = &mut self.state_mut(id).method else { return };
        method.this = params.first().copied();
        let Method { name, parent, .. } = method.clone();
        self.name_scope(scope, &name);
        if let Some(parent) = parent {
            let value = self.read_name(&parent, span);
            let bound = self.bind(&Name::new(PARENT), span, value, Position::STATEMENT);
            self.add_statement(bound.expr);
        }
    }

    /// What a restart of a function passes before the written arguments: `self`, if it is a method.
    pub fn receiver_of(&self, function: ScopeId, span: Span) -> Option<Expr> {
        let method =
            self.state(self[function].function).method.as_ref().filter(|_| self[function].frame_depth.is_none());
        Some(build::get(method?.this?, span))
    }
}
