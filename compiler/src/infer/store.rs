//! The summaries that inference grows: of each variable, each result, and the contents of each kind of collection.
//!
//! A value *escapes* when it goes where inference cannot follow. Then anything may be passed to it or stored in it,
//! and whatever it holds or returns escapes too.

use std::collections::{BTreeMap, BTreeSet};

use semblance_runtime::__private::ir::{FunctionId, Program, Usage, VarId};
use semblance_runtime::__private::value::{Keyword, Types};

use super::fact::{Fact, Origin};

/// How often a range may grow before it is widened.
const FREE_GROWTHS: u8 = 3;
/// A summary with more origins lets them escape, which keeps inference linear.
const MAX_ORIGINS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlotId(usize);

struct Slot {
    fact: Fact,
    growths: u8,
    escapes: bool,
    readers: BTreeSet<FunctionId>,
}

/// What the collections from one origin hold.
pub struct Contents {
    /// The items, or all the values of a map.
    pub items: SlotId,
    pub keys: SlotId,
    /// What any keyword of a map may give besides its own field: values stored by computed keys, and NIL.
    pub any_field: SlotId,
    fields: BTreeMap<u64, SlotId>,
    /// Whether all such arrays come from a form that can make them unboxed.
    pub may_unbox: bool,
    /// Whether any code changes the length of such an array.
    pub is_resized: bool,
    /// The keys that all such maps start with and keep, in order.
    pub layout: Vec<Keyword>,
}

pub struct Store<'p> {
    program: &'p Program,
    slots: Vec<Slot>,
    /// By origin. The first origins are the functions, and have none.
    contents: Vec<Contents>,
    escaped: BTreeSet<Origin>,
    /// The functions to analyse, or to analyse again because something that they read has grown.
    pub pending: BTreeSet<FunctionId>,
    pub called: BTreeSet<FunctionId>,
    /// The function being analysed.
    pub reader: FunctionId,
}

impl<'p> Store<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (escaped, pending, called) = Default::default();
        let mut store =
            Self { program, slots: Vec::new(), contents: Vec::new(), escaped, pending, called, reader: program.main };
        for _ in 0..program.variables.len() + program.functions.len() {
            store.add_slot();
        }
        store
    }

    pub fn add_slot(&mut self) -> SlotId {
        self.slots.push(Slot { fact: Fact::NEVER, growths: 0, escapes: false, readers: BTreeSet::new() });
        SlotId(self.slots.len() - 1)
    }

    pub fn variable(&self, variable: VarId) -> SlotId {
        SlotId(variable.0 as usize)
    }

    pub fn result(&self, function: FunctionId) -> SlotId {
        SlotId(self.program.variables.len() + function.0 as usize)
    }

    pub fn add_origin(&mut self, may_unbox: bool) -> u32 {
        let (items, keys, any_field) = (self.add_slot(), self.add_slot(), self.add_slot());
        let (fields, is_resized, layout) = Default::default();
        self.contents.push(Contents { items, keys, any_field, fields, may_unbox, is_resized, layout });
        (self.program.functions.len() + self.contents.len() - 1) as u32
    }

    pub fn contents(&self, origin: u32) -> &Contents {
        &self.contents[origin as usize - self.program.functions.len()]
    }

    pub fn contents_mut(&mut self, origin: u32) -> &mut Contents {
        &mut self.contents[origin as usize - self.program.functions.len()]
    }

    /// The values of one keyword in the maps from an origin. Unless their literal has it, it starts out as NIL.
    pub fn field(&mut self, origin: u32, key: Keyword, in_literal: bool) -> SlotId {
        if let Some(&slot) = self.contents(origin).fields.get(&key.by_ref().word()) {
            return slot;
        }
        let slot = self.add_slot();
        self.contents_mut(origin).fields.insert(key.by_ref().word(), slot);
        if !in_literal {
            self.grow(slot, &Fact::NIL);
        }
        slot
    }

    pub fn peek(&self, slot: SlotId) -> &Fact {
        &self.slots[slot.0].fact
    }

    pub fn read(&mut self, slot: SlotId) -> Fact {
        let slot = &mut self.slots[slot.0];
        slot.readers.insert(self.reader);
        slot.fact.clone()
    }

    pub fn grow(&mut self, id: SlotId, more: &Fact) {
        let slot = &mut self.slots[id.0];
        let mut grown = slot.fact.clone().join(more);
        let mut lost = Vec::new();
        // Where an unknown value of a type may be, a known one is as good as lost.
        let overflows = grown.origins.len() > MAX_ORIGINS;
        for origin in &grown.origins {
            if overflows || grown.untracked.overlaps(origin.types()) {
                grown.untracked = grown.untracked.or(origin.types());
                lost.push(*origin);
            }
        }
        grown.origins.retain(|origin| !lost.contains(origin));
        if slot.fact.may_be(Types::INT) && grown.range != slot.fact.range {
            slot.growths = slot.growths.saturating_add(1);
            if slot.growths > FREE_GROWTHS {
                grown.range = slot.fact.range.widen(grown.range);
            }
        }
        if grown != slot.fact {
            if slot.escapes {
                lost.extend(&grown.origins);
            }
            slot.fact = grown;
            self.pending.append(&mut slot.readers);
        }
        lost.into_iter().for_each(|origin| self.escape_origin(origin));
    }

    pub fn escape(&mut self, fact: &Fact) {
        fact.origins.iter().for_each(|&origin| self.escape_origin(origin));
    }

    /// Whatever the slot holds, now or later, escapes.
    pub fn expose(&mut self, slot: SlotId) {
        if !std::mem::replace(&mut self.slots[slot.0].escapes, true) {
            self.escape(&self.peek(slot).clone());
        }
    }

    /// What has escaped or is held by some variables, and all that those hold or have captured.
    pub fn reachable(&self, variables: impl Iterator<Item = VarId>, usage: &Usage) -> BTreeSet<u32> {
        let mut pending: Vec<Origin> = self.escaped.iter().copied().collect();
        variables.for_each(|variable| pending.extend(&self.peek(self.variable(variable)).origins));
        let mut reached = BTreeSet::new();
        while let Some(origin) = pending.pop() {
            let held = match origin.types() {
                _ if !reached.insert(origin.id) => continue,
                Types::FUNCTION => usage.captures(FunctionId(origin.id)).iter().map(|&it| self.variable(it)).collect(),
                _ => vec![self.contents(origin.id).items, self.contents(origin.id).keys],
            };
            held.into_iter().for_each(|slot| pending.extend(&self.peek(slot).origins));
        }
        reached
    }

    pub fn peek_field(&self, origin: u32, key: Keyword) -> Fact {
        let contents = self.contents(origin);
        let slots = contents.fields.get(&key.by_ref().word()).into_iter().chain([&contents.any_field]);
        Fact::union(slots.map(|&slot| self.peek(slot)))
    }

    pub fn has_escaped(&self, function: FunctionId) -> bool {
        Origin::all(function.0, Types::FUNCTION).any(|origin| self.escaped.contains(&origin))
    }

    /// Notes that a function runs.
    pub fn reach(&mut self, function: FunctionId) {
        if self.called.insert(function) {
            self.pending.insert(function);
        }
    }

    fn escape_origin(&mut self, origin: Origin) {
        if !self.escaped.insert(origin) {
            return;
        }
        if origin.types() == Types::FUNCTION {
            let function = FunctionId(origin.id);
            for &param in &self.program.function(function).params {
                self.grow(self.variable(param), &Fact::ANY);
            }
            self.expose(self.result(function));
            return self.reach(function);
        }
        let &Contents { items, keys, any_field, .. } = self.contents(origin.id);
        for slot in [items, keys, any_field] {
            self.expose(slot);
            if origin.types().overlaps(Types::ARRAY.or(Types::MAP).or(Types::OBJECT)) {
                self.grow(slot, &Fact::ANY);
            }
        }
    }
}
