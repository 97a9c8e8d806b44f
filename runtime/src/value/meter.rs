//! Measures the memory that a thread takes while it runs in an engine with a limit.
//!
//! The heap's inline paths know nothing of it. A thread is charged for blocks as they reach its free lists, and is
//! paid back for those still on the lists whenever the meter is read.

use std::cell::Cell;

use super::heap;
use crate::limits;

/// A thread that has taken this much since the last reading looks at its limits at its next step.
const STRIDE_BYTES: isize = 64 << 10;

thread_local! {
    static TAKEN: Cell<Option<isize>> = const { Cell::new(None) };
    /// Kept with or without an engine, for pacing the collector of cycles.
    pub(super) static GROWTH: Cell<isize> = const { Cell::new(0) };
}

#[inline]
pub(super) fn note_growth(bytes: isize) {
    GROWTH.set(GROWTH.get().wrapping_add(bytes));
}

#[inline]
pub(super) fn is_on() -> bool {
    TAKEN.get().is_some()
}

/// Counts bytes that are taken, or given back if negative.
#[inline]
pub fn charge(bytes: isize) {
    note_growth(bytes);
    if let Some(taken) = TAKEN.get() {
        TAKEN.set(Some(taken + bytes));
        if taken + bytes > STRIDE_BYTES {
            limits::end_slice();
        }
    }
}

/// By how much the memory in use has grown since the last reading.
pub fn take() -> isize {
    if !is_on() {
        return 0;
    }
    heap::give_up_lists();
    TAKEN.replace(Some(0)).unwrap_or(0)
}

/// Sets the reading, or turns the meter off, and gives what it was.
pub fn switch(reading: Option<isize>) -> Option<isize> {
    if is_on() || reading.is_some() {
        heap::give_up_lists();
    }
    TAKEN.replace(reading)
}

/// Stands for memory that is not on our heap, for as long as it lives.
pub struct Charge(usize);

impl Charge {
    #[inline]
    pub fn new(bytes: usize) -> Self {
        charge(bytes as isize);
        Self(bytes)
    }

    pub(super) fn bytes(&self) -> usize {
        self.0
    }
}

impl Clone for Charge {
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        charge(-(self.0 as isize));
    }
}
