//! Noticing that a walk has come to the same data again, so that cycles end and shared parts are not walked for ever.

use std::cell::Cell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::Val;
use super::hash::scatter;
use crate::fault::{Fault, Kind, Outcome};

/// How many items a comparison looks at for each pair that it remembers.
const ITEMS_PER_PAIR: usize = 256;
/// How many of the outermost collections are each checked for being met again.
const OUTERMOST: usize = 32;
/// A conversion to a type that is not recursive may enter one collection a few times, and still end.
const HARMLESS_DEPTH: usize = 16;

/// A table whose keys are the words of blocks. No data picks those, so a quick hash is enough.
pub type ByAddress<K, V> = HashMap<K, V, BuildHasherDefault<AddressHasher>>;

#[derive(Default)]
pub struct AddressHasher(u64);

impl Hasher for AddressHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = scatter(self.0 ^ word);
    }

    #[inline]
    fn finish(&self) -> u64 {
        scatter(self.0)
    }
}

/// Some of the pairs of collections that a comparison has entered. A small comparison remembers none.
#[derive(Default)]
pub struct Pairs {
    items: usize,
    /// Holding the values keeps their addresses from being reused.
    entered: Option<ByAddress<(u64, u64), [Val; 2]>>,
}

impl Pairs {
    #[inline(always)]
    pub fn count(&mut self, items: usize) {
        self.items += items;
    }

    /// Whether the pair need not be entered. Each long stretch of work ends in a new pair, which bounds the whole.
    #[inline(always)]
    pub fn is_known(&mut self, left: &Val, right: &Val) -> bool {
        let may_be_in_cycle = || self.entered.is_some() && !left.is_list() && !left.is_vector();
        (self.items >= ITEMS_PER_PAIR || may_be_in_cycle()) && self.remember(left, right)
    }

    #[inline(never)]
    fn remember(&mut self, left: &Val, right: &Val) -> bool {
        let entered = self.entered.get_or_insert_default();
        let is_known = entered.insert((left.word(), right.word()), [left.clone(), right.clone()]).is_some();
        self.items = if is_known { self.items } else { 0 };
        is_known
    }
}

/// Whether a collection is one of those that are open around it, which come outermost first.
///
/// Deep down it looks at only one, as Brent's method does, and so finds a cycle after a few more rounds of it.
pub fn is_open<T>(collection: &Val, open: &[T], collection_of: impl Fn(&T) -> &Val) -> bool {
    let checkpoint = open.len().checked_ilog2().map(|power| &open[(1 << power) - 1]);
    open.iter().take(OUTERMOST).chain(checkpoint).any(|outer| collection_of(outer).is(collection))
}

#[cold]
pub fn contains_itself(collection: &Val) -> Fault {
    Fault::new(Kind::Value, format!("this {} contains itself", collection.type_name()))
}

thread_local! {
    /// How many [`Inside`]s there are, and the word of the collection at the last depth that was a power of two.
    static PATH: Cell<(usize, u64)> = const { Cell::new((0, 0)) };
}

/// [`is_open`] for a recursion. One that copies a collection at each level would run out of memory before stack.
pub struct Inside((usize, u64));

impl Inside {
    pub fn enter(collection: &Val) -> Outcome<Self> {
        let outer @ (depth, checkpoint) = PATH.get();
        if collection.is_map() || collection.is_array() {
            if depth >= HARMLESS_DEPTH && checkpoint == collection.word() {
                return Err(contains_itself(collection));
            }
            PATH.set((depth + 1, if depth.is_power_of_two() { collection.word() } else { checkpoint }));
        }
        Ok(Self(outer))
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        PATH.set(self.0);
    }
}
