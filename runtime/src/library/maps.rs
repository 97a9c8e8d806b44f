//! The `map/` namespace.

use super::builtins;
use super::operations::call_back;
use super::sequence::{Sequence, Shape};
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::{Map, Ref, Val};

builtins! {
    /// The value of a key, or the default (else NIL) if the map lacks the key.
    /// (map/get {:a 1} :b 0) ; => 0
    "map/get" => map_get(map key [default]) Pure -> ANY;
    /// Removes a key, and gives the value that it had, or NIL.
    /// (let ((m {:a 1 :b 2})) (list (map/remove m :a) m)) ; => (1 {:b 2})
    "map/remove" => map_remove(map key) Mutates -> ANY;
    /// A list of the keys, in the order in which they were added.
    /// (map/keys {:b 1 :a 2}) ; => (:b :a)
    "map/keys" => map_keys(map) Pure -> LIST;
    /// A list of the values, in the order of their keys.
    /// (map/values {:b 1 :a 2}) ; => (1 2)
    "map/values" => map_values(map) Pure -> LIST;
    /// A list with a vector of each key and its value, in order.
    /// (map/entries {:b 1 :a 2}) ; => ([:b 1] [:a 2])
    "map/entries" => map_entries(map) Pure -> LIST;
    /// A new map of pairs of a key and a value. Of two equal keys the later gives the value.
    /// (map/from (list/zip [:a :b] [1 2])) ; => {:a 1 :b 2}
    "map/from" => map_from(pairs) Pure -> MAP;
    /// Stores and gives what the function makes of a key's value, or of the default (else NIL) if the map lacks the key.
    /// (let ((m {:a 1})) (map/update m :a 1+) (map/update m :b 1+ 0) m) ; => {:a 2 :b 1}
    "map/update" => map_update(map key function [default]) Mutates -> ANY;
    /// A new map with the same keys and values, which are not copied themselves.
    /// (let ((m {:a 1})) ((map/copy m) :a 2) m) ; => {:a 1}
    "map/copy" => map_copy(map) Pure -> MAP;
}

/// About what an entry takes, in a map with its index or as a vector in a list.
const ENTRY_BYTES: usize = 56;

#[inline]
fn map_get(map: &Map, key: &Val, default: Option<&Val>) -> Outcome<Option<Val>> {
    Ok(map.get(key)?.or_else(|| default.cloned()))
}

fn map_remove(map: &Map, key: &Val) -> Outcome<Option<Val>> {
    map.remove(key)
}

fn map_keys(map: &Map) -> Outcome {
    Shape::List.reserve(map.len()).map(|()| map.keys())
}

fn map_values(map: &Map) -> Outcome {
    Shape::List.reserve(map.len()).map(|()| map.values())
}

fn map_entries(map: &Map) -> Outcome {
    limits::reserve(map.len(), ENTRY_BYTES)?;
    Ok(Val::list(map.entries().into_iter().map(|(key, value)| Val::vector_of([key, value]))))
}

fn map_from(pairs: Sequence) -> Outcome {
    limits::reserve(pairs.iter().count(), ENTRY_BYTES)?;
    let entry = |pair: &Val| {
        let refusal = |kind| {
            Fault::new(kind, format!("`map/from` expects pairs of a key and a value, found {}", pair.described()))
        };
        let items = Sequence::of(pair).ok_or_else(|| refusal(Kind::Type))?;
        let mut items = items.iter().cloned();
        match (items.next(), items.next(), items.next()) {
            (Some(key), Some(value), None) => Ok((key, value)),
            _ => Err(refusal(Kind::Value)),
        }
    };
    Val::map(pairs.iter().map(entry).collect::<Outcome<Vec<_>>>()?)
}

fn map_update(map: &Map, key: &Val, function: Ref, default: Option<&Val>) -> Outcome {
    map.update(key, |old| call_back(function, [old.or_else(|| default.cloned()).unwrap_or_default()]))
}

fn map_copy(map: &Map) -> Outcome {
    limits::reserve(map.len(), ENTRY_BYTES).map(|()| map.copy())
}
