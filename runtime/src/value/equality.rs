//! What `=` means, and the exact order of numbers.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::block::Kind;
use super::revisits::Pairs;
use super::text::LongText;
use super::{Map, Ref, Val};
use crate::classes::{self, EQUAL};
use crate::fault::Outcome;
use crate::library::complex::Complex;
use crate::library::sets::Set;
use crate::{limits, stack};

/// How deep [`Val::equals_plainly`] looks.
const PLAIN_DEPTH: u32 = 8;
/// How deep a comparison recurses before it leaves the rest for later.
const RECURSION_DEPTH: u32 = 16;
const BYTES_PER_STEP: usize = 256;

impl Val {
    /// Cyclic values are equal if no walk through them finds a difference. It fails only as a method does, or at a limit.
    #[inline(always)]
    pub fn equals(&self, other: &Val) -> Outcome<bool> {
        match self.equals_by_word(other) {
            Some(answer) => Ok(answer),
            None => equal_contents(self.by_ref(), other.by_ref()),
        }
    }

    /// The answer, if the two words are enough to give it.
    #[inline(always)]
    pub fn equals_by_word(&self, other: &Val) -> Option<bool> {
        let same = self.is(other);
        if self.is_small() && other.is_small() || self.is_atom() || other.is_atom() {
            return Some(same);
        }
        (self.is_nil() || other.is_nil()).then(|| self.is_nil() == other.is_nil())
    }

    /// Whether the value equals nothing but its own word: an immediate that is neither a number nor NIL.
    #[inline(always)]
    pub const fn is_atom(&self) -> bool {
        self.word() & 0b111 == 0b100 && !self.is_nil()
    }

    /// The answer, if it can be had without entering a mutable block or recursing far.
    #[inline(always)]
    pub(super) fn equals_plainly(&self, other: &Val) -> Option<bool> {
        if let (Some(left), Some(right)) = (self.block::<LongText>(), other.block::<LongText>()) {
            return Some(left.equals(right));
        }
        self.equals_by_word(other).or_else(|| equal_plain_contents(self.by_ref(), other.by_ref(), PLAIN_DEPTH))
    }

    /// Orders two numbers by their exact values. `None` if either is NaN or no number.
    pub fn compare_numbers(&self, other: &Val) -> Option<Ordering> {
        match (self.as_double(), other.as_double()) {
            (Some(left), Some(right)) => left.partial_cmp(&right),
            (None, Some(right)) => compare_with_double(self, right),
            (Some(left), None) => compare_with_double(other, left).map(Ordering::reverse),
            (None, None) => Some(match (self.as_wide(), other.as_wide()) {
                (Some(left), Some(right)) => left.cmp(&right),
                (Some(_), None) => BigInt::ZERO.cmp(other.as_big()?),
                (None, Some(_)) => self.as_big()?.cmp(&BigInt::ZERO),
                (None, None) => self.as_big()?.cmp(other.as_big()?),
            }),
        }
    }
}

fn compare_with_double(integer: &Val, double: f64) -> Option<Ordering> {
    // Rounding keeps the order, so only a tie needs exact arithmetic.
    let rounded = integer.to_double()?;
    match rounded.partial_cmp(&double)? {
        Ordering::Equal if double.is_infinite() => 0.0.partial_cmp(&double),
        Ordering::Equal if double.abs() >= 2f64.powi(53) => Some((*integer.to_big()?).cmp(&BigInt::from_f64(double)?)),
        order => Some(order),
    }
}

/// What is left to do once two values have been looked at from the outside.
enum Comparison {
    Decided(bool),
    Contents(Kind),
}

#[inline(always)]
fn compare_outsides(left: Ref, right: Ref) -> Comparison {
    if left.is_number() {
        let as_complex = || right.downcast::<Complex>().is_some_and(|complex| complex.equals(&left));
        return Comparison::Decided(left.compare_numbers(&right).map_or_else(as_complex, Ordering::is_eq));
    }
    let general = |kind| if matches!(kind, Kind::DoubleArray | Kind::FlagArray) { Kind::Array } else { kind };
    match (left.kind().map(general), right.kind().map(general)) {
        (Some(Kind::Object), _) => compare_objects(left, right),
        _ if left.is(&right) => Comparison::Decided(true),
        (Some(Kind::Text), Some(Kind::Text)) => Comparison::Decided(left.as_str() == right.as_str()),
        (Some(kind @ (Kind::Pair | Kind::Vector | Kind::Map | Kind::Array)), Some(other)) if kind == other => {
            Comparison::Contents(kind)
        }
        (Some(Kind::Instance), other)
            if (other == Some(Kind::Instance) || right.is_number()) && classes::has_method(&left, EQUAL) =>
        {
            Comparison::Contents(Kind::Instance)
        }
        _ => Comparison::Decided(false),
    }
}

#[inline(never)]
fn compare_objects(left: Ref, right: Ref) -> Comparison {
    match (left.downcast::<Complex>(), left.downcast::<Set>().and(right.downcast::<Set>())) {
        (Some(complex), _) => Comparison::Decided(complex.equals(&right)),
        (_, Some(_)) if !left.is(&right) => Comparison::Contents(Kind::Object),
        _ => Comparison::Decided(left.is(&right)),
    }
}

/// Compares two lists, or two vectors, item by item.
#[inline(always)]
fn equal_items<E>(left: Ref, right: Ref, mut equal: impl FnMut(&Val, &Val) -> Result<bool, E>) -> Result<bool, E> {
    if let (Some(left), Some(right)) = (left.as_vector(), right.as_vector()) {
        if left.len() != right.len() {
            return Ok(false);
        }
        for (left, right) in left.iter().zip(right) {
            if !equal(left, right)? {
                return Ok(false);
            }
        }
        return Ok(true);
    }
    let (mut left, mut right) = (left.list_items(), right.list_items());
    loop {
        match (left.next(), right.next()) {
            (None, None) => return Ok(true),
            (Some(left), Some(right)) if equal(left, right)? => {}
            _ => return Ok(false),
        }
    }
}

fn equal_plain_contents(left: Ref, right: Ref, depth: u32) -> Option<bool> {
    match compare_outsides(left, right) {
        Comparison::Decided(answer) => Some(answer),
        Comparison::Contents(Kind::Pair | Kind::Vector) if depth > 0 => equal_items(left, right, |left, right| {
            let inside = || equal_plain_contents(left.by_ref(), right.by_ref(), depth - 1);
            left.equals_by_word(right).or_else(inside).ok_or(())
        })
        .ok(),
        Comparison::Contents(_) => None,
    }
}

#[inline(never)]
fn equal_contents(left: Ref, right: Ref) -> Outcome<bool> {
    match compare_outsides(left, right) {
        Comparison::Decided(answer) => charge_for(left).map(|()| answer),
        Comparison::Contents(kind) => Comparer::run(kind, left, right),
    }
}

#[inline(always)]
fn charge_for(compared: Ref) -> Outcome<()> {
    match compared.as_str() {
        Some(text) if text.len() >= BYTES_PER_STEP => limits::spend(text.len() / BYTES_PER_STEP),
        _ => Ok(()),
    }
}

/// Any difference decides the whole, so a pair that is put off, or was entered before, can be taken as equal.
#[derive(Default)]
struct Comparer {
    pairs: Pairs,
    put_off: Vec<(Kind, Val, Val)>,
}

impl Comparer {
    #[inline(never)]
    fn run(kind: Kind, left: Ref, right: Ref) -> Outcome<bool> {
        stack::check()?;
        let mut comparer = Self::default();
        let mut is_equal = comparer.contents(kind, left, right, RECURSION_DEPTH)?;
        while is_equal && let Some((kind, left, right)) = comparer.put_off.pop() {
            is_equal = comparer.contents(kind, left.by_ref(), right.by_ref(), RECURSION_DEPTH)?;
        }
        Ok(is_equal)
    }

    #[inline(always)]
    fn items(&mut self, left: &Val, right: &Val, depth: u32) -> Outcome<bool> {
        match left.equals_by_word(right) {
            Some(answer) => Ok(answer),
            None => self.blocks(left.by_ref(), right.by_ref(), depth),
        }
    }

    fn blocks(&mut self, left: Ref, right: Ref, depth: u32) -> Outcome<bool> {
        match compare_outsides(left, right) {
            Comparison::Decided(answer) => charge_for(left).map(|()| answer),
            Comparison::Contents(kind) if depth > 0 && stack::check().is_ok() => {
                self.contents(kind, left, right, depth - 1)
            }
            Comparison::Contents(kind) => {
                self.put_off.push((kind, left.owned(), right.owned()));
                Ok(true)
            }
        }
    }

    fn contents(&mut self, kind: Kind, left: Ref, right: Ref, depth: u32) -> Outcome<bool> {
        limits::spend(1)?;
        self.pairs.count(1);
        if !matches!(kind, Kind::Pair | Kind::Vector) {
            return self.mutables(left, right, depth);
        }
        if self.pairs.is_known(&left, &right) {
            return Ok(true);
        }
        self.sequences(left, right, depth)
    }

    #[inline(always)]
    fn sequences(&mut self, left: Ref, right: Ref, depth: u32) -> Outcome<bool> {
        let mut compared = 0;
        let answer = equal_items(left, right, |left, right| {
            compared += 1;
            self.items(left, right, depth)
        })?;
        self.pairs.count(compared);
        limits::spend(compared / 16).map(|()| answer)
    }

    #[inline(never)]
    fn mutables(&mut self, left: Ref, right: Ref, depth: u32) -> Outcome<bool> {
        fn map_of(value: &Val) -> Option<&Map> {
            value.as_map().or_else(|| value.downcast().map(Set::map))
        }
        let length = |value: &Val| map_of(value).map(Map::len).or_else(|| Some(value.as_array()?.len()));
        let Some(items) = length(&left) else {
            let answer = classes::serve(EQUAL, &left, &mut [right.owned()]).transpose()?;
            return Ok(answer.is_some_and(|answer| answer.is_true()));
        };
        if length(&right) != Some(items) {
            return Ok(false);
        }
        self.pairs.count(items);
        if self.pairs.is_known(&left, &right) {
            return Ok(true);
        }
        match (left.as_array().zip(right.as_array()), map_of(&left).zip(map_of(&right))) {
            (Some((left, right)), _) => self.sequences(left.snapshot().by_ref(), right.snapshot().by_ref(), depth),
            (_, Some((left, right))) => self.maps(left, right, depth),
            _ => Ok(false),
        }
    }

    fn maps(&mut self, left: &Map, right: &Map, depth: u32) -> Outcome<bool> {
        limits::spend(left.len() / 4)?;
        for (key, value) in left.entries() {
            // A key that only one other could equal is compared here, so that depth and sharing cost no more in keys.
            let is_equal = match right.sole_rival(&key)? {
                Some((rival, other)) => self.items(&rival, &key, depth)? && self.items(&value, &other, depth)?,
                None => right.get(&key)?.map_or(Ok(false), |other| self.items(&value, &other, depth))?,
            };
            if !is_equal {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
