//! What is known about the size of an integer.

use semblance_runtime::__private::value::{SMALL_MAX, SMALL_MIN};

/// Stands for no bound at all, in either direction.
const UNBOUNDED: i128 = 1 << 126;
/// The largest step of a counter.
const STEP: i128 = 16;
/// How far a counter can get. At a step each nanosecond, that takes more than four years.
const DRIFT: i128 = 1 << 61;
/// Where a bound that keeps growing is moved to.
const THRESHOLDS: [i128; 5] = [1 << 15, (1 << 32) - 1, 1 << 40, (1 << 64) - 1, UNBOUNDED];

/// An upper bound. A lower bound is kept as the upper bound of the negated value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Bound {
    base: i128,
    /// The value is a counter: it may have passed `base`, but only by one [`STEP`] for each operation so far.
    drifts: bool,
}

impl Bound {
    const fn fixed(base: i128) -> Self {
        let base = if base > UNBOUNDED { UNBOUNDED } else { base };
        Self { base: if base <= -UNBOUNDED { 1 - UNBOUNDED } else { base }, drifts: false }
    }

    fn limit(self) -> i128 {
        if self.drifts { (self.base + DRIFT).min(UNBOUNDED) } else { self.base }
    }

    fn join(self, other: Self) -> Self {
        Self { base: self.base.max(other.base), drifts: self.drifts || other.drifts }
    }

    fn add(self, other: Self) -> Self {
        match (self, other) {
            _ if self.limit() == UNBOUNDED || other.limit() == UNBOUNDED => Self::fixed(UNBOUNDED),
            (counter, step) | (step, counter) if counter.drifts && step.limit() <= STEP => counter,
            _ => Self::fixed(self.limit() + other.limit()),
        }
    }

    fn widen(self, grown: Self) -> Self {
        if grown.base == self.base {
            grown
        } else if !self.drifts && grown.base - self.base <= STEP {
            Self { drifts: true, ..grown }
        } else {
            let threshold = THRESHOLDS.into_iter().find(|&threshold| threshold >= grown.base);
            Self { base: threshold.unwrap_or(UNBOUNDED), ..grown }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    above: Bound,
    below: Bound,
}

impl Range {
    pub const ANY: Self = Self::new(-UNBOUNDED, UNBOUNDED);
    /// How many rounds a loop has made.
    pub const COUNTER: Self = Self { above: Bound { base: 0, drifts: true }, below: Bound::fixed(0) };

    pub const fn new(low: i128, high: i128) -> Self {
        Self { above: Bound::fixed(high), below: Bound::fixed(low.saturating_neg()) }
    }

    pub fn low(self) -> i128 {
        -self.below.limit()
    }

    pub fn high(self) -> i128 {
        self.above.limit()
    }

    pub fn magnitude(self) -> i128 {
        self.above.limit().max(self.below.limit())
    }

    pub fn is_empty(self) -> bool {
        self.low() > self.high()
    }

    pub fn is_within(self, low: impl Into<i128>, high: impl Into<i128>) -> bool {
        self.low() >= low.into() && self.high() <= high.into()
    }

    pub fn contains(self, n: i128) -> bool {
        (self.low()..=self.high()).contains(&n)
    }

    /// Whether every such integer is held in a value's word.
    pub fn is_small(self) -> bool {
        self.is_within(SMALL_MIN, SMALL_MAX)
    }

    /// Leaves out `i64::MIN`, so that negating and dividing cannot overflow.
    pub fn fits_i64(self) -> bool {
        self.is_within(-i64::MAX, i64::MAX)
    }

    pub fn is_bounded(self) -> bool {
        self.magnitude() < UNBOUNDED
    }

    pub fn join(self, other: Self) -> Self {
        Self { above: self.above.join(other.above), below: self.below.join(other.below) }
    }

    /// Jumps ahead of a range that keeps growing, so that inference ends.
    pub fn widen(self, grown: Self) -> Self {
        Self { above: self.above.widen(grown.above), below: self.below.widen(grown.below) }
    }

    pub fn negate(self) -> Self {
        Self { above: self.below, below: self.above }
    }

    /// The part that is at most some integer of the other range, plus an offset of 0 or -1.
    pub fn at_most(self, other: Self, offset: i128) -> Self {
        let bound = other.above.add(Bound::fixed(offset));
        if bound.limit() < self.high() { Self { above: bound, ..self } } else { self }
    }

    /// The part that is at least some integer of the other range, plus an offset of 0 or 1.
    pub fn at_least(self, other: Self, offset: i128) -> Self {
        self.negate().at_most(other.negate(), -offset).negate()
    }

    pub fn add(self, other: Self) -> Self {
        Self { above: self.above.add(other.above), below: self.below.add(other.below) }
    }

    pub fn subtract(self, other: Self) -> Self {
        self.add(other.negate())
    }

    pub fn multiply(self, other: Self) -> Self {
        let corners = [self.low(), self.high()].map(|a| [other.low(), other.high()].map(|b| a.saturating_mul(b)));
        let corners = corners.as_flattened().iter().copied();
        Self::new(corners.clone().min().unwrap_or(0), corners.max().unwrap_or(0))
    }

    pub fn quotient(self, divisor: Self) -> Self {
        let least = divisor.low().max(-divisor.high()).max(1);
        let shrink = |bound: i128| if bound.abs() == UNBOUNDED { bound } else { bound / least };
        let toward_zero = Self::new(shrink(self.low()).min(0), shrink(self.high()).max(0));
        if divisor.low() >= 0 { toward_zero } else { toward_zero.join(toward_zero.negate()) }
    }

    /// It does not follow the dividend's size, so a value that feeds back through `%` settles at once.
    pub fn remainder(self, divisor: Self) -> Self {
        let largest = match divisor.magnitude() {
            UNBOUNDED => self.magnitude(),
            magnitude => (magnitude - 1).max(0),
        };
        Self::new(if self.low() < 0 { -largest } else { 0 }, if self.high() > 0 { largest } else { 0 })
    }

    pub fn modulo(divisor: Self) -> Self {
        let inside = |bound: i128| if bound == UNBOUNDED { bound } else { (bound - 1).max(0) };
        Self::new(-inside(-divisor.low()), inside(divisor.high()))
    }

    pub fn abs(self) -> Self {
        Self { above: self.above.join(self.below), below: Bound::fixed(0) }
    }

    pub fn min(self, other: Self) -> Self {
        Self { above: self.at_most(other, 0).above, below: self.below.join(other.below) }
    }

    pub fn max(self, other: Self) -> Self {
        self.negate().min(other.negate()).negate()
    }

    pub fn bit_and(self, other: Self) -> Self {
        let masks = [self, other].into_iter().filter(|range| range.low() >= 0);
        // The larger mask would make a value that feeds back through this grow round by round.
        masks.map(Self::high).min().map_or_else(|| self.bit_or(other), |high| Self::new(0, all_ones(high)))
    }

    /// For exclusive or too.
    pub fn bit_or(self, other: Self) -> Self {
        let high = all_ones(self.magnitude().max(other.magnitude()));
        Self::new(if self.low() >= 0 && other.low() >= 0 { 0 } else { -high - 1 }, high)
    }

    pub fn shift_left(self, count: Self) -> Self {
        match count.is_within(0, 125) {
            true => self.multiply(Self::new(1 << count.low().min(125), 1 << count.high().max(0))),
            false => Self::ANY,
        }
    }

    pub fn shift_right(self, count: Self) -> Self {
        let shift = |bound: i128| if bound.abs() == UNBOUNDED { bound } else { bound >> count.low().clamp(0, 126) };
        if count.low() >= 0 { Self::new(shift(self.low()).min(0), shift(self.high()).max(0)) } else { Self::ANY }
    }
}

/// The least `2^k - 1` that is not below a number.
fn all_ones(n: i128) -> i128 {
    if n >= UNBOUNDED { UNBOUNDED } else { (n.max(0) as u128 + 1).next_power_of_two() as i128 - 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Exact = fn(i128, i128) -> Option<i128>;

    /// Every result for operands from the ends and the middle of some ranges lies in the computed range.
    fn check(name: &str, transfer: fn(Range, Range) -> Range, exact: Exact) {
        let points = [-(1 << 62), -1000, -8, -1, 0, 1, 3, 8, 63, 1000, 1 << 62];
        let spans = || {
            points.iter().flat_map(|&low| points.iter().filter(move |&&high| high >= low).map(move |&high| low..=high))
        };
        for (left, right) in spans().flat_map(|left| spans().map(move |right| (left.clone(), right))) {
            let range = transfer(Range::new(*left.start(), *left.end()), Range::new(*right.start(), *right.end()));
            for &a in points.iter().filter(|a| left.contains(a)) {
                for result in points.iter().filter(|b| right.contains(b)).filter_map(|&b| exact(a, b)) {
                    assert!(range.contains(result), "{name} of {left:?} and {right:?} can be {result}, not {range:?}");
                }
            }
        }
    }

    #[test]
    fn every_transfer_covers_its_results() {
        check("+", Range::add, i128::checked_add);
        check("-", Range::subtract, i128::checked_sub);
        check("*", Range::multiply, i128::checked_mul);
        check("quot", Range::quotient, i128::checked_div);
        check("%", Range::remainder, i128::checked_rem);
        check("mod", |_, divisor| Range::modulo(divisor), |a, b| (a.checked_rem(b)? + b).checked_rem(b));
        check("abs", |range, _| range.abs(), |a, _| Some(a.abs()));
        check("min", Range::min, |a, b| Some(a.min(b)));
        check("max", Range::max, |a, b| Some(a.max(b)));
        check("bit-and", Range::bit_and, |a, b| Some(a & b));
        check("bit-or", Range::bit_or, |a, b| Some(a | b));
        check("bit-xor", Range::bit_or, |a, b| Some(a ^ b));
        check("shift-left", Range::shift_left, |a, b| (0..64).contains(&b).then(|| a << b));
        check("shift-right", Range::shift_right, |a, b| (0..64).contains(&b).then(|| a >> b));
        check("<", |a, b| a.at_most(b, -1), |a, b| (a < b).then_some(a));
        check(">=", |a, b| a.at_least(b, 0), |a, b| (a >= b).then_some(a));
    }

    #[test]
    fn a_counter_stays_small_but_a_sum_of_counters_does_not() {
        assert_eq!(Range::COUNTER.add(Range::new(0, 16)), Range::COUNTER);
        assert!(Range::COUNTER.is_small());
        let doubled = Range::COUNTER.join(Range::COUNTER.add(Range::COUNTER));
        assert!(!Range::COUNTER.widen(doubled).fits_i64());
    }
}
