//! Hashing that agrees with `=`. A seed chosen when the program runs keeps keys from being picked to collide.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::text::LongText;
use super::{Ref, Val, View};
use crate::classes::{self, EQUAL};
use crate::fault::Outcome;
use crate::library::complex::Complex;
use crate::library::sets::Set;
use crate::{limits, stack};

/// How many maps and arrays deep a hash looks, which is what ends it on cyclic data.
const MUTABLE_DEPTH: u32 = 3;

static SEED: AtomicU64 = AtomicU64::new(0);

#[inline(always)]
fn seed() -> u64 {
    match SEED.load(Ordering::Relaxed) {
        0 => choose_seed(),
        seed => seed,
    }
}

#[cold]
fn choose_seed() -> u64 {
    let chosen = RandomState::new().hash_one(0) | 1;
    SEED.compare_exchange(0, chosen, Ordering::Relaxed, Ordering::Relaxed).err().unwrap_or(chosen)
}

#[inline(always)]
fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn mix(state: u64, word: u64) -> u64 {
    fold(state ^ word, 0x9e37_79b9_7f4a_7c15)
}

/// Two rounds, since one leaves the low bits of keys in a regular pattern clustered.
#[inline(always)]
fn hash_word(word: u64) -> u64 {
    mix(mix(seed(), word), 0)
}

/// The text must have at least eight bytes.
fn hash_text(text: &str) -> u32 {
    let (words, _) = text.as_bytes().as_chunks::<8>();
    let last = text.as_bytes().last_chunk::<8>();
    let start = mix(seed(), text.len() as u64);
    mix(words.iter().chain(last).fold(start, |state, word| mix(state, u64::from_le_bytes(*word))), 0) as u32
}

impl Val {
    /// Fails only on data that is too deep for the stack.
    #[inline(always)]
    pub fn hash(&self) -> Outcome<u32> {
        hash_within(self, MUTABLE_DEPTH).map(|hash| hash as u32)
    }
}

#[inline(always)]
fn hash_within(value: &Val, depth: u32) -> Outcome<u64> {
    if value.is_small() || value.is_atom() {
        return Ok(hash_word(value.word()));
    }
    match value.block::<LongText>() {
        Some(text) => Ok(text.cached_hash(hash_text).into()),
        None => hash_contents(value.by_ref(), depth),
    }
}

#[inline(never)]
fn hash_contents(value: Ref, depth: u32) -> Outcome<u64> {
    match value.view() {
        _ if value.is_nil() => Ok(hash_word(Ref::NIL.word())),
        View::Int(_) | View::Big => Ok(hash_large_integer(&value)),
        View::Double(double) => hash_double(double),
        View::List(items) => hash_items(items, 1, depth),
        View::Vector(items) => hash_items(items.iter(), 2, depth),
        View::Array(array) if depth > 0 => hash_within(&array.snapshot(), depth - 1),
        View::Array(array) => Ok(hash_word(array.len() as u64)),
        View::Map(map) if depth > 0 => map.entries().iter().try_fold(seed(), |sum, (key, value)| {
            limits::spend(1)?;
            // A sum, because the order of entries does not matter to `=`.
            let entry = mix(mix(seed(), hash_within(key, depth - 1)?), hash_within(value, depth - 1)?);
            Ok(sum.wrapping_add(entry))
        }),
        View::Map(map) => Ok(hash_word(map.len() as u64)),
        _ if let Some(set) = value.downcast::<Set>() => hash_within(set.as_map(), depth),
        _ if let Some(&Complex { re, im }) = value.downcast() => {
            if im == 0.0 {
                hash_double(re)
            } else {
                Ok(mix(hash_double(re)?, im.to_bits()))
            }
        }
        // Nothing tells which others such an instance equals.
        _ if classes::has_method(&value, EQUAL) => Ok(hash_word(EQUAL.by_ref().word())),
        _ => Ok(hash_word(value.word())),
    }
}

#[inline(always)]
fn hash_items<'a>(mut items: impl Iterator<Item = &'a Val>, kind: u64, depth: u32) -> Outcome<u64> {
    stack::check()?;
    let mut count = 0;
    let hash = items.try_fold(seed() ^ kind, |state, item| {
        count += 1;
        hash_within(item, depth).map(|hash| mix(state, hash))
    })?;
    limits::spend(1 + count / 16).map(|()| hash)
}

fn hash_large_integer(integer: &Val) -> u64 {
    match (integer.as_wide(), integer.as_big()) {
        (Some(wide), _) => mix(hash_word(wide as u64), (wide >> 64) as u64),
        (_, big) => big.into_iter().flat_map(BigInt::iter_u64_digits).fold(seed(), mix),
    }
}

fn hash_double(double: f64) -> Outcome<u64> {
    static NAN_COUNT: AtomicU64 = AtomicU64::new(0);
    if double.is_nan() {
        // It equals nothing, so any hash is right, and different ones keep many such keys from piling up.
        return Ok(hash_word(NAN_COUNT.fetch_add(1, Ordering::Relaxed)));
    }
    if double.fract() != 0.0 {
        return Ok(hash_word(double.to_bits()));
    }
    let large = || BigInt::from_f64(double).map(Val::big).unwrap_or_default();
    hash_within(&if double.abs() < 1e38 { Val::wide(double as i128) } else { large() }, 0)
}
