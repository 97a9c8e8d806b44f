//! Variables that nothing reads, and bindings that hide the variable which they were meant to assign.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::{Diagnostic, Severity};
use crate::front::lookup::Meaning;
use crate::front::lowerer::{Fate, Lowerer};
use crate::front::nature::Nature;
use crate::front::scope::Kind;
use crate::ir::VarId;
use crate::source::Span;
use crate::syntax::{self, Name};

#[derive(Default)]
pub(super) struct Variables {
    introductions: Vec<Introduction>,
    reads: Vec<(VarId, Span)>,
    writes: Vec<(VarId, Span)>,
    /// Those that a misspelt name is taken to mean.
    pub meant: HashSet<VarId>,
}

/// The first `set1`, `set` or `let` of a variable.
struct Introduction {
    variable: VarId,
    /// From its name to the end of its value.
    extent: Span,
    /// The variable that it hides, unless `let` makes plain that this is meant.
    hidden: Option<VarId>,
    fate: Fate,
}

/// The places of one variable in a sorted list, from an offset on.
fn places_from(places: &[(VarId, Span)], variable: VarId, source: u32, from: u32) -> impl Iterator<Item = u32> {
    let first = places.partition_point(|(id, span)| (*id, span.source, span.start) < (variable, source, from));
    let same = places[first..].iter().take_while(move |(id, span)| (*id, span.source) == (variable, source));
    same.map(|(_, span)| span.start)
}

/// Where each symbol is written in a text, in order.
fn symbols_in(text: &str) -> HashMap<Name, Vec<u32>> {
    let forms = syntax::read(text, 0).forms;
    let (mut symbols, mut pending) = (HashMap::<_, Vec<_>>::new(), Vec::from_iter(forms.iter().rev()));
    while let Some(form) = pending.pop() {
        if let Some(name) = form.as_symbol() {
            symbols.entry(name.clone()).or_default().push(form.span().start);
        }
        pending.extend(form.items().iter().rev());
    }
    symbols
}

impl Lowerer<'_, '_> {
    pub fn note_read(&mut self, meaning: &Meaning, span: Span) {
        if self.advice.seeks_traps {
            self.advice.variables.reads.extend(meaning.variables().map(|variable| (variable, span)));
        }
    }

    /// Keeps the places that bind or assign variables.
    pub fn note_writes(&mut self, writes: Vec<(VarId, Span)>) {
        self.advice.variables.writes = writes;
    }

    /// Notes a name that has just been bound in the innermost block.
    pub fn note_introduction(&mut self, name: &Name, extent: Span, fate: Fate, is_let: bool) {
        let scope = &self[self.innermost_block()];
        let Some(&variable) = scope.names.get(name).filter(|_| self.is_watched()) else { return };
        if self[variable].writes == 1 && self[variable].function.is_none() && !name.is_qualified() {
            let hidden = self.hidden_by(variable).filter(|_| !is_let);
            self.advice.variables.introductions.push(Introduction { variable, extent, hidden, fate });
        }
    }

    fn hidden_by(&self, variable: VarId) -> Option<VarId> {
        let name = &self[variable].name;
        for id in self.enclosing() {
            let found = match (self[id].home, &self[id].prefix) {
                (Some(home), Some(prefix)) => self[home].names.get(&prefix.join(name)),
                _ => self[id].names.get(name),
            };
            if let Some(&outer) = found.filter(|&&it| it != variable && self[it].has_been_bound()) {
                let is_plain = self[outer].function.is_none() && !matches!(self[outer].nature, Nature::Constant(_));
                return is_plain.then_some(outer);
            }
            if self[id].is_module() {
                break;
            }
        }
        None
    }

    pub(super) fn check_variables(&mut self) {
        let mut notes = std::mem::take(&mut self.advice.variables);
        notes.reads.sort_unstable();
        notes.writes.sort_unstable();
        // The reads in a malformed form have not been seen.
        let saw_all = self.diagnostics.iter().all(|diagnostic| diagnostic.severity < Severity::Error);
        let mut symbols = HashMap::new();
        for introduction in &notes.introductions {
            let Introduction { variable, extent, hidden, .. } = *introduction;
            let (name, place) = (&self[variable].name, self.program.variable(variable).span);
            if name.as_str().starts_with('_') || notes.meant.contains(&variable) {
                continue;
            }
            let warning = if let Some(outer) = hidden.filter(|&it| saw_all && self.is_slip(introduction, it, &notes)) {
                let message = format!("this binds a new `{name}` in its own block, and the outer one stays as it is");
                Diagnostic::warning("shadow", place, message)
                    .with_related(self.program.variable(outer).span, format!("the outer `{name}` is bound here"))
                    .with_help(format!("to assign the outer one, write `(set* ({name} …))`"))
            } else if self.is_unread(introduction, &notes) {
                let text = &self.texts.sources()[extent.source as usize].text;
                if self.is_mentioned(variable, symbols.entry(extent.source).or_insert_with(|| symbols_in(text))) {
                    continue;
                }
                Diagnostic::warning("unused", place, format!("`{name}` is never read"))
                    .with_help(format!("remove it, or name it `_{name}` if that is meant"))
            } else {
                continue;
            };
            self.diagnostics.push(warning);
        }
    }

    fn is_unread(&self, introduction: &Introduction, notes: &Variables) -> bool {
        let (variable, source) = (introduction.variable, introduction.extent.source);
        // Other programs may include the same file, and read what this one does not.
        let is_shared = self[variable].scope == self.top() && source != 0;
        !is_shared && !self.is_exposed(variable) && notes.reads.binary_search_by_key(&variable, |read| read.0).is_err()
    }

    /// Whether a variable's block has its name in more places than write it: in an `export`, say, or in code that a
    /// macro drops.
    fn is_mentioned(&self, variable: VarId, symbols: &HashMap<Name, Vec<u32>>) -> bool {
        let (binding, block) = (&self[variable], self[self[variable].scope].span());
        let (start, end) = if binding.scope == self.top() { (0, u32::MAX) } else { (block.start, block.end) };
        let before = |offset| symbols.get(&binding.name).map_or(0, |all| all.partition_point(|&it| it < offset));
        before(end) - before(start) != binding.writes as usize
    }

    /// Whether a binding shows signs of being meant for the variable that it hides.
    fn is_slip(&self, introduction: &Introduction, outer: VarId, notes: &Variables) -> bool {
        let Introduction { variable, extent, fate, .. } = *introduction;
        let (block, source) = (&self[self[variable].scope], extent.source);
        let mut own_reads = places_from(&notes.reads, variable, source, 0);
        if own_reads.all(|at| (extent.start..extent.end).contains(&at)) && fate != Fate::Used {
            return !self.is_exposed(variable);
        }
        // It has a use in its block. Still it is a slip if it takes over from the outer one, which is then read stale.
        let from = match block.kind {
            Kind::Loop => block.span().start,
            Kind::Clause => extent.start,
            _ => return false,
        };
        let first = |places, from| places_from(places, outer, source, from).next();
        let takes_over = first(&notes.reads, from).is_some_and(|at| at < extent.end);
        let next_write = first(&notes.writes, block.span().end).unwrap_or(u32::MAX);
        let is_near = self[self[outer].scope].function == block.function;
        is_near && takes_over && first(&notes.reads, block.span().end).is_some_and(|at| at < next_write)
    }
}
