//! The operations that both back ends are made of.

mod call;
mod signature;
mod walk;

pub use call::{call, index, item_position, slice};
pub use signature::{Arity, Signature};
pub use walk::Walk;
