//! Promises: values that are computed when they are first needed, and only once.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use super::builtins;
use crate::fault::{Fault, Kind, Outcome};
use crate::futures::{Waiters, wait_for};
use crate::value::{Object, Shared, Val};
use crate::{ops, stack};

builtins! {
    /// The value of a promise that `delay` made, computed the first time. Any other value is given back.
    /// (force (delay (+ 1 2))) ; => 3
    "force" => force_promise(promise) Calls -> ANY;
    "#delay" => make_promise(function) Calls -> OBJECT;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Unforced,
    Running(ThreadId),
    Kept,
    Failed,
}

struct Progress {
    stage: Stage,
    waiters: Waiters,
}

struct Promise {
    progress: Mutex<Progress>,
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
        let mut progress = self.promise.progress();
        progress.stage = self.leaves;
        progress.waiters.wake_all();
    }
}

impl Promise {
    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn contents(&self) -> Val {
        self.contents.as_cell().map(|cell| cell.get()).unwrap_or_default()
    }

    fn force(&self) -> Outcome {
        loop {
            let mut progress = self.progress();
            match progress.stage {
                Stage::Kept => return Ok(self.contents()),
                Stage::Failed => return Fault::rethrown(&self.contents()).map_or(Ok(Val::NIL), Err),
                Stage::Running(on) if on == thread::current().id() => {
                    return Err(Fault::new(Kind::Value, "a promise cannot force itself, or one that forces it"));
                }
                Stage::Running(_) => {
                    drop(progress);
                    let has_stopped =
                        |progress: &mut Progress| (!matches!(progress.stage, Stage::Running(_))).then_some(());
                    wait_for("a promise", &self.progress, |progress| &mut progress.waiters, has_stopped)?;
                }
                Stage::Unforced => {
                    progress.stage = Stage::Running(thread::current().id());
                    drop(progress);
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
}

fn make_promise(function: Val) -> Val {
    let contents = Shared::new(Val::cell(function));
    let progress = Mutex::new(Progress { stage: Stage::Unforced, waiters: Waiters::new() });
    Val::object(Promise { progress, contents })
}

fn force_promise(promise: &Val) -> Outcome {
    promise.downcast().map_or_else(|| Ok(promise.clone()), Promise::force)
}
