//! The Rust types that a built-in may take and give.

use crate::fault::{Fault, Kind, Outcome};
use crate::ops::Arity;
use crate::value::{Array, Map, Ref, Text, Val};

/// A type that an argument is checked and converted to.
pub trait Parameter<'a>: Sized {
    /// As in "a string".
    const EXPECTED: &'static str;

    fn from_argument(value: &'a Val) -> Option<Self>;

    /// Whether the value has the right type after all, but is too large.
    fn is_out_of_range(_value: &Val) -> bool {
        false
    }
}

macro_rules! parameters {
    ($($type:ty: $expected:literal, $convert:expr;)+) => {$(
        impl<'a> Parameter<'a> for $type {
            const EXPECTED: &'static str = $expected;

            #[inline(always)]
            fn from_argument(value: &'a Val) -> Option<Self> {
                $convert(value)
            }
        }
    )+};
}

parameters! {
    &'a Val: "a value", Some;
    Ref<'a>: "a value", |value: &'a Val| Some(value.by_ref());
    Val: "a value", |value: &Val| Some(value.clone());
    bool: "a value", |value: &Val| Some(value.is_true());
    f64: "a number", Val::to_double;
    &'a str: "a string", Val::as_str;
    Text<'a>: "a string", Val::as_text;
    &'a Map: "a map", Val::as_map;
    &'a Array: "an array", Val::as_array;
}

impl Parameter<'_> for i64 {
    const EXPECTED: &'static str = "an integer";

    #[inline(always)]
    fn from_argument(value: &Val) -> Option<Self> {
        value.as_int()
    }

    fn is_out_of_range(value: &Val) -> bool {
        value.is_int()
    }
}

/// The arguments of one call, which the parameters take in turn.
pub struct Arguments<'a> {
    who: &'static str,
    left: std::slice::Iter<'a, Val>,
}

impl<'a> Arguments<'a> {
    #[inline(always)]
    pub fn new(who: &'static str, arity: Arity, args: &'a [Val]) -> Outcome<Self> {
        if arity.accepts(args.len()) {
            Ok(Self { who, left: args.iter() })
        } else {
            Err(mismatch(who, arity, args.len()))
        }
    }

    #[inline(always)]
    pub fn take<P: Parameter<'a>>(&mut self, parameter: &str) -> Outcome<P> {
        self.take_optional(parameter)?.ok_or_else(|| Arity::exactly(1).mismatch(self.who, 0))
    }

    #[inline(always)]
    pub fn take_optional<P: Parameter<'a>>(&mut self, parameter: &str) -> Outcome<Option<P>> {
        let Some(value) = self.left.next() else { return Ok(None) };
        let refusal = || refusal(self.who, parameter, P::EXPECTED, value, P::is_out_of_range);
        P::from_argument(value).map(Some).ok_or_else(refusal)
    }

    #[inline(always)]
    pub fn rest(&mut self, _parameter: &str) -> &'a [Val] {
        self.left.as_slice()
    }
}

#[cold]
#[inline(never)]
fn mismatch(who: &str, arity: Arity, count: usize) -> Fault {
    // The receiver of an operation is not written as an argument.
    let receiver = usize::from(who.starts_with(':'));
    let written = |count: usize| count.saturating_sub(receiver);
    Arity { min: written(arity.min), max: arity.max.map(written) }.mismatch(who, written(count))
}

#[cold]
#[inline(never)]
pub(super) fn refusal(
    who: &str,
    parameter: &str,
    expected: &str,
    found: &Val,
    is_out_of_range: fn(&Val) -> bool,
) -> Fault {
    // A hidden built-in that stands in for another goes by that one's name.
    let (who, parameter) = (who.trim_start_matches('#'), parameter.replace('_', "-"));
    if is_out_of_range(found) {
        return Fault::new(Kind::Value, format!("{} is out of range for `{parameter}` of `{who}`", found.brief()));
    }
    Fault::expected(who, &format!("{expected} for `{parameter}`"), found)
}

/// A type that a built-in may give.
pub trait Returned {
    fn into_outcome(self) -> Outcome;
}

macro_rules! results {
    ($($type:ty: $convert:expr;)+) => {$(
        impl Returned for $type {
            #[inline(always)]
            fn into_outcome(self) -> Outcome {
                Ok($convert(self))
            }
        }
    )+};
}

results! {
    Val: std::convert::identity;
    (): |()| Val::NIL;
    bool: Val::bool;
    i64: Val::int;
    usize: |count| Val::int(count as i64);
    f64: Val::double;
    &str: Val::string;
    String: |text: String| Val::string(&text);
}

/// `None` is NIL.
impl<T: Returned> Returned for Option<T> {
    #[inline(always)]
    fn into_outcome(self) -> Outcome {
        self.map_or(Ok(Val::NIL), T::into_outcome)
    }
}

impl<T: Returned> Returned for Outcome<T> {
    #[inline(always)]
    fn into_outcome(self) -> Outcome {
        self?.into_outcome()
    }
}
