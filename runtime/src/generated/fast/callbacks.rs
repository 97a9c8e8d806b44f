//! Operations whose callback is a known function, which they call directly. Each also takes the callback as a value,
//! for the receivers that it leaves to the library.

use super::Items;
use crate::fault::Outcome;
use crate::generated::Number;
use crate::library::{self, Collector};
use crate::ops;
use crate::value::{Ref, Val};

const FILTER_BATCH: usize = 16;

/// A receiver, and so the loop that it gets.
pub trait Receiver<'r>: Copy {
    fn value(self) -> Ref<'r>;

    /// `None` leaves the value to the library.
    fn items<'a>(self, snapshot: &'a mut Number) -> Option<impl Iterator<Item = Ref<'a>>>
    where
        'r: 'a;
}

/// A receiver that is expected to be a list.
#[derive(Clone, Copy)]
pub struct List<'r>(pub Ref<'r>);

/// A receiver that is expected to be a vector.
#[derive(Clone, Copy)]
pub struct Vector<'r>(pub Ref<'r>);

impl<'r> Receiver<'r> for List<'r> {
    #[inline(always)]
    fn value(self) -> Ref<'r> {
        self.0
    }

    #[inline(always)]
    fn items<'a>(self, _: &'a mut Number) -> Option<impl Iterator<Item = Ref<'a>>>
    where
        'r: 'a,
    {
        let list: Ref<'a> = self.0;
        if list.is_list() { Some(list.list_items().map(Val::by_ref)) } else { None }
    }
}

impl<'r> Receiver<'r> for Vector<'r> {
    #[inline(always)]
    fn value(self) -> Ref<'r> {
        self.0
    }

    #[inline(always)]
    fn items<'a>(self, _: &'a mut Number) -> Option<impl Iterator<Item = Ref<'a>>>
    where
        'r: 'a,
    {
        let vector: Ref<'a> = self.0;
        Some(vector.vector_items()?.iter().map(Val::by_ref))
    }
}

impl<'r> Receiver<'r> for Ref<'r> {
    #[inline(always)]
    fn value(self) -> Ref<'r> {
        self
    }

    /// An array's items are walked as they are at the start.
    #[inline(always)]
    fn items<'a>(self, snapshot: &'a mut Number) -> Option<impl Iterator<Item = Ref<'a>>>
    where
        'r: 'a,
    {
        let Some(array) = self.as_array() else { return Items::of(self) };
        **snapshot = array.snapshot();
        Items::of(snapshot.by_ref())
    }
}

#[cold]
#[inline(never)]
fn in_general(receiver: Ref, operation: &str, callback: Ref, initial: Option<Val>) -> Outcome {
    let mut args = Vec::from_iter([Val::keyword(operation), callback.owned()].into_iter().chain(initial));
    ops::call(receiver, &mut args)
}

#[inline(always)]
pub fn map<'r>(receiver: impl Receiver<'r>, callback: Ref, mut function: impl FnMut(Ref) -> Outcome) -> Outcome {
    let mut snapshot = Number::new(Val::NIL);
    let Some(items) = receiver.items(&mut snapshot) else { return in_general(receiver.value(), "map", callback, None) };
    let mut results = Collector::for_all(&receiver.value());
    for item in items {
        results.push(function(item)?);
    }
    Ok(results.finish())
}

#[inline(always)]
pub fn filter<'r>(receiver: impl Receiver<'r>, callback: Ref, mut test: impl FnMut(Ref) -> Outcome<bool>) -> Outcome {
    let mut snapshot = Number::new(Val::NIL);
    let Some(items) = receiver.items(&mut snapshot) else {
        return in_general(receiver.value(), "filter", callback, None);
    };
    let mut kept = Collector::for_some(&receiver.value());
    // Gathering a batch takes no branch on the test, whose outcome the processor often cannot predict.
    let (mut batch, mut count) = ([Ref::NIL; FILTER_BATCH], 0);
    for item in items {
        batch[count] = item;
        count += usize::from(test(item)?);
        if count == FILTER_BATCH {
            kept.push_all(&batch);
            count = 0;
        }
    }
    kept.push_all(&batch[..count]);
    Ok(kept.finish())
}

#[inline(always)]
pub fn reduce<'r>(
    receiver: impl Receiver<'r>,
    callback: Ref,
    initial: Val,
    mut function: impl FnMut(Val, Ref) -> Outcome,
) -> Outcome {
    let mut snapshot = Number::new(Val::NIL);
    let Some(items) = receiver.items(&mut snapshot) else {
        return in_general(receiver.value(), "reduce", callback, Some(initial));
    };
    let mut accumulator = initial;
    for item in items {
        accumulator = function(accumulator, item)?;
    }
    Ok(accumulator)
}

#[inline(always)]
pub fn sort_by<'r>(receiver: impl Receiver<'r>, callback: Ref, mut key: impl FnMut(Ref) -> Outcome) -> Outcome {
    let mut unused = Number::new(Val::NIL);
    let items = if receiver.value().is_array() { None } else { receiver.items(&mut unused) };
    let Some(items) = items else { return in_general(receiver.value(), "sort-by", callback, None) };
    let mut keys = Vec::with_capacity(items.size_hint().0);
    for item in items {
        keys.push(key(item)?);
    }
    library::sort_by_keys(&receiver.value(), keys, false)
}

/// `(map/update map key callback default)`
#[inline(always)]
pub fn update(map: Ref, key: Ref, callback: Ref, default: Ref, function: impl FnOnce(Ref) -> Outcome) -> Outcome {
    match map.as_map() {
        Some(map) => map.update(&key, |old| function(old.as_ref().map_or(default, Val::by_ref))),
        None => library::calls::map_update(&[map, key, callback, default]),
    }
}
