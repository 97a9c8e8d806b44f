//! Assignments that may change a variable's value in place. See [`ops::assign`].

use crate::fault::Outcome;
use crate::library::calls;
use crate::ops::{self, Change, Place};
use crate::value::{Ref, Val};

#[inline(never)]
fn in_general(place: impl Place, current: Val, change: Change) -> Outcome<()> {
    ops::assign(place, current, change)
}

#[inline(always)]
fn store_or_change(mut place: impl Place, result: Option<Val>, current: Val, change: Change) -> Outcome<()> {
    let Some(result) = result else { return fast_or!(None, in_general(place, current, change)) };
    place.store(result);
    Ok(())
}

#[inline(always)]
pub fn add_to(place: impl Place, current: Val, operand: Ref) -> Outcome<()> {
    store_or_change(place, current.small_sum(&operand), current, Change::Add(operand))
}

#[inline(always)]
pub fn multiply_by(place: impl Place, current: Val, operand: Ref) -> Outcome<()> {
    store_or_change(place, current.small_product(&operand), current, Change::Multiply(operand))
}

#[inline(never)]
pub fn add_all_to(mut place: impl Place, current: Val, operands: &[Ref]) -> Outcome<()> {
    if current.is_string() && operands.iter().all(|operand| operand.is_string()) {
        return ops::assign(place, current, Change::Add(calls::add(operands)?.by_ref()));
    }
    calls::add(&[&[current.by_ref()], operands].concat()).map(|sum| place.store(sum))
}

#[inline(always)]
pub fn append_to(place: impl Place, current: Val, item: Ref) -> Outcome<()> {
    in_general(place, current, Change::Append(item))
}

#[inline(always)]
pub fn replace_in(place: impl Place, current: Val, index: Ref, item: Ref) -> Outcome<()> {
    in_general(place, current, Change::With(index, item))
}

/// From this length on, a copy costs more than finding the slot.
const WORTH_DETACHING: usize = 16;

/// Empties the slot of a map or an array that holds a vector or a string, so that the value can grow in place. The
/// caller must store the grown value there at once.
#[inline]
pub fn detach(collection: Ref, key: Ref, current: Ref, more: Ref, is_append: bool) {
    let length = match (current.as_vector(), current.as_str()) {
        (Some(items), _) if !more.is_map() && (is_append || more.is_vector() || more.is_list()) => items.len(),
        (_, Some(text)) if !is_append && more.is_string() => text.len() / size_of::<Val>(),
        _ => 0,
    };
    if length >= WORTH_DETACHING && collection.is_local() {
        empty_slot(collection, key, &current);
    }
}

#[inline(never)]
fn empty_slot(collection: Ref, key: Ref, current: &Val) {
    let holds_it = |value: Val| value.is(current);
    if let (Some(array), Some(index)) = (collection.as_array(), key.as_small()) {
        let _ = array.get(index).is_some_and(holds_it) && array.set(index, Val::NIL);
    } else if let Some(map) = collection.as_map().filter(|map| map.get(&key).ok().flatten().is_some_and(holds_it)) {
        // The key has just been found, so this cannot fail.
        let _ = map.insert(&key, Val::NIL);
    }
}
