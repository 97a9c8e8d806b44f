//! Modules: files that run once, under names of their own.
//!
//! A module is lowered as a namespace of the program's top level, whose qualifier no text can spell and which
//! searches do not pass: `convert` in `units.smbl` is the top level's `#1#units/convert`. An import makes no variable.
//! It tells a block which of those names another stands for, so back ends see the module's own variables.

mod imports;
mod interface;
mod templates;

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::rc::Rc;

pub(super) use imports::{Imports, Request, follow};
pub(super) use interface::Interface;
pub(super) use templates::Renaming;
use templates::Vocabulary;

use super::binding::State;
use super::build;
use super::files::Text;
use super::lowerer::{Checked, Fate, Here, Lowerer, Position};
use super::scope::{Kind, ScopeId};
use crate::diagnostic::Diagnostic;
use crate::ir::Expr;
use crate::source::Span;
use crate::syntax::{Form, Name};

#[derive(Default)]
pub(super) struct Modules {
    /// By the file's identity.
    loaded: HashMap<PathBuf, Rc<Interface>>,
    /// Each is imported by the one before.
    loading: Vec<Loading>,
    /// What an import would have called each name that its module keeps to itself, and where that is defined.
    pub hidden: HashMap<Name, Span>,
}

struct Loading {
    text: Text,
    /// Absent until the module has an `export` form.
    exports: Option<Vec<(Name, Span)>>,
    vocabulary: Vocabulary,
}

impl Modules {
    /// Takes note of text that is part of the module being lowered, if there is one.
    pub fn note_text(&mut self, forms: &[Form]) {
        if let Some(module) = self.loading.last_mut() {
            module.vocabulary.add(forms);
        }
    }

    pub fn export(&mut self, names: impl Iterator<Item = (Name, Span)>) {
        if let Some(module) = self.loading.last_mut() {
            module.exports.get_or_insert_default().extend(names);
        }
    }
}

impl Lowerer<'_, '_> {
    /// The top level of the module that the pass is in, or else the program's.
    pub fn file_scope(&self) -> ScopeId {
        self.enclosing().find(|&id| self[id].is_module()).unwrap_or(self.top())
    }

    /// The name that the program's top level has for one of this file's.
    pub fn in_this_file(&self, name: &Name) -> Name {
        self[self.file_scope()].prefix.as_ref().map_or_else(|| name.clone(), |qualifier| qualifier.join(name))
    }

    /// Lowers a top-level form, after the modules that are imported anywhere inside it.
    pub fn after_its_imports(&mut self, form: &Form, lower: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.here.statement = form.span();
        let texts = self.facts.inner_imports.get(&form.span()).cloned().unwrap_or_default();
        // A cycle is reported when the pass reaches the import.
        let runs = texts.iter().filter_map(|text| Some(self.load(text, form.span()).ok()?.1)).collect();
        build::sequence(runs, lower(self))
    }

    /// Lowers a module unless that is done. In written text it becomes statements of the top level; in an engine's,
    /// the expression runs it.
    fn load(&mut self, text: &Text, import: Span) -> Checked<(Rc<Interface>, Expr)> {
        if let Some(interface) = self.modules.loaded.get(&text.identity) {
            return Ok((Rc::clone(interface), build::nil(import)));
        }
        self.refuse_cycle(text, import)?;
        let qualifier = self.qualifier_of(text);
        let (interface, run) = match self.held_by_top_level(&qualifier).as_ref().and_then(Interface::decode) {
            Some(interface) => (interface, build::nil(import)),
            None => {
                let Here { nesting, links, includes, .. } = self.here;
                let inside = Here { scope: self.top(), links: links + nesting, includes, ..Here::default() };
                let outer = std::mem::replace(&mut self.here, inside);
                let lowered = self.unconditionally(|this| this.module(text, &qualifier));
                self.here = outer;
                lowered
            }
        };
        let interface = Rc::new(interface);
        self.modules.loaded.insert(text.identity.clone(), Rc::clone(&interface));
        Ok((interface, run))
    }

    fn refuse_cycle(&self, text: &Text, import: Span) -> Checked<()> {
        let root = self.late.is_none().then(|| (self.texts.identity_of_first(), 0));
        let loading = self.modules.loading.iter().map(|module| (module.text.identity.clone(), module.text.source));
        let cycle = root.into_iter().chain(loading).skip_while(|(identity, _)| *identity != text.identity);
        let mut names: Vec<&str> = cycle.map(|(_, source)| &*self.texts.sources()[source as usize].name).collect();
        let Some(&first) = names.first() else { return Ok(()) };
        names.push(first);
        let error = Diagnostic::syntax(import, format!("this import closes a cycle: {}", names.join(" -> ")));
        Err(error.with_help("move what they share into a module that imports none of them").into())
    }

    /// An engine's texts must agree on it, and an executable must not hold a path of its build.
    fn qualifier_of(&self, text: &Text) -> Name {
        let mut hasher = DefaultHasher::new();
        text.identity.hash(&mut hasher);
        let key = if self.late.is_some() { hasher.finish() } else { text.source.into() };
        Name::module_qualifier(key, &text.identity.file_stem().unwrap_or_default().to_string_lossy())
    }

    fn module(&mut self, text: &Text, qualifier: &Name) -> (Interface, Expr) {
        let (top, span) = (self.top(), Span { source: text.source, line: 1, column: 1, ..Span::default() });
        self.modules.loading.push(Loading { text: text.clone(), exports: None, vocabulary: Vocabulary::default() });
        self.modules.note_text(&text.forms);
        let exited = self.facts.scopes.get(&self.next_key(span)).is_some_and(|known| known.exited);
        let (scope, waiting) = (ScopeId(self.scopes.len() as u32), self[top].deferred.len());
        let enter = |this: &mut Self, kind| {
            this.open_scope(kind, span, Fate::Discarded);
            (this[scope].home, this[scope].prefix) = (Some(top), Some(qualifier.clone()));
        };
        let body = if exited || self.late.is_some() {
            self.conditionally(|this| {
                enter(this, Kind::Namespace);
                this.finish_block(&text.forms, span)
            })
        } else {
            enter(self, Kind::InlineNamespace);
            let last = self.forms(&text.forms, span, Position::STATEMENT);
            self.leave_scope();
            last
        };
        let mut steps = Vec::new();
        if self.late.is_some() {
            steps.push(body)
        } else {
            self.add_statement(body)
        }
        // An import in one of its functions may close a cycle, which shows only while the module is being loaded.
        self.lower_deferred_after(top, waiting);

        let interface = self.interface(scope, qualifier);
        let variable = self.binding_in(top, qualifier, span);
        let description = build::constant(interface.encode(), span);
        let described = self.bind_from_anywhere(variable, span, description, Position::STATEMENT);
        (interface, build::sequence(steps, described))
    }

    /// Ends the loading of a module.
    fn interface(&mut self, scope: ScopeId, qualifier: &Name) -> Interface {
        let (exports, vocabulary) =
            self.modules.loading.pop().map(|it| (it.exports, it.vocabulary)).unwrap_or_default();
        let is_open = self[scope].frame.is_some() && self[scope].label.is_some();
        let target = |(name, span): (Name, Span)| {
            let own = qualifier.join(&name);
            let target = self.top_level_target(&own);
            if target.is_none() && !is_open {
                self.warn_of_undefined_export(&name, span);
            }
            (name, target.unwrap_or(own))
        };
        let exports = exports.map(|names| names.into_iter().map(target).collect());
        Interface { qualifier: qualifier.clone(), exports, is_open, vocabulary }
    }

    /// The name of the top level's variable that a name of it means, if it defines or imports that name.
    pub fn top_level_target(&mut self, name: &Name) -> Option<Name> {
        let is_defined = |this: &mut Self, name: &Name| {
            this.variable_in(this.top(), name).is_some_and(|id| this[id].writes > 0 || this[id].state >= State::Bound)
        };
        if is_defined(self, name) { Some(name.clone()) } else { self.imported(self.top(), name, false) }
    }

    /// What a call of the macro in a variable has to rename, if the macro comes from another file.
    pub fn renaming_for(&mut self, macro_name: &Name) -> Option<Renaming> {
        let qualifier = macro_name.module()?;
        let interface = Rc::clone(self.modules.loaded.values().find(|module| module.qualifier == qualifier)?);
        Some(interface.renaming(|name| self.top_level_target(name).is_some()))
    }
}
