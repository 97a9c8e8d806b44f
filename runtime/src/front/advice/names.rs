//! Names that nothing binds, and what each was probably meant to be. The help goes into the warning, and into the code
//! that raises the error.

use std::collections::{HashMap, HashSet};

use super::foreign;
use crate::diagnostic::Diagnostic;
use crate::front::lookup::Meaning;
use crate::front::lowerer::Lowerer;
use crate::front::scope::{Kind, ScopeId};
use crate::front::{build, forms, support};
use crate::ir::{Expr, Node, VarId};
use crate::source::Span;
use crate::syntax::Name;
use crate::value::Val;
use crate::{library, spelling};

/// Finding help takes time in proportion to the program, so only this many places get it.
const MOST_EXPLAINED: usize = 100;

pub(super) struct Unknown {
    name: Name,
    span: Span,
    scope: ScopeId,
    /// No code made at run time could bind it.
    is_certain: bool,
    /// The call that it is the head of.
    call: Option<Span>,
}

#[derive(Default)]
struct Explanation {
    help: Option<String>,
    related: Option<(Span, &'static str)>,
    /// A special form was meant, so the names in its operands may be ones that it binds.
    is_form: bool,
}

impl Explanation {
    fn saying(help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..Self::default() }
    }
}

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    let functions = library::all().map(|builtin| builtin.name).filter(|name| !name.starts_with([':', '#']));
    forms::all().map(|special| special.name).chain(functions).map(|name| -> &'a str { name })
}

/// The name that has this one in a namespace, or else the nearest.
fn similar<'a>(name: &str, mut candidates: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let qualified = candidates.clone().find(|it| it.strip_suffix(name).is_some_and(|rest| rest.ends_with('/')));
    qualified.or_else(|| spelling::nearest(name, &mut candidates))
}

/// Help for a name that was looked up among others, outside any program. It may lack a colon or a namespace too.
pub fn help_for_name(name: &str, known: &[&str]) -> Option<String> {
    fn bare(name: &str) -> &str {
        name.rsplit([':', '/']).find(|part| !part.is_empty()).unwrap_or(name)
    }
    let by_bare_name = || {
        let wanted = bare(name);
        let near = spelling::nearest(wanted, &mut known.iter().map(|it| bare(it)));
        let having = |name| known.iter().copied().find(|it| bare(it) == name);
        having(wanted).or_else(|| having(near?))
    };
    let near = || similar(name, known.iter().copied()).or_else(by_bare_name);
    foreign::help(name).or_else(|| Some(format!("did you mean `{}`?", near()?)))
}

impl Lowerer<'_, '_> {
    /// Code that raises the error for a name whose search has ended in nothing.
    pub fn unknown_name(&mut self, name: &Name, meaning: &Meaning, span: Span) -> Expr {
        if meaning.maybe.iter().all(|&variable| self[variable].writes == 0) {
            let (scope, is_certain) = (self.here.scope, meaning.maybe.is_empty());
            self.advice.unknown.push(Unknown { name: name.clone(), span, scope, is_certain, call: None });
        }
        build::call_named("#unbound", vec![build::constant(Val::symbol(name.shown()), span)], span)
    }

    /// Notes that the name which has just been read is called.
    pub fn note_head(&mut self, head: Span, call: Span) {
        if let Some(unknown) = self.advice.unknown.last_mut().filter(|unknown| unknown.span == head) {
            unknown.call = Some(call);
        }
    }

    pub(super) fn explain_unknown_names(&mut self) {
        let mut all = std::mem::take(&mut self.advice.unknown);
        all.retain(|unknown| unknown.is_certain || !self.is_bound_around(unknown));
        all.sort_by_key(|unknown| unknown.span);
        let (mut helps, mut excused, mut explained) = (HashMap::new(), HashSet::new(), 0);
        let mut mistaken_form = Span::default();
        for Unknown { name, span, scope, is_certain, call } in all {
            explained += 1;
            let explanation = match explained <= MOST_EXPLAINED {
                true => self.explain(&name, span, scope, call.is_some()),
                false => Explanation::default(),
            };
            helps.extend(explanation.help.clone().map(|help| ((span, name.shown().to_owned()), help)));
            if let Some(call) = call.filter(|_| explanation.is_form) {
                mistaken_form = if mistaken_form.contains(call) { mistaken_form } else { call };
            } else if mistaken_form.contains(span) || excused.contains(&name) {
                // Its use may be right once the form is.
                excused.insert(name);
                continue;
            }
            if is_certain {
                let mut warning = Diagnostic::warning("unbound", span, support::unbound_message(name.shown()));
                warning.related.extend(explanation.related.map(|(span, label)| (span, label.to_owned())));
                self.diagnostics.push(Diagnostic { help: explanation.help, ..warning });
            }
        }
        if !helps.is_empty() {
            self.program.functions.iter_mut().for_each(|function| pass_help(&mut function.body, &helps));
        }
    }

    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&id| self[id].parent)
    }

    fn is_bound_around(&self, unknown: &Unknown) -> bool {
        self.outwards(unknown.scope).any(|id| self[id].names.get(&unknown.name).is_some_and(|&it| self[it].writes > 0))
    }

    fn explain(&mut self, name: &Name, span: Span, scope: ScopeId, is_called: bool) -> Explanation {
        let text = name.shown();
        if let Some(&definition) = self.modules.hidden.get(name) {
            let related = Some((definition, "its module defines it here, but does not export it"));
            return Explanation { related, ..Explanation::saying("add it to an `export` form there") };
        }
        if text.starts_with(crate::syntax::curly::CURLY_QUOTES) {
            return Explanation::saying("this is a curly quote; write a straight one");
        }
        if let Some((variable, explanation)) = self.explain_scope(name, span, scope) {
            self.advice.variables.meant.insert(variable);
            return explanation;
        }
        let visible = self.visible_from(scope, span);
        let own = spelling::nearest(text, &mut visible.iter().map(|(name, _)| name.as_str()));
        // A lone `first` or `count` is more likely a variable than another Lisp's function.
        if let Some(help) = foreign::help(text).filter(|_| is_called || own.is_none()) {
            return Explanation { is_form: foreign::is_form(text), ..Explanation::saying(help) };
        }
        if own.is_none() && text.ends_with('\'') {
            return Explanation::saying("a string goes between double quotes");
        }
        let candidates: Vec<_> = visible.iter().map(|(name, _)| name.as_str()).chain(built_in_names()).collect();
        let Some(near) = similar(text, candidates.iter().copied()) else {
            return Explanation::default();
        };
        let variable = visible.iter().find(|(name, _)| name == near).and_then(|&(_, variable)| variable);
        self.advice.variables.meant.extend(variable);
        Explanation {
            related: variable.map(|it| (self.program.variable(it).span, "a similar name is bound here")),
            is_form: variable.is_none() && forms::lookup(near).is_some(),
            help: Some(format!("did you mean `{near}`?")),
        }
    }

    /// For a name that is bound too late, or in a block of the same function that has ended.
    fn explain_scope(&self, name: &Name, span: Span, scope: ScopeId) -> Option<(VarId, Explanation)> {
        (0..self.bindings.len() as u32).map(VarId).find_map(|id| {
            let (binding, variable) = (&self[id], self.program.variable(id));
            if binding.name != *name || binding.writes == 0 || variable.span.source != span.source {
                return None;
            }
            let (block, line) = (&self[binding.scope], variable.span.line);
            let (help, label) = if self.outwards(scope).any(|id| id == binding.scope) {
                (format!("it is not bound until line {line} has run; bind it before this"), "it is bound here")
            } else if block.function == self[scope].function && block.kind != Kind::Element && variable.span < span {
                let help = format!(
                    "line {line} binds it only inside a block; bind it before that block, and assign it there with `set*`"
                );
                (help, "this binding ends with its block")
            } else {
                return None;
            };
            Some((id, Explanation { related: Some((variable.span, label)), ..Explanation::saying(help) }))
        })
    }

    /// The names that the program gives a meaning in a scope, innermost first, as they are written there.
    fn visible_from(&self, scope: ScopeId, place: Span) -> Vec<(String, Option<VarId>)> {
        let mut visible = Vec::new();
        let members = |home: ScopeId, prefix: &str, written: &str| {
            let member = |&variable: &VarId| {
                let rest = self[variable].name.as_str().strip_prefix(prefix)?;
                let is_name = self[variable].writes > 0 && !rest.contains('#') && !rest.ends_with('/');
                let is_here = self.program.variable(variable).span.source == place.source;
                (is_name && !rest.is_empty()).then(|| ([written, rest].concat(), is_here.then_some(variable)))
            };
            self[home].variables.iter().filter_map(member).collect::<Vec<_>>()
        };
        for id in self.outwards(scope) {
            visible.extend(members(id, "", ""));
            let running =
                self.running_names(id).into_iter().filter(|it| !it.as_str().contains('#') && !it.is_qualifier());
            visible.extend(running.map(|name| (name.to_string(), None)));
            if let Some(prefix) = &self[id].prefix {
                visible.extend(members(self[id].home.unwrap_or(self.top()), prefix.as_str(), ""));
            }
            for (name, target) in self[id].imports.entries() {
                match name.is_qualifier() {
                    true => visible.extend(members(self.top(), target.as_str(), name.as_str())),
                    false => visible.push((name.to_string(), None)),
                }
            }
            if self[id].is_module() {
                break;
            }
        }
        visible
    }
}

/// Gives each call of `#unbound` the help for its place and name.
fn pass_help(expr: &mut Expr, helps: &HashMap<(Span, String), String>) {
    if let Node::CallBuiltin(builtin, args) = &mut expr.node
        && builtin.name == "#unbound"
        && let [Expr { node: Node::Const(name), .. }] = &args[..]
        && let Some(help) = name.as_symbol().and_then(|name| helps.get(&(expr.span, name.to_owned())))
    {
        args.push(build::constant(Val::string(help), expr.span));
    }
    expr.for_each_child_mut(|child| pass_help(child, helps));
}
