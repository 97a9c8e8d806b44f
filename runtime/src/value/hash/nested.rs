//! The hash of a key that is large or can change. It works without recursion, and walks a shared part once.

use super::{Domain, State, hash_at_once, hash_contents, hash_scalar, hash_word};
use crate::classes::{self, EQUAL, HASH};
use crate::fault::Outcome;
use crate::library::sets::Set;
use crate::limits;
use crate::value::revisits::ByAddress;
use crate::value::{Remaining, Val, View};

/// How many maps and arrays deep the hash of cyclic data looks. Equal cycles may differ in length, but not in that.
const CYCLIC_DEPTH: u8 = 3;
/// A collection of fewer items, none of them collections, is as quick to hash again as to look up.
const REMEMBERED_ITEMS: usize = 16;

/// How many more maps and arrays may be entered, if there is a bound.
type Depth = Option<u8>;

pub fn hash(value: &Val) -> Outcome<u64> {
    match walk(value, None)? {
        Some(hash) => Ok(hash),
        None => walk(value, Some(CYCLIC_DEPTH)).map(Option::unwrap_or_default),
    }
}

/// A collection that is partly hashed.
struct Open {
    collection: Val,
    depth: Depth,
    /// Of a map or a set, only the values.
    items: Remaining,
    /// The hashes that the keys were stored with.
    keys: Vec<u32>,
    state: State,
    /// Of the entries, since their order does not matter to `=`.
    sum: u64,
    count: usize,
    is_remembered: bool,
}

impl Open {
    fn new(collection: Val, depth: Depth) -> Self {
        let set = collection.downcast::<Set>();
        let (domain, (keys, items)) = match (collection.view(), set) {
            (View::Array(array), _) if depth != Some(0) => (Domain::Array, (Vec::new(), array.snapshot())),
            (View::Map(map), _) if depth != Some(0) => (Domain::Map, map.hashes_and_values()),
            (_, Some(set)) => (Domain::Set, set.map().hashes_and_values()),
            (View::List(_), _) => (Domain::List, (Vec::new(), collection.clone())),
            (View::Vector(_), _) => (Domain::Vector, (Vec::new(), collection.clone())),
            _ => (Domain::Map, (Vec::new(), Val::NIL)),
        };
        let (items, state) = (Remaining::of(items), State::new(domain));
        Self { collection, depth, items, keys, state, sum: 0, count: 0, is_remembered: false }
    }

    fn depth_inside(&self) -> Depth {
        let is_mutable = self.collection.is_map() || self.collection.is_array();
        self.depth.map(|depth| depth.saturating_sub(is_mutable.into()))
    }

    fn add(&mut self, hash: u64) {
        match self.keys.get(self.count) {
            Some(&key) => {
                self.sum = self.sum.wrapping_add(State::new(Domain::Entry).add(key.into()).add(hash).finish())
            }
            None => self.state = self.state.add(hash),
        }
        self.count += 1;
    }

    fn finish(&self) -> u64 {
        if self.keys.is_empty() { self.state } else { self.state.add(self.sum) }.finish()
    }
}

/// `None` if it meets a cycle, which it cannot with a bound.
fn walk(value: &Val, depth: Depth) -> Outcome<Option<u64>> {
    if let Some(hash) = hash_leaf(value)? {
        return Ok(Some(hash));
    }
    // A collection that is still open has no hash. Holding it keeps its address from being reused.
    let mut known: ByAddress<(u64, u64), (Val, Option<u64>)> = ByAddress::default();
    let place = |collection: &Val, depth: Depth| (collection.word(), depth.unwrap_or_default().into());
    let (mut current, mut outer) = (Open::new(value.clone(), depth), Vec::new());
    loop {
        let Some(item) = current.items.next() else {
            limits::spend(1 + current.count / 16)?;
            let hash = current.finish();
            let Some(parent) = outer.pop() else { return Ok(Some(hash)) };
            let closed = std::mem::replace(&mut current, parent);
            if closed.is_remembered || closed.count >= REMEMBERED_ITEMS {
                known.insert(place(&closed.collection, closed.depth), (closed.collection, Some(hash)));
            }
            current.add(hash);
            continue;
        };
        if let Some(hash) = hash_leaf(&item)? {
            current.add(hash);
            continue;
        }
        if !std::mem::replace(&mut current.is_remembered, true) {
            known.insert(place(&current.collection, current.depth), (current.collection.clone(), None));
        }
        let depth = current.depth_inside();
        match known.get(&place(&item, depth)) {
            Some(&(_, Some(hash))) => current.add(hash),
            Some((_, None)) => return Ok(None),
            None => outer.push(std::mem::replace(&mut current, Open::new(item, depth))),
        }
    }
}

/// `None` for a collection.
fn hash_leaf(value: &Val) -> Outcome<Option<u64>> {
    match value.by_ref().as_instance() {
        Some(_) => hash_instance(value).map(Some),
        None => Ok(hash_at_once(value).or_else(|| hash_scalar(value))),
    }
}

fn hash_instance(instance: &Val) -> Outcome<u64> {
    if !classes::has_method(instance, EQUAL) {
        return Ok(hash_word(instance.word()));
    }
    // Without the method, nothing tells which others it equals.
    let stand_in = classes::serve(HASH, instance, &mut []).transpose()?.unwrap_or_default();
    let hash = hash_at_once(&stand_in).map_or_else(|| hash_contents(stand_in.by_ref()), Ok)?;
    Ok(State::new(Domain::Instance).add(hash).finish())
}
