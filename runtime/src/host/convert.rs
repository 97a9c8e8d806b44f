//! The two conversion traits, and the types that only wrap another.
//!
//! Each trait has hidden methods that work on plain [`Val`]s, so that a large structure is built with cheap counts and
//! marked as shared once, or not at all.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::{Error, Value};
use crate::stack;
use crate::value::Val;

/// Rust data that can be copied into a [`Value`].
///
/// | Rust | Semblance |
/// |---|---|
/// | every integer type, [`BigInt`](crate::BigInt) | integer |
/// | `f64`, `f32` | double |
/// | `bool` | `T`, `F` |
/// | `str`, `String`, `char` | string |
/// | `()`, `None` | `NIL` |
/// | slices, arrays, `Vec`, `VecDeque`, sets, tuples of up to 12 | vector |
/// | `HashMap`, `BTreeMap` | map |
/// | `Some`, references, `Box`, `Rc`, `Arc`, `Cow` | what they hold |
///
/// `semblance-macros` derives it for structs and enums. By hand it takes one method, which serves references too:
///
/// ```
/// use semblance_runtime::{IntoValue, Value};
///
/// struct Celsius(f64);
///
/// impl IntoValue for Celsius {
///     fn to_value(&self) -> Value {
///         Value::new(self.0)
///     }
/// }
///
/// assert_eq!(Value::new(&[Celsius(21.5)]).to_string(), "[21.5]");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be converted to a Semblance value",
    note = "derive `IntoValue` for data, wrap a closure in `Value::function`, or an `#[object]` in `Value::object`"
)]
pub trait IntoValue {
    /// Converts a borrow.
    fn to_value(&self) -> Value;

    /// Converts data that is no longer needed, which can spare a copy.
    #[inline]
    fn into_value(self) -> Value
    where
        Self: Sized,
    {
        self.to_value()
    }

    #[doc(hidden)]
    #[inline]
    fn to_val(&self) -> Val {
        self.to_value().into_val()
    }

    #[doc(hidden)]
    #[inline]
    fn into_val(self) -> Val
    where
        Self: Sized,
    {
        self.to_val()
    }
}

/// Rust data that can be copied out of a [`Value`], with [`Value::to`].
///
/// It covers the owned types that [`IntoValue`] lists, and fails rather than lose anything:
///
/// - An integer must be in the type's range. A double is never an integer.
/// - A float takes a double, or an integer that it holds exactly. `f32` rounds a double, unless that is out of range.
/// - A sequence takes a list, a vector or an array. A tuple or a Rust array needs the right length.
/// - A map with string keys also takes keywords, by their names.
///
/// `semblance-macros` derives it for structs and enums. By hand:
///
/// ```
/// use semblance_runtime::{Error, FromValue, Value};
///
/// struct Celsius(f64);
///
/// impl FromValue for Celsius {
///     fn from_value(value: &Value) -> Result<Self, Error> {
///         value.to().map(Celsius)
///     }
/// }
///
/// assert_eq!(Value::new(21).to::<Celsius>()?.0, 21.0);
/// # Ok::<(), Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "a Semblance value cannot be converted to `{Self}`",
    note = "use a type that owns its data, such as `String`, `Vec` or `Value`, or derive `FromValue`"
)]
pub trait FromValue: Sized {
    /// Converts a value.
    ///
    /// # Errors
    /// One that says what was expected and what was found.
    fn from_value(value: &Value) -> Result<Self, Error>;

    #[doc(hidden)]
    #[inline]
    fn from_val(value: &Val) -> Result<Self, Error> {
        Self::from_value(&Value::from_val(value.clone()))
    }

    /// What a field of this type is when its key is missing.
    #[doc(hidden)]
    fn absent() -> Option<Self> {
        None
    }
}

/// Converts without marking the result as shared.
#[inline]
pub fn into_val(data: impl IntoValue) -> Val {
    data.into_val()
}

/// Converts, and marks as shared only the parts that become [`Value`]s.
#[inline]
pub fn from_val<T: FromValue>(value: &Val) -> Result<T, Error> {
    T::from_val(value)
}

/// The methods of an `IntoValue`, from an expression that gives a [`Val`].
macro_rules! converts_to {
    (|$this:ident| $val:expr) => {
        #[inline]
        fn to_value(&self) -> Value {
            Value::from_val(self.to_val())
        }

        #[inline]
        fn to_val(&self) -> Val {
            let $this = self;
            $val
        }
    };
}

/// The methods of a `FromValue`, from an expression that reads a [`Val`].
macro_rules! converts_from {
    (|$value:ident| $result:expr) => {
        #[inline]
        fn from_value(value: &Value) -> Result<Self, Error> {
            Self::from_val(value.as_val())
        }

        #[inline]
        fn from_val($value: &Val) -> Result<Self, Error> {
            $result
        }
    };
}

pub(super) use {converts_from, converts_to};

macro_rules! pointers_into {
    ($($pointer:ty),+) => {$(
        impl<T: IntoValue + ?Sized> IntoValue for $pointer {
            converts_to!(|pointer| T::to_val(pointer));
        }
    )+};
}

pointers_into!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

macro_rules! pointers_from {
    ($($pointer:ident),+) => {$(
        impl<T: FromValue> FromValue for $pointer<T> {
            converts_from!(|value| {
                stack::check()?;
                T::from_val(value).map(Self::new)
            });
        }
    )+};
}

pointers_from!(Box, Rc, Arc);

impl<T: IntoValue + ToOwned + ?Sized> IntoValue for Cow<'_, T> {
    converts_to!(|cow| T::to_val(cow));
}

impl<T: ToOwned<Owned: FromValue> + ?Sized> FromValue for Cow<'_, T> {
    converts_from!(|value| T::Owned::from_val(value).map(Cow::Owned));
}

impl<T: IntoValue> IntoValue for Option<T> {
    converts_to!(|option| option.as_ref().map_or(Val::NIL, T::to_val));
}

impl<T: FromValue> FromValue for Option<T> {
    converts_from!(|value| {
        if value.is(&Val::NIL) {
            return Ok(None);
        }
        // The empty vector equals NIL, but is also what `Some(vec![])` becomes.
        T::from_val(value).map(Some).or_else(|error| if value.is_nil() { Ok(None) } else { Err(error) })
    });

    fn absent() -> Option<Self> {
        Some(None)
    }
}
