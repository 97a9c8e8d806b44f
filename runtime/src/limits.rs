//! Every stated limit, and the fuel that stops a computation that runs too long.

use std::cell::Cell;

use crate::fault::{Fault, Kind, Outcome};
use crate::sandbox;

/// The size of a source file, or of one that it embeds.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;
/// Brackets within brackets, in source text or in what a macro gives.
pub const MAX_NESTING: usize = 10_000;
/// Macro calls within the expansions of macro calls.
pub const MAX_EXPANSION_DEPTH: usize = 2_000;
/// Forms in what a macro gives, or in what `eval` is given.
pub const MAX_EXPANSION_SIZE: usize = 1 << 21;
/// Steps that a macro may take at compile time. One that needs more is expanded when its call runs.
pub const MAX_STEPS_AHEAD_OF_TIME: u64 = 5_000_000;
/// Steps that a macro may take to give its expansion when its call runs.
pub const MAX_MACRO_STEPS: u64 = 500_000_000;
/// Passes that the front end makes over a program, each to correct what the last assumed.
pub const MAX_PASSES: usize = 64;
/// Files within included files.
pub const MAX_INCLUDE_DEPTH: usize = 100;
/// Includes in a whole program.
pub const MAX_INCLUDES: usize = 100_000;
pub const MAX_INTEGER_BITS: u64 = 1 << 26;
/// Items in a collection, or bytes in a string.
pub const MAX_ITEMS: usize = 1 << 31;
/// The stack of a program's main thread. Only the part that is used takes memory.
pub const MAIN_STACK_BYTES: usize = 1 << 30;
/// The stack that each future can count on.
pub const FUTURE_STACK_BYTES: usize = 30 << 20;
/// Futures that run or wait at once. Any number more may be queued, and start as those end.
pub const MAX_FUTURE_THREADS: usize = 1024;
/// Streams of `stream/every` that are open at once.
pub const MAX_TIMERS: usize = 1024;

/// Requests from this size up are tried before they are relied on.
const PROBED_BYTES: usize = 16 << 20;
/// Requests from this size up are held against an engine's limit beforehand. Smaller ones are metered afterwards.
const LARGE_BYTES: usize = 64 << 10;

/// Checks that a collection of this many items may be made. Call it before any size that a program chooses.
#[inline]
pub fn reserve(items: usize, item_bytes: usize) -> Outcome<()> {
    let bytes = items.saturating_mul(item_bytes);
    if bytes >= LARGE_BYTES { reserve_large(items, bytes) } else { spend(items / 16) }
}

#[cold]
fn reserve_large(items: usize, bytes: usize) -> Outcome<()> {
    afford(bytes)?;
    if items > MAX_ITEMS {
        return Err(Fault::new(Kind::Limit, format!("a collection or string holds at most {MAX_ITEMS} items")));
    }
    spend(items / 16)?;
    if bytes < PROBED_BYTES || crate::value::can_allocate(bytes) {
        return Ok(());
    }
    Err(Fault::new(Kind::Limit, format!("there is not enough memory for {items} items")))
}

/// A size for a block's own fields. One that [`reserve`] should have refused ends the program.
#[inline(always)]
pub(crate) fn item_count(items: usize) -> u32 {
    if items > MAX_ITEMS { crate::program::out_of_memory(items) } else { items as u32 }
}

pub(crate) fn grown_capacity(capacity: usize, needed: usize) -> u32 {
    item_count(capacity.saturating_mul(2).clamp(4, MAX_ITEMS).max(needed))
}

const UNLIMITED: i64 = i64::MAX;

thread_local! {
    static FUEL: Cell<i64> = const { Cell::new(UNLIMITED) };
    /// In an engine: what [`FUEL`] was when its steps were last counted.
    static GRANTED: Cell<i64> = const { Cell::new(0) };
}

/// Counts work: a step for each call and round of a loop, and in proportion inside a long built-in.
#[inline(always)]
pub fn spend(steps: usize) -> Outcome<()> {
    let left = FUEL.get().wrapping_sub(steps as i64);
    FUEL.set(left);
    if left < 0 { out_of_fuel() } else { Ok(()) }
}

#[cold]
#[inline(never)]
fn out_of_fuel() -> Outcome<()> {
    if let Some(call) = sandbox::current_call() {
        return call.renew(0);
    }
    FUEL.set(-1);
    Err(Fault::fatal(Kind::Limit, "the computation ran past its limit of steps"))
}

/// Looks at an engine's limits, and for an interrupt, without waiting for the slice of steps to end.
pub fn review() -> Outcome<()> {
    afford(0)
}

/// Checks that an engine's limit leaves room for this much more memory.
pub fn afford(bytes: usize) -> Outcome<()> {
    sandbox::current_call().map_or(Ok(()), |call| call.renew(bytes))
}

/// Makes an engine look at its limits at the next step.
pub(crate) fn end_slice() {
    let left = FUEL.get();
    if left >= 0 {
        Fuel { granted: GRANTED.get() - left - 1, left: -1 }.install();
    }
}

/// A thread's steps. An engine hands them out in slices, and looks at its limits between two.
#[derive(Clone, Copy)]
pub(crate) struct Fuel {
    granted: i64,
    left: i64,
}

impl Fuel {
    /// Not even work that costs nothing may be done.
    pub const EMPTY: Self = Self::slice(-1);

    pub const fn slice(steps: i64) -> Self {
        Self { granted: steps, left: steps }
    }

    /// Gives the fuel that it replaces.
    pub fn install(self) -> Self {
        Self { granted: GRANTED.replace(self.granted), left: FUEL.replace(self.left) }
    }

    /// The steps that have been spent since they were last asked for.
    pub fn take_spent() -> i64 {
        GRANTED.replace(FUEL.get()).saturating_sub(FUEL.get())
    }
}

/// Runs a computation that fails, in a way that it cannot catch, once it has spent this many steps. It is not for use
/// inside an engine.
pub fn with_fuel<R>(steps: u64, computation: impl FnOnce() -> R) -> R {
    let outer = FUEL.get();
    let granted = outer.min(steps.try_into().unwrap_or(UNLIMITED));
    FUEL.set(granted);
    let result = computation();
    FUEL.set(outer - (granted - FUEL.get().max(0)));
    result
}
