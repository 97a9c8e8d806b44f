//! Futures, the threads that run them, and the ways in which those wait for each other.

mod channel;
mod gate;
mod lock;
mod parallel;
mod pool;
mod task;
#[cfg(test)]
mod tests;
mod waiting;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub(crate) use pool::blocking;
use task::Task;
pub(crate) use waiting::{Outsider, Waiters, wait_for};

use crate::fault::{Fault, Kind, Outcome};
use crate::library::builtins;
use crate::library::sequence::Count;
use crate::sandbox::{self, Capability};
use crate::value::{Object, Val};
use crate::{output, program};

builtins! {
    /// Waits for a future and gives its value, or NIL if it failed. Any other value is given back.
    /// (async/await (async/run (+ 1 2))) ; => 3
    "async/await" => await_future(future) Any -> ANY;
    /// Whether `async/await` would give its value without waiting.
    /// (let ((sum (async/run (+ 1 2)))) (async/await sum) (async/check sum)) ; => T
    "async/check" => check_future(future) Io -> BOOL;
    /// Waits for a future and gives its error, or NIL if it did not fail.
    /// ((async/error (async/run (/ 1 0))) :kind) ; => :division-by-zero
    "async/error" => future_error(future) Any -> OBJECT | NIL;
    /// Sleeps, and gives T.
    /// (async/delay 1) ; => T
    "async/delay" => delay(milliseconds) Io -> BOOL;
    /// As `:map`, with the calls spread over threads. The first error, in the order of the items, is raised here.
    /// (async/map [1 2 3] (fn* (* it it))) ; => [1 4 9]
    "async/map" => parallel_map(items function) Spawns -> LIST | VECTOR | ARRAY;
    /// As `:filter`, with the tests spread over threads.
    /// (async/filter '(1 2 3) (fn* (> it 1))) ; => (2 3)
    "async/filter" => parallel_filter(items test) Spawns -> LIST | VECTOR | ARRAY;
    /// A queue between threads, which answers `:send!`, `:receive!` and `:close!`. Without a capacity it has no bound.
    /// (let ((jobs (async/channel))) (jobs :send! 7) (jobs :receive!)) ; => 7
    "async/channel" => make_channel([capacity]) Any -> OBJECT;
    /// A shut gate, which answers `:wait`, `:open!` and `:reset!`.
    /// (let ((start (async/gate))) (async/run (start :open!)) (start :wait)) ; => NIL
    "async/gate" => make_gate() Any -> OBJECT;
    "#spawn" => spawn(function &args) Spawns -> OBJECT;
    "#sync-enter" => sync_enter() Io -> NIL;
    "#sync-leave" => sync_leave() Io -> NIL;
}

struct Future(Arc<Task>);

impl Object for Future {
    fn type_name(&self) -> &'static str {
        "future"
    }

    fn extra_bytes(&self) -> usize {
        size_of::<Task>()
    }

    fn holds_alone(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }

    fn held(&self) -> Option<&Val> {
        self.0.result()
    }
}

/// No code of the program's runs under these mutexes, so a panic cannot have left one half changed.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn spawn(function: &Val, args: &[Val]) -> Outcome {
    sandbox::require(Capability::Threads)?;
    Ok(Val::object(Future(start(function, args)?)))
}

fn start(function: &Val, args: &[Val]) -> Outcome<Arc<Task>> {
    program::at_end(finish);
    let task = Task::new(function, args);
    pool::submit(Arc::clone(&task))?;
    Ok(task)
}

fn parallel_map(items: &Val, function: Val) -> Outcome {
    parallel::collect("async/map", items, function, |_, result| Some(result.clone()))
}

fn parallel_filter(items: &Val, test: Val) -> Outcome {
    parallel::collect("async/filter", items, test, |item, verdict| verdict.is_true().then(|| item.clone()))
}

fn make_channel(capacity: Option<Count>) -> Val {
    Val::object(channel::Channel::new(capacity.map_or(usize::MAX, |Count(capacity)| capacity)))
}

fn make_gate() -> Val {
    Val::object(gate::Gate::default())
}

fn finish() {
    while !pool::wait_for_all(waiting::LONG_WAIT) {
        output::flush_pending().unwrap_or_else(|fault| program::fail(&fault));
        waiting::standstill().into_iter().for_each(waiting::Standstill::fail_workers);
    }
    task::report_unawaited_failures();
}

fn await_future(future: &Val) -> Outcome {
    let Some(Future(task)) = future.downcast() else { return Ok(future.clone()) };
    Ok(task.wait()?.as_deref().cloned().unwrap_or_default())
}

fn check_future(future: &Val) -> bool {
    future.downcast().is_none_or(|Future(task)| task.has_ended())
}

fn future_error(future: &Val) -> Outcome<Option<Val>> {
    let Some(Future(task)) = future.downcast() else { return Ok(None) };
    Ok(task.wait()?.as_ref().err().map(|error| Val::clone(error)))
}

fn delay(milliseconds: f64) -> Outcome<bool> {
    if milliseconds.is_nan() || milliseconds < 0.0 {
        let message = format!("`async/delay` cannot sleep for {} milliseconds", Val::double(milliseconds).brief());
        return Err(Fault::new(Kind::Value, message));
    }
    // Whoever reads the output through a pipe should not have to wait for it too.
    output::flush()?;
    let duration = Duration::try_from_secs_f64(milliseconds / 1000.0).unwrap_or(Duration::MAX);
    if sandbox::is_active() {
        return pool::blocking(|| sandbox::sleep(duration)).map(|()| true);
    }
    pool::blocking(|| std::thread::sleep(duration));
    Ok(true)
}

/// Runs work under the lock of `sync`.
pub(crate) fn synchronised<R>(work: impl FnOnce() -> Outcome<R>) -> Outcome<R> {
    /// Leaves the lock, even after a panic in a host's code.
    struct Inside;

    impl Drop for Inside {
        fn drop(&mut self) {
            sync_leave();
        }
    }

    sync_enter()?;
    let _inside = Inside;
    work()
}

fn sync_enter() -> Outcome<()> {
    let Some(call) = sandbox::current_call() else { return lock::enter() };
    pool::blocking(|| call.sync_lock().enter())
}

fn sync_leave() {
    sandbox::current_call().map_or_else(lock::leave, |call| call.sync_lock().leave());
}
