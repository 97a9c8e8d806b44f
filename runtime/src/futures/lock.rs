//! The one re-entrant lock that every `sync` shares.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use super::{Waiters, locked, wait_for};
use crate::fault::Outcome;

/// How many times a thread tries again before it goes to sleep.
const ATTEMPTS: usize = 20;
/// A shorter wait gets no stand-in from the pool, since that would only be one more thread that wants the lock.
const SHORT_WAIT: Duration = Duration::from_millis(10);

static HELD: AtomicBool = AtomicBool::new(false);
static SLEEPERS: AtomicUsize = AtomicUsize::new(0);
/// Held from a sleeper's last try until it sleeps, so that it cannot miss the release.
static FALLING_ASLEEP: Mutex<Waiters> = Mutex::new(Waiters::new());
/// Ends a short wait. Those whose wait is long are the [`Waiters`].
static RELEASED: Condvar = Condvar::new();

thread_local! {
    /// How many `sync` forms this thread is inside.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

fn try_acquire() -> bool {
    !HELD.swap(true, SeqCst)
}

pub fn enter() -> Outcome<()> {
    if DEPTH.get() == 0 && !try_acquire() {
        wait_to_acquire()?;
    }
    DEPTH.set(DEPTH.get() + 1);
    Ok(())
}

#[cold]
fn wait_to_acquire() -> Outcome<()> {
    for _ in 0..ATTEMPTS {
        std::thread::yield_now();
        if try_acquire() {
            return Ok(());
        }
    }
    SLEEPERS.fetch_add(1, SeqCst);
    let mut acquired = false;
    drop(RELEASED.wait_timeout_while(locked(&FALLING_ASLEEP), SHORT_WAIT, |_| {
        acquired = try_acquire();
        !acquired
    }));
    let attempt = |_: &mut Waiters| (acquired || try_acquire()).then_some(());
    let outcome = wait_for("the lock of `sync`", &FALLING_ASLEEP, |waiters| waiters, attempt);
    SLEEPERS.fetch_sub(1, SeqCst);
    outcome
}

pub fn leave() {
    if DEPTH.replace(DEPTH.get().saturating_sub(1)) == 1 {
        HELD.store(false, SeqCst);
        if SLEEPERS.load(SeqCst) > 0 {
            locked(&FALLING_ASLEEP).wake_one();
            RELEASED.notify_one();
        }
    }
}
