//! The storage of a map: entries in order and, once there are more than a few, a hash index into them.

use std::collections::BTreeMap;

use crate::fault::Outcome;
use crate::value::buffer::Buffer;
use crate::value::meter::Charge;
use crate::value::{Ref, Val};

/// The most entries that are searched without an index.
const LINEAR_LIMIT: usize = 8;
/// As many for a table that was read from data. It is mostly asked for a few keys, too few to pay for an index.
pub const UNINDEXED_STRINGS: usize = 24;

/// A removed entry has the unbound marker as its key, until the table is compacted.
#[derive(Clone)]
#[repr(C)]
pub struct Entry {
    pub key: Val,
    pub value: Val,
}

pub struct Table {
    entries: Buffer<Entry>,
    /// Present once there are more than a few entries, or any key whose hash might change or cannot be had at once.
    index: Option<Box<Index>>,
}

/// Open addressing with linear probing, at most half full.
#[derive(Clone)]
struct Index {
    /// Their number is a power of two.
    slots: Vec<Slot>,
    /// The hash that each entry's key had when it was added.
    hashes: Vec<u32>,
    live: usize,
    charge: Charge,
}

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    position: u32,
}

const VACANT: Slot = Slot { hash: 0, position: u32::MAX };

/// The results of comparing the wanted key with those that the table could not judge, by their words. Each holds its
/// key, so that the word stays that key's.
pub type Verdicts = BTreeMap<u64, (Val, bool)>;

pub enum Search {
    Done(Option<usize>),
    /// Search again with verdicts on the table's [`Table::rivals`].
    Undecided,
}

/// Whether a key is a number, a string or an immediate, so that hashing it takes no lock and runs no method.
#[inline(always)]
pub fn is_simple(key: &Val) -> bool {
    !key.is_counted() || key.is_string() || key.is_number()
}

/// There is about one hash for every two slots.
fn charge_for(slots: &[Slot]) -> Charge {
    Charge::new(size_of_val(slots) + slots.len() / 2 * size_of::<u32>())
}

impl Index {
    fn of(hashes: Vec<u32>) -> Self {
        let slots = vec![VACANT; (hashes.len() * 2 + 2).next_power_of_two()];
        let charge = charge_for(&slots);
        let mut index = Self { slots, live: hashes.len(), hashes, charge };
        for position in 0..index.live {
            index.place(Slot { hash: index.hashes[position], position: position as u32 });
        }
        index
    }

    #[inline(always)]
    fn wrap(&self, slot: usize) -> usize {
        slot & (self.slots.len() - 1)
    }

    #[inline]
    fn place(&mut self, slot: Slot) {
        let mut at = self.wrap(slot.hash as usize);
        while self.slots[at].position != VACANT.position {
            at = self.wrap(at + 1);
        }
        self.slots[at] = slot;
    }

    #[inline]
    fn push(&mut self, hash: u32) {
        if self.live * 2 >= self.slots.len() {
            let larger = vec![VACANT; self.slots.len() * 2];
            self.charge = charge_for(&larger);
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|slot| slot.position != VACANT.position).for_each(|slot| self.place(slot));
        }
        self.place(Slot { hash, position: self.hashes.len() as u32 });
        self.hashes.push(hash);
        self.live += 1;
    }

    /// Closes the gap by moving later slots back, so that removals never lengthen a search.
    fn remove(&mut self, position: usize) {
        let mut gap = self.wrap(self.hashes[position] as usize);
        while self.slots[gap].position as usize != position {
            gap = self.wrap(gap + 1);
        }
        let mut at = self.wrap(gap + 1);
        while self.slots[at].position != VACANT.position {
            if self.wrap(at.wrapping_sub(self.slots[at].hash as usize)) >= self.wrap(at.wrapping_sub(gap)) {
                self.slots[gap] = self.slots[at];
                gap = at;
            }
            at = self.wrap(at + 1);
        }
        self.slots[gap] = VACANT;
        self.live -= 1;
    }
}

impl Table {
    pub fn storage_bytes(&self) -> usize {
        self.entries.storage_bytes() + self.index.as_ref().map_or(0, |index| index.charge.bytes())
    }

    #[inline(always)]
    pub fn with_capacity(capacity: usize) -> Self {
        Self { entries: Buffer::with_capacity(capacity), index: None }
    }

    #[inline(always)]
    pub fn record<const N: usize>(fields: [(Ref<'static>, Val); N]) -> Self {
        let entries = Buffer::from_array(fields.map(|(key, value)| Entry { key: key.owned(), value }));
        let mut table = Self { entries, index: None };
        if N > LINEAR_LIMIT {
            table.build_index();
        }
        table
    }

    pub fn of_strings(entries: &mut [[Val; 2]]) -> Self {
        let mut table = Self::with_capacity(entries.len());
        for [key, value] in entries {
            let earlier = match key.is_short_string() {
                true => table.find_atom(key),
                false => {
                    table.entries.iter().position(|entry| entry.key.is_counted() && entry.key.as_str() == key.as_str())
                }
            };
            match earlier {
                Some(position) => *table.value(position) = value.take(),
                None => table.entries.push(Entry { key: key.take(), value: value.take() }),
            }
        }
        table
    }

    #[cold]
    fn build_index(&mut self) {
        self.index = Some(Box::new(Index::of(self.hashes())));
    }

    /// Of the keys, in order. Without an index every key is [simple](is_simple).
    pub fn hashes(&self) -> Vec<u32> {
        let Some(index) = &self.index else {
            return self.entries.iter().map(|entry| entry.key.hash().unwrap_or_default()).collect();
        };
        let live = self.entries.iter().zip(&index.hashes).filter(|(entry, _)| entry.key.is_bound());
        live.map(|(_, &hash)| hash).collect()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.index.as_ref().map_or(self.entries.len(), |index| index.live)
    }

    #[inline(always)]
    pub fn search(&self, key: &Val, hash: u32, verdicts: Option<&Verdicts>) -> Search {
        let Some(index) = &self.index else {
            let matches = |entry: &Entry| entry.key.equals_plainly(key) == Some(true);
            return Search::Done(self.entries.iter().position(matches));
        };
        let mut at = hash as usize;
        loop {
            let slot = index.slots[index.wrap(at)];
            let Some(entry) = self.entries.get(slot.position as usize) else { return Search::Done(None) };
            if slot.hash == hash {
                let verdict = || Some(verdicts?.get(&entry.key.word())?.1);
                match entry.key.equals_plainly(key).or_else(verdict) {
                    Some(true) => return Search::Done(Some(slot.position as usize)),
                    Some(false) => {}
                    None => return Search::Undecided,
                }
            }
            at = at.wrapping_add(1);
        }
    }

    /// The entries whose keys have a hash, in the order in which a search meets them.
    pub fn rivals(&self, hash: u32) -> impl Iterator<Item = &Entry> {
        let slots = self
            .index
            .iter()
            .flat_map(move |index| (0..).map(move |step| index.slots[index.wrap((hash as usize).wrapping_add(step))]));
        let run = slots.take_while(|slot| slot.position != VACANT.position).filter(move |slot| slot.hash == hash);
        run.map(|slot| &self.entries[slot.position as usize])
    }

    /// An [atom](Val::is_atom) is found by its word alone, and in a small table without being hashed.
    #[inline(always)]
    pub fn find_atom(&self, key: &Val) -> Option<usize> {
        let Some(index) = &self.index else { return self.entries.iter().position(|entry| entry.key.is(key)) };
        let hash = key.hash().ok()?;
        let mut at = hash as usize;
        loop {
            let slot = index.slots[index.wrap(at)];
            if slot.position == VACANT.position {
                return None;
            }
            if slot.hash == hash && self.entries.get(slot.position as usize)?.key.is(key) {
                return Some(slot.position as usize);
            }
            at = at.wrapping_add(1);
        }
    }

    #[inline(always)]
    pub fn entry(&self, position: usize) -> &Entry {
        &self.entries[position]
    }

    #[inline(always)]
    pub fn value(&mut self, position: usize) -> &mut Val {
        &mut self.entries[position].value
    }

    #[inline(always)]
    pub fn value_at(&mut self, position: usize) -> Option<&mut Val> {
        Some(&mut self.entries.get_mut(position)?.value)
    }

    #[inline(always)]
    pub fn field_at(&mut self, position: usize, key: Ref) -> Option<&mut Val> {
        let entry = self.entries.get_mut(position)?;
        if entry.key.is(&key) { Some(&mut entry.value) } else { None }
    }

    #[inline(always)]
    pub fn field_position(&self, key: Ref) -> Option<usize> {
        self.entries.iter().take(LINEAR_LIMIT).position(|entry| entry.key.is(&key))
    }

    /// Adds a key that is absent, and takes the value.
    #[inline]
    pub fn push(&mut self, key: &Val, hash: u32, value: &mut Val) -> Outcome<()> {
        self.entries.reserve_one()?;
        if self.index.is_none() && (self.entries.len() >= LINEAR_LIMIT || !is_simple(key)) {
            self.build_index();
        }
        if let Some(index) = &mut self.index {
            index.push(hash);
        }
        self.entries.push(Entry { key: key.clone(), value: value.take() });
        Ok(())
    }

    pub fn remove(&mut self, position: usize) -> (Val, Val) {
        let entry = std::mem::replace(&mut self.entries[position], Entry { key: Val::UNBOUND, value: Val::NIL });
        let Some(index) = &mut self.index else {
            self.entries[position..].rotate_left(1);
            self.entries.pop();
            return (entry.key, entry.value);
        };
        index.remove(position);
        if self.entries.len() > 2 * index.live + LINEAR_LIMIT {
            self.build_index();
            self.entries = self.entries().cloned().collect();
        }
        (entry.key, entry.value)
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.key.is_bound())
    }

    /// Every key and value.
    pub fn held(&self) -> &[Val] {
        // SAFETY: an entry is two values side by side.
        unsafe { std::slice::from_raw_parts(self.entries.as_ptr().cast(), 2 * self.entries.len()) }
    }

    /// Frees the storage without dropping the keys and values.
    #[inline]
    pub fn forget_entries(self, shared: bool) {
        self.entries.forget_items(shared);
    }
}

impl Clone for Table {
    fn clone(&self) -> Self {
        Self { entries: self.entries.iter().cloned().collect(), index: self.index.clone() }
    }
}
