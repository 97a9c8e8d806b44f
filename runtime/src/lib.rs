//! The runtime of Semblance, a small Lisp that compiles to Rust: its values, core library, front end and evaluator.

/// Opens modules to the compiler and to generated code alone.
macro_rules! private_modules {
    ($($module:ident)+) => {
        /// Not part of the public interface. It may change in any release.
        #[doc(hidden)]
        pub mod __private {
            $(pub mod $module {
                pub use crate::$module::*;
            })+

            /// This crate's own files, for the `semblance` command to build.
            #[cfg(feature = "source")]
            pub mod own_source {
                include!(concat!(env!("OUT_DIR"), "/own_source.rs"));
            }
        }
    };
}

mod classes;
mod diagnostic;
mod engine;
mod eval;
mod exports;
mod fault;
mod front;
mod futures;
mod generated;
mod host;
mod ir;
mod library;
mod limits;
mod ops;
mod output;
mod per_thread;
mod program;
mod reactive;
mod sandbox;
mod source;
mod spelling;
mod stack;
mod syntax;
mod unwind;
mod value;

pub use engine::Engine;
pub use host::{Arguments, Error, FromValue, HostFunction, IntoValue, Object, Value};
pub use num_bigint::BigInt;
pub use sandbox::Capability;

private_modules! {
    classes
    diagnostic
    engine
    eval
    exports
    fault
    front
    generated
    host
    ir
    library
    limits
    ops
    output
    program
    sandbox
    source
    stack
    syntax
    unwind
    value
}
