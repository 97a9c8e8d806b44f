//! Rust functions that scripts call.
//!
//! The traits here take a marker type, which rustc infers. It keeps apart implementations that would otherwise overlap.

use std::any::Any;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use super::scalars::expect;
use super::{Error, FromValue, IntoValue};
use crate::fault::{Fault, Outcome};
use crate::limits;
use crate::ops::Arity;
use crate::value::{self, Code, Description, Ref, Val};

/// The kind of the errors that come from a host's code.
pub(super) const RUST: &str = "rust";

/// A Rust function or closure that [`Value::function`](super::Value::function) can wrap. `Signature` is inferred.
/// It cannot be implemented for other types.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call `{Self}`",
    note = "it must be an `Fn` of up to 8 parameters, each with a written type that implements `FromValue`",
    note = "its result must implement `IntoValue`, or be a `Result` of such a type"
)]
pub trait HostFunction<Signature> {
    /// The name is for messages, and may be empty. Call it inside [`guarded`].
    #[doc(hidden)]
    fn invoke(&self, name: &str, args: &[Val]) -> Outcome;
}

/// Which argument of which function, for messages.
#[derive(Clone, Copy)]
pub struct Position<'a> {
    /// Empty for a function without a name.
    pub function: &'a str,
    pub index: usize,
}

impl Position<'_> {
    #[cold]
    pub(super) fn blame(self, error: Error) -> Fault {
        let error = error.within(format_args!("argument {}", self.index + 1));
        match self.function {
            "" => error.within(format_args!("a Rust function")).into(),
            name => error.within(format_args!("`{name}`")).into(),
        }
    }
}

/// The type of a host function's parameter.
#[diagnostic::on_unimplemented(
    message = "a script cannot pass an argument of type `{Self}`",
    note = "use a type that implements `FromValue`, a reference to one, `&str`, a slice, or a reference to an `#[object]`"
)]
pub trait Parameter<Marker> {
    /// `Self`, with the lifetime of the call.
    type Passed<'a>;

    fn pass(value: &Val, position: Position, call: impl FnOnce(Self::Passed<'_>) -> Outcome) -> Outcome;
}

pub struct AsData;
pub struct AsBorrow;

impl<T: FromValue> Parameter<AsData> for T {
    type Passed<'a> = T;

    #[inline]
    fn pass(value: &Val, position: Position, call: impl FnOnce(T) -> Outcome) -> Outcome {
        call(T::from_val(value).map_err(|error| position.blame(error))?)
    }
}

impl<T: FromValue + 'static> Parameter<AsBorrow> for &T {
    type Passed<'a> = &'a T;

    fn pass(value: &Val, position: Position, call: impl FnOnce(&T) -> Outcome) -> Outcome {
        T::pass(value, position, |data| call(&data))
    }
}

impl<T: FromValue + 'static> Parameter<AsBorrow> for &[T] {
    type Passed<'a> = &'a [T];

    fn pass(value: &Val, position: Position, call: impl FnOnce(&[T]) -> Outcome) -> Outcome {
        Vec::pass(value, position, |items| call(&items))
    }
}

impl Parameter<AsBorrow> for &str {
    type Passed<'a> = &'a str;

    #[inline]
    fn pass(value: &Val, position: Position, call: impl FnOnce(&str) -> Outcome) -> Outcome {
        call(expect(value.as_str(), "a string", value).map_err(|error| position.blame(error))?)
    }
}

impl Parameter<AsBorrow> for &Path {
    type Passed<'a> = &'a Path;

    fn pass(value: &Val, position: Position, call: impl FnOnce(&Path) -> Outcome) -> Outcome {
        <&str>::pass(value, position, |text| call(Path::new(text)))
    }
}

impl Parameter<AsBorrow> for Option<&str> {
    type Passed<'a> = Option<&'a str>;

    fn pass(value: &Val, position: Position, call: impl FnOnce(Option<&str>) -> Outcome) -> Outcome {
        if value.is_nil() { call(None) } else { <&str>::pass(value, position, |text| call(Some(text))) }
    }
}

/// The type of a host function's result.
#[diagnostic::on_unimplemented(
    message = "a script cannot receive a result of type `{Self}`",
    note = "return a type that implements `IntoValue`, an `#[object]`, or a `Result` of one whose error implements `Display`"
)]
pub trait Returned<Marker> {
    fn into_outcome(self) -> Outcome;
}

pub struct Fallible<Marker>(Marker);

impl<T: IntoValue> Returned<AsData> for T {
    #[inline]
    fn into_outcome(self) -> Outcome {
        Ok(self.into_val())
    }
}

impl<Marker, T: Returned<Marker>, E: Display + 'static> Returned<Fallible<Marker>> for Result<T, E> {
    #[inline]
    fn into_outcome(self) -> Outcome {
        self.map_err(|error| failure(&error, &error))?.into_outcome()
    }
}

#[cold]
fn failure(error: &dyn Any, text: &dyn Display) -> Fault {
    let ours = (error.downcast_ref::<Error>())
        .or_else(|| error.downcast_ref::<Box<dyn std::error::Error>>()?.downcast_ref())
        .or_else(|| error.downcast_ref::<Box<dyn std::error::Error + Send + Sync>>()?.downcast_ref());
    ours.cloned().unwrap_or_else(|| Error::new(RUST, format!("{text:#}"))).into()
}

/// The arguments of a function that takes `N`.
#[inline]
pub fn exactly<'a, const N: usize>(name: &str, args: &'a [Val]) -> Outcome<&'a [Val; N]> {
    args.try_into().map_err(|_| Arity::exactly(N).mismatch(name, args.len()))
}

/// Converts each argument around the next, since a borrowed one lives only inside its [`Parameter::pass`].
macro_rules! passing {
    ($name:ident $call:expr;) => { $call };
    ($name:ident $call:expr; $type:ident $arg:ident $index:tt $($rest:tt)*) => {
        $type::pass($arg, Position { function: $name, index: $index }, |$arg| passing!($name $call; $($rest)*))
    };
}

macro_rules! host_function {
    ($($type:ident $marker:ident $life:lifetime $arg:ident $index:tt),*) => {
        // The first `Fn` bound finds the types of the parameters, and the second lets them borrow.
        impl<Function, R, Marker, $($type, $marker),*> HostFunction<(R, Marker, $(($type, $marker)),*)> for Function
        where
            Function: Fn($($type),*) -> R + for<$($life),*> Fn($($type::Passed<$life>),*) -> R,
            R: Returned<Marker>,
            $($type: Parameter<$marker>,)*
        {
            #[inline]
            fn invoke(&self, name: &str, args: &[Val]) -> Outcome {
                /// Leaves rustc one bound to choose from.
                #[allow(clippy::too_many_arguments)]
                #[inline(always)]
                fn call<R, $($type),*>(function: impl Fn($($type),*) -> R, $($arg: $type),*) -> R {
                    function($($arg),*)
                }

                let [$($arg),*] = exactly(name, args)?;
                passing!(name call::<R, $($type::Passed<'_>),*>(self, $($arg),*).into_outcome(); $($type $arg $index)*)
            }
        }
    };
}

host_function!();
host_function!(A MA 'a a 0);
host_function!(A MA 'a a 0, B MB 'b b 1);
host_function!(A MA 'a a 0, B MB 'b b 1, C MC 'c c 2);
host_function!(A MA 'a a 0, B MB 'b b 1, C MC 'c c 2, D MD 'd d 3);
host_function!(A MA 'a a 0, B MB 'b b 1, C MC 'c c 2, D MD 'd d 3, E ME 'e e 4);
host_function!(A MA 'a a 0, B MB 'b b 1, C MC 'c c 2, D MD 'd d 3, E ME 'e e 4, F MF 'f f 5);
host_function!(A MA 'a a 0, B MB 'b b 1, C MC 'c c 2, D MD 'd d 3, E ME 'e e 4, F MF 'f f 5, G MG 'g g 6);
host_function!(A MA 'a a 0, B MB 'b b 1, C MC 'c c 2, D MD 'd d 3, E ME 'e e 4, F MF 'f f 5, G MG 'g g 6, H MH 'h h 7);

/// Runs a host's code for a script. A panic becomes an error, so that `finally` runs and `sync` lets go of its lock.
#[inline]
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(panicked(&*payload)));
    // A host that ignores a script's `:limit` error must not let the script go on.
    outcome.and_then(|result| limits::spend(0).map(|()| result))
}

#[cold]
fn panicked(payload: &(dyn Any + Send)) -> Fault {
    let text = payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    panic_fault(text.unwrap_or("no message"))
}

pub fn panic_fault(text: &str) -> Fault {
    Error::new(RUST, format!("Rust code panicked: {text}")).into()
}

/// Drops a host's data. A panic stops here, since a value is freed where no error can be raised.
pub(super) fn discard<T>(data: T) {
    drop(panic::catch_unwind(AssertUnwindSafe(|| drop(data))));
}

type Body = dyn Fn(&[Val]) -> Outcome + Send + Sync;

/// The one capture of a function value that runs a host's closure.
struct Closure {
    name: &'static str,
    /// `None` only while it is dropped.
    body: Option<Box<Body>>,
}

impl Closure {
    fn among(captures: &[Val]) -> Option<&Self> {
        captures.first()?.downcast()
    }
}

impl value::Object for Closure {
    fn type_name(&self) -> &'static str {
        "internal"
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        discard(self.body.take());
    }
}

fn describe(captures: &[Val]) -> Description<'_> {
    Description { name: Closure::among(captures).map_or("", |closure| closure.name), doc: "" }
}

fn enter(this: Ref, args: &mut [Val]) -> Outcome {
    let body = Closure::among(this.captures()).and_then(|closure| closure.body.as_ref());
    guarded(|| body.ok_or_else(|| Fault::not_callable(&this))?(args))
}

/// A function value that runs a host's function. The name may be empty.
pub fn function<Signature>(name: &'static str, function: impl HostFunction<Signature> + Send + Sync + 'static) -> Val {
    static CODE: Code = Code::generic(describe, enter);
    let body = Box::new(move |args: &[Val]| function.invoke(name, args));
    Val::closure(&CODE, [Val::object(Closure { name, body: Some(body) })])
}
