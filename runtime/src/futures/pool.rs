//! The threads that run futures.
//!
//! One worker runs per core. A worker that [blocks](blocking) stops counting, so another takes its place. A future may
//! also wait by spinning on a variable, which looks like work, so a watcher adds a worker whenever the queue stands
//! still. Workers beyond one per core stand down between tasks, and idle ones end.

use std::cell::Cell;
use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::locked;
use super::task::Task;
use crate::fault::{Fault, Kind, Outcome};
use crate::limits::{FUTURE_STACK_BYTES, MAIN_STACK_BYTES, MAX_FUTURE_THREADS};
use crate::{output, stack, value};

/// The extra is for the futures that a worker is in the middle of while it runs one that they await.
const WORKER_STACK_BYTES: usize = FUTURE_STACK_BYTES + (2 << 20);
/// For the workers that stand in for blocked ones, where address space is short.
const SMALL_STACK_BYTES: usize = 6 << 20;
const WATCHER_STACK_BYTES: usize = 1 << 20;
/// Address space that further workers leave to the program's data.
const HEAP_RESERVE_BYTES: usize = 256 << 20;
const IDLE_LIFETIME: Duration = Duration::from_secs(2);
/// How long the queue may stand still. Each worker too many adds a millisecond, so that long tasks add few.
const PATIENCE_MILLISECONDS: usize = 4;

static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// Whether address space is short, as under `ulimit -v` or with 32 bits.
static IS_CRAMPED: LazyLock<bool> = LazyLock::new(|| {
    let is_cramped = !value::can_allocate(MAIN_STACK_BYTES.saturating_mul(2));
    if is_cramped && output::owns_process() {
        value::spare_address_space();
    }
    is_cramped
});

#[derive(Default)]
struct Pool {
    /// It may hold tasks that those who await them have claimed.
    queue: VecDeque<Arc<Task>>,
    /// How many tasks have ever left the queue.
    departures: u64,
    /// Tasks that are queued or running.
    unfinished: usize,
    workers: usize,
    /// Workers that are neither idle nor blocked, counting those that have been told to start.
    running: usize,
    idle: usize,
    /// Calls to work that no idle worker has answered yet.
    calls: usize,
    /// The last attempt to add a running worker failed.
    exhausted: bool,
    watcher: Watcher,
    program_is_ending: bool,
}

#[derive(Default, PartialEq, Eq)]
enum Watcher {
    #[default]
    Absent,
    Asleep,
    Watching,
}

static POOL: LazyLock<Mutex<Pool>> = LazyLock::new(Mutex::default);
static WORKER_CALLED: Condvar = Condvar::new();
static WATCHER_CALLED: Condvar = Condvar::new();
static ALL_ENDED: Condvar = Condvar::new();

thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

impl Pool {
    /// Puts a free core to work, if a task is waiting.
    fn dispatch(&mut self) {
        if !self.queue.is_empty() && self.running < *CORES {
            self.add_runner();
        }
    }

    fn add_runner(&mut self) {
        if self.idle > 0 {
            self.idle -= 1;
            self.calls += 1;
            WORKER_CALLED.notify_one();
        } else if self.has_room_for_worker() && stack::spawn(self.next_stack_bytes(), work).is_ok() {
            self.workers += 1;
        } else {
            self.exhausted = true;
            return;
        }
        self.running += 1;
        self.exhausted = false;
    }

    fn has_room_for_worker(&self) -> bool {
        self.workers < 2 || self.workers < MAX_FUTURE_THREADS && value::can_allocate(HEAP_RESERVE_BYTES)
    }

    fn next_stack_bytes(&self) -> usize {
        if *IS_CRAMPED && self.workers >= *CORES { SMALL_STACK_BYTES } else { WORKER_STACK_BYTES }
    }

    fn call_watcher(&mut self) {
        match self.watcher {
            Watcher::Watching => {}
            Watcher::Asleep => WATCHER_CALLED.notify_one(),
            Watcher::Absent if stack::spawn(WATCHER_STACK_BYTES, watch).is_err() => return,
            Watcher::Absent => {}
        }
        self.watcher = Watcher::Watching;
    }

    fn claim_next(&mut self) -> Option<Arc<Task>> {
        let task = std::iter::from_fn(|| self.queue.pop_front()).find(|task| task.claim())?;
        self.departures += 1;
        self.dispatch();
        Some(task)
    }

    fn note_ended(&mut self) {
        self.unfinished -= 1;
        if self.unfinished == 0 && self.program_is_ending {
            ALL_ENDED.notify_all();
        }
    }
}

pub fn submit(task: Arc<Task>) -> Outcome<()> {
    let mut pool = locked(&POOL);
    pool.queue.push_back(task);
    pool.dispatch();
    if pool.workers == 0 {
        pool.queue.pop_back();
        return Err(Fault::new(Kind::Limit, "the system refused to start a thread for a future"));
    }
    pool.unfinished += 1;
    pool.call_watcher();
    Ok(())
}

/// Records the end of a task that was run by a thread that awaited it.
pub fn note_ended() {
    let mut pool = locked(&POOL);
    while pool.queue.pop_back_if(|task| task.is_claimed()).is_some() {}
    pool.note_ended();
}

/// False if some tasks have not ended in that time.
pub fn wait_for_all(patience: Duration) -> bool {
    let mut pool = locked(&POOL);
    pool.program_is_ending = true;
    let waited = ALL_ENDED.wait_timeout_while(pool, patience, |pool| pool.unfinished > 0);
    waited.unwrap_or_else(PoisonError::into_inner).0.unfinished == 0
}

/// If every busy worker is asleep and no other can start, how many tasks are left in the queue.
pub fn stranded_tasks(sleeping_workers: impl FnOnce() -> usize) -> Option<usize> {
    let mut pool = locked(&POOL);
    if sleeping_workers() < pool.workers - pool.idle {
        return None;
    }
    let queued = pool.queue.iter().filter(|task| !task.is_claimed()).count();
    if queued > 0 {
        pool.add_runner();
    }
    (queued == 0 || pool.exhausted).then_some(queued)
}

pub fn is_worker() -> bool {
    IS_WORKER.get()
}

/// Whether a task is in want of a thread that cannot be had.
pub fn is_exhausted() -> bool {
    locked(&POOL).exhausted
}

/// Runs a wait, during which another worker may use this one's core.
pub fn blocking<R>(wait: impl FnOnce() -> R) -> R {
    if !is_worker() {
        return wait();
    }
    let mut pool = locked(&POOL);
    pool.running -= 1;
    pool.dispatch();
    drop(pool);
    let result = wait();
    locked(&POOL).running += 1;
    result
}

fn work() {
    IS_WORKER.set(true);
    let mut awake = Some(locked(&POOL));
    while let Some(mut pool) = awake {
        // The first task is taken even when every core is busy, since the watcher may have called for it.
        while let Some(task) = pool.claim_next() {
            drop(pool);
            task.run();
            drop(task);
            pool = locked(&POOL);
            pool.note_ended();
            if pool.running > *CORES {
                break;
            }
        }
        awake = rest(pool);
    }
}

/// Waits for a call to work. `None` if none came, and the worker must end.
fn rest(mut pool: MutexGuard<'_, Pool>) -> Option<MutexGuard<'_, Pool>> {
    pool.running -= 1;
    pool.idle += 1;
    let waited = WORKER_CALLED.wait_timeout_while(pool, IDLE_LIFETIME, |pool| pool.calls == 0);
    let (mut pool, _) = waited.unwrap_or_else(PoisonError::into_inner);
    if pool.calls == 0 {
        pool.idle -= 1;
        pool.workers -= 1;
        return None;
    }
    pool.calls -= 1;
    Some(pool)
}

fn watch() {
    let mut pool = locked(&POOL);
    loop {
        if pool.queue.is_empty() {
            pool.watcher = Watcher::Asleep;
            let woken = WATCHER_CALLED.wait_while(pool, |pool| pool.watcher == Watcher::Asleep);
            pool = woken.unwrap_or_else(PoisonError::into_inner);
        }
        let (departures, patience) = (pool.departures, PATIENCE_MILLISECONDS + pool.running.saturating_sub(*CORES));
        drop(pool);
        thread::sleep(Duration::from_millis(patience as u64));
        pool = locked(&POOL);
        if pool.departures == departures && !pool.queue.is_empty() {
            pool.add_runner();
        }
    }
}
