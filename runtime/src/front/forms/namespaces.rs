//! `namespace` and `use`.
//!
//! A namespace is a qualifier on names that live in an ordinary block, its home: `x` bound in `shop` is the home's
//! variable `shop/x`. The qualifier `shop/` is a variable there too, so that finding a namespace follows the rules
//! for finding anything else.

use super::{Special, Use};
use crate::diagnostic::Diagnostic;
use crate::front::binding::{Binding, State};
use crate::front::build;
use crate::front::lookup::End;
use crate::front::lowerer::{Checked, Fate, Lowerer, Position};
use crate::front::scope::{Kind, ScopeId};
use crate::ir::Expr;
use crate::library;
use crate::source::Span;
use crate::syntax::Name;
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "namespace",
        usage: "(namespace name body…)",
        doc: "Runs a block whose bindings last, as `name/x`. It adds to a namespace that exists.",
        lower: namespace,
    },
    Special {
        name: "use",
        usage: "(use namespace body…)",
        doc: "Runs a block in which a namespace's names need no qualifier.",
        lower: use_namespace,
    },
];

struct Namespace {
    home: ScopeId,
    /// With the namespaces around it.
    qualifier: Name,
}

fn is_built_in(qualifier: &Name) -> bool {
    let mut names = library::all().map(|builtin| builtin.name).chain(super::all().map(|special| special.name));
    let qualifier = qualifier.without_module();
    names.any(|name| name.starts_with(qualifier.as_str()))
}

fn existing(lowerer: &mut Lowerer, qualifier: &Name, span: Span) -> Option<Namespace> {
    let is_defined = |binding: &Binding| binding.writes > 0 || binding.known.late || binding.state >= State::Bound;
    match lowerer.meaning(qualifier, span).variables().find(|&id| is_defined(&lowerer[id])) {
        Some(id) => Some(Namespace { home: lowerer[id].scope, qualifier: lowerer[id].name.clone() }),
        None => is_built_in(qualifier)
            .then(|| Namespace { home: lowerer.top(), qualifier: lowerer.in_this_file(qualifier) }),
    }
}

/// The namespace that a `namespace` form adds to or makes.
fn locate(lowerer: &mut Lowerer, name: &Name, span: Span) -> Namespace {
    let (outermost, inner) = name.as_str().split_once('/').unwrap_or((name.as_str(), ""));
    let outermost = Name::new(outermost).as_qualifier();
    let is_nested = lowerer[lowerer.here.scope].home.is_some() && !lowerer[lowerer.here.scope].is_module();
    let found = if is_nested { None } else { existing(lowerer, &outermost, span) };
    let (home, qualifier) = found.map_or_else(|| lowerer.place_of(&outermost), |found| (found.home, found.qualifier));
    Namespace {
        home,
        qualifier: if inner.is_empty() { qualifier } else { qualifier.join(&Name::new(inner)).as_qualifier() },
    }
}

/// Binds a namespace's qualifier, and those of the namespaces around it.
fn announce(lowerer: &mut Lowerer, namespace: &Namespace, span: Span, direct: bool) -> Expr {
    let text = namespace.qualifier.as_str();
    let qualifiers = text.match_indices('/').map(|(index, _)| Name::new(&text[..=index]));
    let qualifiers: Vec<Name> = qualifiers.filter(|qualifier| !qualifier.is_module_qualifier()).collect();
    lowerer.steps(&qualifiers, span, Position { fate: Fate::Discarded, direct }, |lowerer, qualifier, position| {
        let variable = lowerer.binding_in(namespace.home, qualifier, span);
        if lowerer[variable].state >= State::Bound || is_built_in(qualifier) {
            return build::nil(span);
        }
        lowerer.bind_from_anywhere(variable, span, build::constant(Val::T, span), position)
    })
}

/// Makes a namespace exist in the innermost block.
pub(super) fn announce_here(lowerer: &mut Lowerer, qualifier: &Name, span: Span, direct: bool) -> Expr {
    let (home, qualifier) = lowerer.place_of(qualifier);
    announce(lowerer, &Namespace { home, qualifier }, span, direct)
}

fn namespace(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [name, body @ ..] = form.args else { return Err(form.needs("a name")) };
    let (name, span, position) = (form.name(name)?, form.span, form.position);
    let namespace = locate(lowerer, name, span);
    let exited = lowerer.facts.scopes.get(&lowerer.next_key(span)).is_some_and(|known| known.exited);
    let inline = lowerer.is_statement_of(namespace.home, position) && !exited && !lowerer.facts.seeks(name);
    let announcement = announce(lowerer, &namespace, span, position.direct);

    let enter = |lowerer: &mut Lowerer, kind| {
        let scope = lowerer.open_scope(kind, span, position.fate);
        lowerer.name_scope(scope, name);
        lowerer[scope].home = Some(namespace.home);
        lowerer[scope].prefix = Some(namespace.qualifier.clone());
    };
    if inline {
        lowerer.add_statement(announcement);
        enter(lowerer, Kind::InlineNamespace);
        let value = lowerer.forms(body, span, position);
        lowerer.leave_scope();
        return Ok(value);
    }
    let block = lowerer.conditionally(|lowerer| {
        enter(lowerer, Kind::Namespace);
        lowerer.finish_block(body, span)
    });
    Ok(build::sequence(vec![announcement], block))
}

fn use_namespace(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [written, body @ ..] = form.args else { return Err(form.needs("a namespace")) };
    let (name, span) = (form.name(written)?, written.span());
    let qualifier = name.as_qualifier();
    let mut checks = Vec::new();
    let meaning = lowerer.lookup(&qualifier, span);
    if !matches!(meaning.end, End::Variable(_)) && !is_built_in(&qualifier) {
        let message = format!("there is no namespace `{name}`");
        let exists = lowerer.read_variables(&meaning, span);
        checks.push(build::branch(exists, build::nil(span), build::raise("unbound", &message, span), span));
        if meaning.maybe.is_empty() {
            lowerer.diagnostics.push(Diagnostic::warning("unbound", span, message));
        }
    }
    let prefix = existing(lowerer, &qualifier, span).map_or(qualifier, |found| found.qualifier);
    let scope = lowerer.open_scope(Kind::Plain, form.span, form.position.fate);
    lowerer[scope].prefix = Some(prefix);
    Ok(build::sequence(checks, lowerer.finish_block(body, form.span)))
}
