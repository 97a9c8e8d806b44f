//! The keyword operations that lists, vectors and arrays share. Strings have a few of them.

use super::builtins;
use super::sequence::{Collector, Count, Items, Sequence, Shape, empty, unsupported};
use super::sort::{is_descending, sort_items, sort_keyed, sort_with};
use crate::fault::{Fault, Outcome};
use crate::value::{ListBuilder, Ref, Val};
use crate::{limits, ops};

builtins! {
    /// The number of items, or of characters in a string.
    /// ([5 6 7] :length) ; => 3
    ":length" => count_items(items) Pure -> INT;
    /// The first item. An empty collection is an `:index` error.
    /// ([5 6 7] :head) ; => 5
    ":head" => head(items) Pure -> ANY;
    /// All items but the first. An empty collection is an `:index` error.
    /// ([5 6 7] :tail) ; => [6 7]
    ":tail" => tail(items) Pure -> LIST | VECTOR | ARRAY;
    /// The last item. An empty collection is an `:index` error.
    /// ([5 6 7] :last) ; => 7
    ":last" => last(items) Pure -> ANY;
    /// The items, or the characters of a string, in the opposite order.
    /// ("stressed" :reverse) ; => "desserts"
    ":reverse" => reverse(items) Pure -> LIST | VECTOR | ARRAY | STRING;
    /// The first `count` items or characters, or all if there are fewer.
    /// ([5 6 7] :take 2) ; => [5 6]
    ":take" => take(items count) Pure -> LIST | VECTOR | ARRAY | STRING;
    /// What is left after the first `count` items or characters.
    /// ([5 6 7] :drop 2) ; => [7]
    ":drop" => drop_first(items count) Pure -> LIST | VECTOR | ARRAY | STRING;
    /// A copy with more items at the end. A lone list, vector or array stands for its items.
    /// ([5] :append 6 7) ; => [5 6 7]
    /// ([5] :append '(6 7)) ; => [5 6 7]
    ":append" => append(items &more) Pure -> LIST | VECTOR | ARRAY;
    /// A copy with more items at the start. A lone list, vector or array stands for its items.
    /// ('(7) :prepend 5 6) ; => (5 6 7)
    ":prepend" => prepend(items &more) Pure -> LIST | VECTOR | ARRAY;
    /// A copy with the item at an index replaced.
    /// ([5 6 7] :with -1 0) ; => [5 6 0]
    ":with" => with_item(items index item) Pure -> PAIR | VECTOR | ARRAY;
    /// What the function gives for each item.
    /// ([5 6 7] :map 1+) ; => [6 7 8]
    ":map" => map_items(items function) Calls -> LIST | VECTOR | ARRAY;
    /// The items for which the test is true.
    /// ([5 "six" 7] :filter int?) ; => [5 7]
    ":filter" => filter(items test) Calls -> LIST | VECTOR | ARRAY;
    /// Calls `(function result item)` for each item, where the first result is `initial`, and gives the last.
    /// ([5 6 7] :reduce + 100) ; => 118
    ":reduce" => reduce(items function initial) Calls -> ANY;
    /// A stable sort of numbers (NaN last), strings, symbols, keywords, or lists or vectors of those; `:desc` turns it.
    /// ([6 7.5 5] :sort) ; => [5 6 7.5]
    /// ([[1 "b"] [2 "a"] [1 "c"]] :sort :desc) ; => [[2 "a"] [1 "c"] [1 "b"]]
    ":sort" => sort(items [order]) Pure -> LIST | VECTOR | ARRAY;
    /// Sorts as `:sort` does, by what `key` gives for each item. It is called once for each.
    /// (["three" "one" "four"] :sort-by length) ; => ["one" "four" "three"]
    ":sort-by" => sort_by(items key [order]) Calls -> LIST | VECTOR | ARRAY;
    /// A stable sort in which `(compare a b)` is negative if `a` goes first, positive if `b` does, and else zero.
    /// ([6 7 5] :sortf (fn (a b) (- b a))) ; => [7 6 5]
    ":sortf" => sortf(items compare) Calls -> LIST | VECTOR | ARRAY;
}

/// `None` for a value that is no list, vector, array or string.
#[inline]
pub(super) fn length_of(items: &Val) -> Outcome<Option<usize>> {
    if let Some(list) = items.as_list() {
        let length = list.count();
        return limits::spend(length / 16).map(|()| Some(length));
    }
    let of_others = || items.as_array().map(|array| array.len()).or_else(|| Some(items.as_text()?.length()));
    Ok(items.as_vector().map(<[Val]>::len).or_else(of_others))
}

#[inline]
fn count_items(items: &Val) -> Outcome<usize> {
    length_of(items)?.ok_or_else(|| unsupported(":length", items))
}

#[inline]
pub(super) fn first_of(items: &Val) -> Option<Val> {
    Items::of(items).next().cloned().or_else(|| items.as_array()?.get(0))
}

/// `None` for a value that has no first item.
#[inline]
pub(super) fn rest_of(items: &Val) -> Outcome<Option<Val>> {
    if let Some((_, tail)) = items.by_ref().split_list() {
        return Ok(Some(tail.owned()));
    }
    first_of(items).map(|_| drop_first(items, Count(1))).transpose()
}

#[cold]
fn no_item(operation: &str, items: &Val) -> Fault {
    if Shape::of(items).is_some() { empty(operation, items) } else { unsupported(operation, items) }
}

#[inline]
fn head(items: &Val) -> Outcome {
    first_of(items).ok_or_else(|| no_item(":head", items))
}

#[inline]
fn tail(items: &Val) -> Outcome {
    rest_of(items)?.ok_or_else(|| no_item(":tail", items))
}

fn last(items: &Val) -> Outcome {
    let last = match (items.as_vector(), items.as_array()) {
        (Some(vector), _) => vector.last().cloned(),
        (_, Some(array)) => array.get(-1),
        _ => {
            let (index, last) = items.by_ref().list_items().enumerate().last().unzip();
            limits::spend(index.unwrap_or(0) / 16)?;
            last.cloned()
        }
    };
    last.ok_or_else(|| no_item(":last", items))
}

fn reverse(items: &Val) -> Outcome {
    if let Some(text) = items.as_str() {
        limits::reserve(text.len(), 2)?;
        let mut reversed = String::with_capacity(text.len());
        reversed.extend(text.chars().rev());
        return Ok(Val::string(&reversed));
    }
    let items = Sequence::receiver(":reverse", items)?;
    items.reserve_copy()?;
    Ok(match items.iter() {
        Items::Linked(list) => list.fold(Val::NIL, |reversed, item| Val::cons(item.clone(), reversed)),
        Items::Slice(slice) => items.shape.collect(slice.rev().cloned()),
    })
}

/// The part of a vector, array or string between two positions, which stop at the end.
fn part(operation: &str, items: &Val, from: usize, to: usize) -> Outcome {
    let to = to.min(length_of(items)?.ok_or_else(|| unsupported(operation, items))?);
    let from = from.min(to);
    if let Some(text) = items.as_text() {
        return limits::reserve(to - from, 1).map(|()| Val::string(text.slice(from, to)));
    }
    Shape::Vector.reserve(to - from)?;
    Ok(match items.as_array() {
        // Another thread may have shortened the array since it was measured.
        Some(array) => Val::array((from..to).map_while(|index| array.get(index as i64))),
        None => Shape::Vector.copy(Items::Slice(items.as_vector().unwrap_or_default()[from..to].iter())),
    })
}

fn take(items: &Val, Count(count): Count) -> Outcome {
    let Some(list) = items.as_list() else { return part(":take", items, 0, count) };
    // The copy is no longer than a list that exists, so it can be accounted for afterwards, which saves a walk.
    let mut length = 0;
    let taken = Val::list(list.take(count).cloned().inspect(|_| length += 1));
    Shape::List.reserve(length).map(|()| taken)
}

fn drop_first(items: &Val, Count(count): Count) -> Outcome {
    let Some(mut list) = items.as_list() else { return part(":drop", items, count, usize::MAX) };
    limits::spend(list.by_ref().take(count).count() / 16)?;
    Ok(list.rest().owned())
}

fn append(items: &Val, more: &[Val]) -> Outcome {
    let items = Sequence::receiver(":append", items)?;
    with_added(more, |more| concatenate(items.shape, items.iter(), more))
}

fn prepend(items: &Val, more: &[Val]) -> Outcome {
    let items = Sequence::receiver(":prepend", items)?;
    with_added(more, |more| concatenate(items.shape, more, items.iter()))
}

/// Hands over the items that the arguments of `:append` or `:prepend` stand for.
#[inline]
fn with_added(arguments: &[Val], action: impl FnOnce(Items) -> Outcome) -> Outcome {
    let lone = if let [lone] = arguments { Sequence::of(lone) } else { None };
    action(lone.as_ref().map_or(Items::Slice(arguments.iter()), Sequence::iter))
}

pub(crate) fn concatenate(shape: Shape, front: Items, back: Items) -> Outcome {
    if let (Shape::List, Items::Linked(back)) = (shape, &back) {
        shape.reserve(front.clone().count())?;
        return Ok(in_front_of(front, back.rest().owned()));
    }
    let length = front.clone().count() + back.clone().count();
    shape.reserve(length)?;
    let mut joined = Collector::new(shape, length);
    front.chain(back).for_each(|item| joined.push(item.clone()));
    Ok(joined.finish())
}

/// A list that shares its end with another.
fn in_front_of<'a>(front: impl Iterator<Item = &'a Val>, rest: Val) -> Val {
    let mut list = ListBuilder::new();
    front.for_each(|item| list.push(item.clone()));
    list.finish_with(rest)
}

fn with_item(items: &Val, index: &Val, item: &Val) -> Outcome {
    let sequence = Sequence::receiver(":with", items)?;
    let position = ops::item_position(items, index)?;
    sequence.reserve_copy()?;
    if let Some(list) = items.as_list() {
        let rest = drop_first(items, Count(position + 1))?;
        return Ok(in_front_of(list.take(position), Val::cons(item.clone(), rest)));
    }
    let replaced = sequence.iter().enumerate().map(|(at, old)| if at == position { item } else { old });
    Ok(sequence.shape.collect(replaced.cloned()))
}

/// Calls what a program passed. It may be a collection, which spends no fuel itself.
#[inline]
pub(super) fn call_back<const N: usize>(function: Ref, mut args: [Val; N]) -> Outcome {
    limits::spend(1)?;
    ops::call(function, &mut args)
}

fn map_items(items: &Val, function: Ref) -> Outcome {
    let items = Sequence::receiver(":map", items)?;
    let mut results = Collector::new(items.shape, items.iter().size_hint().0);
    for item in items.iter() {
        results.push(call_back(function, [item.clone()])?);
    }
    Ok(results.finish())
}

fn filter(items: &Val, test: Ref) -> Outcome {
    let sequence = Sequence::receiver(":filter", items)?;
    let mut kept = Collector::for_some(items);
    for item in sequence.iter() {
        if call_back(test, [item.clone()])?.is_true() {
            kept.push(item.clone());
        }
    }
    Ok(kept.finish())
}

fn reduce(items: &Val, function: Ref, initial: Val) -> Outcome {
    let items = Sequence::receiver(":reduce", items)?;
    items.iter().try_fold(initial, |result, item| call_back(function, [result, item.clone()]))
}

fn sort(items: &Val, order: Option<&Val>) -> Outcome {
    sort_items(Sequence::receiver(":sort", items)?, is_descending(":sort", order)?)
}

fn sort_by(items: &Val, key: Ref, order: Option<&Val>) -> Outcome {
    let items = Sequence::receiver(":sort-by", items)?;
    let descending = is_descending(":sort-by", order)?;
    let mut keys = Vec::with_capacity(items.reserve_copy()?);
    for item in items.iter() {
        keys.push(call_back(key, [item.clone()])?);
    }
    sort_keyed(items, &keys, descending)
}

fn sortf(items: &Val, compare: Ref) -> Outcome {
    sort_with(Sequence::receiver(":sortf", items)?, compare)
}
