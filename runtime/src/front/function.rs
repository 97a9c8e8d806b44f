//! Functions, whose bodies are lowered as late as is safe.
//!
//! A function that a statement defines cannot run before running code first mentions its name. Its body waits until
//! then, so that everything defined in between, macros included, is certain to it.

use super::build;
use super::lowerer::{Fate, Here, Lowerer, Position};
use super::methods::Method;
use super::parameters::Parameters;
use super::scope::{Closed, Kind, ScopeId};
use crate::ir::{Expr, Function, FunctionId, Home, Node, VarId};
use crate::source::Span;
use crate::syntax::{Form, Name};
use crate::value::Val;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Made by `fn`, which `return-from` cannot name.
    Anonymous,
    Defun,
    Macro,
    /// A macro whose body is the rules of a `defrules`.
    Rules,
    Future,
}

pub(super) struct Definition {
    pub role: Role,
    pub parameters: Parameters,
    pub body: Vec<Form>,
    pub span: Span,
}

struct Waiting {
    definition: Definition,
    here: Here,
}

#[derive(Default)]
pub(super) struct FunctionState {
    waiting: Option<Waiting>,
    pub lowered: bool,
    pub has_rules: bool,
    parent: Option<FunctionId>,
    /// The number of functions around it.
    depth: u32,
    /// The depth of the innermost one, itself included, whose body waited.
    deferred_depth: u32,
    created_at: u32,
    /// The name that its definition gives it, as written.
    pub name: Option<Name>,
    pub variable: Option<VarId>,
    pub method: Option<Method>,
    /// Holds the running closure for the closures inside it.
    itself: Option<VarId>,
}

impl Lowerer<'_, '_> {
    pub fn state(&self, id: FunctionId) -> &FunctionState {
        &self.functions[id.0 as usize]
    }

    pub fn state_mut(&mut self, id: FunctionId) -> &mut FunctionState {
        &mut self.functions[id.0 as usize]
    }

    pub fn current_function(&self) -> FunctionId {
        self[self.here.scope].function
    }

    pub fn add_function(&mut self, mut definition: Definition) -> FunctionId {
        let has_doc = matches!(definition.role, Role::Defun | Role::Macro | Role::Rules) && definition.body.len() > 1;
        let doc = definition.body.first().and_then(Form::as_str).filter(|_| has_doc).map(str::to_owned);
        if doc.is_some() {
            definition.body.remove(0);
        }
        let signature = definition.parameters.signature();
        self.program.functions.push(Function { doc, signature, ..build::thunk(build::nil(definition.span)) });
        let parent = self.current_function();
        self.functions.push(FunctionState {
            has_rules: definition.role == Role::Rules,
            waiting: Some(Waiting { definition, here: self.here.clone() }),
            parent: Some(parent),
            depth: self.state(parent).depth + 1,
            deferred_depth: self.state(parent).deferred_depth,
            created_at: self.flow.clock,
            ..FunctionState::default()
        });
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn lambda(&mut self, definition: Definition) -> Expr {
        let span = definition.span;
        let id = self.add_function(definition);
        self.lower_function(id);
        Expr::new(Node::Lambda(id), span)
    }

    /// Binds a name to a function or a macro.
    pub fn define(&mut self, name: &Name, name_span: Span, definition: Definition, position: Position) -> Expr {
        let (span, is_macro) = (definition.span, matches!(definition.role, Role::Macro | Role::Rules));
        let id = self.add_function(definition);
        let mut value = Expr::new(Node::Lambda(id), span);
        if is_macro {
            let written = build::constant(Val::bool(self.late.is_none()), span);
            let name = build::constant(self.in_this_file(name).to_val(), span);
            value = build::call_named("#macro", vec![name, written, value], span);
        }
        let bound = self.bind(name, name_span, value, position);
        self.state_mut(id).name = Some(name.clone());
        self.state_mut(id).variable = bound.variable;
        let Some(variable) = bound.variable else {
            self.lower_function(id);
            return bound.expr;
        };
        self.program.functions[id.0 as usize].name = Some(self[variable].name.to_string());
        self[variable].is_macro |= is_macro;
        self[variable].function.get_or_insert(id);
        self.schedule(id, variable, position);
        bound.expr
    }

    /// Lets a function's body wait for the first mention of the variable that its definition has bound, if it can.
    pub fn schedule(&mut self, id: FunctionId, variable: VarId, position: Position) {
        let scope = self[variable].scope;
        let unseen = position.fate == Fate::Discarded && !self[variable].mentioned && self[scope].frame.is_none();
        if unseen && self.is_statement_of(scope, position) {
            self.state_mut(id).deferred_depth = self.state(id).depth;
            self[variable].deferred.push(id);
            self[scope].deferred.push(id);
        } else {
            self[variable].mentioned = true;
            self.lower_function(id);
        }
    }

    /// Lowers the waiting bodies of a variable's definitions, and in turn those that they mention. A queue rather
    /// than recursion does that, since a chain of calls may be as long as the program.
    pub fn lower_definitions(&mut self, variable: VarId) {
        let scope = self[variable].scope;
        let busy = !self[scope].due.is_empty();
        let deferred = std::mem::take(&mut self[variable].deferred);
        self[scope].due.extend(deferred);
        while let Some(&id) = self[scope].due.front().filter(|_| !busy) {
            self.lower_function(id);
            self[scope].due.pop_front();
        }
    }

    /// Lowers every body that waits in a scope.
    pub fn lower_deferred(&mut self, scope: ScopeId) {
        self.lower_deferred_after(scope, 0);
    }

    /// Lowers the bodies that wait in a scope, but for that many of the earliest.
    pub fn lower_deferred_after(&mut self, scope: ScopeId, earlier: usize) {
        let deferred = &mut self[scope].deferred;
        for id in deferred.split_off(earlier.min(deferred.len())) {
            let state = self.state(id);
            if let Some(variable) = state.variable.or_else(|| state.method.as_ref()?.class) {
                self[variable].mentioned = true;
                self.lower_definitions(variable);
            }
        }
    }

    /// Lowers a function's body, unless that has begun already.
    pub fn lower_function(&mut self, id: FunctionId) {
        let Some(Waiting { definition, here }) = self.state_mut(id).waiting.take() else { return };
        let Definition { role, parameters, body, span } = definition;
        let outer = std::mem::replace(&mut self.here, here);
        self.begin_region();
        let scope =
            self.open_scope(if role == Role::Future { Kind::Future } else { Kind::Function }, span, Fate::Returned);
        self[scope].function = id;
        if let Some(name) = self.state(id).name.clone().filter(|_| role != Role::Anonymous) {
            self.name_scope(scope, &name);
        }
        let params = self.bind_parameters(&parameters);
        self.enter_method(scope, &params);
        let value = match role {
            Role::Rules => self.rules(&body, params[0], span),
            _ => self.forms(&body, span, Position::last(Fate::Returned)),
        };
        let Closed { mut declarations, body } = self.close_scope(value);
        let itself = self.state(id).itself.map(|itself| build::declare(itself, Expr::new(Node::CurrentFunction, span)));
        declarations.extend(itself);
        let body = build::labelled(self[scope].label, build::sequence(declarations, body), span);
        let (params, body) = if self[scope].token.is_some() && self[scope].tail_called {
            self.restart_in_place(params, parameters.required(), body)
        } else {
            (params, body)
        };
        let body = self.with_landing(scope, body);
        let function = &mut self.program.functions[id.0 as usize];
        (function.params, function.body) = (params, body);
        self.state_mut(id).lowered = true;
        self.end_region();
        self.here = outer;
    }

    /// Turns each `Recur` of a body into a round of a loop, so that its landing lasts: a closure from an earlier
    /// round may still leave the function. Gives the new parameters and body.
    fn restart_in_place(&mut self, params: Vec<VarId>, required: usize, mut body: Expr) -> (Vec<VarId>, Expr) {
        let span = body.span;
        let incoming: Vec<VarId> = params.iter().map(|_| self.temporary("argument", span)).collect();
        let (again, done) = (self.program.add_label("again"), self.program.add_label("done"));
        let copy = |from: VarId, to: VarId| build::set(to, build::get(from, span), span);
        let mut round = Vec::new();
        for (index, (&param, &argument)) in params.iter().zip(&incoming).enumerate() {
            if index < required {
                round.push(build::declare(param, build::get(argument, span)));
            } else {
                round.push(build::declare(param, build::unbound(span)));
                round.push(build::branch(
                    build::is_bound(argument, span),
                    copy(argument, param),
                    build::nil(span),
                    span,
                ));
            }
        }
        replace_recurs(&mut body, &|args| {
            let stores = args.into_iter().zip(&incoming).map(|(value, &argument)| build::set(argument, value, span));
            build::sequence(stores.collect(), build::exit(again, build::nil(span), span))
        });
        let round = build::labelled(Some(again), build::sequence(round, build::exit(done, body, span)), span);
        (incoming, build::labelled(Some(done), build::repeat(round, span), span))
    }

    /// The innermost function and those around it, outwards.
    fn enclosing_functions(&self) -> impl Iterator<Item = FunctionId> {
        std::iter::successors(Some(self.current_function()), |&id| self.state(id).parent)
    }

    /// Whether the pass is in a body that waited, inside a scope, and so is out of step with that scope's flow.
    pub fn runs_later_than(&self, scope: ScopeId) -> bool {
        self.state(self.current_function()).deferred_depth > self.state(self[scope].function).depth
    }

    /// When the outermost closure between the pass and a scope is made, if there is one.
    pub fn closure_created_at(&self, scope: ScopeId) -> Option<u32> {
        let outermost = self.enclosing_functions().take_while(|&id| id != self[scope].function).last();
        outermost.map(|id| self.state(id).created_at)
    }

    /// The enclosing function that a local variable always holds. Reading that, rather than capturing the variable,
    /// keeps a recursive closure from referring to itself.
    pub fn own_function(&mut self, variable: VarId) -> Option<FunctionId> {
        let function = self[variable].function.filter(|_| !self[variable].is_macro)?;
        let local = self.program.variable(variable).home == Home::Local;
        (local && self.enclosing_functions().any(|id| id == function) && self.rely_on(variable)).then_some(function)
    }

    pub fn read_own_function(&mut self, function: FunctionId, span: Span) -> Expr {
        if function == self.current_function() {
            return Expr::new(Node::CurrentFunction, span);
        }
        let itself = self.state(function).itself.unwrap_or_else(|| self.temporary("this", span));
        self.state_mut(function).itself = Some(itself);
        build::get(itself, span)
    }
}

fn replace_recurs(expr: &mut Expr, restart: &impl Fn(Vec<Expr>) -> Expr) {
    expr.for_each_child_mut(|child| replace_recurs(child, restart));
    if let Node::Recur(args) = &mut expr.node {
        *expr = restart(std::mem::take(args));
    }
}
