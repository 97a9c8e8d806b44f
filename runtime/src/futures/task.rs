//! One future's call, from the queue to its result.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, ThreadId};
use std::time::Duration;

use super::{Waiters, locked, pool, wait_for};
use crate::fault::{ErrorValue, Fault, Kind, Outcome};
use crate::library::variables::Snapshot;
use crate::limits::{self, FUTURE_STACK_BYTES};
use crate::sandbox::{self, Call};
use crate::value::{Shared, Val};
use crate::{ops, output, stack, unwind};

/// How often a worker that waits for a queued task looks whether any other thread can still run it.
const POLL: Duration = Duration::from_millis(1);

/// A future's value, or its error.
pub type Ending = Result<Shared, Shared>;

pub struct Task {
    /// The function, then its arguments.
    call: Mutex<Vec<Shared>>,
    /// The call of an engine that started it, whose grants and limits it shares.
    origin: Mutex<Option<Arc<Call>>>,
    /// The dynamic bindings of the thread that started it.
    bindings: Mutex<Snapshot>,
    runner: OnceLock<ThreadId>,
    ending: OnceLock<Ending>,
    waiters: Mutex<Waiters>,
    awaited: AtomicBool,
}

/// The tasks that have failed, some of which have been awaited since.
static FAILED: Mutex<Vec<Arc<Task>>> = Mutex::new(Vec::new());

impl Task {
    pub fn new(function: &Val, args: &[Val]) -> Arc<Self> {
        let call = Mutex::new([function].into_iter().chain(args).cloned().map(Shared::new).collect());
        Arc::new(Self {
            call,
            origin: Mutex::new(sandbox::current_call()),
            bindings: Mutex::new(Snapshot::take()),
            runner: OnceLock::new(),
            ending: OnceLock::new(),
            waiters: Mutex::default(),
            awaited: AtomicBool::new(false),
        })
    }

    /// Makes this thread the one that must [run](Self::run) the task, unless there is one already.
    pub fn claim(&self) -> bool {
        self.runner.set(thread::current().id()).is_ok()
    }

    pub fn is_claimed(&self) -> bool {
        self.runner.get().is_some()
    }

    pub fn has_ended(&self) -> bool {
        self.ending.get().is_some()
    }

    /// Its value or its error, once it has ended.
    pub fn result(&self) -> Option<&Val> {
        self.ending.get().map(|(Ok(result) | Err(result))| &**result)
    }

    pub fn run(self: &Arc<Self>) {
        let mut call: Vec<_> = std::mem::take(&mut *locked(&self.call)).into_iter().map(Shared::into_inner).collect();
        let work =
            move || call.split_first_mut().map_or(Ok(Val::NIL), |(function, args)| ops::call(function.by_ref(), args));
        let bindings = std::mem::take(&mut *locked(&self.bindings));
        let work = move || bindings.run(work);
        let origin = locked(&self.origin).take();
        let work = move || match origin {
            Some(call) => call.run(work),
            None => work(),
        };
        // A panic in a host's function must not leave those who wait for the future waiting for ever.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| unwind::isolated(work)))
            .unwrap_or_else(|_| Err(Fault::new(Kind::Value, "a Rust function panicked in this future")));
        let ending = outcome.map(Shared::new).map_err(|fault| {
            self.note_failure();
            Shared::new(fault.into_error_value().unwrap_or_default())
        });
        self.ending.get_or_init(|| ending);
        locked(&self.waiters).wake_all();
    }

    fn note_failure(self: &Arc<Self>) {
        // A host has no end of the program at which to report it.
        if output::owns_process() {
            let mut failed = locked(&FAILED);
            if failed.len() == failed.capacity() {
                failed.retain(|task| !task.awaited.load(Ordering::Relaxed));
                let kept = failed.len();
                failed.reserve(kept);
            }
            failed.push(Arc::clone(self));
        }
    }

    pub fn wait(self: &Arc<Self>) -> Outcome<&Ending> {
        self.awaited.store(true, Ordering::Relaxed);
        // Running the task here spares a thread for each level of futures that await others.
        stack::within(FUTURE_STACK_BYTES, || self.run_if_queued());
        if let Some(ending) = self.ending.get() {
            // The limit that ended a future ends whoever shares it.
            return limits::review().map(|()| ending);
        }
        if self.runner.get() == Some(&thread::current().id()) {
            return Err(Fault::new(Kind::Value, "a future cannot wait for itself, or for one that waits for it"));
        }
        while pool::is_worker() && !self.is_claimed() {
            if pool::is_exhausted() {
                // Every worker may be waiting like this one, and a short stack is better than none.
                stack::check()?;
                self.run_if_queued();
            } else {
                pool::blocking(|| thread::sleep(POLL));
            }
        }
        let ending = wait_for("a future", &self.waiters, |waiters| waiters, |_| self.ending.get())?;
        limits::review().map(|()| ending)
    }

    fn run_if_queued(self: &Arc<Self>) {
        if !self.is_claimed() && self.claim() {
            self.run();
            pool::note_ended();
        }
    }
}

pub fn report_unawaited_failures() {
    let failed = std::mem::take(&mut *locked(&FAILED));
    let unawaited = failed.iter().filter(|task| !task.awaited.load(Ordering::Relaxed));
    for error in unawaited.filter_map(|task| task.ending.get()?.as_ref().err()?.downcast::<ErrorValue>()) {
        output::write_error(&format!("{}note: this error ended a future that nothing awaited\n", error.report()));
    }
}
