//! The order that `:sort` puts values in, as a comparison and as ranks.

use std::cmp::Ordering;

use super::algorithms::Ranked;
use crate::fault::{Fault, Kind, Outcome};
use crate::library::sequence::Items;
use crate::limits;
use crate::ops::arith::objects;
use crate::value::revisits::Pairs;
use crate::value::{Types, Val};

const NAMED: Types = Types::STRING.or(Types::SYMBOL).or(Types::KEYWORD);
const NESTED: Types = Types::LIST.or(Types::VECTOR);
const SIGN: u64 = 1 << 63;
/// How many bytes of a text its rank holds. The last byte of the rank tells the length.
const RANKED_BYTES: usize = 7;

/// Refuses a value of a type that has no order.
pub fn check(who: &str, key: &Val) -> Outcome<()> {
    if key.types().is_within(Types::NUMBER.or(NAMED).or(NESTED)) || objects::is_ordered(key) {
        return Ok(());
    }
    Err(Fault::expected(who, "numbers, strings, symbols, keywords, or lists or vectors of those", key))
}

#[inline]
pub fn compare(who: &str, left: &Val, right: &Val) -> Outcome<Ordering> {
    match (left.as_small(), right.as_small()) {
        (Some(left), Some(right)) => Ok(left.cmp(&right)),
        _ => compare_in_general(who, left, right),
    }
}

fn compare_in_general(who: &str, left: &Val, right: &Val) -> Outcome<Ordering> {
    if left.is_number() && right.is_number() {
        let is_nan = |number: &Val| number.as_double().is_some_and(f64::is_nan);
        return Ok(left.compare_numbers(right).unwrap_or_else(|| is_nan(left).cmp(&is_nan(right))));
    }
    if left.types() == right.types() && left.types().is_within(NAMED) {
        return Ok(text_of(left).cmp(&text_of(right)));
    }
    if are_nested(left, right) {
        return compare_items(who, Items::of(left), Items::of(right));
    }
    if let Some(order) = objects::order(left, right)? {
        return Ok(order);
    }
    check(who, left)?;
    check(who, right)?;
    let message = format!("`{who}` cannot order {} and {} together", left.described(), right.described());
    Err(Fault::new(Kind::Type, message))
}

/// NIL equals the empty vector, so each goes with both lists and vectors.
#[inline]
fn are_nested(left: &Val, right: &Val) -> bool {
    left.types().is_within(NESTED)
        && right.types().is_within(NESTED)
        && (left.types() == right.types() || left.is_nil() || right.is_nil())
}

/// Without recursion. Any difference ends it, so a pair that comes a second time was equal.
fn compare_items<'a>(who: &str, left: Items<'a>, right: Items<'a>) -> Outcome<Ordering> {
    let (mut current, mut outer, mut pairs) = ((left, right), Vec::new(), Pairs::default());
    loop {
        limits::spend(1)?;
        pairs.count(1);
        match (current.0.next(), current.1.next()) {
            (Some(left), Some(right)) if !left.is_small() && are_nested(left, right) => {
                if !pairs.is_known(left, right) {
                    outer.push(std::mem::replace(&mut current, (Items::of(left), Items::of(right))));
                }
            }
            (Some(left), Some(right)) => match compare(who, left, right)? {
                Ordering::Equal => {}
                order => return Ok(order),
            },
            (None, None) if let Some(resumed) = outer.pop() => current = resumed,
            (left, right) => return Ok(left.is_some().cmp(&right.is_some())),
        }
    }
}

#[inline]
fn text_of(value: &Val) -> Option<&str> {
    value.as_str().or_else(|| value.as_keyword()).or_else(|| value.as_symbol())
}

/// An integer for each key, which is smaller only for a key that goes earlier.
pub struct Ranks {
    pub entries: Vec<Ranked>,
    /// Whether keys of equal rank are equal.
    pub exact: bool,
}

/// `None` unless there is a key at each index, and all are of one simple type.
pub fn ranks<'a>(indices: &[u32], key_at: impl Fn(usize) -> Option<&'a Val>) -> Option<Ranks> {
    let types = key_at(*indices.first()? as usize)?.types();
    if !types.is_within(NAMED) {
        let integers = rank_each(indices, |index| Some(key_at(index)?.as_small()? as u64 ^ SIGN));
        let entries = integers.or_else(|| rank_each(indices, |index| double_rank(key_at(index)?)))?;
        return Some(Ranks { entries, exact: true });
    }
    let mut exact = true;
    let entries = rank_each(indices, |index| {
        let text = text_of(key_at(index).filter(|key| key.types() == types)?)?;
        exact &= text.len() <= RANKED_BYTES;
        Some(text_rank(text))
    })?;
    Some(Ranks { entries, exact })
}

#[inline]
fn rank_each(indices: &[u32], mut rank_at: impl FnMut(usize) -> Option<u64>) -> Option<Vec<Ranked>> {
    let mut entries = Vec::with_capacity(indices.len());
    for &index in indices {
        entries.push(Ranked { rank: rank_at(index as usize)?, index });
    }
    Some(entries)
}

/// For a double, or an integer that one holds exactly.
fn double_rank(number: &Val) -> Option<u64> {
    let exact = || number.as_small().filter(|n| n.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS).map(|n| n as f64);
    // Adding zero turns -0.0 into 0.0, which it equals.
    let double = number.as_double().or_else(exact)? + 0.0;
    Some(match double.to_bits() {
        _ if double.is_nan() => u64::MAX,
        bits if bits & SIGN == 0 => bits | SIGN,
        bits => !bits,
    })
}

/// UTF-8 puts bytes in the order of their code points.
fn text_rank(text: &str) -> u64 {
    let start = text.bytes().take(RANKED_BYTES).zip((1..=RANKED_BYTES).rev());
    start.fold(text.len().min(RANKED_BYTES + 1) as u64, |rank, (byte, place)| rank | u64::from(byte) << (8 * place))
}
