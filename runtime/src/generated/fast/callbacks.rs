//! Operations whose callback is a known function, which they call directly. Each also takes the callback as a value,
//! for the receivers that it leaves to the library.

use super::Items;
use crate::fault::Outcome;
use crate::library::{self, Collector};
use crate::ops;
use crate::value::{Ref, Val};

/// What is walked: a list or a vector as it is, and an array's items as they are at the start.
#[inline(always)]
fn walked(receiver: Ref) -> Val {
    if let Some(array) = receiver.as_array() { array.snapshot() } else { receiver.owned() }
}

#[cold]
#[inline(never)]
fn in_general(receiver: Ref, operation: &str, callback: Ref, initial: Option<Val>) -> Outcome {
    let mut args = Vec::from_iter([Val::keyword(operation), callback.owned()].into_iter().chain(initial));
    ops::call(receiver, &mut args)
}

#[inline(always)]
pub fn map(receiver: Ref, callback: Ref, mut function: impl FnMut(Ref) -> Outcome) -> Outcome {
    let walked = walked(receiver);
    let Some(items) = Items::of(walked.by_ref()) else { return in_general(receiver, "map", callback, None) };
    let mut results = Collector::for_all(&receiver);
    for item in items {
        results.push(function(item)?);
    }
    Ok(results.finish())
}

#[inline(always)]
pub fn filter(receiver: Ref, callback: Ref, mut test: impl FnMut(Ref) -> Outcome<bool>) -> Outcome {
    let walked = walked(receiver);
    let Some(items) = Items::of(walked.by_ref()) else { return in_general(receiver, "filter", callback, None) };
    let mut kept = Collector::for_some(&receiver);
    for item in items {
        if test(item)? {
            kept.push(item.owned());
        }
    }
    Ok(kept.finish())
}

#[inline(always)]
pub fn reduce(receiver: Ref, callback: Ref, initial: Val, mut function: impl FnMut(Val, Ref) -> Outcome) -> Outcome {
    let walked = walked(receiver);
    let Some(items) = Items::of(walked.by_ref()) else {
        return in_general(receiver, "reduce", callback, Some(initial));
    };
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
