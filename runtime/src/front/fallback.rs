//! Handing a form over to the evaluator, with a way to reach the blocks around it.
//!
//! Such a call and the frames that describe its blocks are ordinary IR, so the back ends know nothing of them.
//! [`super::late`] is the other side.

use super::build;
use super::late::{self, FrameInfo, Site};
use super::lowerer::{Fate, Lowerer};
use super::nature::Nature;
use super::scope::{Kind, ScopeId};
use crate::diagnostic::{Diagnostic, Severity};
use crate::ir::{Expr, Node, VarId};
use crate::source::Span;
use crate::syntax::{Form, Name};
use crate::value::Val;

/// How code made at run time ended. It comes back as the vector of this and a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Value,
    Return,
    Break,
    NextRound,
    /// The value is the list of arguments.
    Recur,
}

impl Way {
    pub fn code(self, span: Span) -> Expr {
        build::constant(Val::int(self as i64), span)
    }
}

impl Lowerer<'_, '_> {
    /// Leaves a macro call until it runs, when its head has the given value.
    pub fn fall_back(&mut self, form: &Form, head: Expr, reason: String, fate: Fate) -> Expr {
        self.run_in_this_block("#fallback", form, head, reason, fate)
    }

    /// Has a built-in run code in the current block, and takes whichever exit that code asks for.
    pub fn run_in_this_block(
        &mut self,
        runner: &'static str,
        form: &Form,
        operand: Expr,
        reason: String,
        fate: Fate,
    ) -> Expr {
        let span = form.span();
        let block = self.innermost_block();
        self[block].open |= self[block].home.is_none();
        let function = self.restartable();
        let running = if function.is_some() { self.running_function(span) } else { build::nil(span) };
        let mut args = self.site_operands(form, self.here.scope, reason, fate);
        args.extend([operand, running]);

        let outcome = self.temporary("outcome", span);
        let value = || build::item(build::get(outcome, span), 1, span);
        let mut exits = vec![(Way::Return, self.leave(block, value(), span))];
        if let Some(innermost) = self.innermost_loop() {
            exits.push((Way::Break, self.break_from(innermost, value(), span)));
            exits.push((Way::NextRound, self.next_round(innermost, span)));
        }
        exits.extend(function.map(|function| (Way::Recur, self.restart_with_list(function, value(), span))));
        let dispatch = exits.into_iter().fold(value(), |otherwise, (way, exit)| {
            let test =
                build::call_named("=", vec![build::item(build::get(outcome, span), 0, span), way.code(span)], span);
            build::branch(test, exit, otherwise, span)
        });
        build::sequence(vec![build::declare(outcome, build::call_named(runner, args, span))], dispatch)
    }

    /// The operands that each of the evaluator's built-ins starts with: its site, a frame and the sources.
    pub fn site_operands(&mut self, form: &Form, scope: ScopeId, reason: String, fate: Fate) -> Vec<Expr> {
        let span = form.span();
        self.diagnostics.push(Diagnostic::new(Severity::Note, "fallback", span, reason));
        let site = Site {
            form: form.clone(),
            expansions: self.here.expansions,
            includes: self.here.includes,
            is_tail: fate == Fate::Returned,
            function: self.state(self.current_function()).name.clone(),
        };
        let sources = self.sources_variable.unwrap_or_else(|| self.lasting_temporary("sources", span));
        self.sources_variable = Some(sources);
        vec![site.encode(), build::get(self.expose(scope), span), build::get(sources, span)]
    }

    /// A variable for the outermost sequence of the program.
    fn lasting_temporary(&mut self, name: &str, span: Span) -> VarId {
        let variable = self.temporary(name, span);
        if self.late.is_none() {
            self.program.variables[variable.0 as usize].home = self.top_level_home;
        }
        variable
    }

    /// Lets code made at run time reach a scope and those around it. Gives the variable that holds its frame.
    fn expose(&mut self, id: ScopeId) -> VarId {
        if let Some(frame) = self[id].frame {
            return frame;
        }
        let span = self[id].span();
        let frame = match self[id].frame_depth {
            Some(depth) => self.external_frame(depth, span),
            None if self[id].kind == Kind::Program => self.lasting_temporary("frame", span),
            None => self.temporary("frame", span),
        };
        self[id].frame = Some(frame);
        if self[id].frame_depth.is_none() {
            if self[id].name.is_some() {
                self.token_of(id);
            }
            if let Some(parent) = self[id].parent {
                self.expose(parent);
            }
            // That code may call any function that it can see.
            self.lower_deferred(id);
        }
        frame
    }

    /// Declares the frame of a scope that is being closed, if it has one.
    pub fn declare_frame(&self, id: ScopeId) -> Option<Expr> {
        let scope = &self[id];
        let (frame, span) = (scope.frame?, scope.span());
        let outwards = || std::iter::successors(Some(id), |&id| self[id].parent);
        let is_constant = |variable: &&VarId| matches!(self[**variable].nature, Nature::Constant(_));
        let info = FrameInfo {
            kind: scope.kind,
            open: scope.open,
            written: scope.written,
            is_tail: scope.fate == Fate::Returned,
            name: scope.name.clone(),
            prefix: scope.prefix.clone(),
            home: scope.home.and_then(|home| outwards().position(|id| id == home)),
            constants: scope.variables.iter().filter(is_constant).map(|&it| self[it].name.clone()).collect(),
        };
        let cells = scope.variables.iter().flat_map(|&variable| {
            [build::constant(Name::to_val(&self[variable].name), span), Expr::new(Node::CellOf(variable), span)]
        });
        let optional = |variable: Option<VarId>| variable.map_or(build::nil(span), |id| build::get(id, span));
        let mut parts = vec![
            optional(scope.parent.and_then(|parent| self[parent].frame)),
            build::constant(info.encode(), span),
            build::map(cells.collect(), span),
            optional(scope.token),
        ];
        parts.extend((!scope.imports.is_empty()).then(|| build::map(scope.imports.constants(span), span)));
        Some(build::declare(frame, build::vector(parts, span)))
    }

    /// Declares the program's sources at the start of its body, if code made at run time needs them.
    pub fn with_sources(&self, body: Expr) -> Expr {
        let Some(variable) = self.sources_variable else { return body };
        let sources = late::encode_sources(&self.program.sources, self.late.is_some());
        let declaration = vec![build::declare(variable, build::constant(sources, body.span))];
        match body.node {
            Node::Block(label, inner) => build::labelled(Some(label), build::sequence(declaration, *inner), body.span),
            _ => build::sequence(declaration, body),
        }
    }
}
