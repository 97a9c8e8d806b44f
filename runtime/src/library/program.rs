//! Calling, raising errors, and the process that runs the program.

use super::builtins;
use super::sequence::Sequence;
use super::text_builder::TextBuilder;
use crate::fault::{Fault, Kind, Outcome};
use crate::sandbox::{self, Capability};
use crate::value::{Keyword, Ref, Val};
use crate::{ops, program};

builtins! {
    /// Calls a function. The last argument is a list, vector or array, whose items become the last arguments.
    /// (apply* + 1 [2 3]) ; => 6
    "apply*" => apply_spread(function argument &more) Calls -> ANY;
    /// Raises an error. A lone message has the kind `:user`, and a lone error that was caught is raised again.
    /// (try (throw :stock "sold out" 7) (catch e [(e :kind) (e :message) (e :data)])) ; => [:stock "sold out" 7]
    /// (try (throw "no luck") (catch e (e :kind))) ; => :user
    "throw" => throw(kind [message data]) Pure -> NONE;
    /// Raises an `:assert` error with the message if the value is false, and else gives NIL.
    /// (try (assert (> 1 2) "too small") (catch e (e :message))) ; => "too small"
    "assert" => assert(value [message]) Pure -> NIL;
    /// The arguments of the script, without its name, as a vector of strings.
    /// sys/args ; => []
    "sys/args" => sys_args() Io -> VECTOR = constant;
    /// Ends the program at once, with its output written. The status is from 0, the default, to 255.
    /// (sys/exit 3)
    /// ; exit: 3
    "sys/exit" => sys_exit([status]) Io -> NONE;
}

fn apply_spread(function: Ref, argument: &Val, more: &[Val]) -> Outcome {
    let last = more.last().unwrap_or(argument);
    let refusal = || Fault::expected("apply*", "a list, vector or array as its last argument", last);
    let spread = Sequence::of(last).ok_or_else(refusal)?;
    let mut args = Vec::with_capacity(more.len() + spread.reserve_copy()?);
    args.extend([argument].into_iter().chain(more).take(more.len()).chain(spread.iter()).cloned());
    ops::call(function, &mut args)
}

fn throw(kind: &Val, message: Option<&str>, data: Option<Val>) -> Outcome {
    Err(match (Keyword::of(kind), message) {
        (Some(kind), Some(message)) => Fault::thrown(kind, message.to_owned(), data.unwrap_or_default()),
        (Some(kind), None) => Fault::new(Kind::Arity, format!("`throw` expects a message after the kind {kind:?}")),
        (None, Some(_)) => Fault::expected("throw", "a keyword for `kind`", kind),
        (None, None) => match kind.as_str() {
            Some(message) => Fault::thrown(Keyword::new("user"), message.to_owned(), Val::NIL),
            None => Fault::rethrown(kind)
                .unwrap_or_else(|| Fault::expected("throw", "a message, an error, or a kind and a message", kind)),
        },
    })
}

#[inline]
fn assert(value: &Val, message: Option<&Val>) -> Outcome<()> {
    if value.is_true() { Ok(()) } else { fail_assertion(message) }
}

#[cold]
fn fail_assertion(message: Option<&Val>) -> Outcome<()> {
    let mut text = TextBuilder::default();
    match message {
        Some(message) => text.display(message)?,
        None => text.push("assertion failed")?,
    }
    Err(Fault::new(Kind::Assert, text.as_str()))
}

fn sys_args() -> Val {
    Val::vector(program::arguments().iter().map(|argument| Val::string(argument)))
}

fn sys_exit(status: Option<i64>) -> Outcome {
    sandbox::require(Capability::Exit)?;
    match status.unwrap_or(0) {
        status @ 0..=255 => Err(program::request_exit(status as i32)),
        other => Err(Fault::new(Kind::Value, format!("`sys/exit` expects a status from 0 to 255, found {other}"))),
    }
}
