//! Waits that only another thread of the program can end, and how it is noticed that none ever will.
//!
//! Every such wait is listed, and whoever ends one strikes it off before going on. So when the list holds the main
//! thread and every busy worker, nothing is left that could wake them. The main thread looks for that while it waits.

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, Thread};
use std::time::Duration;

use super::{locked, pool};
use crate::fault::{Fault, Kind, Outcome};
use crate::limits::MAX_FUTURE_THREADS;
use crate::{output, sandbox};

/// How long a wait lasts before output is flushed, and how often the main thread looks for a standstill.
pub(super) const LONG_WAIT: Duration = Duration::from_millis(20);

/// The workers that are asleep, by when they fell asleep.
static SLEEPING_WORKERS: Mutex<BTreeMap<u64, Arc<Sleeper>>> = Mutex::new(BTreeMap::new());
static TICKETS: AtomicU64 = AtomicU64::new(0);
static OUTSIDERS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_TIMER: Cell<bool> = const { Cell::new(false) };
}

/// Stands for a thread outside the pool that may run the program's code. While there is one, no deadlock is certain.
pub(crate) struct Outsider(());

impl Outsider {
    pub fn new() -> Self {
        OUTSIDERS.fetch_add(1, SeqCst);
        Self(())
    }

    /// Keeps this thread from being taken for the main one.
    pub fn settle_here(&self) {
        IS_TIMER.set(true);
    }
}

impl Drop for Outsider {
    fn drop(&mut self) {
        OUTSIDERS.fetch_sub(1, SeqCst);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Waking {
    Called,
    /// The sleeper stopped waiting because of an error of its own.
    Withdrawn,
    Deadlock,
    NoThreads,
}

struct Sleeper {
    thread: Thread,
    /// Its key in [`SLEEPING_WORKERS`], if it is a worker.
    ticket: Option<u64>,
    waking: OnceLock<Waking>,
}

impl Sleeper {
    fn new() -> Arc<Self> {
        let ticket = pool::is_worker().then(|| TICKETS.fetch_add(1, SeqCst));
        let sleeper = Arc::new(Self { thread: thread::current(), ticket, waking: OnceLock::new() });
        if let Some(ticket) = ticket {
            locked(&SLEEPING_WORKERS).insert(ticket, Arc::clone(&sleeper));
        }
        sleeper
    }

    /// False if it was awake already.
    fn wake(&self, waking: Waking) -> bool {
        if let Some(ticket) = self.ticket {
            locked(&SLEEPING_WORKERS).remove(&ticket);
        }
        let was_asleep = self.waking.set(waking).is_ok();
        self.thread.unpark();
        was_asleep
    }

    fn is_awake(&self) -> bool {
        self.waking.get().is_some()
    }

    fn is_main(&self) -> bool {
        self.ticket.is_none() && !IS_TIMER.get()
    }

    /// Looks at the rest of the program first, since a worker may wake this thread just before it falls asleep.
    fn watch(&self) {
        match self.is_main().then(standstill).flatten() {
            _ if self.is_awake() => {}
            Some(Standstill::Deadlock) => _ = self.wake(Waking::Deadlock),
            Some(standstill) => standstill.fail_workers(),
            None => {}
        }
    }

    fn sleep(&self) -> Outcome<()> {
        if sandbox::is_active() {
            return sandbox::wait_until(|| {
                self.watch();
                self.is_awake()
            });
        }
        thread::park_timeout(LONG_WAIT);
        while !self.is_awake() {
            self.watch();
            output::flush_pending()?;
            if self.is_main() { thread::park_timeout(LONG_WAIT) } else { thread::park() }
        }
        Ok(())
    }
}

/// Why no worker can go on.
pub(super) enum Standstill {
    Deadlock,
    /// This many futures are queued, and there is no thread for them.
    NoThreads(usize),
}

impl Standstill {
    /// Ends the waits of as many workers as it may take to get things moving, the latest first.
    pub fn fail_workers(self) {
        let (waking, count) = match self {
            Self::Deadlock => (Waking::Deadlock, usize::MAX),
            Self::NoThreads(queued) => (Waking::NoThreads, queued),
        };
        let sleepers: Vec<_> = locked(&SLEEPING_WORKERS).values().rev().take(count).cloned().collect();
        sleepers.iter().for_each(|sleeper| _ = sleeper.wake(waking));
    }
}

/// For a main thread that is itself waiting.
pub(super) fn standstill() -> Option<Standstill> {
    // A host has threads that we know nothing of.
    let is_closed_world = OUTSIDERS.load(SeqCst) == 0 && output::owns_process_for_certain() && !sandbox::is_active();
    match pool::stranded_tasks(|| locked(&SLEEPING_WORKERS).len())? {
        // A worker may have started a timer just before it fell asleep.
        0 => (is_closed_world && OUTSIDERS.load(SeqCst) == 0).then_some(Standstill::Deadlock),
        queued => Some(Standstill::NoThreads(queued)),
    }
}

/// The threads that wait for one thing, under the mutex that guards that thing.
#[derive(Default)]
pub(crate) struct Waiters(VecDeque<Arc<Sleeper>>);

impl Waiters {
    pub const fn new() -> Self {
        Self(VecDeque::new())
    }

    pub fn wake_one(&mut self) {
        while self.0.pop_front().is_some_and(|sleeper| !sleeper.wake(Waking::Called)) {}
    }

    pub fn wake_all(&mut self) {
        self.0.drain(..).for_each(|sleeper| _ = sleeper.wake(Waking::Called));
    }
}

/// Repeats an attempt until it gives something, and sleeps among some waiters in between. `what` reads as in "a gate".
pub(crate) fn wait_for<T, R>(
    what: &str,
    state: &Mutex<T>,
    waiters: fn(&mut T) -> &mut Waiters,
    mut attempt: impl FnMut(&mut T) -> Option<R>,
) -> Outcome<R> {
    loop {
        let mut guard = locked(state);
        if let Some(result) = attempt(&mut guard) {
            return Ok(result);
        }
        let sleeper = Sleeper::new();
        waiters(&mut guard).0.push_back(Arc::clone(&sleeper));
        drop(guard);
        if let Err(fault) = sleep(&sleeper, what) {
            let mut guard = locked(state);
            let waiters = waiters(&mut guard);
            waiters.0.retain(|other| !Arc::ptr_eq(other, &sleeper));
            // A call that came too late for this thread must not be lost.
            if sleeper.waking.get() == Some(&Waking::Called) {
                waiters.wake_one();
            }
            return Err(fault);
        }
    }
}

fn sleep(sleeper: &Sleeper, what: &str) -> Outcome<()> {
    pool::blocking(|| sleeper.sleep()).inspect_err(|_| _ = sleeper.wake(Waking::Withdrawn))?;
    match sleeper.waking.get() {
        Some(Waking::Deadlock) => Err(Fault::new(
            Kind::Value,
            format!("deadlock: this waits for {what}, and no thread is left to end the wait"),
        )),
        Some(Waking::NoThreads) => Err(Fault::new(
            Kind::Limit,
            format!(
                "this waits for {what}, but every thread is waiting too and none is left for the queued futures; \
                 at most {MAX_FUTURE_THREADS} futures can wait at once"
            ),
        )),
        _ => Ok(()),
    }
}
