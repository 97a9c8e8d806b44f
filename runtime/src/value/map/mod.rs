//! Maps: mutable, shared by reference, and ordered by insertion.

mod table;

use std::cell::UnsafeCell;

use table::{Entry, Search, Table, Verdicts};

use super::block::{Block, Header, Kind};
use super::{Ref, Val, VectorBuilder};
use crate::fault::Outcome;

#[repr(C)]
pub struct Map {
    header: Header,
    table: UnsafeCell<Table>,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for Map {
    const KIND: Kind = Kind::Map;
}

/// Methods that take a key fail only as [`Val::equals`] and [`Val::hash`] do, or at a limit.
impl Map {
    /// The closure must not enter a mutable block, nor drop a value that might.
    #[inline(always)]
    fn with<R>(&self, action: impl FnOnce(&mut Table) -> R) -> R {
        let _guard = self.header.lock();
        // SAFETY: the lock keeps other threads out, and the closures in this file do not come back in.
        action(unsafe { &mut *self.table.get() })
    }

    /// Finds a key's position and acts on it, as one atomic step. The action also gets the key's hash.
    #[inline(always)]
    fn at_key<R>(&self, key: &Val, mut action: impl FnMut(&mut Table, Option<usize>, u32) -> R) -> Outcome<R> {
        let hash = key.hash()?;
        let attempt = self.with(|table| match table.search(key, hash, None) {
            Search::Done(position) => Some(action(table, position, hash)),
            Search::Undecided => None,
        });
        if let Some(result) = attempt {
            return Ok(result);
        }
        let mut verdicts = Verdicts::new();
        loop {
            self.judge_rivals(key, hash, &mut verdicts)?;
            let attempt = self.with(|table| match table.search(key, hash, Some(&verdicts)) {
                Search::Done(position) => Some(action(table, position, hash)),
                Search::Undecided => None,
            });
            if let Some(result) = attempt {
                return Ok(result);
            }
        }
    }

    /// Comparing keys may take their locks or run their methods, so it is done outside our lock.
    #[inline(never)]
    fn judge_rivals(&self, key: &Val, hash: u32, verdicts: &mut Verdicts) -> Outcome<()> {
        for rival in self.with(|table| table.rivals(hash).map(|entry| entry.key.clone()).collect::<Vec<_>>()) {
            let is_equal = verdicts.get(&rival.word()).map_or_else(|| rival.equals(key), |verdict| Ok(verdict.1))?;
            verdicts.insert(rival.word(), (rival, is_equal));
            if is_equal {
                break;
            }
        }
        Ok(())
    }

    /// For a key that is not simple, the entry whose key has the same hash, if there is just one.
    pub(super) fn sole_rival(&self, key: &Val) -> Outcome<Option<(Val, Val)>> {
        if table::is_simple(key) {
            return Ok(None);
        }
        let hash = key.hash()?;
        Ok(self.with(|table| {
            let mut rivals = table.rivals(hash);
            rivals.next().filter(|_| rivals.next().is_none()).map(|entry| (entry.key.clone(), entry.value.clone()))
        }))
    }

    /// The hashes that the keys were added with, and a vector of their values.
    pub(super) fn hashes_and_values(&self) -> (Vec<u32>, Val) {
        self.with(|table| (table.hashes(), Val::vector(table.entries().map(|entry| entry.value.clone()))))
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.with(|table| table.len())
    }

    pub(super) fn storage_bytes(&self) -> usize {
        self.with(|table| table.storage_bytes())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, key: &Val) -> Outcome<Option<Val>> {
        if key.is_atom() {
            return Ok(self.with(|table| Some(table.value_at(table.find_atom(key)?)?.clone())));
        }
        self.get_in_general(key)
    }

    fn get_in_general(&self, key: &Val) -> Outcome<Option<Val>> {
        self.at_key(key, |table, position, _| position.map(|position| table.value(position).clone()))
    }

    pub fn contains(&self, key: &Val) -> Outcome<bool> {
        self.at_key(key, |_, position, _| position.is_some())
    }

    pub fn insert(&self, key: &Val, value: Val) -> Outcome<()> {
        self.header.admit(key);
        self.header.admit(&value);
        self.store(key, value)
    }

    /// For what has been admitted, or for a map that nothing refers to yet.
    #[inline]
    fn store(&self, key: &Val, mut value: Val) -> Outcome<()> {
        let replace =
            |table: &mut Table| table.value_at(table.find_atom(key)?).map(|old| std::mem::swap(old, &mut value));
        if key.is_atom() && self.with(replace).is_some() {
            return Ok(());
        }
        let filled = self.at_key(key, |table, position, hash| match position {
            Some(position) => {
                std::mem::swap(table.value(position), &mut value);
                Ok(())
            }
            None => table.push(key, hash, &mut value),
        });
        filled?
    }

    /// Says whether the key was absent.
    pub fn insert_if_absent(&self, key: &Val, mut value: Val) -> Outcome<bool> {
        self.header.admit(key);
        self.header.admit(&value);
        self.at_key(key, |table, position, hash| match position {
            Some(_) => Ok(false),
            None => table.push(key, hash, &mut value).map(|()| true),
        })?
    }

    /// Stores and gives what `change` makes of a key's value. It may change the map too, so this is not one atomic step.
    #[inline(always)]
    pub fn update(&self, key: &Val, change: impl FnOnce(Option<Val>) -> Outcome) -> Outcome {
        let found = if key.is_atom() {
            self.with(|table| table.find_atom(key).map(|position| (position, table.entry(position).clone())))
        } else {
            self.entry_in_general(key)?
        };
        let (place, old) = found.map(|(position, entry)| ((position, entry.key), entry.value)).unzip();
        let new = change(old)?;
        let mut stored = new.clone();
        self.header.admit(&stored);
        // Most often the key is still where it was, and needs no second search.
        let swapped = place.as_ref().and_then(|(position, key)| {
            self.with(|table| table.field_at(*position, key.by_ref()).map(|old| std::mem::swap(old, &mut stored)))
        });
        if swapped.is_none() {
            self.insert(key, stored)?;
        }
        Ok(new)
    }

    fn entry_in_general(&self, key: &Val) -> Outcome<Option<(usize, Entry)>> {
        self.at_key(key, |table, position, _| position.map(|position| (position, table.entry(position).clone())))
    }

    /// Gives the value that the key had.
    pub fn remove(&self, key: &Val) -> Outcome<Option<Val>> {
        let removed = self.at_key(key, |table, position, _| position.map(|position| table.remove(position)))?;
        Ok(removed.map(|(_, value)| value))
    }

    /// The keys and values at this moment, in order.
    pub fn entries(&self) -> Vec<(Val, Val)> {
        self.with(|table| {
            let mut entries = Vec::with_capacity(table.len());
            entries.extend(table.entries().map(|entry| (entry.key.clone(), entry.value.clone())));
            entries
        })
    }

    /// The keys and values at this moment, in turn in one vector.
    pub fn keys_and_values(&self) -> Val {
        self.with(|table| {
            let mut items = VectorBuilder::with_capacity(2 * table.len());
            table.entries().flat_map(|entry| [&entry.key, &entry.value]).for_each(|item| items.push(item.clone()));
            items.finish()
        })
    }

    /// The keys at this moment, as a list.
    pub fn keys(&self) -> Val {
        self.with(|table| Val::list(table.entries().map(|entry| entry.key.clone())))
    }

    /// The values at this moment, as a list.
    pub fn values(&self) -> Val {
        self.with(|table| Val::list(table.entries().map(|entry| entry.value.clone())))
    }

    /// A new map with the same entries.
    pub fn copy(&self) -> Val {
        self.with(|table| table.clone()).into_map()
    }

    /// # Safety
    /// Nothing changes the map while the values are in use.
    pub(super) unsafe fn held(&self) -> &[Val] {
        // SAFETY: the caller's promise.
        unsafe { (*self.table.get()).held() }
    }

    /// Drops all its entries, for a map that nothing uses.
    pub(super) fn clear(&self) {
        drop(self.with(|table| std::mem::replace(table, Table::with_capacity(0))));
    }

    /// Frees the storage, and leaves the release of each key and value to the caller.
    pub(super) fn dismantle(self, release: impl FnMut(&Val)) {
        let table = self.table.into_inner();
        table.held().iter().for_each(release);
        table.forget_entries(self.header.is_shared());
    }
}

impl Table {
    #[inline(always)]
    fn into_map(self) -> Val {
        Val::allocate(Map { header: Header::new(Kind::Map), table: UnsafeCell::new(self) }, 0)
    }
}

/// Runs an expression on the table of a map that is not shared.
macro_rules! with_local {
    ($value:expr, $table:ident => $action:expr) => {{
        // SAFETY: no other thread reaches the map, and the action does not come back in.
        let $table = unsafe { &mut *$value.local_block::<Map>(Kind::Map)?.table.get() };
        $action
    }};
}

/// The fast paths. Each gives `None` unless the value is a map that is not shared.
impl Ref<'_> {
    /// The value of a key, if that very word is the key at the given position.
    #[inline(always)]
    pub fn field_at(self, position: usize, key: Ref) -> Option<Val> {
        with_local!(self, table => Some(table.field_at(position, key)?.clone()))
    }

    /// The value of the entry at a position.
    #[inline(always)]
    pub fn entry_value(self, position: usize) -> Option<Val> {
        with_local!(self, table => Some(table.value_at(position)?.clone()))
    }

    /// For a value that is seldom counted.
    #[inline(always)]
    pub fn entry_number(self, position: usize) -> Option<Val> {
        with_local!(self, table => Some(table.value_at(position)?.clone_number()))
    }

    /// Takes on trust that the value is an integer held in the word.
    #[inline(always)]
    pub fn entry_small(self, position: usize) -> Option<i64> {
        with_local!(self, table => Some(table.value_at(position)?.known_small()))
    }

    #[inline(always)]
    pub fn swap_entry_value(self, position: usize, value: &mut Val) -> Option<()> {
        self.note_store(value);
        self.swap_entry_number(position, value)
    }

    /// For a value that holds no others, and so can close no cycle.
    #[inline(always)]
    pub fn swap_entry_number(self, position: usize, value: &mut Val) -> Option<()> {
        with_local!(self, table => std::mem::swap(table.value_at(position)?, value));
        Some(())
    }

    /// Swaps the value that [`Self::field_at`] would find with the given one.
    #[inline(always)]
    pub fn swap_field_at(self, position: usize, key: Ref, value: &mut Val) -> Option<()> {
        self.note_store(value);
        with_local!(self, table => std::mem::swap(table.field_at(position, key)?, value));
        Some(())
    }

    /// The position of an [atom](Val::is_atom) among the keys of a small map.
    #[inline(always)]
    pub fn field_position(self, key: Ref) -> Option<usize> {
        with_local!(self, table => table.field_position(key))
    }
}

impl Val {
    pub fn empty_map() -> Self {
        Table::with_capacity(0).into_map()
    }

    /// Of two equal keys the first keeps its place and the last gives the value.
    pub fn map(entries: impl IntoIterator<Item = (Val, Val)>) -> Outcome {
        let entries = entries.into_iter();
        let value = Table::with_capacity(entries.size_hint().0).into_map();
        if let Some(map) = value.as_map() {
            entries.into_iter().try_for_each(|(key, value)| map.store(&key, value))?;
        }
        Ok(value)
    }

    /// As [`Self::map`], for keys that are all strings. It takes the keys and values, which alternate.
    pub fn map_of_strings(entries: &mut [Val]) -> Outcome {
        let (entries, _) = entries.as_chunks_mut();
        if entries.len() > table::UNINDEXED_STRINGS {
            return Self::map(entries.iter_mut().map(|[key, value]| (key.take(), value.take())));
        }
        Ok(Table::of_strings(entries).into_map())
    }

    /// A map whose keys are different [atoms](Val::is_atom).
    #[inline(always)]
    pub fn record<const N: usize>(fields: [(Ref<'static>, Val); N]) -> Self {
        Table::record(fields).into_map()
    }

    #[inline(always)]
    pub fn is_map(&self) -> bool {
        self.as_map().is_some()
    }

    #[inline(always)]
    pub fn as_map(&self) -> Option<&Map> {
        self.block()
    }
}
