//! What an engine's code may do, and how much of it.
//!
//! The thread's current [`Call`] decides, at run time. Code that is compiled under one remembers its [`Sandbox`], and
//! enters it again whoever calls it. Outside an engine there is no call, and every check passes.

mod builtins;
mod call;
mod lock;
mod memory;

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(crate) use call::Call;
pub(crate) use lock::Lock;
use memory::Account;

use crate::fault::{Fault, Kind, Outcome};
use crate::library::{log, random};
use crate::limits;
use crate::per_thread::per_thread;
use crate::value::{self, Shared};

/// Something outside the script that an [`Engine`](crate::Engine) keeps from it until the host
/// [grants](crate::Engine::grant) it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Capability {
    /// Reading and writing any file that the host could, which covers `include`.
    Files,
    /// Starting other programs.
    Processes,
    /// The host's environment variables.
    Environment,
    /// Starting threads, with `async/run`, `async/go`, `async/map`, `async/filter` and `stream/every`.
    Threads,
    /// Reading the host's standard input.
    Input,
    /// Ending the host's process, with `sys/exit`.
    Exit,
}

impl Capability {
    fn deed(self) -> &'static str {
        match self {
            Self::Files => "use files",
            Self::Processes => "start processes",
            Self::Environment => "use the environment",
            Self::Threads => "start threads",
            Self::Input => "read standard input",
            Self::Exit => "end the process",
        }
    }
}

/// Takes what a script prints.
pub(crate) type Printer = Arc<dyn Fn(&str) -> Outcome<()> + Send + Sync>;

/// What the host has chosen. A call keeps the settings that it began with.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub granted: Vec<Capability>,
    pub max_steps: Option<u64>,
    pub max_memory: Option<usize>,
    pub printer: Option<Printer>,
}

/// One engine, as the code that runs in it knows it. It lasts as long as any of that code does.
#[derive(Default)]
pub(crate) struct Sandbox {
    state: Mutex<State>,
    account: Account,
    /// The calls that have not ended, or whose futures have not.
    calls: AtomicUsize,
    /// A call stops once this differs from what it was at its start.
    interrupts: AtomicU64,
    /// The lock of `sync`.
    sync: Lock,
    pub random: random::Generator,
    pub log_threshold: log::Threshold,
}

#[derive(Default)]
struct State {
    settings: Arc<Settings>,
    /// Absent once the engine is dropped.
    holdings: Option<Holdings>,
}

/// Values that lead back to their sandbox, which must therefore let go of them in the end.
#[derive(Default)]
struct Holdings {
    top_level: Shared,
    read_macros: Vec<(char, Shared)>,
    /// Each built-in that code has used as a value, by its word.
    builtins: Vec<(u64, Shared)>,
}

per_thread! {
    /// The calls that this thread is inside, innermost last.
    static CALLS: Vec<Arc<Call>>
}

/// Whatever is under these mutexes is whole at every point that could panic.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Sandbox {
    pub fn new(top_level: Shared) -> Arc<Self> {
        let state = State { holdings: Some(Holdings { top_level, ..Holdings::default() }), ..State::default() };
        Arc::new(Self { state: Mutex::new(state), ..Self::default() })
    }

    pub fn configure(&self, change: impl FnOnce(&mut Settings)) {
        let mut settings = Settings::clone(&locked(&self.state).settings);
        change(&mut settings);
        // The old printer is the host's code, so it is dropped outside the lock.
        let _old = std::mem::replace(&mut locked(&self.state).settings, Arc::new(settings));
    }

    pub fn add_read_macro(&self, prefix: char, function: Shared) {
        if let Some(holdings) = &mut locked(&self.state).holdings {
            holdings.read_macros.insert(0, (prefix, function));
        }
    }

    /// Stops the calls that are running, and their futures.
    pub fn interrupt(&self) {
        self.interrupts.fetch_add(1, Relaxed);
    }

    /// Frees the top level, apart from what the values that the host still holds need of it.
    pub fn close(&self) {
        let Some(Holdings { top_level, read_macros, builtins }) = locked(&self.state).holdings.take() else { return };
        drop(builtins);
        let roots = read_macros.into_iter().map(|(_, function)| function).chain([top_level]);
        value::free_cycles_among(roots.map(Shared::into_inner).collect());
    }

    /// Whether the engine has been dropped.
    pub fn is_closed(&self) -> bool {
        locked(&self.state).holdings.is_none()
    }

    /// Whether this thread's code is running in it.
    #[inline]
    pub fn is_current(self: &Arc<Self>) -> bool {
        with_current(|call| Arc::ptr_eq(&call.sandbox, self)).unwrap_or(false)
    }
}

/// The action must run neither a script's code nor the host's.
#[inline]
fn with_current<R>(action: impl FnOnce(&Arc<Call>) -> R) -> Option<R> {
    CALLS.read(|calls| calls.last().map(action))
}

pub(crate) fn current_call() -> Option<Arc<Call>> {
    with_current(Arc::clone)
}

pub(crate) fn current() -> Option<Arc<Sandbox>> {
    with_current(|call| Arc::clone(&call.sandbox))
}

pub(crate) fn is_active() -> bool {
    with_current(|_| ()).is_some()
}

/// Fails with `:denied` in an engine that lacks a capability. Call it before a built-in touches anything outside.
pub fn require(capability: Capability) -> Outcome<()> {
    if with_current(|call| call.settings.granted.contains(&capability)).unwrap_or(true) {
        return Ok(());
    }
    let message = format!("this script may not {}: its host has not granted `{capability:?}`", capability.deed());
    Err(Fault::new(Kind::Denied, message))
}

/// Whether a limit has ended the current call, so that none of its handlers may run.
pub(crate) fn has_stopped() -> bool {
    with_current(|call| call.stop().is_some()).unwrap_or(false)
}

pub(crate) fn printer() -> Option<Printer> {
    with_current(|call| call.settings.printer.clone()).flatten()
}

/// The current engine's read macros, latest first.
pub(crate) fn read_macros() -> Vec<(char, Shared)> {
    let held = |sandbox: Arc<Sandbox>| Some(locked(&sandbox.state).holdings.as_ref()?.read_macros.clone());
    current().and_then(held).unwrap_or_default()
}

/// Charges the current engine for memory that is never freed.
pub(crate) fn charge_for_ever(bytes: usize) {
    with_current(|call| call.sandbox.account.add_lasting(bytes));
    value::meter::charge(bytes as isize);
}

/// Sleeps in a way that costs steps, and that an interrupt ends.
pub fn sleep(duration: Duration) -> Outcome<()> {
    limits::spend(steps_of(duration))?;
    let start = Instant::now();
    while let Some(left) = duration.checked_sub(start.elapsed()) {
        std::thread::sleep(left.min(LONGEST_NAP));
        limits::review()?;
    }
    Ok(())
}

/// Waits in a way that costs steps, and that an interrupt ends.
pub fn wait_until(mut is_ready: impl FnMut() -> bool) -> Outcome<()> {
    let mut nap = Duration::from_micros(10);
    while !is_ready() {
        sleep(nap)?;
        nap = LONGEST_NAP.min(nap * 2);
    }
    Ok(())
}

const LONGEST_NAP: Duration = Duration::from_millis(5);

/// A step for each microsecond.
fn steps_of(wait: Duration) -> usize {
    wait.as_micros().min(isize::MAX as u128 / 2) as usize
}
