//! Lists in code: telling special forms, macro calls and function calls apart, and lowering the last.

use super::forms::Special;
use super::lookup::{End, Meaning};
use super::lowerer::{CallSite, Checked, Fate, Lowerer, Position};
use super::scope::{Kind, ScopeId};
use super::{build, support};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Node, VarId};
use crate::library::Builtin;
use crate::ops::Signature;
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};

impl Lowerer<'_, '_> {
    /// Lowers a list that is not empty.
    pub fn combination(&mut self, form: &Form, position: Position) -> Checked {
        let span = form.span();
        let Some((head, args)) = form.as_list().and_then(<[Form]>::split_first) else { return Ok(build::nil(span)) };
        let Some(name) = head.as_symbol() else { return Ok(self.call(head, args, span, position.fate)) };
        let meaning = self.lookup(name, head.span());
        let undecided = !self.is_decided(form);
        let has_macro = meaning.variables().any(|variable| self[variable].is_macro);
        let reason = match meaning.end {
            End::Special(special) if meaning.maybe.is_empty() || !undecided => {
                return self.special_form(special, form, position);
            }
            End::Variable(variable) if has_macro && meaning.maybe.is_empty() && undecided => {
                match self.expand_ahead(form, name, variable) {
                    Ok(expansion) => return Ok(self.lower_expansion(form, name, &expansion, position)),
                    Err(reason) => reason,
                }
            }
            _ if has_macro && undecided => "whether it is a macro here is known only when the call runs".to_owned(),
            End::Special(_) => "the program may have redefined it by the time the call runs".to_owned(),
            End::Unbound if undecided && self.may_become_a_macro(name, &meaning) => String::new(),
            _ => return Ok(self.call_meaning(head, &meaning, args, span, position.fate)),
        };
        let head_value = self.read_variables(&meaning, head.span());
        Ok(self.fall_back(form, head_value, format!("`{name}` is expanded at run time: {reason}"), position.fate))
    }

    fn special_form(&mut self, special: &'static Special, form: &Form, position: Position) -> Checked {
        // Each operand of these puts the next one a level deeper in the IR.
        let links = if matches!(special.name, "and" | "or" | "cond" | "select") { form.operands().len() } else { 0 };
        self.here.links += links;
        let lowered = self.check_nesting(form.span()).and_then(|()| special.lower(self, form, position));
        self.here.links -= links;
        lowered
    }

    /// Calls whatever a form evaluates to.
    pub fn call(&mut self, head: &Form, args: &[Form], span: Span, fate: Fate) -> Expr {
        if let Some(name) = head.as_symbol() {
            let meaning = self.lookup(name, head.span());
            return self.call_meaning(head, &meaning, args, span, fate);
        }
        let callee = self.operand(head);
        if let Node::Const(value) = &callee.node
            && (value.is_number() || value.is_keyword() || value.as_bool().is_some())
        {
            let warning = Diagnostic::warning("not-callable", span, format!("{} is not a function", head.describe()));
            let is_operator = |name: &str| name.chars().all(|c| "+-*/%<>=!".contains(c));
            let help = match args {
                [subject, ..] if value.is_keyword() && subject.as_atom().is_none() => {
                    format!("the collection comes first, as in `(items {})`", head.describe().trim_matches('`'))
                }
                [second, _, ..] if second.as_symbol().is_some_and(|name| is_operator(name.as_str())) => {
                    "the operator comes first, as in `(+ 1 2)`".to_owned()
                }
                _ => "a list in code is a call; quote it to use it as data".to_owned(),
            };
            self.diagnostics.push(warning.with_help(help));
        }
        let args = self.operands(args);
        self.note_call(&callee, &args, span, fate);
        build::call(callee, args, span)
    }

    fn call_meaning(&mut self, head: &Form, meaning: &Meaning, args: &[Form], span: Span, fate: Fate) -> Expr {
        let Some(name) = head.as_symbol() else { return build::nil(span) };
        if let Some((builtin, shadow)) = self.unshadowed_builtin(meaning, args.len()) {
            return self.call_unless_shadowed(builtin, shadow, args, span);
        }
        let callee = self.read_meaning(name, meaning, head.span());
        self.note_head(head.span(), span);
        let args = self.operands(args);
        self.note_call(&callee, &args, span, fate);
        if let Node::Builtin(builtin) = callee.node {
            return self.call_builtin(builtin, callee, args, span);
        }
        for variable in meaning.variables() {
            self[variable].called = true;
        }
        let certain = match meaning.end {
            End::Variable(variable) if meaning.maybe.is_empty() => Some(variable),
            _ => None,
        };
        self.calls.extend(certain.map(|callee| CallSite { callee, arguments: args.len(), span }));

        let function = self.state(self.current_function());
        let own = function.variable;
        let by_own_name = function.name.as_ref() == Some(name) || meaning.variables().any(|found| Some(found) == own);
        match self.restartable().filter(|_| fate == Fate::Returned && by_own_name) {
            Some(scope) if self.fits(scope, args.len()) => {
                for passed in self.enclosing().take_while(|&id| id != scope).collect::<Vec<_>>() {
                    self[passed].tail_called = true;
                }
                match certain {
                    Some(variable) if certain == own && self.rely_on(variable) => self.restart(scope, args, span),
                    _ => self.restart_if_own(scope, callee, args, span),
                }
            }
            _ => build::call(callee, args, span),
        }
    }

    /// A call of a built-in that nothing shadows yet, with the built-in itself in place of its name.
    pub fn with_pinned_head(&mut self, call: &Form, name: &str) -> Option<Form> {
        let meaning = self.meaning(call.head().filter(|head| head.as_str() == name)?, call.span());
        let (builtin, _) = self.unshadowed_builtin(&meaning, call.operands().len())?;
        let head = Form::new(Shape::Atom(builtin.value()), call.span());
        Some(Form::new(Shape::List([head].into_iter().chain(call.operands().to_vec()).collect()), call.span()))
    }

    /// The built-in that a name means unless a later text binds it in an engine's top level, and that variable.
    fn unshadowed_builtin(&self, meaning: &Meaning, arguments: usize) -> Option<(&'static Builtin, VarId)> {
        let (End::Builtin(builtin), &[shadow]) = (meaning.end, &meaning.maybe[..]) else { return None };
        let (binding, top) = (&self[shadow], &self[self.top()]);
        let is_open = binding.scope == self.top() && top.frame_depth.is_some() && !top.written;
        let is_unbound = binding.writes == 0 && !self.is_defined_by_this_text(&binding.name);
        (is_open && is_unbound && !builtin.constant && builtin.arity.accepts(arguments)).then_some((builtin, shadow))
    }

    /// Keeps the built-in's fast path, at the price of a test.
    fn call_unless_shadowed(&mut self, builtin: &'static Builtin, shadow: VarId, args: &[Form], span: Span) -> Expr {
        let head = self.temporary("callee", span);
        let unshadowed = build::unbound(span);
        let read = build::branch(build::is_bound(shadow, span), build::get(shadow, span), unshadowed, span);
        let mut steps = vec![build::declare(head, read)];
        let mut values = self.operands(args);
        for value in values.iter_mut().filter(|value| !matches!(value.node, Node::Const(_))) {
            let held = self.temporary("argument", span);
            steps.push(build::declare(held, std::mem::replace(value, build::get(held, span))));
        }
        let shadowed = build::call(build::get(head, span), values.clone(), span);
        let direct = build::call_builtin(builtin, values, span);
        build::sequence(steps, build::branch(build::is_bound(head, span), shadowed, direct, span))
    }

    fn call_builtin(&mut self, builtin: &'static Builtin, callee: Expr, args: Vec<Expr>, span: Span) -> Expr {
        if builtin.arity.accepts(args.len()) {
            return self.call_checking_pattern(builtin, args, span);
        }
        let warning = Diagnostic::warning("arity", span, builtin.arity.mismatch_message(builtin.name, args.len()));
        self.diagnostics.push(warning.with_help(format!("it is written `{}`", builtin.written_call())));
        build::call(callee, args, span)
    }

    /// The scope of the innermost function, if `recur` can restart it.
    pub fn restartable(&self) -> Option<ScopeId> {
        self.enclosing().find(|&id| self[id].kind.is_boundary()).filter(|&id| self[id].kind == Kind::Function)
    }

    fn signature_of(&self, function: ScopeId) -> &Signature {
        &self.program.function(self[function].function).signature
    }

    /// Whether a function may accept that many arguments.
    fn fits(&self, function: ScopeId, count: usize) -> bool {
        self[function].frame_depth.is_some() || self.signature_of(function).arity().accepts(count)
    }

    /// A tail call by the function's own name, which may since have come to mean something else.
    fn restart_if_own(&mut self, function: ScopeId, callee: Expr, args: Vec<Expr>, span: Span) -> Expr {
        let head = self.temporary("callee", span);
        let mut steps = vec![build::declare(head, callee)];
        let mut values = Vec::new();
        for arg in args {
            let held = self.temporary("argument", span);
            steps.push(build::declare(held, arg));
            values.push(build::get(held, span));
        }
        let is_own = build::call_named("#same", vec![build::get(head, span), self.running_function(span)], span);
        let restart = self.restart(function, values.clone(), span);
        build::sequence(steps, build::branch(is_own, restart, build::call(build::get(head, span), values, span), span))
    }

    /// Restarts a function with arguments, which are matched to its parameters as in a call.
    pub fn restart(&mut self, function: ScopeId, mut args: Vec<Expr>, span: Span) -> Expr {
        let signature = self.signature_of(function).clone();
        let positional = signature.required + signature.optional;
        args.splice(..0, self.receiver_of(function, span));
        if !self.fits(function, args.len()) {
            let message = signature.arity().mismatch_message(&self.function_name(), args.len());
            self.diagnostics.push(Diagnostic::warning("arity", span, message));
        }
        let has_keys = !signature.keys.is_empty() && args.len() > positional;
        if self[function].frame_depth.is_some() || has_keys || !signature.arity().accepts(args.len()) {
            return self.restart_with_whole_list(function, build::list(args, span), span);
        }
        let rest = args.split_off(positional.min(args.len()));
        args.resize_with(positional + signature.keys.len(), || build::unbound(span));
        args.extend(signature.rest.then(|| build::list(rest, span)));
        self[function].tail_called = true;
        Expr::new(Node::Recur(args), span)
    }

    /// Restarts a function with a list of arguments that can only be matched at run time.
    pub fn restart_with_list(&mut self, function: ScopeId, list: Expr, span: Span) -> Expr {
        let list = match self.receiver_of(function, span) {
            Some(receiver) => build::call_named("cons", vec![receiver, list], span),
            None => list,
        };
        self.restart_with_whole_list(function, list, span)
    }

    fn restart_with_whole_list(&mut self, function: ScopeId, list: Expr, span: Span) -> Expr {
        if self[function].frame_depth.is_some() {
            return self.leave_site(super::fallback::Way::Recur, list, span);
        }
        let signature = self.signature_of(function);
        let count = signature.slots();
        let omissible = signature.required..count - usize::from(signature.rest);
        let description = build::constant(support::describe_signature(&self.function_name(), signature), span);
        let slots = self.temporary("arguments", span);
        let matched = build::declare(slots, build::call_named("#slots", vec![description, list], span));
        self[function].tail_called = true;
        let operand = |index| {
            let slot = || build::item(build::get(slots, span), index, span);
            let value = build::item(slot(), 0, span);
            if omissible.contains(&index) { build::branch(slot(), value, build::unbound(span), span) } else { value }
        };
        build::sequence(vec![matched], Expr::new(Node::Recur((0..count).map(operand).collect()), span))
    }

    fn function_name(&self) -> String {
        self.state(self.current_function()).name.as_ref().map(Name::to_string).unwrap_or_default()
    }

    /// Warns of each call that gives a known function a number of arguments that it never accepts.
    pub fn check_calls(&mut self) {
        for CallSite { callee, arguments, span } in std::mem::take(&mut self.calls) {
            let binding = &self[callee];
            let defined = binding.function.map(|function| self.program.function(function).signature.arity());
            let Some(arity) = defined.or(binding.rust_arity).filter(|_| binding.writes == 1) else { continue };
            if !arity.accepts(arguments) {
                let warning =
                    Diagnostic::warning("arity", span, arity.mismatch_message(binding.name.shown(), arguments));
                self.diagnostics.push(warning.with_related(self.program.variable(callee).span, "it is defined here"));
            }
        }
    }
}
