//! Scripts that arrive at run time.

mod session;

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

pub use session::{Interrupter, Session};

use crate::fault::{Fault, Kind, Outcome};
use crate::host::{self, Arguments, Error, IntoValue, Value};
use crate::sandbox::{Capability, Lock};
use crate::source::Source;
use crate::syntax;
use crate::value::Shared;

/// What errors call a text that an engine is given.
const SOURCE_NAME: &str = "<script>";

/// Evaluates scripts that arrive at run time, under a top level that lasts from one call to the next.
///
/// Engines share nothing. A script can only compute and print until it is [granted](Self::grant) more, and has no
/// limits until [`max_steps`](Self::max_steps) and [`max_memory`](Self::max_memory) are set. Grants, limits and
/// [`on_print`](Self::on_print) also hold for its futures, and for any function of its own that the host calls later.
///
/// ```
/// # use semblance_runtime::{Engine, Error};
/// let mut engine = Engine::new();
/// engine.max_steps(100_000).set("rate", 3);
/// engine.eval("(defun price (count) (* count rate))")?;
/// assert_eq!(engine.call("price", (5,))?.to::<i64>()?, 15);
/// assert_eq!(engine.eval("(sys/exit)").unwrap_err().kind(), "denied");
/// # Ok::<(), Error>(())
/// ```
#[derive(Default)]
pub struct Engine(Session);

impl Engine {
    /// An engine with no definitions, grants or limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs a text, and gives the value of its last form.
    ///
    /// # Errors
    /// Any that the script does not catch. What it defined before the error stays defined. A text with a syntax error
    /// does not start.
    pub fn eval(&mut self, text: &str) -> Result<Value, Error> {
        host::finish(self.0.eval(Source::new(SOURCE_NAME, text)))
    }

    /// Calls the function that has a name in the top level, or else the built-in, as [`Value::call`] does.
    ///
    /// # Errors
    /// `:unbound` if there is neither, and any that the function does not catch.
    pub fn call(&mut self, name: &str, arguments: impl Arguments) -> Result<Value, Error> {
        host::finish(arguments.with_vals(|args| self.0.call(name, args)))
    }

    /// Binds a name in the top level. One such as `shop/stock` is in a namespace.
    pub fn set(&mut self, name: &str, value: impl IntoValue) -> &mut Self {
        self.0.set(name, value.into_val());
        self
    }

    /// The value that a script or [`set`](Self::set) has given a name in the top level.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.0.get(name).map(Value::from_val)
    }

    /// Lets scripts do something that would otherwise be a `:denied` error.
    pub fn grant(&mut self, capability: Capability) -> &mut Self {
        self.0.grant(capability);
        self
    }

    /// Limits the work of each call from Rust, with the futures that it starts. Past it the call ends with a `:limit`
    /// error, and no `catch` or `finally` runs.
    ///
    /// A function call, a round of a loop and a microsecond of waiting each take a step, and a long built-in takes
    /// steps in proportion. The exact count may change between releases.
    pub fn max_steps(&mut self, steps: u64) -> &mut Self {
        self.0.sandbox.configure(|settings| settings.max_steps = Some(steps));
        self
    }

    /// Limits the memory that scripts hold at one time, counting what they keep between calls. A call that needs more
    /// ends as with [`max_steps`](Self::max_steps). The count is approximate, and leaves out the stack.
    pub fn max_memory(&mut self, bytes: usize) -> &mut Self {
        self.0.sandbox.configure(|settings| settings.max_memory = Some(bytes));
        self
    }

    /// Sends what scripts print to a closure instead of standard output: the whole text of each `print` or `println`,
    /// with any line feed. A panic in the closure is a `:rust` error in the script.
    pub fn on_print(&mut self, print: impl FnMut(&str) + Send + 'static) -> &mut Self {
        let printer = Printer { turn: Lock::default(), print: Mutex::new(print) };
        self.0.sandbox.configure(|settings| settings.printer = Some(Arc::new(move |text| printer.print(text))));
        self
    }

    /// Gives a character a meaning at the start of a form, as `'` has. The function, a script's or one from
    /// [`Value::function`], gets the next form as data and gives the form to read in place of both.
    ///
    /// ```
    /// # use semblance_runtime::{Engine, Error, Value};
    /// let mut engine = Engine::new();
    /// engine.read_macro('$', Value::function(|dollars: i64| dollars * 100))?;
    /// assert_eq!(engine.eval("(+ $2 50)")?.to::<i64>()?, 250);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// `:value` for a letter, a digit, white space, a bracket, a quote or one of `;,:`, and `:type` for a value that
    /// is not a function.
    pub fn read_macro(&mut self, prefix: char, function: impl IntoValue) -> Result<&mut Self, Error> {
        let function = function.into_val();
        if !syntax::is_free_prefix(prefix) {
            let message = format!("{prefix:?} cannot start a read macro, since it has a meaning already");
            return Err(Fault::new(Kind::Value, message).into());
        }
        if !function.is_function() {
            return Err(Fault::expected("read_macro", "a function", &function).into());
        }
        self.0.sandbox.add_read_macro(prefix, Shared::new(function));
        Ok(self)
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Engine").field("names", &self.0.names()).finish_non_exhaustive()
    }
}

struct Printer<F> {
    /// Unlike the mutex, it can tell a thread that comes back in from one that has to wait.
    turn: Lock,
    print: Mutex<F>,
}

impl<F: FnMut(&str)> Printer<F> {
    fn print(&self, text: &str) -> Outcome<()> {
        if self.turn.holds() > 0 {
            return Err(Fault::new(Kind::Io, "a script cannot print from inside its host's `on_print`"));
        }
        self.turn.enter()?;
        let outcome = host::guarded(|| {
            self.print.lock().unwrap_or_else(PoisonError::into_inner)(text);
            Ok(())
        });
        self.turn.leave();
        outcome
    }
}
