//! Expanding macros ahead of time.

use std::collections::HashMap;

use super::forms::{Special, rules};
use super::lowerer::{CallSite, Lowerer, Position};
use super::support::{self, FreshNames, Macro};
use super::{build, staging};
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Outcome};
use crate::ir::{Expr, VarId};
use crate::source::Span;
use crate::syntax::{Form, FormId, Name, Quoter, Shape};
use crate::value::Val;
use crate::{limits, ops, sandbox};

/// Why a macro call has to wait until it runs.
pub(super) type Obstacle = String;

/// Identifies a macro call from one pass to the next. Calls that an expansion makes share the place of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct MacroCall {
    span: Span,
    name: Name,
}

pub(super) const ENDLESS: &str = "expanding it ahead of time does not end";
const TOO_SLOW: &str = "the macros of this file take longer than an editor waits";

#[derive(Default)]
pub(super) struct Expansions {
    /// What replaces each macro call and `include`. It holds the call too, so that its identity is not reused.
    pub replacements: HashMap<FormId, (Form, Vec<Form>)>,
    /// The size of the forms that have gone into and come out of each written call, and the calls it led to.
    sizes: HashMap<Span, usize>,
    /// The macros that can never be expanded ahead of time.
    obstacles: HashMap<VarId, Obstacle>,
    pub fresh_names: FreshNames,
    pub includes: usize,
}

impl Expansions {
    pub fn record(&mut self, call: &Form, replacement: Vec<Form>) {
        self.replacements.insert(call.id(), (call.clone(), replacement));
    }
}

/// Runs a macro's function on a call's arguments, which the quoter has made into values.
pub(super) fn apply(function: &Val, quoter: &mut Quoter, args: &mut [Val], span: Span) -> Outcome<Form> {
    let expansion = ops::call(function.by_ref(), args)?;
    quoter.unquote(&expansion, span)
}

impl Lowerer<'_, '_> {
    /// Expands a call of the macro that a variable holds, if no one could tell that from expanding it when it runs.
    pub fn expand_ahead(&mut self, call: &Form, name: &Name, variable: VarId) -> Result<Form, Obstacle> {
        let key = MacroCall { span: call.span(), name: name.clone() };
        let first = self.here.first_macro_call.clone().unwrap_or_else(|| key.clone());
        if first != key && self.facts.unexpandable.contains_key(&first) {
            // The next pass will not come here, so no more time is spent on it.
            return Ok(Form::new(Shape::Atom(Val::NIL), call.span()));
        }
        let args = call.operands();
        self.calls.push(CallSite { callee: variable, arguments: args.len(), span: call.span() });
        self.note_macro_call(call.span(), variable);
        self.diagnostics.extend(self.facts.macro_failures.get(&key).cloned());
        if sandbox::is_active() {
            return Err("an engine counts its steps".to_owned());
        }
        if self.is_out_of_time() {
            return Err(TOO_SLOW.to_owned());
        }
        if self.facts.cautious {
            return Err("what it depends on could not be settled".to_owned());
        }
        if let Some(obstacle) = self.facts.unexpandable.get(&key).or(self.expansions.obstacles.get(&variable)) {
            return Err(obstacle.clone());
        }
        let staged = self.stage(variable).inspect_err(|obstacle| {
            self.expansions.obstacles.insert(variable, obstacle.clone());
        })?;
        let function = staged.downcast::<Macro>().map(|found| found.function().clone()).unwrap_or_default();

        let mut quoter = Quoter::default();
        let has_rules = self[variable].function.is_some_and(|function| self.state(function).has_rules);
        let (mut is_refused, mut failure) = (false, None);
        let mut expand = |args: &[Form]| {
            let mut values = quoter.quote_all(args)?;
            apply(&function, &mut quoter, &mut values, call.span()).or_else(|fault| {
                is_refused = has_rules;
                failure = fault.error().filter(|_| fault.is_catchable() && !has_rules).cloned();
                if has_rules { rules::raising(fault, call.span()) } else { Err(fault) }
            })
        };
        let renaming = self.renaming_for(&self[variable].name.clone());
        let expansion = self.run_ahead(|| match renaming {
            Some(renaming) => renaming.around(args, expand),
            None => expand(args),
        });
        if let Some(warning) = failure.and_then(|error| self.macro_failure(call, variable, &error)) {
            self.facts.macro_failures.insert(key.clone(), warning.clone());
            self.diagnostics.push(warning);
        }
        let size = self.expansions.sizes.entry(first.span).or_default();
        *size += quoter.size();
        if *size > limits::MAX_EXPANSION_SIZE {
            self.give_up_expanding(first, ENDLESS.to_owned());
            return Err(ENDLESS.to_owned());
        }
        let obstacle = match expansion {
            _ if self.here.expansions >= limits::MAX_EXPANSION_DEPTH => ENDLESS.to_owned(),
            Ok(_) if !quoter.made_values().iter().all(staging::is_pure_builtin) => {
                return Err("its expansion holds a value that cannot be written in a program".to_owned());
            }
            Ok(expansion) => {
                if let Some(message) = expansion.items().last().and_then(Form::as_str).filter(|_| is_refused) {
                    let warning = Diagnostic::warning("syntax", call.span(), message.to_owned());
                    self.diagnostics
                        .push(warning.with_related(self.program.variable(variable).span, "its rules are here"));
                }
                return Ok(expansion);
            }
            Err(obstacle) => obstacle,
        };
        // The calls that led to this one share its place, and have to wait as well.
        self.give_up_expanding(key, obstacle.clone());
        Err(obstacle)
    }

    pub fn give_up_expanding(&mut self, call: MacroCall, obstacle: Obstacle) {
        let is_nested = self.here.macro_call.is_some();
        self.facts.stale |= self.facts.unexpandable.insert(call, obstacle).is_none() && is_nested;
    }

    /// Runs some of the program's code at compile time.
    pub fn run_ahead<T>(&mut self, run: impl FnOnce() -> Outcome<T>) -> Result<T, Obstacle> {
        if self.is_out_of_time() {
            return Err(TOO_SLOW.to_owned());
        }
        let failed = |fault: Fault| {
            // Running out of steps is the one error that a program cannot catch.
            if fault.error().is_some() && !fault.is_catchable() {
                return ENDLESS.to_owned();
            }
            let cause = fault.error().map_or("it leaves a block that is not its own", |error| &error.message);
            format!("expanding it ahead of time fails: {cause}")
        };
        support::with_fresh_names(&mut self.expansions.fresh_names, || {
            limits::with_fuel(limits::MAX_STEPS_AHEAD_OF_TIME, run)
        })
        .map_err(failed)
    }

    pub fn lower_expansion(&mut self, call: &Form, name: &Name, expansion: &Form, position: Position) -> Expr {
        self.expansions.record(call, vec![expansion.clone()]);
        let outer = self.here.clone();
        self.here.expansions += 1;
        let key = MacroCall { span: call.span(), name: name.clone() };
        self.here.first_macro_call.get_or_insert_with(|| key.clone());
        self.here.macro_call = Some(key);
        // The expansion takes the call's place, and is nested no deeper.
        self.here.nesting -= 1;
        let lowered = self.lower(expansion, position);
        self.here = outer;
        lowered
    }

    /// What a special form's name evaluates to: something that cannot be called through a variable.
    pub fn uncallable(&self, special: &Special, span: Span) -> Expr {
        let parts =
            [Val::symbol(special.name), Val::T, Val::string(special.doc)].map(|part| build::constant(part, span));
        build::call_named("#macro", parts.into(), span)
    }
}
