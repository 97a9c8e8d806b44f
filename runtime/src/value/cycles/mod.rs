//! Frees the blocks that refer to each other, and that nothing else does.
//!
//! Only a store into a mutable block can close a cycle. The first store of a value that might makes the block a
//! *suspect* of the storing thread. Now and then that thread searches what its suspects reach, for blocks whose counts
//! are all accounted for by each other, and empties the mutable ones. A shared block never refers to an unshared one, so
//! each cycle is wholly one or the other, and each sort has a search of its own.

mod shared;
#[cfg(test)]
mod tests;
mod unshared;

use std::cell::RefCell;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::block::Header;
use super::destruction::free_dead;
use super::meter::GROWTH;
use super::{Slots, Val};

/// How many new suspects, and how much new memory, may gather before a search.
const LEAST_SUSPECTS: usize = 2048;
const LEAST_GROWTH_BYTES: usize = 8 << 20;
/// The same for each value that the last search found in use, which keeps the searches' total time linear.
const SUSPECTS_PER_VALUE: usize = 4;
const BYTES_PER_VALUE: usize = 32;
/// How many values of garbage a search aims to find, when it finds any.
const YIELD: usize = 100_000;

/// A block that is kept from being freed, but not from being destroyed.
struct Suspect(NonNull<u8>);

// SAFETY: only shared blocks are handed to another thread.
unsafe impl Send for Suspect {}

/// What a search has found.
#[derive(Default)]
struct Findings {
    /// Every block of the garbage that is mutable, if not more.
    garbage: Vec<Val>,
    /// How many values it passed in blocks that are in use, and in the garbage.
    live_values: usize,
    dead_values: usize,
}

struct Registry {
    /// Those that no search has seen yet, and the others.
    young: Vec<Suspect>,
    old: Vec<Suspect>,
    /// New suspects until the dead are taken out of the young.
    countdown: usize,
    /// The living young that bring on a search.
    allowance: usize,
    live_values: usize,
    is_searching: bool,
}

thread_local! {
    static REGISTRY: RefCell<Registry> = const {
        let (countdown, allowance) = (LEAST_SUSPECTS, LEAST_SUSPECTS);
        RefCell::new(Registry { young: Vec::new(), old: Vec::new(), countdown, allowance, live_values: 0, is_searching: false })
    };
}

/// The shared suspects of threads that have ended, for the next thread that searches.
static ORPHANS: Mutex<Vec<Suspect>> = Mutex::new(Vec::new());
static HAS_STOPPED: AtomicBool = AtomicBool::new(false);

impl Suspect {
    fn header(&self) -> &Header {
        // SAFETY: a suspect's memory is freed only by `sweep`, which then lets go of it.
        unsafe { self.0.cast().as_ref() }
    }

    /// `None` if the block is being destroyed.
    fn value(&self) -> Option<Val> {
        let header = self.header();
        if header.is_shared() {
            return header.revive().then(|| Val::from_address(self.0));
        }
        (header.references() > 0).then(|| Val::clone(&std::mem::ManuallyDrop::new(Val::from_address(self.0))))
    }
}

fn sweep(suspects: &mut Vec<Suspect>) {
    suspects.retain(|suspect| {
        let is_dead = suspect.header().is_dead();
        if is_dead {
            // SAFETY: a block is on one list once, and leaves it here.
            unsafe { free_dead(suspect.0) };
        }
        !is_dead
    });
}

/// Notes that a block may become part of a cycle, and searches if that is due.
#[cold]
#[inline(never)]
pub fn suspect(header: &Header) {
    // While its thread ends, a block goes unsuspected.
    let is_due = REGISTRY.try_with(|registry| {
        let is_new = header.kind().is_mutable() && header.accuse();
        let block = NonNull::new(ptr::with_exposed_provenance_mut(ptr::from_ref(header).addr()));
        block.filter(|_| is_new && header.references() != usize::MAX).is_some_and(|it| registry.borrow_mut().add(it))
    });
    if is_due == Ok(true) {
        search(Vec::new(), |_| true);
    }
}

/// Gives up the last references to an engine's values, and frees the cycles among them and those that it left behind.
pub fn free_cycles_among(roots: Vec<Val>) {
    // A host with many engines must not pay for all of them whenever it drops one.
    search(roots, |registry| registry.live_values < YIELD);
}

/// The process is about to end, which is faster than freeing.
pub fn stop_collecting() {
    HAS_STOPPED.store(true, Ordering::Relaxed);
}

/// Destructors run in here, and may make suspects, so the registry is not borrowed meanwhile.
fn search(roots: Vec<Val>, takes_old: fn(&Registry) -> bool) {
    /// Ends the search even if a host's destructor panics.
    struct Underway(Vec<Suspect>);

    impl Drop for Underway {
        fn drop(&mut self) {
            sweep(&mut self.0);
            let _ = REGISTRY.try_with(|registry| {
                let registry = &mut *registry.borrow_mut();
                registry.old.append(&mut self.0);
                registry.is_searching = false;
            });
        }
    }

    let taken = REGISTRY.try_with(|registry| registry.borrow_mut().begin_search(takes_old)).ok().flatten();
    let Some((suspects, young, is_whole)) = taken else { return drop(free_garbage(&[], roots)) };
    let underway = Underway(suspects);
    let findings = free_garbage(&underway.0, roots);
    REGISTRY.with_borrow_mut(|registry| registry.pace(&findings, young, is_whole));
}

fn free_garbage(suspects: &[Suspect], mut roots: Vec<Val>) -> Findings {
    let living =
        |is_shared| suspects.iter().filter(move |it| it.header().is_shared() == is_shared).filter_map(Suspect::value);
    // The unshared garbage goes first, since it may be all that holds some of the shared.
    let unshared = unshared::search(living(false).collect()).free();
    roots.extend(living(true));
    let shared = shared::search(roots).free();
    let (live_values, dead_values) =
        (unshared.live_values + shared.live_values, unshared.dead_values + shared.dead_values);
    Findings { garbage: Vec::new(), live_values, dead_values }
}

impl Findings {
    fn free(mut self) -> Self {
        for block in std::mem::take(&mut self.garbage) {
            block.as_cell().into_iter().for_each(|cell| cell.set(Val::NIL));
            block.as_map().into_iter().for_each(|map| map.clear());
            block.as_array().into_iter().for_each(|array| array.clear());
            block.by_ref().as_instance().into_iter().for_each(Slots::clear);
        }
        self
    }
}

impl Registry {
    /// Says whether a search is due.
    fn add(&mut self, block: NonNull<u8>) -> bool {
        self.young.push(Suspect(block));
        self.countdown = self.countdown.saturating_sub(1);
        let mut is_due = false;
        if self.countdown == 0 {
            sweep(&mut self.young);
            self.countdown = self.allowance.min(LEAST_SUSPECTS).max(self.young.len() / 2);
            is_due = self.young.len() >= self.allowance;
        }
        let growth = usize::try_from(GROWTH.get()).unwrap_or(0);
        is_due || growth >= LEAST_GROWTH_BYTES.max(self.live_values.saturating_mul(BYTES_PER_VALUE))
    }

    /// The suspects to search from, how many are young, and whether they are all. `None` within a search.
    fn begin_search(&mut self, takes_old: fn(&Self) -> bool) -> Option<(Vec<Suspect>, usize, bool)> {
        if std::mem::replace(&mut self.is_searching, true) {
            return None;
        }
        let (mut suspects, is_whole) = (std::mem::take(&mut self.young), takes_old(self));
        let young = suspects.len();
        suspects.append(&mut ORPHANS.lock().unwrap_or_else(PoisonError::into_inner));
        if is_whole {
            suspects.append(&mut self.old);
        }
        Some((suspects, young, is_whole))
    }

    /// A few suspects that held much garbage bring the next search forward.
    fn pace(&mut self, findings: &Findings, young: usize, is_whole: bool) {
        self.live_values = findings.live_values + if is_whole { 0 } else { self.live_values };
        let patience = LEAST_SUSPECTS.max(self.live_values.saturating_mul(SUSPECTS_PER_VALUE));
        let enough = young.max(1).saturating_mul(YIELD.max(self.live_values)).checked_div(findings.dead_values);
        self.allowance = enough.unwrap_or(patience).clamp(1, patience);
        self.countdown = self.allowance.min(LEAST_SUSPECTS);
        GROWTH.set(0);
    }
}

impl Drop for Registry {
    fn drop(&mut self) {
        if HAS_STOPPED.load(Ordering::Relaxed) {
            return;
        }
        let mut suspects = std::mem::take(&mut self.old);
        suspects.append(&mut self.young);
        free_garbage(&suspects, Vec::new());
        sweep(&mut suspects);
        let (mut shared, unshared): (Vec<_>, Vec<_>) = suspects.into_iter().partition(|it| it.header().is_shared());
        // These are held by another of this thread's variables, whose destructor may yet free them.
        unshared.iter().for_each(|suspect| suspect.header().set_marks(0));
        ORPHANS.lock().unwrap_or_else(PoisonError::into_inner).append(&mut shared);
    }
}
