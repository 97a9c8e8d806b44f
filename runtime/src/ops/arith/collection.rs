//! `+`, `-` and `*` on strings, lists, vectors, arrays and maps. The result has the type of the left operand.

use crate::fault::{Fault, Outcome};
use crate::library::Parameter;
use crate::library::operations::concatenate;
use crate::library::sequence::{Collector, Sequence};
use crate::value::revisits::Inside;
use crate::value::{Map, Val};
use crate::{limits, stack};

const FACTOR: &str = "a number, list, vector or array";
/// Up to this many items to leave out are searched one by one, and more are hashed.
const SEARCHED_ITEMS: usize = 8;

/// Converts each item of a list, vector or array, or else the value itself.
pub fn convert_each(value: &Val, convert: impl Fn(&Val) -> Outcome) -> Outcome {
    let Some(items) = Sequence::of(value) else { return convert(value) };
    let mut converted = Collector::new(items.shape, items.reserve_copy()?);
    for item in items.iter() {
        converted.push(convert(item)?);
    }
    Ok(converted.finish())
}

/// Checks the limits for growth in place. Storage doubles, so the whole size counts only at each power of two.
#[inline]
pub fn reserve_more(length: usize, more: usize, item_bytes: usize) -> Outcome<()> {
    let total = length + more;
    let doubles = total.leading_zeros() != length.leading_zeros() || total > limits::MAX_ITEMS;
    limits::reserve(if doubles { total } else { more }, item_bytes)
}

pub(super) fn join(mut left: Val, right: &Val) -> Outcome {
    if let Some(text) = left.as_str() {
        let more = right.as_text().ok_or_else(|| Fault::expected("+", "a string after a string", right))?;
        if left.is_unique() {
            reserve_more(text.len(), more.as_str().len(), 1)?;
        } else {
            limits::reserve(text.len() + more.as_str().len(), 1)?;
        }
        left.push_text(more);
        return Ok(left);
    }
    if let Some(map) = left.as_map() {
        return edited_copy("+", map, right, |copy, key, value| copy.insert(key, value));
    }
    if let (Some(length), true, Some(more)) =
        (left.as_vector().map(<[Val]>::len), left.is_unique(), Sequence::of(right))
    {
        reserve_more(length, more.iter().count(), size_of::<Val>())?;
        more.iter().for_each(|item| left.push_item(item.clone()));
        return Ok(left);
    }
    let own = Sequence::of(&left).ok_or_else(|| Fault::expected("+", "a number, a string or a collection", &left))?;
    let more = Sequence::of(right).ok_or_else(|| mismatch("+", Sequence::EXPECTED, &left, right))?;
    concatenate(own.shape, own.iter(), more.iter())
}

pub(super) fn without(left: &Val, right: &Val) -> Outcome {
    if let Some(map) = left.as_map() {
        return edited_copy("-", map, right, |copy, key, _| copy.remove(key).map(drop));
    }
    let own = Sequence::of(left).ok_or_else(|| Fault::expected("-", "a number or a collection", left))?;
    let unwanted = Sequence::of(right).ok_or_else(|| mismatch("-", Sequence::EXPECTED, left, right))?;
    let count = unwanted.iter().count();
    limits::spend(own.reserve_copy()? + count)?;
    let hashed = (count > SEARCHED_ITEMS).then(|| Val::map(unwanted.iter().map(|key| (key.clone(), Val::T))));
    let hashed = hashed.transpose()?;
    let mut kept = Collector::for_some(left);
    for item in own.iter() {
        let is_unwanted = match hashed.as_ref().and_then(Val::as_map) {
            Some(set) => set.contains(item)?,
            None => unwanted.iter().try_fold(false, |found, other| Outcome::Ok(found || item.equals(other)?))?,
        };
        if !is_unwanted {
            kept.push(item.clone());
        }
    }
    Ok(kept.finish())
}

/// Each item times a number, or every pair of an item from each side.
pub(super) fn product(left: &Val, right: &Val) -> Outcome {
    let own = Sequence::of(left).ok_or_else(|| Fault::expected("*", FACTOR, left))?;
    if right.is_number() {
        stack::check()?;
        let _inside = Inside::enter(left)?;
        return convert_each(left, |item| super::multiply(item.clone(), right.clone()));
    }
    let others = Sequence::of(right).ok_or_else(|| mismatch("*", FACTOR, left, right))?;
    // A slot in the result, and a list of two.
    limits::reserve(own.iter().count().saturating_mul(others.iter().count()), size_of::<[Val; 7]>())?;
    let pairs = own.iter().flat_map(|item| others.iter().map(|other| Val::list_of([item.clone(), other.clone()])));
    Ok(own.shape.collect(pairs))
}

/// A copy of a map, edited once for each entry of another.
fn edited_copy(who: &str, map: &Map, other: &Val, edit: fn(&Map, &Val, Val) -> Outcome<()>) -> Outcome {
    let entries = other.as_map().ok_or_else(|| Fault::expected(who, "a map after a map", other))?.entries();
    limits::spend(map.len() / 4 + entries.len())?;
    let result = map.copy();
    if let Some(copy) = result.as_map() {
        entries.into_iter().try_for_each(|(key, value)| edit(copy, &key, value))?;
    }
    Ok(result)
}

#[cold]
fn mismatch(who: &str, expected: &str, left: &Val, right: &Val) -> Fault {
    Fault::expected(who, &format!("{expected} after {}", left.described()), right)
}
