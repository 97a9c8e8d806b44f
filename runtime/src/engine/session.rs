//! A top level in its sandbox, with what a REPL needs beyond [`super::Engine`].

use std::sync::{Arc, Weak};

use crate::fault::{Fault, Kind, Outcome};
use crate::front::late::{Refusal, TopLevel};
use crate::front::support::Macro;
use crate::sandbox::{Capability, Sandbox};
use crate::source::{Source, Span};
use crate::value::Val;
use crate::{eval, front, library, ops, unwind};

pub struct Session {
    top_level: TopLevel,
    pub(super) sandbox: Arc<Sandbox>,
}

/// Stops, from any thread, whatever is running in a session. It has no effect on what starts later.
#[derive(Clone)]
pub struct Interrupter(Weak<Sandbox>);

impl Interrupter {
    pub fn interrupt(&self) {
        if let Some(sandbox) = self.0.upgrade() {
            sandbox.interrupt();
        }
    }
}

impl Default for Session {
    fn default() -> Self {
        let top_level = TopLevel::default();
        Self { sandbox: Sandbox::new(top_level.root()), top_level }
    }
}

impl Session {
    /// A session that may do all that a script may.
    pub fn trusted() -> Self {
        use Capability::{Environment, Exit, Files, Input, Processes, Threads};
        let session = Self::default();
        [Files, Processes, Environment, Threads, Input, Exit].into_iter().for_each(|granted| session.grant(granted));
        session
    }

    pub fn grant(&self, capability: Capability) {
        self.sandbox.configure(|settings| settings.granted.push(capability));
    }

    pub fn eval(&self, source: Source) -> Outcome {
        self.sandbox.begin(&Val::NIL, &[])?.run(|| unwind::isolated(|| self.top_level.run(source)))
    }

    /// Runs one part of a text that has been read without an error.
    pub fn eval_part(&self, source: Source, part: Span, files: &dyn front::Files) -> Result<Outcome, Refusal> {
        let mut refusal = None;
        let run = || {
            self.top_level.run_part(source, part, files).unwrap_or_else(|found| {
                refusal = Some(found);
                Ok(Val::NIL)
            })
        };
        let outcome = self.sandbox.begin(&Val::NIL, &[]).and_then(|call| call.run(|| unwind::isolated(run)));
        refusal.map_or(Ok(outcome), Err)
    }

    /// Calls what a name is bound to, or else the built-in of that name.
    pub fn call(&self, name: &str, args: &mut [Val]) -> Outcome {
        let builtin = || library::lookup(name).filter(|builtin| !builtin.constant && !name.starts_with('#'));
        let Some(function) = self.get(name).or_else(|| Some(builtin()?.value())) else {
            return Err(Fault::new(Kind::Unbound, front::support::unbound_message(name)));
        };
        self.sandbox.begin(&Val::NIL, args)?.run(|| unwind::isolated(|| ops::call(function.by_ref(), args)))
    }

    pub fn get(&self, name: &str) -> Option<Val> {
        self.top_level.get(name)
    }

    pub fn set(&self, name: &str, value: Val) {
        self.sandbox.receive(&value);
        self.top_level.set(name, value);
    }

    /// The names that the top level binds, in order.
    pub fn names(&self) -> Vec<String> {
        self.top_level.names()
    }

    /// The doc string of a function or a macro that the top level binds.
    pub fn doc(&self, name: &str) -> Option<String> {
        self.top_level.doc(name)
    }

    /// The text that defines a function or a macro that the top level binds.
    pub fn definition(&self, name: &str) -> Option<String> {
        let value = self.get(name)?;
        eval::definition(value.downcast().map_or(&value, Macro::function)).map(str::to_owned)
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::downgrade(&self.sandbox))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.top_level.abandon();
        self.sandbox.close();
    }
}
