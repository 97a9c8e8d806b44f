//! Rust that people write and scripts call: `rust` forms, and what they share with `#[object]`.

mod functions;
mod glue;
mod modules;

pub use functions::read_rust;
pub use glue::{kebab_case, located, passing};
pub use modules::{Origins, append_modules, function_path, lines_path};
