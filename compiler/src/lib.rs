//! Compiles Semblance to Rust.

mod report;

/// What the `semblance` command and our macros use. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::report::{Style, render};
}
