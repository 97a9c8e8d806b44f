//! Pins the messages of our macros, and the places that they point at. `TRYBUILD=overwrite` rewrites them.
//!
//! Every case must fail to compile, which lets one `cargo check` try them all.

#[test]
fn compile_errors() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
