//! Random, seeded values and sequences of operations, checked against simple models in Rust.

mod integers;
mod maps;
mod round_trips;
mod script;
mod sequences;
mod strings;
