//! The names that an import gives a block. The block's own variables come before them.

use super::Interface;
use crate::diagnostic::Diagnostic;
use crate::front::build;
use crate::front::files::Text;
use crate::front::lowerer::{Checked, Lowerer, Position};
use crate::front::scope::ScopeId;
use crate::ir::Expr;
use crate::source::Span;
use crate::syntax::Name;

/// Names, each with the name in the program's top level that it stands for. A qualifier stands for a whole module's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::front) struct Imports(Vec<(Name, Name)>);

impl Imports {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn entries(&self) -> &[(Name, Name)] {
        &self.0
    }

    pub fn get(&self, name: &Name) -> Option<Name> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, target)| target.clone())
    }

    /// Names and their targets in turn.
    pub fn constants(&self, span: Span) -> Vec<Expr> {
        self.0.iter().flat_map(|(name, target)| [name, target]).map(|it| build::constant(it.to_val(), span)).collect()
    }
}

/// What a name stands for, given a way to look into a block's imports.
pub(in crate::front) fn follow(name: &Name, entry: impl Fn(&Name) -> Option<Name>) -> Option<Name> {
    let text = name.as_str();
    let through = |(at, _): (usize, &str)| {
        let (qualifier, rest) = Some(text.split_at(at + 1)).filter(|(_, rest)| !rest.is_empty())?;
        Some(entry(&Name::new(qualifier))?.join(&Name::new(rest)))
    };
    entry(name).filter(|_| !name.is_qualifier()).or_else(|| text.match_indices('/').find_map(through))
}

/// A well-formed `import`.
pub(in crate::front) struct Request {
    pub text: Text,
    pub qualifier: Option<Name>,
    /// The names to have without one.
    pub bare: Vec<(Name, Span)>,
    pub span: Span,
}

impl Lowerer<'_, '_> {
    /// What a name stands for in a scope. Code that `revisits` it sees the imports of later text too.
    pub fn imported(&self, id: ScopeId, name: &Name, revisits: bool) -> Option<Name> {
        let (scope, running) = (&self[id], self.running_imports(id));
        if scope.imports.is_empty() && scope.known.imports.is_empty() && running.is_none() {
            return None;
        }
        follow(name, |key| {
            let later = || scope.known.imports.get(key).filter(|_| revisits);
            scope.imports.get(key).or_else(later).or_else(|| Name::of(&running?.as_map()?.get(&key.to_val()).ok()??))
        })
    }

    pub(in crate::front) fn import(&mut self, request: &Request, position: Position) -> Checked {
        let Request { text, qualifier, bare, span } = request;
        if self.here.nesting > 1 && !(position.direct && self.here.scope == self.file_scope()) {
            let known = self.facts.inner_imports.entry(self.here.statement).or_default();
            if !known.iter().any(|known| known.identity == text.identity) {
                known.push(text.clone());
                self.facts.stale = true;
            }
        }
        let (module, run) = self.load(text, *span)?;
        let (mut steps, mut added) = (vec![run], Imports::default());
        for (name, span) in bare {
            match self.member(&module, name) {
                Some(target) => self.add_import(name, target, *span, &mut added)?,
                None => steps.push(self.refuse_member(&module, text, name, *span)),
            }
        }
        if let Some(qualifier) = qualifier {
            let whole = [(Name::new(""), module.qualifier.clone())];
            for (name, target) in module.exports.as_deref().unwrap_or(&whole) {
                self.add_import(&qualifier.join(name), target.clone(), *span, &mut added)?;
            }
            self.note_hidden(&module, qualifier);
        }
        let (block, _) = self.place_of(&Name::new(""));
        steps.extend(self.lasting_imports(block, added.constants(*span), *span));
        Ok(build::sequence(steps, build::nil(*span)))
    }

    fn member(&mut self, module: &Interface, name: &Name) -> Option<Name> {
        let own = module.qualifier.join(name);
        match &module.exports {
            Some(exports) => exports.iter().find(|(known, _)| known == name).map(|(_, target)| target.clone()),
            None => (module.is_open || self.top_level_target(&own).as_ref() == Some(&own)).then_some(own),
        }
    }

    fn refuse_member(&mut self, module: &Interface, text: &Text, name: &Name, span: Span) -> Expr {
        let file = &self.texts.sources()[text.source as usize].name;
        let verb = if module.exports.is_some() { "export" } else { "define" };
        let message = format!("`{file}` does not {verb} `{name}`");
        let mut warning = Diagnostic::warning("unbound", span, &message);
        if let Some(exports) = module.exports.as_ref().filter(|exports| !exports.is_empty()) {
            let names: Vec<String> = exports.iter().map(|(name, _)| format!("`{name}`")).collect();
            warning = warning.with_help(format!("it exports {}", names.join(", ")));
        }
        self.diagnostics.push(warning);
        build::raise("unbound", &message, span)
    }

    fn add_import(&mut self, name: &Name, target: Name, span: Span, added: &mut Imports) -> Checked<()> {
        let (scope, full_name) = self.place_of(name);
        match self[scope].imports.get(&full_name) {
            Some(known) if known == target => {}
            Some(_) => {
                let error =
                    Diagnostic::syntax(span, format!("this block imports `{name}` from another module already"));
                return Err(error.with_help("give one of the two a qualifier of its own, with `:as`").into());
            }
            None => self[scope].imports.0.push((full_name.clone(), target.clone())),
        }
        let own = self[scope].names.get(&full_name).filter(|&&own| self[own].writes > 0 && !name.is_qualifier());
        if let Some(&own) = own {
            let warning = Diagnostic::warning("import", span, format!("this block's own `{name}` hides the import"));
            self.diagnostics.push(warning.with_related(self.program.variable(own).span, "it is defined here"));
        }
        added.0.push((full_name, target));
        Ok(())
    }

    fn note_hidden(&mut self, module: &Interface, qualifier: &Name) {
        let Some(exports) = &module.exports else { return };
        for variable in self[self.top()].variables.clone() {
            let Some(name) = self[variable].name.as_str().strip_prefix(module.qualifier.as_str()) else { continue };
            if self[variable].writes > 0 && !exports.iter().any(|(known, _)| known.as_str() == name) {
                let name = qualifier.join(&Name::new(name));
                self.modules.hidden.insert(name, self.program.variable(variable).span);
            }
        }
    }
}
