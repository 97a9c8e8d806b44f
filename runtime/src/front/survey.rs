//! What an editor asks about a program: what each written name means, and which names a place can see.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Instant;

use super::files::{Files, Texts};
use super::lookup::{End, Meaning};
use super::lowerer::Lowerer;
use super::scope::{Kind, Scope};
use crate::diagnostic::Diagnostic;
use crate::ir::VarId;
use crate::source::{Source, Span};
use crate::syntax::Name;

/// A program's names. A form with an error in it is left out, and the rest is there.
pub struct Survey {
    /// The main source, then those it includes and imports.
    pub sources: Vec<Arc<Source>>,
    pub diagnostics: Vec<Diagnostic>,
    /// Each `import` and `include`, with the index of the source that it names.
    pub links: Vec<(Span, u32)>,
    pub names: Names,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Referent {
    /// Where it is first bound: the name, or else the form or the macro call that binds it.
    Defined(Span),
    BuiltIn,
}

/// The names of the main source.
#[derive(Default)]
pub struct Names {
    /// By the first byte of each name that was looked up.
    mentions: HashMap<u32, Referent>,
    /// One for each scope, and so the top level first.
    blocks: Vec<Block>,
}

struct Block {
    span: Span,
    parent: Option<usize>,
    is_function: bool,
    prefix: Option<String>,
    /// What it imports and then what it binds, each with its definition.
    names: Vec<(String, Span)>,
}

/// What a pass keeps when it is part of a survey.
pub(super) struct Notes {
    deadline: Instant,
    mentions: Vec<(u32, Vec<VarId>, End)>,
}

/// Does what [`super::lower`] does, but keeps the names rather than the program. No macro starts after the deadline.
pub fn survey(source: Source, files: &dyn Files, deadline: Instant) -> Survey {
    let mut texts = Texts::new(files, Vec::new());
    let forms = texts.add(source);
    let span = Span { line: 1, column: 1, ..Span::default() };
    let mut names = Names::default();
    let lowered = super::settle(&mut texts, span, |lowerer| {
        lowerer.notes = Some(Notes { deadline, mentions: Vec::new() });
        lowerer.top_level(&forms, span);
        names = lowerer.names();
    });
    let links = texts.links.into_iter().collect();
    Survey { sources: lowered.sources, diagnostics: lowered.diagnostics, links, names }
}

impl Names {
    /// What the name that starts at a byte means, if it was lowered as code.
    pub fn mentioned_at(&self, start: u32) -> Option<Referent> {
        self.mentions.get(&start).copied()
    }

    /// The program's own names that can be written at a byte, each with its definition.
    pub fn visible_at(&self, offset: u32) -> BTreeMap<&str, Span> {
        let holds = |span: Span| span.source == 0 && span.start < offset && offset < span.end;
        let around = self.blocks.iter().rev().filter(|block| holds(block.span));
        let innermost = around.min_by_key(|block| block.span.end - block.span.start).or(self.blocks.first());
        let (mut visible, mut prefixes, mut runs_later) = (BTreeMap::new(), Vec::new(), false);
        for block in std::iter::successors(innermost, |block| self.blocks.get(block.parent?)) {
            prefixes.extend(block.prefix.as_deref());
            let is_ahead = |span: Span| block.parent.is_some() && span.source == 0 && span.start > offset;
            for (name, span) in block.names.iter().rev().filter(|(_, span)| runs_later || !is_ahead(*span)) {
                let shortened = prefixes.iter().filter_map(|prefix| name.strip_prefix(prefix));
                for spelling in shortened.chain([name.as_str()]) {
                    visible.entry(spelling).or_insert(*span);
                }
            }
            runs_later |= block.is_function;
        }
        visible.retain(|name, _| !name.starts_with('#'));
        visible
    }
}

impl Lowerer<'_, '_> {
    pub fn is_out_of_time(&self) -> bool {
        self.notes.as_ref().is_some_and(|notes| Instant::now() > notes.deadline)
    }

    pub fn note_mention(&mut self, name: &Name, span: Span, meaning: &Meaning) {
        let Some(notes) = self.notes.as_mut().filter(|_| span.source == 0) else { return };
        // Special forms and macros look up names that are not written at the place they give.
        let written = self.texts.sources()[0].text.get(span.start as usize..span.end as usize);
        let rest = written.and_then(|written| name.as_str().strip_prefix(written));
        if matches!(rest, Some("" | "/")) {
            notes.mentions.push((span.start, meaning.variables().collect(), meaning.end));
        }
    }

    fn definition_of(&self, variable: VarId) -> Option<Span> {
        (self[variable].writes > 0).then(|| self.program.variable(variable).span)
    }

    fn names(&self) -> Names {
        let mentions = self.notes.iter().flat_map(|notes| &notes.mentions).filter_map(|(start, variables, end)| {
            let defined = variables.iter().find_map(|&variable| self.definition_of(variable));
            let built_in = matches!(end, End::Builtin(_) | End::Special(_)).then_some(Referent::BuiltIn);
            Some((*start, defined.map(Referent::Defined).or(built_in)?))
        });
        let block = |scope: &Scope| Block {
            span: scope.span(),
            parent: scope.parent.map(|parent| parent.0 as usize),
            is_function: scope.kind == Kind::Function,
            prefix: scope.prefix.as_ref().map(|prefix| prefix.as_str().to_owned()),
            names: self.names_of(scope),
        };
        Names { mentions: mentions.collect(), blocks: self.scopes.iter().map(block).collect() }
    }

    fn names_of(&self, scope: &Scope) -> Vec<(String, Span)> {
        let top = &self[self.top()];
        let mut names = Vec::new();
        for (name, target) in scope.imports.entries() {
            if !name.is_qualifier() {
                names.extend(top.names.get(target).map(|&variable| (name.clone(), variable)));
                continue;
            }
            names.extend(top.variables.iter().filter_map(|&variable| {
                let member = self[variable].name.as_str().strip_prefix(target.as_str())?;
                (!member.starts_with('#')).then(|| (name.join(&Name::new(member)), variable))
            }));
        }
        names.extend(scope.variables.iter().map(|&variable| (self[variable].name.clone(), variable)));
        let written = names.into_iter().filter(|(name, _)| !name.is_qualifier());
        written.filter_map(|(name, variable)| Some((name.as_str().to_owned(), self.definition_of(variable)?))).collect()
    }
}
