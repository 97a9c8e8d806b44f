//! Macros that put Semblance next to Rust code. What they expand to names `semblance_runtime`, so a crate that uses
//! them depends on `semblance-runtime` too.
