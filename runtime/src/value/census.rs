//! Walks over all that some values reach, to weigh it.

use std::collections::HashSet;

use super::Val;
use super::block::{Block, Kind};
use super::heap::WORD;
use super::list::Pair;
use super::object::Foreign;
use super::text::LongText;
use super::vector::Vector;

impl Val {
    /// Visits each counted value that a block holds, once for each reference. Other threads may be changing it.
    pub(super) fn for_each_part(&self, mut visit: impl FnMut(&Val)) {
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

    pub(super) fn references(&self) -> usize {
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
