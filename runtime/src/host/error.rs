//! An error in a host's hands.

use std::fmt::{self, Write};

use super::{IntoValue, Value};
use crate::fault::{ErrorValue, Fault, Kind};
use crate::unwind;
use crate::value::{Keyword, Shared, Val};

/// A message that is this long takes no more steps of a path into nested data.
const LONGEST_PATH: usize = 300;

/// An error that a script did not catch, or a conversion that failed.
///
/// `{}` shows the place and the message on one line. `{:?}` shows the whole report, with the source line and the calls
/// that led there, so a `main` that returns the error prints that.
///
/// ```
/// use semblance_runtime::{Error, Value};
///
/// let find = Value::function(|id: u32| Err::<String, _>(Error::new("not-found", "no such user").with_data(id)));
/// let error = find.call([7]).unwrap_err();
/// assert_eq!((error.kind(), error.message()), ("not-found", "no such user"));
/// assert_eq!(error.data(), Value::new(7));
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    error: ErrorValue,
    kind: String,
    route: Route,
    /// Whether the message ends in a path into nested data.
    has_path: bool,
}

/// How an error travels on when a host function returns it.
#[derive(Clone)]
enum Route {
    Raise,
    Fatal,
    Rethrow(Shared),
    Exit { token: i64, value: Shared },
}

impl Error {
    /// An error for a host function to return. A script's `catch` sees the kind as a keyword: `"io"` is `:io`.
    pub fn new(kind: &str, message: impl Into<String>) -> Self {
        let kind = Keyword::new(kind.strip_prefix(':').unwrap_or(kind));
        Self::routed(ErrorValue::new(kind, message.into(), Shared::NIL), Route::Raise)
    }

    /// Attaches what a script reads as `(error :data)`.
    #[must_use]
    pub fn with_data(mut self, data: impl IntoValue) -> Self {
        self.edit().data = Shared::new(data.into_val());
        self
    }

    /// The name of the kind's keyword, without the colon: `"type"`, `"division-by-zero"`, or whatever was thrown.
    pub fn kind(&self) -> &str {
        &self.0.kind
    }

    /// What went wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.error.message
    }

    /// What was thrown with the error, or NIL.
    pub fn data(&self) -> Value {
        Value::from_val(Val::clone(&self.0.error.data))
    }

    /// The file of the form that failed. An error that has passed through no script has no place.
    pub fn file(&self) -> Option<&str> {
        self.0.error.place().map(|place| &*place.source.name)
    }

    /// The line of the form that failed, counted from 1.
    pub fn line(&self) -> Option<u32> {
        self.0.error.place().map(|place| place.line)
    }

    /// The column of the form that failed, in characters and counted from 1.
    pub fn column(&self) -> Option<u32> {
        self.0.error.place().map(|place| place.column)
    }

    fn routed(error: ErrorValue, route: Route) -> Self {
        Self(Box::new(Details { kind: error.kind_name(), error, route, has_path: false }))
    }

    /// Once changed, it is no longer the error value that a script caught.
    fn edit(&mut self) -> &mut ErrorValue {
        if let Route::Rethrow(_) = self.0.route {
            self.0.route = Route::Raise;
        }
        &mut self.0.error
    }

    /// `expected` reads as in "a string".
    #[cold]
    #[inline(never)]
    pub(super) fn mismatch(kind: Kind, expected: impl fmt::Display, found: &Val) -> Self {
        Self::new(kind.name(), format!("expected {expected}, found {}", found.described()))
    }

    /// Notes the part of a larger value in which a conversion failed, from the inside out.
    #[cold]
    #[inline(never)]
    pub(super) fn within(mut self, part: fmt::Arguments) -> Self {
        if self.message().len() < LONGEST_PATH && self.kind() != Kind::StackOverflow.name() {
            let joint = if std::mem::replace(&mut self.0.has_path, true) { " of" } else { ", in" };
            // Writing to a string cannot fail.
            let _ = write!(self.edit().message, "{joint} {part}");
            if self.message().len() >= LONGEST_PATH {
                self.edit().message += " ...";
            }
        }
        self
    }
}

impl From<Fault> for Error {
    #[cold]
    fn from(mut fault: Fault) -> Self {
        if let Some(error) = fault.error() {
            let route = match fault.as_rethrown() {
                Some(value) => Route::Rethrow(Shared::new(value.clone())),
                None if fault.is_catchable() => Route::Raise,
                None => Route::Fatal,
            };
            return Self::routed(error.clone(), route);
        }
        let mut error = Self::new("exit", "the script is leaving a block outside this call from Rust");
        if let Some(token) = fault.as_exit().and_then(|exit| exit.token()) {
            let value = Shared::new(unwind::contain(Err(fault)).unwrap_or_default());
            error.0.route = Route::Exit { token, value };
        }
        error
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        let Details { error, route, .. } = *error.0;
        match route {
            Route::Raise => Self::resumed(error, true),
            Route::Fatal => Self::resumed(error, false),
            Route::Rethrow(value) => Self::rethrown(&value).unwrap_or_else(|| Self::resumed(error, true)),
            Route::Exit { token, value } => unwind::exit_to(&Val::small(token), value.into_inner()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.0.error.place() {
            write!(formatter, "{place}: ")?;
        }
        formatter.write_str(self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0.error.report().trim_end())
    }
}

impl std::error::Error for Error {}
