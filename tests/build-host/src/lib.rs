//! Generated code must pass these lints, and bring no doctest that fails.
#![forbid(unsafe_code)]
#![deny(missing_docs, warnings, clippy::pedantic)]

/// Every kind of name, parameter list and doc string.
pub mod shapes {
    include!(concat!(env!("OUT_DIR"), "/shapes.rs"));
}

/// State that threads share.
pub mod state {
    include!(concat!(env!("OUT_DIR"), "/state.rs"));
}

/// Definitions that code made at run time can reach.
pub mod late {
    include!(concat!(env!("OUT_DIR"), "/late.rs"));
}

/// Top levels that do not reach their end, side by side.
pub mod unfinished {
    include!(concat!(env!("OUT_DIR"), "/unfinished/fails.rs"));
    include!(concat!(env!("OUT_DIR"), "/unfinished/returns.rs"));
}

/// Exports named as Rust's prelude is, from files whose names are the same in Rust.
pub mod awkward {
    include!(concat!(env!("OUT_DIR"), "/awkward/a-b.rs"));
    include!(concat!(env!("OUT_DIR"), "/awkward/a_b.rs"));
}
