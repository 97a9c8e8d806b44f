//! What a Rust host sees of the runtime: values, errors, and conversions in both directions.
//!
//! The crate's root exports the public part. The rest serves generated code and the engine.

mod arguments;
mod collections;
mod convert;
mod derived;
mod error;
mod function;
mod object;
mod scalars;
#[cfg(feature = "serde")]
mod serde;
mod value;

pub use arguments::Arguments;
pub use collections::Items;
pub use convert::{FromValue, IntoValue, from_val, into_val};
pub use derived::{Fields, Key, Variant};
pub use error::Error;
pub use function::{HostFunction, Parameter, Position, Returned, exactly, function, guarded, panic_fault};
pub use object::{Method, Object};
pub use value::{Value, finish};
