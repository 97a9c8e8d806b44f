//! The `random/` namespace. The generator is SplitMix64, whose whole state is a counter, so threads share it unlocked.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

use super::sequence::{Sequence, Shape, empty};
use super::{Parameter, builtins};
use crate::fault::{Fault, Kind, Outcome};
use crate::value::Val;
use crate::{limits, sandbox};

builtins! {
    /// Makes what follows repeatable: the same integer gives the same draws. Without it, each run differs.
    /// (defun draw () (random/seed 7) (random/int 1000000))
    /// (= (draw) (draw)) ; => T
    "random/seed" => random_seed(seed) Io -> NIL;
    /// An integer of any size from `from` up to, but without, `to`. A lone argument is the end, and the start is 0.
    /// (<= 1 (random/int 1 7) 6) ; => T
    "random/int" => random_int(from [to]) Io -> INT;
    /// A double from 0 up to, but without, 1.
    /// (< (random/double) 1) ; => T
    "random/double" => random_double() Io -> DOUBLE;
    /// One item of a list, vector or array. An empty one is an `:index` error.
    /// (keyword? (random/choice [:heads :tails])) ; => T
    "random/choice" => random_choice(items) Io -> ANY;
    /// A copy of a list, vector or array with its items in a random order.
    /// ((random/shuffle [1 2 3]) :sort) ; => [1 2 3]
    "random/shuffle" => random_shuffle(items) Io -> LIST | VECTOR | ARRAY;
}

/// Bits that differ on each call and in each run, whatever the seed.
pub(super) fn entropy() -> u64 {
    RandomState::new().hash_one(std::process::id())
}

/// A program has one, and so has each engine.
pub(crate) struct Generator(AtomicU64);

impl Default for Generator {
    fn default() -> Self {
        Self(AtomicU64::new(entropy()))
    }
}

impl Generator {
    fn with<R>(action: impl FnOnce(&Self) -> R) -> R {
        static PROGRAM: LazyLock<Generator> = LazyLock::new(Generator::default);
        action(sandbox::current().as_ref().map_or(&PROGRAM, |sandbox| &sandbox.random))
    }

    fn bits(&self) -> u64 {
        const STEP: u64 = 0x9e37_79b9_7f4a_7c15;
        let bits = self.0.fetch_add(STEP, Relaxed).wrapping_add(STEP);
        let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }

    /// The bound is not zero. Draws that would favour some results are thrown away.
    fn below(&self, bound: u64) -> u64 {
        loop {
            let product = u128::from(self.bits()) * u128::from(bound);
            if product as u64 >= bound || product as u64 >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    fn below_big(&self, bound: &BigUint) -> BigUint {
        let digits = bound.bits().div_ceil(32);
        loop {
            let drawn = BigUint::new((0..digits).map(|_| self.bits() as u32).collect()) >> (32 * digits - bound.bits());
            if drawn < *bound {
                return drawn;
            }
        }
    }
}

fn random_seed(seed: &Val) -> Outcome<()> {
    let seed = seed.to_big().ok_or_else(|| Fault::expected("random/seed", "an integer for `seed`", seed))?;
    let state = seed.iter_u64_digits().fold(0, |state: u64, digit| state.rotate_left(17) ^ digit);
    Generator::with(|generator| generator.0.store(if seed.is_negative() { !state } else { state }, Relaxed));
    Ok(())
}

fn random_int(from: &Val, to: Option<&Val>) -> Outcome {
    let zero = Val::small(0);
    let (from, to) = to.map_or((&zero, from), |to| (from, to));
    if let (Some(from), Some(to)) = (from.as_int(), to.as_int())
        && from < to
    {
        return Ok(Val::int(from.wrapping_add_unsigned(Generator::with(|it| it.below(to.abs_diff(from))))));
    }
    let [start, end] = [from, to].map(|n| n.to_big().ok_or_else(|| Fault::expected("random/int", "integers", n)));
    let start = start?;
    let width = &*end? - &*start;
    if !width.is_positive() {
        let message = format!("`random/int` has no integer from {} up to {}", from.brief(), to.brief());
        return Err(Fault::new(Kind::Value, message));
    }
    limits::spend((width.bits() / 64) as usize)?;
    Ok(Val::big(&*start + BigInt::from(Generator::with(|it| it.below_big(width.magnitude())))))
}

fn random_double() -> f64 {
    (Generator::with(Generator::bits) >> 11) as f64 / (1_u64 << 53) as f64
}

fn random_choice(items: &Val) -> Outcome {
    Shape::of(items).ok_or_else(|| Fault::expected("random/choice", Sequence::EXPECTED, items))?;
    match super::operations::length_of(items)? {
        Some(length @ 1..) => {
            crate::ops::index(items.by_ref(), &Val::int(Generator::with(|it| it.below(length as u64)) as i64))
        }
        _ => Err(empty("random/choice", items)),
    }
}

fn random_shuffle(items: Sequence) -> Outcome {
    items.reserve_copy()?;
    let mut shuffled: Vec<&Val> = items.iter().collect();
    Generator::with(|generator| {
        (1..shuffled.len()).rev().for_each(|last| shuffled.swap(last, generator.below(last as u64 + 1) as usize));
    });
    Ok(items.shape.collect(shuffled.into_iter().cloned()))
}
