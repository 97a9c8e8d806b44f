//! What travels up the stack instead of a value: an error, or an exit that crosses calls.
//!
//! A fault is one pointer, so that an [`Outcome`] comes back in registers.

mod error;

pub use error::{ErrorValue, Place};

use crate::source::{Source, SourceHandle};
use crate::unwind::Exit;
use crate::value::{Keyword, Shared, Val};

pub type Outcome<T = Val> = Result<T, Fault>;

/// The kinds of error that the language itself raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Syntax,
    Unbound,
    Type,
    Arity,
    Index,
    Value,
    DivisionByZero,
    NotCallable,
    StackOverflow,
    Io,
    Assert,
    Limit,
    Denied,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Unbound => "unbound",
            Self::Type => "type",
            Self::Arity => "arity",
            Self::Index => "index",
            Self::Value => "value",
            Self::DivisionByZero => "division-by-zero",
            Self::NotCallable => "not-callable",
            Self::StackOverflow => "stack-overflow",
            Self::Io => "io",
            Self::Assert => "assert",
            Self::Limit => "limit",
            Self::Denied => "denied",
        }
    }
}

#[derive(Debug)]
pub struct Fault(Box<Cause>);

#[derive(Debug)]
enum Cause {
    Raised(ErrorValue),
    /// No `catch` may stop it.
    Fatal(ErrorValue),
    /// The value that was caught, so that it stays equal to itself.
    Rethrown(Val),
    Exit(Exit),
}

impl Fault {
    #[cold]
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self::thrown(Keyword::new(kind.name()), message.into(), Val::NIL)
    }

    #[cold]
    #[inline(never)]
    pub fn thrown(kind: Keyword, message: String, data: Val) -> Self {
        Self(Box::new(Cause::Raised(ErrorValue::new(kind, message, Shared::new(data)))))
    }

    /// An error that no `catch` may stop.
    #[cold]
    pub fn fatal(kind: Kind, message: impl Into<String>) -> Self {
        Self(Box::new(Cause::Fatal(ErrorValue::new(Keyword::new(kind.name()), message.into(), Shared::NIL))))
    }

    /// Raises an error value again, with the place it had. `None` for any other value.
    pub fn rethrown(error: &Val) -> Option<Self> {
        error.downcast::<ErrorValue>().map(|_| Self(Box::new(Cause::Rethrown(error.clone()))))
    }

    /// Sends an error on from where a host held it.
    pub(crate) fn resumed(error: ErrorValue, catchable: bool) -> Self {
        Self(Box::new(if catchable { Cause::Raised(error) } else { Cause::Fatal(error) }))
    }

    /// The error value, if this is one that was caught and raised again.
    pub(crate) fn as_rethrown(&self) -> Option<&Val> {
        if let Cause::Rethrown(value) = &*self.0 { Some(value) } else { None }
    }

    pub(crate) fn exit(exit: Exit) -> Self {
        Self(Box::new(Cause::Exit(exit)))
    }

    /// `who` is a function's name, and `expected` reads as in "a string".
    #[cold]
    #[inline(never)]
    pub fn expected(who: &str, expected: &str, found: &Val) -> Self {
        let advice = if found.as_stream().is_some() { "; `as-vector` collects its items" } else { "" };
        Self::new(Kind::Type, format!("`{who}` expects {expected}, found {}{advice}", found.described()))
    }

    #[cold]
    #[inline(never)]
    pub fn not_callable(head: &Val) -> Self {
        Self::new(Kind::NotCallable, format!("{} cannot be called", head.described()))
    }

    /// Adds a line to the report of an error that has just been made.
    #[cold]
    pub(crate) fn with_help(mut self, help: Option<String>) -> Self {
        if let Cause::Raised(error) = &mut *self.0 {
            error.help = help;
        }
        self
    }

    /// Notes a form that the fault has left. The first is where it happened, and the rest are the calls that led there.
    #[cold]
    #[inline(never)]
    pub fn at(mut self, source: SourceHandle, line: u32, column: u32) -> Self {
        if let Cause::Raised(error) | Cause::Fatal(error) = &mut *self.0 {
            error.note(Place { source, line, column });
        }
        self
    }

    /// `None` for an exit.
    pub fn error(&self) -> Option<&ErrorValue> {
        match &*self.0 {
            Cause::Raised(error) | Cause::Fatal(error) => Some(error),
            Cause::Rethrown(value) => value.downcast(),
            Cause::Exit(_) => None,
        }
    }

    pub fn is_catchable(&self) -> bool {
        matches!(*self.0, Cause::Raised(_) | Cause::Rethrown(_))
    }

    /// The error value that a `catch` binds, or the fault again if it must travel on.
    pub fn catch(self) -> Outcome {
        if self.is_catchable() { self.into_error_value() } else { Err(self) }
    }

    /// Any error as a value, or the fault again if it is an exit.
    pub fn into_error_value(self) -> Outcome {
        match *self.0 {
            Cause::Raised(error) | Cause::Fatal(error) => Ok(Val::object(error)),
            Cause::Rethrown(value) => Ok(value),
            Cause::Exit(_) => Err(self),
        }
    }

    pub(crate) fn as_exit(&mut self) -> Option<&mut Exit> {
        if let Cause::Exit(exit) = &mut *self.0 { Some(exit) } else { None }
    }
}

/// Gives the faults of generated code their place.
pub trait At: Sized {
    fn at(self, source: &'static Source, line: u32, column: u32) -> Self;
}

impl<T> At for Outcome<T> {
    #[inline(always)]
    fn at(self, source: &'static Source, line: u32, column: u32) -> Self {
        match self {
            Ok(value) => Ok(value),
            Err(fault) => Err(embedded_at(fault, source, line, column)),
        }
    }
}

#[cold]
#[inline(never)]
fn embedded_at(fault: Fault, source: &'static Source, line: u32, column: u32) -> Fault {
    fault.at(SourceHandle::Embedded(source), line, column)
}
