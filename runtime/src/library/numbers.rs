//! Integer division, bits, extremes, and conversions to numbers.

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::builtins;
use super::operators::fold;
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::ops::arith::collection::convert_each;
use crate::ops::arith::{double, expect_integer, expect_number};
use crate::ops::{self, abs, bit_not, decrement, increment, modulo, quotient, shift_left, shift_right};
use crate::syntax::number;
use crate::value::{SMALL_MAX, Val};

builtins! {
    /// The number plus one.
    /// (1+ 41) ; => 42
    "1+" => increment(number) Pure -> NUMBER | OBJECT;
    /// The number minus one.
    /// (1- 0.5) ; => -0.5
    "1-" => decrement(number) Pure -> NUMBER | OBJECT;
    /// Divides integers, and rounds towards zero.
    /// (quot -7 2) ; => -3
    "quot" => quotient(dividend divisor) Pure -> INT;
    /// The remainder of dividing integers, with the sign of the divisor.
    /// (mod -7 3) ; => 2
    "mod" => modulo(dividend divisor) Pure -> INT;
    /// The number without its sign.
    /// (abs -3) ; => 3
    "abs" => abs(number) Pure -> NUMBER;
    /// The least of the numbers; of equal ones, the first.
    /// (min 3 1.5 2) ; => 1.5
    "min" => min(first &rest) Pure -> NUMBER;
    /// The greatest of the numbers; of equal ones, the first.
    /// (max 3 1.5 3.0) ; => 3
    "max" => max(first &rest) Pure -> NUMBER;
    /// The bits that are set in all the integers, which are two's complement of any size.
    /// (bit-and 0b1100 0b1010) ; => 8
    "bit-and" => bit_and(first &rest) Pure -> INT;
    /// The bits that are set in any of the integers.
    /// (bit-or 0b1100 0b1010) ; => 14
    "bit-or" => bit_or(first &rest) Pure -> INT;
    /// The bits that are set in an odd number of the integers.
    /// (bit-xor 0b1100 0b1010) ; => 6
    "bit-xor" => bit_xor(first &rest) Pure -> INT;
    /// The integer with every bit flipped.
    /// (bit-not 5) ; => -6
    "bit-not" => bit_not(integer) Pure -> INT;
    /// The integer times two to the count, which cannot be negative.
    /// (shift-left 1 64) ; => 18446744073709551616
    "shift-left" => shift_left(integer count) Pure -> INT;
    /// The integer divided by two to the count, rounded down.
    /// (shift-right -5 1) ; => -3
    "shift-right" => shift_right(integer count) Pure -> INT;
    /// A number, or each number of a sequence, without its fraction.
    /// (as-int [2.9 -2.9]) ; => [2 -2]
    "as-int" => as_int(value) Pure -> INT | LIST | VECTOR | ARRAY;
    /// A number, or each number of a sequence, as the nearest double.
    /// (as-double 3) ; => 3.0
    "as-double" => as_double(value) Pure -> DOUBLE | LIST | VECTOR | ARRAY;
    /// The number that a string spells as a program would, or that of each string of a sequence.
    /// (parse-number ["0xff" "2.5e3"]) ; => [255 2500.0]
    "parse-number" => parse_number(text) Pure -> NUMBER | LIST | VECTOR | ARRAY;
}

fn min(first: &Val, rest: &[Val]) -> Outcome {
    expect_number("min", first).and_then(|()| fold(ops::min, first, rest))
}

fn max(first: &Val, rest: &[Val]) -> Outcome {
    expect_number("max", first).and_then(|()| fold(ops::max, first, rest))
}

fn bit_and(first: &Val, rest: &[Val]) -> Outcome {
    expect_integer("bit-and", first).and_then(|()| fold(ops::bit_and, first, rest))
}

fn bit_or(first: &Val, rest: &[Val]) -> Outcome {
    expect_integer("bit-or", first).and_then(|()| fold(ops::bit_or, first, rest))
}

fn bit_xor(first: &Val, rest: &[Val]) -> Outcome {
    expect_integer("bit-xor", first).and_then(|()| fold(ops::bit_xor, first, rest))
}

/// A number as an integer. `round` takes a double to a whole one.
#[inline]
pub(super) fn rounded(who: &str, number: &Val, round: impl Fn(f64) -> f64) -> Outcome {
    match number.as_double().map(round) {
        Some(whole) if whole.abs() < SMALL_MAX as f64 => Ok(Val::small(whole as i64)),
        Some(whole) => large_integer(who, whole),
        None => expect_number(who, number).map(|()| number.clone()),
    }
}

#[cold]
fn large_integer(who: &str, whole: f64) -> Outcome {
    let refusal = || format!("`{who}` cannot make an integer of {}", Val::double(whole).brief());
    BigInt::from_f64(whole).map(Val::big).ok_or_else(|| Fault::new(Kind::Value, refusal()))
}

fn as_int(value: &Val) -> Outcome {
    convert_each(value, |number| rounded("as-int", number, f64::trunc))
}

fn as_double(value: &Val) -> Outcome {
    convert_each(value, |number| double("as-double", number).map(Val::double))
}

fn parse_number(text: &Val) -> Outcome {
    convert_each(text, |text| {
        // The time to read a long integer grows almost with the square of its length.
        let length = text.as_str().map_or(0, str::len);
        limits::spend((length / 64).saturating_pow(2))?;
        let parsed = text.as_str().and_then(number::parse).ok_or_else(|| {
            let message = format!("`parse-number` expects a string that spells a number, found {}", text.described());
            Fault::new(Kind::Value, message)
        })?;
        parsed.map_err(|number::TooLarge| ops::arith::too_large())
    })
}
