//! `+`, `-` and `*` on strings, lists, vectors, arrays and maps. The result has the type of the left operand.

use std::borrow::Cow;

use crate::fault::{Fault, Outcome};
use crate::value::{ListBuilder, Map, Val, View};
use crate::{limits, stack};

const SEQUENCE: &str = "a list, vector or array";
/// Up to this many items to leave out are searched one by one, and more are hashed.
const SEARCHED_ITEMS: usize = 8;

/// The items of a list, vector or array, at this moment.
pub fn items(sequence: &Val) -> Option<Cow<'_, [Val]>> {
    match sequence.view() {
        View::Vector(items) => Some(Cow::Borrowed(items)),
        View::List(items) => Some(items.cloned().collect()),
        View::Array(array) => array.snapshot().as_vector().map(|items| Cow::Owned(items.to_vec())),
        _ => None,
    }
}

/// A list, vector or array, whichever the model is.
fn like(model: &Val, items: impl IntoIterator<Item = Val>) -> Val {
    match model.view() {
        View::List(_) => Val::list(items),
        View::Array(_) => Val::array(items),
        _ => Val::vector(items),
    }
}

/// Converts each item of a list, vector or array, or else the value itself.
pub fn convert_each(value: &Val, convert: impl Fn(&Val) -> Outcome) -> Outcome {
    let Some(items) = items(value) else { return convert(value) };
    limits::reserve(items.len(), size_of::<Val>())?;
    Ok(like(value, items.iter().map(convert).collect::<Outcome<Vec<_>>>()?))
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
    let own = items(&left).ok_or_else(|| Fault::expected("+", "a number, a string or a collection", &left))?;
    if left.is_list() && right.is_list() {
        limits::reserve(own.len(), size_of::<[Val; 3]>())?;
        let mut list = ListBuilder::new();
        own.into_owned().into_iter().for_each(|item| list.push(item));
        return Ok(list.finish_with(right.clone()));
    }
    let more = items(right).ok_or_else(|| mismatch("+", SEQUENCE, &left, right))?;
    if left.is_vector() && left.is_unique() {
        reserve_more(own.len(), more.len(), size_of::<Val>())?;
        more.iter().for_each(|item| left.push_item(item.clone()));
        return Ok(left);
    }
    limits::reserve(own.len() + more.len(), size_of::<Val>())?;
    Ok(like(&left, own.iter().chain(&*more).cloned()))
}

pub(super) fn without(left: &Val, right: &Val) -> Outcome {
    if let Some(map) = left.as_map() {
        return edited_copy("-", map, right, |copy, key, _| copy.remove(key).map(drop));
    }
    let own = items(left).ok_or_else(|| Fault::expected("-", "a number or a collection", left))?;
    let unwanted = items(right).ok_or_else(|| mismatch("-", SEQUENCE, left, right))?;
    limits::spend(own.len() + unwanted.len())?;
    let hashed = (unwanted.len() > SEARCHED_ITEMS).then(|| Val::map(unwanted.iter().map(|key| (key.clone(), Val::T))));
    let hashed = hashed.transpose()?;
    let mut kept = Vec::new();
    for item in &*own {
        let is_unwanted = match hashed.as_ref().and_then(Val::as_map) {
            Some(set) => set.contains(item)?,
            None => unwanted.iter().try_fold(false, |found, other| Outcome::Ok(found || item.equals(other)?))?,
        };
        kept.extend((!is_unwanted).then(|| item.clone()));
    }
    Ok(like(left, kept))
}

/// Each item times a number, or every pair of an item from each side.
pub(super) fn product(left: &Val, right: &Val) -> Outcome {
    let own = items(left).ok_or_else(|| Fault::expected("*", "a number, list, vector or array", left))?;
    if right.is_number() {
        stack::check()?;
        return convert_each(left, |item| super::multiply(item.clone(), right.clone()));
    }
    let others = items(right).ok_or_else(|| mismatch("*", "a number, list, vector or array", left, right))?;
    // A slot in the result, and a list of two.
    limits::reserve(own.len().saturating_mul(others.len()), size_of::<[Val; 7]>())?;
    let pairs = own.iter().flat_map(|item| others.iter().map(|other| Val::list_of([item.clone(), other.clone()])));
    Ok(like(left, pairs))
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
