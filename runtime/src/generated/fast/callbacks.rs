//! Operations whose callback is a known function, which they call directly. Each also takes the callback as a value,
//! for a receiver that is neither a list nor a vector.

use super::Items;
use crate::fault::Outcome;
use crate::value::{Ref, Val, VectorBuilder};
use crate::{library, ops};

#[cold]
#[inline(never)]
fn in_general(receiver: Ref, operation: &str, callback: Ref, initial: Option<Val>) -> Outcome {
    let mut args = Vec::from_iter([Val::keyword(operation), callback.owned()].into_iter().chain(initial));
    ops::call(receiver, &mut args)
}

/// Gives the results the receiver's type.
#[inline(never)]
fn like(receiver: Ref, results: VectorBuilder) -> Val {
    let results = results.finish();
    if receiver.is_vector() { results } else { Val::list(results.as_vector().unwrap_or_default().iter().cloned()) }
}

#[inline(always)]
pub fn map(receiver: Ref, callback: Ref, mut function: impl FnMut(Ref) -> Outcome) -> Outcome {
    let Some(items) = Items::of(receiver) else { return in_general(receiver, "map", callback, None) };
    let mut results = VectorBuilder::with_capacity(items.size_hint().0);
    for item in items {
        results.push(function(item)?);
    }
    Ok(like(receiver, results))
}

#[inline(always)]
pub fn filter(receiver: Ref, callback: Ref, mut test: impl FnMut(Ref) -> Outcome<bool>) -> Outcome {
    let Some(items) = Items::of(receiver) else { return in_general(receiver, "filter", callback, None) };
    let mut kept = VectorBuilder::with_capacity(items.size_hint().0.min(1024));
    for item in items {
        if test(item)? {
            kept.push(item.owned());
        }
    }
    Ok(like(receiver, kept))
}

#[inline(always)]
pub fn reduce(receiver: Ref, callback: Ref, initial: Val, mut function: impl FnMut(Val, Ref) -> Outcome) -> Outcome {
    let Some(items) = Items::of(receiver) else { return in_general(receiver, "reduce", callback, Some(initial)) };
    let mut accumulator = initial;
    for item in items {
        accumulator = function(accumulator, item)?;
    }
    Ok(accumulator)
}

#[inline(always)]
pub fn sort_by(receiver: Ref, callback: Ref, mut key: impl FnMut(Ref) -> Outcome) -> Outcome {
    let Some(items) = Items::of(receiver) else { return in_general(receiver, "sort-by", callback, None) };
    let mut keys = Vec::with_capacity(items.size_hint().0);
    for item in items {
        keys.push(key(item)?);
    }
    library::sort_by_keys(&receiver, keys, false)
}
