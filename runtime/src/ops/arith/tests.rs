//! Integer arithmetic against `BigInt`, on both sides of every change of representation.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, Zero};

use super::*;
use crate::limits::{MAX_INTEGER_BITS, with_fuel};

type Binary = fn(Val, Val) -> Outcome;

fn two_to(exponent: u32) -> BigInt {
    BigInt::from(1) << exponent
}

fn boundaries() -> Vec<BigInt> {
    let powers = [0, 31, 32, 53, 62, 63, 64, 126, 127, 128, 192, 256].map(two_to);
    let near = powers.into_iter().flat_map(|power| [&power - 1, &power + 1, power]);
    near.chain([39, 80, 150].map(|exponent| BigInt::from(3).pow(exponent))).flat_map(|n| [-&n, n]).collect()
}

fn pairs() -> Vec<(BigInt, BigInt)> {
    let all = boundaries();
    all.iter().flat_map(|left| all.iter().map(|right| (left.clone(), right.clone()))).collect()
}

fn value(n: &BigInt) -> Val {
    Val::big(n.clone())
}

#[track_caller]
fn assert_integer(found: Outcome, expected: &BigInt, operands: impl std::fmt::Debug) {
    let (found, smallest) = (found.unwrap(), value(expected));
    assert_eq!(found.to_big().as_deref(), Some(expected), "{operands:?}");
    assert_eq!((found.is_small(), found.as_wide()), (smallest.is_small(), smallest.as_wide()), "{operands:?}");
}

fn kind(outcome: Outcome) -> String {
    outcome.unwrap_err().error().unwrap().kind_name()
}

/// Tries each operand both as the only reference and with another, which must see no change.
#[track_caller]
fn check(operation: Binary, left: &BigInt, right: &BigInt, expected: BigInt) {
    let held = [value(left), value(right)];
    for (left_held, right_held) in [(false, false), (false, true), (true, false), (true, true)] {
        let first = if left_held { held[0].clone() } else { value(left) };
        let second = if right_held { held[1].clone() } else { value(right) };
        assert_integer(operation(first, second), &expected, (left, right));
    }
    assert_eq!(held.map(|n| n.to_big().unwrap().into_owned()), [left.clone(), right.clone()]);
}

#[test]
fn binary_operations_agree_with_big_integers() {
    for (a, b) in &pairs() {
        check(add, a, b, a + b);
        check(subtract, a, b, a - b);
        check(multiply, a, b, a * b);
        check(bit_and, a, b, a & b);
        check(bit_or, a, b, a | b);
        check(bit_xor, a, b, a ^ b);
        check(min, a, b, a.min(b).clone());
        check(max, a, b, a.max(b).clone());
        let comparisons = [less, less_or_equal, greater, greater_or_equal];
        let answers = comparisons.map(|compare| compare(value(a).by_ref(), value(b).by_ref()).unwrap());
        assert_eq!(answers, [a < b, a <= b, a > b, a >= b], "{a} {b}");
    }
}

#[test]
fn divisions_agree_with_big_integers() {
    for (a, b) in &pairs() {
        if b.is_zero() {
            let kinds = [divide, quotient, remainder, modulo].map(|operation| kind(operation(value(a), value(b))));
            assert_eq!(kinds, ["division-by-zero"; 4]);
            continue;
        }
        check(quotient, a, b, a / b);
        check(remainder, a, b, a % b);
        check(modulo, a, b, a.mod_floor(b));
        check(divide, &(a * b), b, a.clone());
    }
}

#[test]
fn unary_operations_shifts_and_powers_agree_with_big_integers() {
    for n in &boundaries() {
        assert_integer(negate(value(n)), &-n, n);
        assert_integer(abs(value(n)), &n.abs(), n);
        assert_integer(bit_not(value(n)), &!n, n);
        assert_integer(increment(value(n)), &(n + 1), n);
        assert_integer(decrement(value(n)), &(n - 1), n);
        for count in [0_u32, 1, 2, 61, 62, 63, 64, 65, 126, 127, 128, 129, 300] {
            check(shift_left, n, &count.into(), n << count);
            check(shift_right, n, &count.into(), n >> count);
            check(|base, exponent| power(&base, &exponent).unwrap(), n, &count.into(), n.pow(count));
        }
        check(shift_right, n, &two_to(200), BigInt::from(-i32::from(n.is_negative())));
    }
}

#[test]
fn an_inexact_ratio_is_the_nearest_double() {
    let exactly = |x: f64| BigInt::from_f64(x * 2f64.powi(400)).unwrap();
    for (a, b) in pairs().iter().filter(|(a, b)| !b.is_zero() && !a.is_multiple_of(b)) {
        let ratio = divide(value(a), value(b)).unwrap().as_double().unwrap();
        let error = |x: f64| (exactly(x) * b - (a << 400_u32)).abs();
        assert!(error(ratio) <= error(ratio.next_up()).min(error(ratio.next_down())), "{a} / {b}");
    }
}

#[test]
fn ratios_round_to_even_up_to_the_ends_of_the_range() {
    let ratio = |a: BigInt, b: BigInt| divide(Val::big(a), Val::big(b)).unwrap().as_double().unwrap();
    assert_eq!(ratio(two_to(53) + 1, two_to(53)), 1.0);
    assert_eq!(ratio(two_to(53) + 3, two_to(53)), 1.0 + 2.0 * f64::EPSILON);
    assert_eq!(ratio(two_to(253) + two_to(200) + 1, two_to(253)), 1.0 + f64::EPSILON);
    assert_eq!(ratio(1.into(), two_to(1022)), f64::MIN_POSITIVE);
    assert_eq!(ratio(1.into(), two_to(1074)), 5e-324);
    assert_eq!(ratio(3.into(), two_to(1075)), 1e-323);
    assert_eq!(ratio(1.into(), two_to(1075)), 0.0);
    assert_eq!(ratio(1.into(), two_to(1075) - 1), 5e-324);
    assert_eq!(ratio((-1).into(), two_to(5000)).to_bits(), (-0.0_f64).to_bits());
    assert_eq!(ratio(two_to(1025) - two_to(971) - 1, 2.into()), f64::MAX);
    assert_eq!(ratio(two_to(1025) - two_to(971) + 1, 2.into()), f64::INFINITY);
    assert_eq!(ratio(two_to(5000), (-3).into()), f64::NEG_INFINITY);
}

#[test]
fn a_big_integer_becomes_the_nearest_double() {
    let (even, half) = (two_to(300), two_to(300 - 53));
    let converted = |n: BigInt| add(Val::big(n), Val::double(0.0)).unwrap().as_double().unwrap();
    assert_eq!(converted(&even + &half), 2f64.powi(300));
    assert_eq!(converted(two_to(1024) - two_to(970) - 1), f64::MAX);
    assert_eq!(converted(two_to(970) - two_to(1024)), f64::NEG_INFINITY);
    assert_eq!(converted(two_to(5000)), f64::INFINITY);
    for low in 0..300 - 53 {
        assert_eq!(converted(&even + &half + two_to(low)), 2f64.powi(300).next_up(), "{low}");
    }
}

#[test]
fn a_big_integer_that_nothing_else_holds_is_reused_on_either_side() {
    for operation in [add, subtract, multiply, bit_xor] {
        let (left, right) = (value(&two_to(200)), value(&two_to(200)));
        let blocks = [left.word(), right.word()];
        let results = [operation(left, Val::small(3)).unwrap(), operation(Val::small(3), right).unwrap()];
        assert_eq!(results.map(|result| result.word()), blocks);
    }
}

#[test]
fn collections_keep_the_type_of_the_left_operand() {
    let numbers = |range: std::ops::Range<i64>| range.map(Val::small);
    let shown = |outcome: Outcome| outcome.unwrap().repr().to_string();
    assert_eq!(shown(add(Val::list(numbers(0..2)), Val::vector(numbers(1..3)))), "(0 1 1 2)");
    assert_eq!(shown(add(Val::vector(numbers(0..2)), Val::array(numbers(1..3)))), "[0 1 1 2]");
    assert_eq!(shown(subtract(Val::array(numbers(0..3)), Val::list([Val::double(1.0)]))), "#array[0 2]");
    assert_eq!(shown(subtract(Val::vector(numbers(0..30)), Val::list(numbers(1..29)))), "[0 29]");
    assert_eq!(shown(multiply(Val::list(numbers(1..3)), Val::double(0.5))), "(0.5 1.0)");
    assert_eq!(shown(multiply(Val::vector(numbers(1..3)), Val::list([Val::T]))), "[(1 T) (2 T)]");
    let map = |key, value| Val::map([(Val::small(key), Val::small(value)), (Val::T, Val::small(value))]).unwrap();
    assert_eq!(shown(add(map(1, 2), map(3, 4))), "{1 2 T 4 3 4}");
    assert_eq!(shown(subtract(map(1, 2), map(3, 4))), "{1 2}");
}

#[test]
fn huge_results_are_refused_and_long_work_takes_fuel() {
    let (one, limit) = (Val::small(1), MAX_INTEGER_BITS as i64);
    let half = shift_left(one.clone(), Val::int(limit / 2 + 1)).unwrap();
    assert_eq!(kind(shift_left(one.clone(), Val::int(limit))), "limit");
    assert_eq!(kind(shift_left(one.clone(), half.clone())), "limit");
    assert_eq!(kind(multiply(half.clone(), half.clone())), "limit");
    assert_eq!(kind(power(&Val::small(10), &Val::int(limit)).unwrap()), "limit");
    assert_eq!(kind(with_fuel(1000, || add(half.clone(), one))), "limit");
    assert_integer(power(&Val::small(-1), &half).unwrap(), &1.into(), "an even power of -1");
}
