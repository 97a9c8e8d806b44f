//! Exits that cross calls. They travel as faults, which `catch` lets pass, until a landing takes them.

use std::sync::atomic::{AtomicI64, Ordering};

use crate::fault::{Fault, Kind, Outcome};
use crate::per_thread::per_thread;
use crate::value::Val;

#[derive(Debug)]
pub(crate) struct Exit {
    /// The token of an activation, or the name of a block.
    target: Val,
    value: Val,
}

impl Exit {
    /// `None` for an exit by name.
    pub(crate) fn token(&self) -> Option<i64> {
        self.target.as_small()
    }
}

/// Tokens are handed to threads in ranges, so that making one is not atomic.
const TOKENS_PER_RANGE: i64 = 1 << 24;
static NEXT_RANGE: AtomicI64 = AtomicI64::new(0);

#[derive(Default)]
struct Landings {
    /// The tokens of this thread's live activations, in rising order.
    live: Vec<i64>,
    next: i64,
}

per_thread! {
    static LANDINGS: Landings
}

/// One run of a block that closures may exit to. The run ends when this is dropped.
pub struct Activation(i64);

impl Activation {
    pub fn begin() -> Self {
        let token = LANDINGS.with(|landings| {
            if landings.next % TOKENS_PER_RANGE == 0 {
                landings.next = NEXT_RANGE.fetch_add(TOKENS_PER_RANGE, Ordering::Relaxed);
            }
            landings.live.push(landings.next);
            landings.next += 1;
            landings.next - 1
        });
        Self(token)
    }

    pub fn token(&self) -> Val {
        Val::small(self.0)
    }
}

impl Drop for Activation {
    fn drop(&mut self) {
        LANDINGS.with(|Landings { live, .. }| {
            live.truncate(live.iter().rposition(|&token| token == self.0).unwrap_or(live.len()));
        });
    }
}

/// Starts an exit to the activation with this token.
pub fn exit_to(token: &Val, value: Val) -> Fault {
    let is_live = |token| LANDINGS.with(|landings| landings.live.binary_search(&token).is_ok());
    if token.as_small().is_some_and(is_live) {
        return Fault::exit(Exit { target: token.clone(), value });
    }
    Fault::new(Kind::Value, "the block to return from has ended, or belongs to another thread")
}

/// Starts an exit to the nearest active block with this name.
pub fn exit_named(name: &Val, value: Val) -> Fault {
    Fault::exit(Exit { target: name.clone(), value })
}

/// The value of an exit to one of these targets, each a token or a name; otherwise the fault again.
pub fn land(mut fault: Fault, targets: &[Val]) -> Outcome {
    match fault.as_exit() {
        Some(exit) if targets.iter().any(|target| target.is(&exit.target)) => Ok(exit.value.take()),
        _ => Err(fault),
    }
}

/// Ends a program, a future or a call from Rust: an exit by a name that nothing answered to gives its value.
pub fn contain(outcome: Outcome) -> Outcome {
    outcome.or_else(|mut fault| match fault.as_exit() {
        Some(exit) => Ok(exit.value.take()),
        None => Err(fault),
    })
}

/// Runs work that exits from inside it cannot leave, such as a future on the thread of whoever awaits it.
pub fn isolated(work: impl FnOnce() -> Outcome) -> Outcome {
    /// Puts the outer activations back, even after a panic in a host's code.
    struct Outer(Vec<i64>);

    impl Drop for Outer {
        fn drop(&mut self) {
            LANDINGS.with(|landings| std::mem::swap(&mut landings.live, &mut self.0));
        }
    }

    let _outer = Outer(LANDINGS.with(|landings| std::mem::take(&mut landings.live)));
    contain(work())
}
