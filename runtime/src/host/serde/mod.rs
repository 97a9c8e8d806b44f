//! The `serde` feature: values in any format, and any serde type as a value.

mod deserializer;
mod formats;
mod serializer;

use std::fmt::Display;

use serde::de::{self, DeserializeOwned};
use serde::{Serialize, ser};

use super::{Error, Value};
use crate::fault::Kind;
use crate::stack;

/// Collections within collections. It also ends a walk through data that contains itself.
const MAX_DEPTH: usize = 256;

impl Value {
    /// Converts any type that serde can serialize. Needs the `serde` feature.
    ///
    /// A struct becomes a map with keyword keys, a unit variant a keyword, and any other variant a map of one entry.
    /// Names stay as serde gives them, so use `#[serde(rename_all = "kebab-case")]` for `:first-name`.
    ///
    /// # Errors
    /// If the type's `Serialize` fails, or the data is nested more than 256 deep.
    ///
    /// ```
    /// use semblance_runtime::Value;
    ///
    /// let range = Value::from_serde(&(1..4))?;
    /// assert_eq!(range.to_string(), "{:start 1 :end 4}");
    /// assert_eq!(range.to_serde::<std::ops::Range<u8>>()?, 1..4);
    /// # Ok::<(), semblance_runtime::Error>(())
    /// ```
    pub fn from_serde<T: Serialize + ?Sized>(data: &T) -> Result<Self, Error> {
        data.serialize(serializer::Writer(Depth::TOP)).map(Self::from_val)
    }

    /// Converts to any type that serde can deserialize. A string serves for a keyword, and a keyword for a string.
    /// Needs the `serde` feature.
    ///
    /// # Errors
    /// If the value does not fit the type, contains itself, or is nested more than 256 deep.
    pub fn to_serde<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(deserializer::Reader(self.as_val(), Depth::TOP))
    }
}

/// How many collections are around a value.
#[derive(Clone, Copy)]
struct Depth(usize);

impl Depth {
    const TOP: Self = Self(0);

    fn deeper(self) -> Result<Self, Error> {
        stack::check()?;
        if self.0 < MAX_DEPTH {
            return Ok(Self(self.0 + 1));
        }
        let message = format!("the data contains itself, or is nested more than {MAX_DEPTH} deep");
        Err(Error::new(Kind::Value.name(), message))
    }
}

impl ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(Kind::Value.name(), message.to_string())
    }
}

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        ser::Error::custom(message)
    }

    fn invalid_type(found: de::Unexpected, expected: &dyn de::Expected) -> Self {
        Self::new(Kind::Type.name(), format!("expected {expected}, found {found}"))
    }
}
