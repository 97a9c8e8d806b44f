//! The parts of the library that Cargo features turn on.
//!
//! A built-in is declared whatever the features, since the copy of this crate that compiles a program may have other
//! features than the copy that runs it. Only its body depends on them.

use super::Builtin;
use crate::fault::{Fault, Kind};

/// What a built-in raises when the feature that it needs is off.
#[cold]
pub fn missing_feature(feature: &str) -> Fault {
    let message = format!("this needs the `{feature}` feature of semblance-runtime; enable it in Cargo.toml");
    Fault::new(Kind::Denied, message)
}

/// Makes a call that exists only with a Cargo feature, or else gives the error that names the feature.
macro_rules! with_feature {
    ($feature:literal, $($function:ident)::+($($argument:ident),+)) => {{
        #[cfg(feature = $feature)]
        let result = $($function)::+($($argument),+);
        #[cfg(not(feature = $feature))]
        let result = {
            $(let _ = $argument;)+
            Err($crate::library::missing_feature($feature))
        };
        result
    }};
}
pub(super) use with_feature;

/// Whether a use of a built-in may need one of the features. One that is used as a value has no count of arguments.
pub fn needs_optional_crates(builtin: &Builtin, argument_count: Option<usize>) -> bool {
    match builtin.name {
        "split" => argument_count != Some(1),
        "replace-all" | "fs/glob" => true,
        "time/now" | "time/monotonic" => false,
        // Code made at run time may call anything.
        "#fallback" | "#include" | "#eval" | "#macroexpand" => true,
        name => matches!(name.split_once('/'), Some(("re" | "json" | "csv" | "time", _))),
    }
}
