//! Compiles Semblance to Rust.
