//! Conversions of numbers, booleans, strings and `()`.

use std::cmp::Ordering;
use std::fmt::Display;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::convert::{converts_from, converts_to};
use super::{Error, FromValue, IntoValue, Value};
use crate::fault::Kind;
use crate::value::Val;

macro_rules! integers {
    ($($integer:ident)+) => {$(
        impl IntoValue for $integer {
            converts_to!(|n| n.to_i64().map_or_else(|| large(*n), Val::int));
        }

        impl FromValue for $integer {
            converts_from!(|value| match value.as_small().map(Self::try_from) {
                Some(Ok(n)) => Ok(n),
                _ => large_integer(value, stringify!($integer), Self::MIN, Self::MAX),
            });
        }
    )+};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

#[inline(never)]
fn large(n: impl ToPrimitive + Into<BigInt>) -> Val {
    n.to_i128().map_or_else(|| Val::big(n.into()), Val::wide)
}

#[inline(never)]
fn large_integer<T>(value: &Val, name: &str, min: T, max: T) -> Result<T, Error>
where
    T: Display + TryFrom<i128> + TryFrom<u128>,
{
    let fitted = match value.as_wide() {
        Some(n) => n.try_into().ok(),
        None => value
            .as_big()
            .ok_or_else(|| Error::mismatch(Kind::Type, format_args!("an integer ({name})"), value))?
            .to_u128()
            .and_then(|n| n.try_into().ok()),
    };
    fitted.ok_or_else(|| Error::mismatch(Kind::Value, format_args!("an integer from {min} to {max} ({name})"), value))
}

impl IntoValue for BigInt {
    converts_to!(|n| Val::big(n.clone()));

    fn into_value(self) -> Value {
        Value::from_val(self.into_val())
    }

    fn into_val(self) -> Val {
        Val::big(self)
    }
}

impl FromValue for BigInt {
    converts_from!(|value| Ok(expect(value.to_big(), "an integer", value)?.into_owned()));
}

#[inline]
pub(super) fn expect<T>(converted: Option<T>, expected: &str, found: &Val) -> Result<T, Error> {
    converted.ok_or_else(|| Error::mismatch(Kind::Type, expected, found))
}

impl IntoValue for f64 {
    converts_to!(|x| Val::double(*x));
}

impl FromValue for f64 {
    converts_from!(|value| value.as_double().map_or_else(|| float(value, "f64", |x| x), Ok));
}

impl IntoValue for f32 {
    converts_to!(|x| Val::double((*x).into()));
}

impl FromValue for f32 {
    converts_from!(|value| float(value, "f32", |x| (x as f32).into()).map(|x| x as f32));
}

/// A number, rounded to a type of float. An integer must stay exact, and a double finite.
fn float(value: &Val, name: &str, round: fn(f64) -> f64) -> Result<f64, Error> {
    let nearest =
        value.to_double().ok_or_else(|| Error::mismatch(Kind::Type, format_args!("a number ({name})"), value))?;
    let rounded = round(nearest);
    let fits = if value.is_double() {
        rounded.is_finite() == nearest.is_finite()
    } else {
        value.compare_numbers(&Val::double(rounded)) == Some(Ordering::Equal)
    };
    if fits {
        Ok(rounded)
    } else {
        Err(Error::mismatch(Kind::Value, format_args!("a number that {name} can hold"), value))
    }
}

impl IntoValue for bool {
    converts_to!(|flag| Val::bool(*flag));
}

impl FromValue for bool {
    converts_from!(|value| expect(value.as_bool(), "a boolean (T or F)", value));
}

impl IntoValue for () {
    converts_to!(|_unit| Val::NIL);
}

impl FromValue for () {
    converts_from!(|value| expect(value.is_nil().then_some(()), "NIL", value));
}

impl IntoValue for str {
    converts_to!(|text| Val::string(text));
}

impl IntoValue for String {
    converts_to!(|text| Val::string(text));
}

impl FromValue for String {
    converts_from!(|value| expect(value.as_str(), "a string", value).map(Self::from));
}

impl FromValue for std::path::PathBuf {
    converts_from!(|value| String::from_val(value).map(Self::from));
}

impl IntoValue for char {
    converts_to!(|character| Val::character(*character));
}

impl FromValue for char {
    converts_from!(|value| {
        const EXPECTED: &str = "a string of one character";
        expect(value.as_str(), EXPECTED, value)?.parse().map_err(|_| Error::mismatch(Kind::Value, EXPECTED, value))
    });
}
