//! Functions on lists, vectors and arrays, and the `list/` namespace.

use std::borrow::Borrow;

use num_traits::{Signed, ToPrimitive};

use super::operations::{first_of, length_of, rest_of};
use super::sequence::{Sequence, Shape, empty};
use super::sets::Set;
use super::{Parameter, builtins};
use crate::fault::{Fault, Outcome};
use crate::limits;
use crate::ops::Walk;
use crate::value::{Map, Ref, Val, VectorBuilder};

builtins! {
    /// The first item of a list, vector or array, as `:head` gives it.
    /// (car '(1 2 3)) ; => 1
    "car" => car(items) Pure -> ANY;
    /// All items but the first, as `:tail` gives them.
    /// (cdr '(1 2 3)) ; => (2 3)
    "cdr" => cdr(items) Pure -> LIST | VECTOR | ARRAY;
    /// The number of items in a list, vector, array or set, of keys in a map, or of characters in a string.
    /// (length "naïve") ; => 5
    "length" => length(collection) Pure -> INT;
    /// Whether a list, vector, array or set has an equal item, a map an equal key, or a string another within it.
    /// (contains [1 2] 2.0) ; => T
    /// (contains "banana" "nan") ; => T
    "contains" => contains(collection item) Pure -> BOOL;
    /// Follows keys and indices through maps, lists, vectors and arrays. It gives NIL where the path ends.
    /// (get-in {"users" [{:name "Ada"}]} "users" -1 :name) ; => "Ada"
    /// (get-in {"users" []} "users" 0 :name) ; => NIL
    "get-in" => get_in(collection &keys) Pure -> ANY;
    /// A vector of the integers from `from` up to, but without, `to`. A lone argument is the end, and the start is 0.
    /// (range 3) ; => [0 1 2]
    /// (range 10 0 -4) ; => [10 6 2]
    "range" => range(from [to step]) Pure -> VECTOR;
    /// A list of the items of a list, vector or array, or of the characters of a string.
    /// (as-list [1 2]) ; => (1 2)
    "as-list" => as_list(items) Pure -> LIST;
    /// A vector of the items of a list, vector or array, or of the characters of a string.
    /// (as-vector "ab") ; => ["a" "b"]
    "as-vector" => as_vector(items) Pure -> VECTOR;
    /// A new array of the items of a list, vector or array, or of the characters of a string.
    /// (as-array '(1 2)) ; => #array[1 2]
    "as-array" => as_array(items) Pure -> ARRAY;
    /// The index of the first equal item, or -1.
    /// (list/find [:a :b] :b) ; => 1
    "list/find" => list_find(items item) Pure -> INT;
    /// A list of the first items of all, then of the second, as far as the first collection goes. NIL fills the gaps.
    /// (list/zip [1 2] '(:a)) ; => ((1 :a) (2 NIL))
    "list/zip" => list_zip(&collections) Pure -> LIST;
}

#[cold]
#[inline(never)]
fn no_item(who: &str, items: &Val) -> Fault {
    if Shape::of(items).is_some() { empty(who, items) } else { Fault::expected(who, Sequence::EXPECTED, items) }
}

#[inline]
fn car(items: &Val) -> Outcome {
    first_of(items).ok_or_else(|| no_item("car", items))
}

#[inline]
fn cdr(items: &Val) -> Outcome {
    rest_of(items)?.ok_or_else(|| no_item("cdr", items))
}

#[inline]
fn length(collection: &Val) -> Outcome<usize> {
    let length = length_of(collection)?.or_else(|| Some(keys_of(collection)?.len()));
    length.ok_or_else(|| Fault::expected("length", "a list, vector, array, map or string", collection))
}

/// A map, or the one that a set keeps its members in.
fn keys_of(collection: &Val) -> Option<&Map> {
    collection.as_map().or_else(|| Some(collection.downcast::<Set>()?.map()))
}

fn contains(collection: &Val, item: &Val) -> Outcome<bool> {
    if let Some(text) = collection.as_str() {
        let part =
            item.as_str().ok_or_else(|| Fault::expected("contains", "a string to look for in a string", item))?;
        return limits::spend(text.len() / 16).map(|()| text.contains(part));
    }
    match keys_of(collection) {
        Some(map) => map.contains(item),
        None if Shape::of(collection).is_some() => Ok(position(collection, item)?.is_some()),
        None => Err(Fault::expected("contains", "a list, vector, array, map or string", collection)),
    }
}

fn get_in(collection: &Val, keys: &[Val]) -> Outcome {
    keys.iter().try_fold(collection.clone(), |outer, key| {
        let inner = match (outer.as_map(), key.as_small()) {
            (Some(map), _) => map.get(key)?,
            (_, Some(index)) => item_at(&outer, index)?,
            _ => None,
        };
        Ok(inner.unwrap_or_default())
    })
}

/// `None` out of range, and for a value that is no list, vector or array.
fn item_at(items: &Val, index: i64) -> Outcome<Option<Val>> {
    let Some(mut list) = items.as_list() else {
        return Ok(items.by_ref().vector_item_at(index).map(Ref::owned).or_else(|| items.as_array()?.get(index)));
    };
    let position = if index < 0 { index + length_of(items)?.unwrap_or(0) as i64 } else { index };
    Ok(usize::try_from(position).ok().and_then(|position| list.nth(position).cloned()))
}

fn list_find(items: &Val, item: &Val) -> Outcome<i64> {
    Shape::of(items).ok_or_else(|| Fault::expected("list/find", Sequence::EXPECTED, items))?;
    Ok(position(items, item)?.map_or(-1, |index| index as i64))
}

/// Searches a list, vector or array without copying it.
fn position(items: &Val, wanted: &Val) -> Outcome<Option<usize>> {
    match (items.as_vector(), items.as_array()) {
        (Some(vector), _) => search(vector.iter(), wanted),
        (_, Some(array)) => search((0..).map_while(|index| array.get(index)), wanted),
        _ => search(items.by_ref().list_items(), wanted),
    }
}

fn search(items: impl Iterator<Item: Borrow<Val>>, wanted: &Val) -> Outcome<Option<usize>> {
    let mut passed = 0;
    for item in items {
        if wanted.equals(item.borrow())? {
            return limits::spend(passed / 16).map(|()| Some(passed));
        }
        passed += 1;
    }
    limits::spend(passed / 16).map(|()| None)
}

fn range(from: Ref, to: Option<Ref>, step: Option<Ref>) -> Outcome {
    let (from, to) = to.map_or((Ref::small(0), from), |to| (from, to));
    let step = step.unwrap_or(Ref::small(1));
    let numbers = Walk::range(Ref::values(&[from, to, step]))?;
    let length = numbers.size_hint().1.or_else(|| large_range_length(&from, &to, &step)).unwrap_or(usize::MAX);
    Shape::Vector.reserve(length)?;
    let mut vector = VectorBuilder::with_capacity(length);
    match (from.as_small(), to.is_small(), step.as_small()) {
        (Some(from), true, Some(step)) => (0..length as i64).for_each(|n| vector.push(Val::small(from + n * step))),
        _ => numbers.into_iter().try_for_each(|number| number.map(|number| vector.push(number)))?,
    }
    Ok(vector.finish())
}

/// `None` if it is beyond counting. The step is not zero.
#[cold]
fn large_range_length(from: &Val, to: &Val, step: &Val) -> Option<usize> {
    let steps = num_integer::Integer::div_ceil(&(&*to.to_big()? - &*from.to_big()?), &*step.to_big()?);
    if steps.is_negative() { Some(0) } else { steps.to_usize() }
}

fn as_list(items: &Val) -> Outcome {
    convert("as-list", items, Shape::List)
}

fn as_vector(items: &Val) -> Outcome {
    convert("as-vector", items, Shape::Vector)
}

fn as_array(items: &Val) -> Outcome {
    convert("as-array", items, Shape::Array)
}

fn convert(who: &str, items: &Val, shape: Shape) -> Outcome {
    if let Some(stream) = items.as_stream() {
        return super::stream::collect(stream.walk()?, shape);
    }
    let Some(text) = items.as_text() else {
        let refusal = || Fault::expected(who, "a list, vector, array or string", items);
        return Sequence::of(items).ok_or_else(refusal)?.into_shape(shape);
    };
    shape.characters(text)
}

fn list_zip(collections: &[Val]) -> Outcome {
    let read =
        |items| Sequence::of(items).ok_or_else(|| Fault::expected("list/zip", "lists, vectors or arrays", items));
    let sequences = collections.iter().map(read).collect::<Outcome<Vec<_>>>()?;
    let rows = sequences.first().map_or(0, |first| first.iter().count());
    Shape::List.reserve(rows.saturating_mul(sequences.len() + 1))?;
    let mut columns: Vec<_> = sequences.iter().map(Sequence::iter).collect();
    let row = |_| Val::list(columns.iter_mut().map(|column| column.next().cloned().unwrap_or_default()));
    Ok(Val::list((0..rows).map(row)))
}
