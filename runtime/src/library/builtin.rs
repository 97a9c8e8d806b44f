//! How a built-in is declared, once, for the evaluator, the analyses, the emitter and the reference.

use crate::fault::Outcome;
use crate::ops::Arity;
use crate::value::{Code, Types, Val};

/// Runs a built-in. It checks the number of arguments itself.
pub type Run = fn(&[Val]) -> Outcome;

pub struct Builtin {
    /// A keyword operation's starts with `:`, and its first parameter is the receiver. One that starts with `#`
    /// serves the front end, and no program can name it.
    pub name: &'static str,
    /// Its name in [`super::calls`] and [`super::functions`].
    pub rust_name: &'static str,
    /// As a `defun` would list them.
    pub parameters: &'static [&'static str],
    pub arity: Arity,
    pub effect: Effect,
    /// Every type that it can give. Type inference relies on it.
    pub result: Types,
    /// A variable rather than a function: the name stands for the result of calling it with no arguments.
    pub constant: bool,
    /// A sentence, then lines of examples.
    pub doc: &'static str,
    pub run: Run,
    pub code: &'static Code,
}

/// What a built-in may do besides give a result or fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing.
    Pure,
    /// It calls its arguments.
    Calls,
    /// It changes its arguments, or stores one in another.
    Mutates,
    /// It reads or writes the world, but does not call, change or keep its arguments.
    Io,
    /// Anything at all.
    Any,
    /// It runs a program's code on another thread.
    Spawns,
}

impl Effect {
    /// Whether all that it does stays within the values that it is given.
    pub fn is_contained(self) -> bool {
        matches!(self, Self::Pure | Self::Calls | Self::Mutates)
    }
}

impl Builtin {
    pub fn value(&self) -> Val {
        self.code.value()
    }

    pub fn is_hidden(&self) -> bool {
        self.name.starts_with('#')
    }

    /// How a call is written, as in `(items :sort [order])`.
    pub fn usage(&self) -> String {
        if self.constant {
            return self.name.to_owned();
        }
        let mut words = vec![self.name.to_owned()];
        let mut section = "";
        for &parameter in self.parameters {
            let name = parameter.replace('_', "-");
            match section {
                _ if parameter.starts_with('&') => section = parameter,
                "&optional" => words.push(format!("[{name}]")),
                "&rest" => words.push(format!("{name}…")),
                _ => words.push(name),
            }
        }
        if self.name.starts_with(':') {
            words.swap(0, 1);
        }
        format!("({})", words.join(" "))
    }

    /// A call of it, with the names of its parameters as arguments.
    pub(crate) fn written_call(&self) -> String {
        let mut words = self.parameters.to_vec();
        words.insert(usize::from(self.name.starts_with(':')), self.name);
        format!("({})", words.join(" "))
    }

    /// The first line of its doc.
    pub fn summary(&self) -> &'static str {
        first_line(self.doc)
    }

    /// The lines of its doc after the first.
    pub fn examples(&self) -> impl Iterator<Item = &'static str> {
        self.doc.lines().skip(1).map(|line| line.strip_prefix(' ').unwrap_or(line))
    }
}

pub(crate) const fn first_line(doc: &str) -> &str {
    let mut end = 0;
    while end < doc.len() && doc.as_bytes()[end] != b'\n' {
        end += 1;
    }
    doc.split_at(end).0.trim_ascii()
}

impl std::fmt::Debug for Builtin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

/// Declares the built-ins of a module, each written there as an ordinary function whose parameters are
/// [`super::Parameter`]s and whose result is [`super::Returned`]:
///
/// ```text
/// builtins! {
///     /// What it does, in one line.
///     /// (index-of "banana" "n") ; => 2
///     "index-of" => index_of(text part [from]) Pure -> INT;
///     /// `[…]` holds the optional parameters, and `&` marks the rest. A constant has `= constant` after its types.
///     "min" => min(first &rest) Pure -> INT | DOUBLE;
/// }
/// ```
///
/// Each gets a function in `calls` and a static in `functions`, which generated code names directly, so that an
/// executable links only those it uses. `TABLE` is linked only with the front end.
macro_rules! builtins {
    ($(
        $(#[doc = $doc:literal])*
        $name:literal => $function:ident($($required:ident)* $([$($optional:ident)+])? $(&$rest:ident)?)
            $effect:ident -> $($result:ident)|+ $(= $constant:ident)?;
    )+) => {
        mod declared {$(
            pub mod $function {
                use $crate::value::{Types, Val};

                const REQUIRED: usize = <[&str]>::len(&[$(stringify!($required)),*]);
                const OPTIONAL: usize = <[&str]>::len(&[$($(stringify!($optional)),+)?]);
                const OPEN: bool = !<[&str]>::is_empty(&[$(stringify!($rest))?]);
                pub const RESULT: Types = Types::NONE$(.or(Types::$result))+;
                pub const ARITY: $crate::ops::Arity =
                    $crate::ops::Arity { min: REQUIRED, max: if OPEN { None } else { Some(REQUIRED + OPTIONAL) } };

                pub fn run(args: &[Val]) -> $crate::fault::Outcome {
                    let _args = &mut $crate::library::Arguments::new($name, ARITY, args)?;
                    let result = $crate::library::Returned::into_outcome(super::super::$function(
                        $(_args.take(stringify!($required))?,)*
                        $($(_args.take_optional(stringify!($optional))?,)+)?
                        $(_args.rest(stringify!($rest)),)?
                    ));
                    debug_assert!(result.iter().all(|result| result.types().is_within(RESULT)), "result of {}", $name);
                    result
                }
            }
        )+}

        pub mod calls {$(
            #[inline(always)]
            pub fn $function(args: &[$crate::value::Ref]) -> $crate::fault::Outcome {
                super::declared::$function::run($crate::value::Ref::values(args))
            }
        )+}

        #[allow(non_upper_case_globals)]
        pub mod functions {$(
            pub static $function: $crate::value::Code = $crate::value::Code::documented(
                $name,
                $crate::library::first_line(concat!($($doc, "\n"),*)),
                |_, args| super::declared::$function::run(args),
            );
        )+}

        pub static TABLE: &[$crate::library::Builtin] = &[$(
            $crate::library::Builtin {
                name: $name,
                rust_name: stringify!($function),
                parameters: &[
                    $(stringify!($required),)* $("&optional", $(stringify!($optional),)+)? $("&rest", stringify!($rest))?
                ],
                arity: declared::$function::ARITY,
                effect: $crate::library::Effect::$effect,
                result: declared::$function::RESULT,
                constant: !<[&str]>::is_empty(&[$(stringify!($constant))?]),
                doc: concat!($($doc, "\n"),*),
                run: declared::$function::run,
                code: &functions::$function,
            },
        )+];

        /// Lists this module's keyword operations, without their colons and without linking its table.
        #[inline]
        #[allow(dead_code)]
        pub fn list_operations(names: &mut Vec<&'static str>) {
            $(if const { $name.as_bytes()[0] == b':' } {
                names.push(const { $name.split_at(1).1 });
            })+
        }

        /// Finds one of this module's keyword operations without linking its table.
        #[inline]
        #[allow(dead_code)]
        pub fn operation(keyword: &$crate::value::Val) -> Option<$crate::library::Run> {
            $(if let Some(name) = const { $crate::library::operation_keyword($name) } && name.is(keyword) {
                return Some(declared::$function::run);
            })+
            None
        }
    };
}

pub(crate) use builtins;
