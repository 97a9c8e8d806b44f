//! The `map/` namespace.

use super::builtins;
use super::sequence::Shape;
use crate::fault::Outcome;
use crate::value::{Map, Val};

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
}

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
