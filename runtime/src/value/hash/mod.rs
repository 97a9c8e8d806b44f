//! Hashing that agrees with `=`. A seed chosen when the program runs keeps keys from being picked to collide.
//!
//! No two unequal values may share a hash for every seed: vectors of n such values would make 2^n keys that collide.

mod nested;

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::text::LongText;
use super::{Ref, Val, View};
use crate::fault::Outcome;
use crate::library::complex::Complex;
use crate::library::sets::Set;
use crate::{limits, stack};

/// The most items in a key that is hashed by plain recursion.
const SMALL_KEY_ITEMS: usize = 512;
/// What a collection counts for among those.
const COLLECTION_ITEMS: usize = 16;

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
pub(super) fn scatter(word: u64) -> u64 {
    fold(word, 0x9e37_79b9_7f4a_7c15)
}

/// Two rounds, since one leaves the low bits of keys in a regular pattern clustered.
#[inline(always)]
fn hash_word(word: u64) -> u64 {
    scatter(scatter(seed() ^ word))
}

/// What a hash of several words is of. Each starts from its own state.
#[derive(Clone, Copy)]
enum Domain {
    Text = 1,
    Wide,
    Big,
    Double,
    Complex,
    List,
    Vector,
    Array,
    Map,
    Set,
    Entry,
    Instance,
}

/// A hash of several words. The multiplier is secret, so that no word can be picked to undo a change in the last.
#[derive(Clone, Copy)]
struct State {
    state: u64,
    seed: u64,
}

impl State {
    #[inline(always)]
    fn new(domain: Domain) -> Self {
        Self::sized(domain, 0)
    }

    #[inline(always)]
    fn sized(domain: Domain, size: usize) -> Self {
        let seed = seed();
        Self { state: seed, seed }.add((size as u64) << 4 | domain as u64)
    }

    #[inline(always)]
    fn add(self, word: u64) -> Self {
        Self { state: fold(self.state ^ word, self.seed), ..self }
    }

    /// One more round, so that the hash of a part never cancels the state of the whole.
    #[inline(always)]
    fn finish(self) -> u64 {
        scatter(self.state)
    }
}

/// The text must have at least eight bytes.
pub(super) fn hash_text(text: &str) -> u32 {
    let (words, _) = text.as_bytes().as_chunks::<8>();
    let last = text.as_bytes().last_chunk::<8>();
    let start = State::sized(Domain::Text, text.len());
    words.iter().chain(last).fold(start, |state, word| state.add(u64::from_le_bytes(*word))).finish() as u32
}

impl Val {
    /// Fails only as a method `hash` does, or at a limit.
    #[inline(always)]
    pub fn hash(&self) -> Outcome<u32> {
        match hash_at_once(self) {
            Some(hash) => Ok(hash as u32),
            None => hash_contents(self.by_ref()).map(|hash| hash as u32),
        }
    }
}

#[inline(always)]
fn hash_at_once(value: &Val) -> Option<u64> {
    if value.is_small() || value.is_atom() {
        return Some(hash_word(value.word()));
    }
    Some(value.block::<LongText>()?.cached_hash(hash_text).into())
}

#[inline(never)]
fn hash_contents(value: Ref) -> Outcome<u64> {
    let mut allowance = SMALL_KEY_ITEMS;
    match hash_small(value, &mut allowance) {
        Some(hash) => limits::spend((SMALL_KEY_ITEMS - allowance) / 16).map(|()| hash),
        None => nested::hash(&value),
    }
}

/// `None` for a value that has too many items for the allowance or the stack, or a part that can change.
fn hash_small(value: Ref, allowance: &mut usize) -> Option<u64> {
    if let Some(items) = value.vector_items().filter(|items| !items.is_empty()) {
        return hash_items(Domain::Vector, items.iter(), allowance);
    }
    match value.view() {
        View::List(items) if !value.is_nil() => hash_items(Domain::List, items, allowance),
        _ => hash_scalar(&value),
    }
}

#[inline(always)]
fn hash_items<'a>(domain: Domain, mut items: impl Iterator<Item = &'a Val>, allowance: &mut usize) -> Option<u64> {
    stack::check().ok()?;
    *allowance = allowance.checked_sub(COLLECTION_ITEMS)?;
    let state = items.try_fold(State::new(domain), |state, item| {
        *allowance = allowance.checked_sub(1)?;
        Some(state.add(hash_at_once(item).or_else(|| hash_small(item.by_ref(), allowance))?))
    });
    state.map(State::finish)
}

/// For what [`hash_at_once`] leaves. `None` for a collection or an instance.
#[inline(never)]
fn hash_scalar(value: &Val) -> Option<u64> {
    match value.view() {
        _ if value.is_nil() => Some(hash_word(Ref::NIL.word())),
        View::Int(_) | View::Big => Some(hash_large_integer(value)),
        View::Double(double) => Some(hash_double(double)),
        View::List(_) | View::Vector(_) | View::Array(_) | View::Map(_) => None,
        _ if value.downcast::<Set>().is_some() || value.by_ref().as_instance().is_some() => None,
        _ if let Some(&Complex { re, im }) = value.downcast() => Some(match im == 0.0 {
            true => hash_double(re),
            false => State::new(Domain::Complex).add(hash_double(re)).add(hash_double(im)).finish(),
        }),
        _ => Some(hash_word(value.word())),
    }
}

fn hash_large_integer(integer: &Val) -> u64 {
    let state = match (integer.as_wide(), integer.as_big()) {
        (Some(wide), _) => State::new(Domain::Wide).add(wide as u64).add((wide >> 64) as u64),
        (_, big) => {
            let start = State::new(Domain::Big).add(big.map_or(0, |big| big.sign() as u64));
            big.into_iter().flat_map(BigInt::iter_u64_digits).fold(start, State::add)
        }
    };
    state.finish()
}

fn hash_double(double: f64) -> u64 {
    static NAN_COUNT: AtomicU64 = AtomicU64::new(0);
    if double.is_nan() {
        // It equals nothing, so any hash is right, and different ones keep many such keys from piling up.
        return hash_word(NAN_COUNT.fetch_add(1, Ordering::Relaxed));
    }
    if double.fract() != 0.0 {
        return State::new(Domain::Double).add(double.to_bits()).finish();
    }
    let large = || BigInt::from_f64(double).map(Val::big).unwrap_or_default();
    let integer = if double.abs() < 1e38 { Val::wide(double as i128) } else { large() };
    hash_at_once(&integer).unwrap_or_else(|| hash_large_integer(&integer))
}
