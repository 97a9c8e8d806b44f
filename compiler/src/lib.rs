//! Compiles Semblance to Rust. [`Build`] does that from a build script.

mod build;
mod docs;
mod emit;
mod infer;
mod inline;
mod layout;
mod ownership;
mod report;
mod rewrite;
mod rust;
mod translate;

pub use build::{Build, BuildError};

/// What the `semblance` command and our macros use. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::inline::{include_sem, sem, sem_without_files};
    pub use crate::report::{Style, render};
    pub use crate::rust::{Origins, kebab_case, located, passing, read_rust};
    pub use crate::translate::{Generated, executable, module, module_attributes, needs_optional_crates};
}
