//! What the functions that `Build` writes stand on: a top level that runs once, and calls of what it exports.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread::{self, ThreadId};

use crate::fault::{Fault, Kind, Outcome};
use crate::front::exports::MARKER;
use crate::value::{Shared, Val};
use crate::{Error, IntoValue, Value, host, ops, unwind};

/// The exports of one file.
pub struct Exports {
    file: &'static str,
    top_level: fn() -> Outcome,
    /// The thread that has begun to run the top level.
    runner: Mutex<Option<ThreadId>>,
    functions: OnceLock<Result<Box<[Shared]>, Error>>,
}

impl Exports {
    pub const fn new(file: &'static str, top_level: fn() -> Outcome) -> Self {
        Self { file, top_level, runner: Mutex::new(None), functions: OnceLock::new() }
    }

    /// Calls an exported function, or the one that reads an exported variable.
    #[inline]
    pub fn call(&self, index: usize, args: &mut [Val]) -> Result<Value, Error> {
        let function = &self.functions()?[index];
        host::finish(ops::call(function.by_ref(), args))
    }

    /// Calls what a variable holds at present. Compiled functions called `declared` are known to have the parameters
    /// that the arguments were made for, and only those can be asked for a default ahead of a later argument.
    pub fn call_present(&self, index: usize, declared: Option<&str>, args: &mut [Val]) -> Result<Value, Error> {
        let function = ops::call(self.functions()?[index].by_ref(), &mut [])?;
        let is_declared = declared.is_some() && function.as_code().and_then(|code| code.fixed_name()) == declared;
        if !is_declared && args.iter().any(is_left_out) {
            let message = "the script may have replaced this function, so only its last arguments can be `None`";
            return Err(Fault::new(Kind::Arity, message).into());
        }
        host::finish(ops::call(function.by_ref(), args))
    }

    #[inline]
    fn functions(&self) -> Result<&[Shared], Error> {
        match self.functions.get() {
            Some(Ok(functions)) => Ok(functions),
            _ => self.start(),
        }
    }

    #[cold]
    fn start(&self) -> Result<&[Shared], Error> {
        let runner = || self.runner.lock().unwrap_or_else(PoisonError::into_inner);
        let this_thread = Some(thread::current().id());
        if self.functions.get().is_none() && *runner() == this_thread {
            return Err(self.unfinished("has not finished, so its exports cannot be called"));
        }
        let functions = self.functions.get_or_init(|| {
            let earlier = std::mem::replace(&mut *runner(), this_thread);
            if earlier.is_some() { Err(self.unfinished("was stopped by a panic")) } else { self.run() }
        });
        functions.as_deref().map_err(Error::clone)
    }

    fn run(&self) -> Result<Box<[Shared]>, Error> {
        let handed_over = unwind::isolated(self.top_level)?;
        match handed_over.as_vector() {
            Some([marker, functions @ ..]) if marker.as_keyword() == Some(MARKER) => {
                Ok(functions.iter().cloned().map(Shared::immortal).collect())
            }
            _ => Err(self.unfinished("returned before its end, so it exports nothing")),
        }
    }

    fn unfinished(&self, reason: &str) -> Error {
        Error::new(Kind::Value.name(), format!("the top level of `{}` {reason}", self.file))
    }
}

#[inline]
pub fn argument(value: impl IntoValue) -> Val {
    value.into_val()
}

fn is_left_out(argument: &Val) -> bool {
    argument.is(&Val::UNBOUND)
}

/// The arguments for a function that has more than required parameters.
pub struct Arguments(Vec<Val>);

impl Arguments {
    pub fn new<const N: usize>(required: [Val; N]) -> Self {
        Self(required.into())
    }

    /// A parameter that is passed as unbound takes its default.
    pub fn optional(mut self, value: Option<impl IntoValue>) -> Self {
        self.0.push(value.map_or(Val::UNBOUND, argument));
        self
    }

    pub fn key(mut self, name: &str, value: Option<impl IntoValue>) -> Self {
        self.0.extend(value.into_iter().flat_map(|value| [Val::keyword(name), argument(value)]));
        self
    }

    pub fn rest(mut self, values: impl IntoIterator<Item = impl IntoValue>) -> Self {
        self.0.extend(values.into_iter().map(argument));
        self
    }

    pub fn finish(mut self) -> Vec<Val> {
        while self.0.pop_if(|last| is_left_out(last)).is_some() {}
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_from_inside_the_top_level_is_an_error() {
        static EXPORTS: Exports = Exports::new("a.smbl", || {
            let error = EXPORTS.call(0, &mut []).unwrap_err();
            Err(Fault::new(Kind::Assert, error.to_string()))
        });
        let error = EXPORTS.call(0, &mut []).unwrap_err().to_string();
        assert!(error.contains("the top level of `a.smbl` has not finished"), "{error}");
    }

    #[test]
    fn a_top_level_that_panicked_does_not_run_again() {
        static EXPORTS: Exports = Exports::new("a.smbl", || panic!("in the host"));
        assert!(!thread::spawn(|| EXPORTS.call(0, &mut []).is_ok()).join().unwrap_or(false));
        assert!(EXPORTS.call(0, &mut []).unwrap_err().to_string().contains("panic"));
    }
}
