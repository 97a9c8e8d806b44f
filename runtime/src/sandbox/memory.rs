//! How much memory an engine's scripts hold.
//!
//! The heap's meter sees what calls take and give back, but not what the host does with values between calls. So
//! once the balance may have drifted by a part of the limit, it is replaced by a count of what the top level reaches.

use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

use crate::value::{self, Val};

/// The balance may be wrong by the limit divided by this.
const PRECISION: usize = 16;
/// With twice the limit, more than any stopped call leaves behind.
const OVERDRAFT_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Account {
    balance: AtomicIsize,
    /// The balance after the last count.
    counted: AtomicIsize,
    /// Bytes that have come in since then without passing the meter.
    unmetered: AtomicUsize,
    /// Bytes that are never freed, and that no count finds.
    lasting: AtomicUsize,
}

impl Account {
    /// Gives the new balance.
    pub fn add(&self, bytes: isize) -> usize {
        (self.balance.fetch_add(bytes, Relaxed) + bytes).max(0).unsigned_abs()
    }

    pub fn add_lasting(&self, bytes: usize) {
        self.lasting.fetch_add(bytes, Relaxed);
    }

    pub fn lose_track(&self) {
        self.unmetered.store(usize::MAX, Relaxed);
    }

    /// Allows for a value of the host's that a script may keep.
    pub fn lose_track_of(&self, value: &Val) {
        if value.is_counted() {
            let bytes = value::footprint(&[value]);
            self.unmetered.update(Relaxed, Relaxed, |known| known.saturating_add(bytes));
        }
    }

    /// Counts again if the balance can no longer be trusted.
    pub fn audit(&self, limit: usize, roots: &[&Val]) {
        let change = self.balance.load(Relaxed).abs_diff(self.counted.load(Relaxed));
        if change.saturating_add(self.unmetered.load(Relaxed)) > limit / PRECISION || self.is_far_over(limit) {
            let bytes = (value::footprint(roots) + self.lasting.load(Relaxed)) as isize;
            self.balance.store(bytes, Relaxed);
            self.counted.store(bytes, Relaxed);
            self.unmetered.store(0, Relaxed);
        }
    }

    /// Over its limit a script may still run, to free something. This ends one that keeps a little more each time.
    pub fn is_far_over(&self, limit: usize) -> bool {
        self.add(0) > limit.saturating_mul(2).saturating_add(OVERDRAFT_BYTES)
    }
}
