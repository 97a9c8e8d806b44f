//! Promises: values that are computed when they are first needed, and only once.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use super::builtins;
use crate::fault::{Fault, Kind, Outcome};
use crate::value::{Object, Shared, Val};
use crate::{futures, ops, sandbox, stack};

builtins! {
    /// The value of a promise that `delay` made, computed the first time. Any other value is given back.
    /// (force (delay (+ 1 2))) ; => 3
    "force" => force_promise(promise) Calls -> ANY;
    "#delay" => make_promise(function) Calls -> OBJECT;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Unforced,
    Running { on: ThreadId, is_awaited: bool },
    Kept,
    Failed,
}

struct Promise {
    stage: Mutex<Stage>,
    stopped_running: Condvar,
    /// A cell with the function, and in its place the value or the error once there is one.
    contents: Shared,
}

impl Object for Promise {
    fn type_name(&self) -> &'static str {
        "promise"
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.contents)
    }
}

/// A thread's turn to compute a promise. However it ends, those who wait are woken.
struct Turn<'a> {
    promise: &'a Promise,
    leaves: Stage,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let before = std::mem::replace(&mut *self.promise.stage(), self.leaves);
        if matches!(before, Stage::Running { is_awaited: true, .. }) {
            self.promise.stopped_running.notify_all();
        }
    }
}

impl Promise {
    fn stage(&self) -> MutexGuard<'_, Stage> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn contents(&self) -> Val {
        self.contents.as_cell().map(|cell| cell.get()).unwrap_or_default()
    }

    fn force(&self) -> Outcome {
        loop {
            let mut stage = self.stage();
            match *stage {
                Stage::Kept => return Ok(self.contents()),
                Stage::Failed => return Fault::rethrown(&self.contents()).map_or(Ok(Val::NIL), Err),
                Stage::Running { on, .. } if on == thread::current().id() => {
                    return Err(Fault::new(Kind::Value, "a promise cannot force itself, or one that forces it"));
                }
                Stage::Running { .. } => {
                    drop(stage);
                    futures::blocking(|| self.wait())?;
                }
                Stage::Unforced => {
                    *stage = Stage::Running { on: thread::current().id(), is_awaited: false };
                    drop(stage);
                    self.compute()?;
                }
            }
        }
    }

    /// An exit or a limit passes through, and leaves the promise unforced.
    fn compute(&self) -> Outcome<()> {
        let mut turn = Turn { promise: self, leaves: Stage::Unforced };
        stack::check()?;
        let (stage, result) = match ops::call(self.contents().by_ref(), &mut []) {
            Ok(value) => (Stage::Kept, value),
            Err(fault) => (Stage::Failed, fault.catch()?),
        };
        if let Some(cell) = self.contents.as_cell() {
            cell.set(result);
        }
        turn.leaves = stage;
        Ok(())
    }

    fn wait(&self) -> Outcome<()> {
        if sandbox::is_active() {
            return sandbox::wait_until(|| !matches!(*self.stage(), Stage::Running { .. }));
        }
        drop(self.stopped_running.wait_while(self.stage(), |stage| {
            let Stage::Running { is_awaited, .. } = stage else { return false };
            *is_awaited = true;
            true
        }));
        Ok(())
    }
}

fn make_promise(function: Val) -> Val {
    let contents = Shared::new(Val::cell(function));
    Val::object(Promise { stage: Mutex::new(Stage::Unforced), stopped_running: Condvar::new(), contents })
}

fn force_promise(promise: &Val) -> Outcome {
    promise.downcast().map_or_else(|| Ok(promise.clone()), Promise::force)
}
