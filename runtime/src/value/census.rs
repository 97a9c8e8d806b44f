//! Walks over all that some values reach: to weigh it, and to free the cycles in it.

use std::collections::{HashMap, HashSet};

use super::Val;
use super::block::{Block, Kind};
use super::heap::WORD;
use super::list::Pair;
use super::object::Foreign;
use super::text::LongText;
use super::vector::Vector;

impl Val {
    /// Visits each counted value that a block holds, once for each reference. Other threads may be changing it.
    fn for_each_part(&self, mut visit: impl FnMut(&Val)) {
        let mut visit = |part: &Val| {
            if part.is_counted() {
                visit(part);
            }
        };
        if let Some((head, tail)) = self.by_ref().split_list() {
            visit(&tail);
            visit(&head);
        } else if let Some(items) = self.as_vector() {
            items.iter().for_each(visit);
        } else if let Some(map) = self.as_map() {
            map.entries().iter().flat_map(|(key, value)| [key, value]).for_each(visit);
        } else if let Some(array) = self.as_array() {
            array.snapshot().as_vector().into_iter().flatten().for_each(visit);
        } else if let Some(cell) = self.as_cell() {
            visit(&cell.get());
        } else if let Some(slots) = self.block::<super::Slots>() {
            slots.snapshot().for_each(|part| visit(&part));
        } else if let Some(object) = self.as_object() {
            object.held().into_iter().for_each(visit);
        } else {
            self.by_ref().captures().iter().for_each(visit);
        }
    }

    /// About how many bytes a block takes, without the blocks that it holds.
    fn own_bytes(&self) -> usize {
        let words = match self.kind() {
            None => 0,
            Some(Kind::Pair) => Pair::WORDS,
            Some(Kind::Vector) => self.block().map_or(0, Vector::words),
            Some(Kind::Text) => self.block().map_or(0, LongText::words),
            Some(Kind::Closure) => super::function::Closure::WORDS + self.by_ref().captures().len(),
            Some(Kind::Map) => super::Map::WORDS + self.as_map().map_or(0, super::Map::storage_bytes) / WORD,
            Some(Kind::Array | Kind::DoubleArray | Kind::FlagArray) => {
                super::Array::WORDS + self.as_array().map_or(0, super::Array::storage_bytes) / WORD
            }
            Some(Kind::Instance | Kind::Class) => self.block().map_or(0, super::Slots::words),
            Some(Kind::Object) => Foreign::WORDS + self.block().map_or(0, Foreign::object_bytes) / WORD,
            Some(Kind::Big) => super::number::Big::WORDS + self.as_big().map_or(0, super::number::digit_bytes) / WORD,
            Some(Kind::Cell | Kind::Double) => super::Cell::WORDS,
            Some(Kind::Wide) => super::number::Wide::WORDS,
        };
        words * WORD
    }

    fn references(&self) -> usize {
        self.by_ref().header().map_or(0, |header| header.references())
    }
}

/// About how many bytes some values take, with all that they reach.
pub fn footprint(roots: &[&Val]) -> usize {
    let mut pending: Vec<Val> = roots.iter().copied().cloned().collect();
    let mut seen = HashSet::new();
    let mut bytes = 0;
    while let Some(value) = pending.pop() {
        // With one reference besides ours it cannot be met again.
        if value.references() <= 2 || seen.insert(value.word()) {
            bytes += value.own_bytes();
            value.for_each_part(|part| pending.push(part.clone()));
        }
    }
    bytes
}

/// Takes the last references to some values, and empties the cells among them that nothing else leads to. Gives
/// what is left to drop. Nothing may change the values meanwhile.
pub fn break_cycles(roots: Vec<Val>) -> Vec<Val> {
    // Each block, with the references to it that are accounted for: this table's, and those of roots and blocks.
    let mut known: HashMap<u64, (Val, usize)> = HashMap::new();
    let mut pending = roots.clone();
    while let Some(value) = pending.pop() {
        let (_, references) = known.entry(value.word()).or_insert_with(|| {
            value.for_each_part(|part| pending.push(part.clone()));
            (value, 1)
        });
        *references += 1;
    }
    let held_outside = known.values().filter(|(value, references)| value.references() > *references);
    let mut needed: Vec<u64> = held_outside.map(|(value, _)| value.word()).collect();
    while let Some(word) = needed.pop() {
        if let Some((value, _)) = known.remove(&word) {
            value.for_each_part(|part| needed.push(part.word()));
        }
    }
    let garbage: Vec<Val> = known.into_values().map(|(value, _)| value).collect();
    garbage.iter().filter_map(Val::as_cell).for_each(|cell| cell.set(Val::NIL));
    garbage
}
