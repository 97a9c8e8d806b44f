//! The built-in functions and keyword operations. See [`builtins!`] for how one is declared.

mod builtin;
mod convert;
mod features;
pub(crate) mod methods;
mod options;
pub(crate) mod sequence;
mod sort;
pub(crate) mod stream;
pub(crate) mod text_builder;

use std::collections::HashMap;
use std::sync::LazyLock;

pub use builtin::{Builtin, Effect, Run};
pub(crate) use builtin::{builtins, first_line};
pub use convert::{Arguments, Parameter, Returned};
use features::with_feature;
pub use features::{missing_feature, needs_optional_crates};
pub use sequence::Collector;
pub use sort::sort_by_keys;

use crate::value::{Ref, Val};

/// The built-ins of one module, which are one section of the reference.
pub struct Group {
    pub title: &'static str,
    pub builtins: &'static [Builtin],
}

/// Lists every module that declares built-ins, by its path in the crate. Their Rust names must differ across all of them.
macro_rules! groups {
    ($($title:literal => $($module:ident)::+,)+) => {
        pub static GROUPS: &[Group] = &[$(Group { title: $title, builtins: crate::$($module)::+::TABLE }),+];

        /// Every built-in as a Rust function, for generated code.
        pub mod calls {
            $(pub use crate::$($module)::+::calls::*;)+
        }

        /// Every built-in as the code of a function value, for generated code.
        pub mod functions {
            $(pub use crate::$($module)::+::functions::*;)+
        }

        fn operation_names() -> Vec<&'static str> {
            let mut names = Vec::new();
            $(crate::$($module)::+::list_operations(&mut names);)+
            names
        }

        /// The keyword operation of lists, vectors, arrays and strings that has this name.
        pub fn operation(keyword: &Val) -> Option<Run> {
            None$(.or_else(|| crate::$($module)::+::operation(keyword)))+
        }
    };
}

pub(crate) mod arrays;
pub(crate) mod characters;
pub(crate) mod collections;
pub(crate) mod combinators;
pub(crate) mod complex;
pub(crate) mod core;
pub(crate) mod csv;
pub(crate) mod enumerations;
pub(crate) mod format;
pub(crate) mod fs;
pub(crate) mod io;
pub(crate) mod iterator;
pub(crate) mod json;
pub(crate) mod log;
pub(crate) mod maps;
pub(crate) mod math;
pub(crate) mod numbers;
pub(crate) mod operations;
pub(crate) mod operators;
pub(crate) mod patterns;
pub(crate) mod pieces;
pub(crate) mod printing;
pub(crate) mod process;
pub(crate) mod program;
pub(crate) mod promises;
pub(crate) mod queries;
pub(crate) mod random;
pub(crate) mod reflection;
pub(crate) mod regrouping;
pub(crate) mod sets;
pub(crate) mod strings;
pub mod testing;
pub(crate) mod time;
pub(crate) mod types;
pub(crate) mod variables;

groups! {
    "Basics" => library::core,
    "Operators" => library::operators,
    "Numbers" => library::numbers,
    "Mathematics" => library::math,
    "Complex numbers" => library::complex,
    "Operations on lists, vectors and arrays" => library::operations,
    "Searching and summing" => library::queries,
    "Grouping and flattening" => library::regrouping,
    "Arrays" => library::arrays,
    "Collections" => library::collections,
    "Maps" => library::maps,
    "Sets" => library::sets,
    "Iterators" => library::iterator,
    "Strings" => library::strings,
    "Lines and characters" => library::pieces,
    "Classes of characters" => library::characters,
    "Regular expressions" => library::patterns,
    "Formatting" => library::format,
    "Functions" => library::combinators,
    "Types" => library::types,
    "Classes" => classes,
    "Enumerations" => library::enumerations,
    "Identity" => library::reflection,
    "Promises" => library::promises,
    "Dynamic variables" => library::variables,
    "Output" => library::printing,
    "Program" => library::program,
    "Tests" => library::testing,
    "Standard error and logs" => library::log,
    "Reading and writing" => library::io,
    "Files and folders" => library::fs,
    "Environment and commands" => library::process,
    "JSON" => library::json,
    "CSV" => library::csv,
    "Time" => library::time,
    "Random numbers" => library::random,
    "Futures" => futures,
    "Reactive streams" => reactive,
    "Code as data" => front::support,
    "Code made at run time" => front::late,
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    GROUPS.iter().flat_map(|group| group.builtins)
}

/// Finds hidden built-ins and keyword operations too, by names that no symbol in a program has.
pub fn lookup(name: &str) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<HashMap<&str, &Builtin>> =
        LazyLock::new(|| all().map(|builtin| (builtin.name, builtin)).collect());
    BY_NAME.get(name).copied()
}

/// Help for a keyword, given without its colon, that names no operation.
#[cold]
#[inline(never)]
pub(crate) fn operation_help(name: &str) -> Option<String> {
    let ours = match name {
        "first" => "head",
        "rest" => "tail",
        "len" | "size" => "length",
        "fold" => "reduce",
        "for-each" => "each",
        _ => return crate::spelling::keyword_help(name, &mut operation_names().into_iter()),
    };
    Some(format!("did you mean `:{ours}`?"))
}

/// The keyword of a built-in that is an operation.
pub(crate) const fn operation_keyword(name: &str) -> Option<Ref<'static>> {
    if name.as_bytes()[0] == b':' { Some(Ref::keyword(name.split_at(1).1)) } else { None }
}
