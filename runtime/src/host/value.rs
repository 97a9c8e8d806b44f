//! A value in a host's hands.

use std::fmt;

use super::{Arguments, Error, FromValue, HostFunction, IntoValue};
use crate::fault::{Fault, Outcome};
use crate::value::{Shared, Val};
use crate::{ops, unwind};

/// Any Semblance value. It is one word, cheap to clone, and any thread may use it.
///
/// A clone of a map, an array or an object is the same one, so a change shows through both. `{}` shows a value as
/// `print` does and `{:?}` as `repr` does. `==` is the language's `=`, and false where a method `=` fails.
///
/// ```
/// use semblance_runtime::Value;
///
/// let row = Value::new((1, "two", [3.0]));
/// assert_eq!(format!("{row:?}"), r#"[1 "two" [3.0]]"#);
/// assert_eq!(row.call([1])?.to::<String>()?, "two");
/// # Ok::<(), semblance_runtime::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Value(Shared);

impl Value {
    /// `NIL`, which is also the default.
    pub const NIL: Self = Self(Shared::NIL);

    /// Converts Rust data. [`IntoValue`] lists the types.
    #[inline]
    pub fn new(data: impl IntoValue) -> Self {
        data.into_value()
    }

    /// The keyword with this name, which is written without its colon.
    ///
    /// ```
    /// assert_eq!(semblance_runtime::Value::keyword("age").to_string(), ":age");
    /// ```
    pub fn keyword(name: &str) -> Self {
        Self::from_val(Val::keyword(name))
    }

    /// Wraps a Rust function or closure of up to 8 parameters, so that scripts can call it.
    ///
    /// A parameter is a [`FromValue`] type, a reference to one, `&str`, a slice, or a reference to an
    /// [`Object`](super::Object). The result is an [`IntoValue`] type or an object, or a `Result` of one with any error
    /// that implements `Display`. An `Err` or a panic becomes a `:rust` error that scripts can catch, except that an
    /// [`Error`] travels on as it is.
    ///
    /// ```
    /// use semblance_runtime::Value;
    ///
    /// let triple = Value::function(|x: i64| x * 3);
    /// assert_eq!(triple.call([14])?, Value::new(42));
    ///
    /// let parse = Value::function(|text: &str| text.parse::<u8>());
    /// assert_eq!(parse.call(["many"]).unwrap_err().kind(), "rust");
    /// # Ok::<(), semblance_runtime::Error>(())
    /// ```
    pub fn function<Signature>(function: impl HostFunction<Signature> + Send + Sync + 'static) -> Self {
        Self::from_val(super::function("", function))
    }

    /// Converts to a Rust type. [`FromValue`] lists the types.
    ///
    /// # Errors
    /// A `:type` error for a value of another type, and a `:value` error for one that does not fit.
    ///
    /// ```
    /// let error = semblance_runtime::Value::new([1, 300]).to::<Vec<u8>>().unwrap_err();
    /// assert_eq!(error.message(), "expected an integer from 0 to 255 (u8), found the integer 300, in item 1");
    /// ```
    #[inline]
    pub fn to<T: FromValue>(&self) -> Result<T, Error> {
        T::from_value(self)
    }

    /// Calls the value as a script would: a function, but also a map with a key or a sequence with an index.
    ///
    /// The arguments are `()`, a tuple, an array, a slice or a `Vec`.
    ///
    /// # Errors
    /// Whatever error the call does not catch.
    ///
    /// ```
    /// use semblance_runtime::Value;
    ///
    /// let repeat = Value::function(|text: &str, times: usize| text.repeat(times));
    /// assert_eq!(repeat.call(("ab", 2))?.to_string(), "abab");
    /// # Ok::<(), semblance_runtime::Error>(())
    /// ```
    #[inline]
    pub fn call(&self, arguments: impl Arguments) -> Result<Value, Error> {
        finish(arguments.with_vals(|args| ops::call(self.0.by_ref(), args)))
    }

    /// Marks all that the value reaches as shared.
    #[doc(hidden)]
    #[inline]
    pub fn from_val(value: Val) -> Self {
        Self(Shared::new(value))
    }

    #[doc(hidden)]
    #[inline]
    pub fn as_val(&self) -> &Val {
        &self.0
    }
}

/// Ends a call from Rust.
///
/// An exit by a name that nothing answered to gives its value. An exit to a block that is still running beyond the
/// Rust caller becomes an [`Error`], which resumes the exit when a host function returns it.
#[inline]
pub fn finish(outcome: Outcome) -> Result<Value, Error> {
    match outcome {
        Ok(value) => Ok(Value::from_val(value)),
        Err(fault) => finish_fault(fault),
    }
}

#[cold]
#[inline(never)]
fn finish_fault(mut fault: Fault) -> Result<Value, Error> {
    if fault.as_exit().is_some_and(|exit| exit.token().is_some()) {
        return Err(fault.into());
    }
    Ok(Value::from_val(unwind::contain(Err(fault))?))
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&other.0).unwrap_or(false)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (formatter.width(), formatter.precision(), self.0.as_double()) {
            (None, None, _) => self.0.display().fmt(formatter),
            (_, Some(_), Some(double)) => double.fmt(formatter),
            _ => match self.0.to_big() {
                Some(integer) => fmt::Display::fmt(&integer, formatter),
                None => formatter.pad(&self.0.display().to_string()),
            },
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl IntoValue for Value {
    #[inline]
    fn to_value(&self) -> Value {
        self.clone()
    }

    #[inline]
    fn into_value(self) -> Value {
        self
    }

    #[inline]
    fn to_val(&self) -> Val {
        Val::clone(&self.0)
    }

    #[inline]
    fn into_val(self) -> Val {
        self.0.into_inner()
    }
}

impl FromValue for Value {
    #[inline]
    fn from_value(value: &Value) -> Result<Self, Error> {
        Ok(value.clone())
    }

    #[inline]
    fn from_val(value: &Val) -> Result<Self, Error> {
        Ok(Self::from_val(value.clone()))
    }
}
