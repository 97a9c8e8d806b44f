//! Memory for blocks: a free list per size on each thread, over the global allocator.
//!
//! Sizes are in words. Small blocks are carved from chunks that are never given back. Building with
//! `--cfg semblance_system_heap` bypasses the lists, so that a memory checker sees every block.

mod order;

use std::alloc::{self, GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, PoisonError};

pub use order::note_run;

use super::meter;
use crate::program::{end_for_lack_of_memory, out_of_memory};

pub const WORD: usize = 8;
const LARGEST_LISTED: usize = if cfg!(semblance_system_heap) { 0 } else { 32 };
const SIZES: usize = LARGEST_LISTED + 1;
const CHUNK_WORDS: usize = 2048;
/// How many blocks from other threads one thread collects before it offers them to all.
const BATCH: u32 = 512;
/// How many blocks a metered thread takes at a time.
const METERED_BATCH: usize = 64;

/// A free block, whose first word is the next one.
struct Free {
    next: *mut Free,
}

struct Lists {
    free: [Cell<*mut Free>; SIZES],
    /// Shared blocks may have come from another thread. Kept apart and counted, they cannot pile up on a consumer.
    returned: [Cell<*mut Free>; SIZES],
    returned_count: [Cell<u32>; SIZES],
}

/// A list that belongs to no thread.
struct Spare(*mut Free);

// SAFETY: the blocks of a free list are reachable through it alone.
unsafe impl Send for Spare {}

static SPARE: Mutex<[Vec<Spare>; SIZES]> = Mutex::new([const { Vec::new() }; SIZES]);

/// Hands a thread's lists on when it ends.
struct Bequest;

thread_local! {
    // It has no destructor, so that reaching it is a plain address calculation.
    static LISTS: Lists = const {
        Lists {
            free: [const { Cell::new(ptr::null_mut()) }; SIZES],
            returned: [const { Cell::new(ptr::null_mut()) }; SIZES],
            returned_count: [const { Cell::new(0) }; SIZES],
        }
    };
    static BEQUEST: Bequest = const { Bequest };
}

impl Drop for Bequest {
    fn drop(&mut self) {
        give_up_lists();
    }
}

/// Offers all this thread's free blocks to any thread.
pub(super) fn give_up_lists() {
    LISTS.with(|lists| {
        for words in 0..SIZES {
            offer(&lists.free[words], words);
            offer(&lists.returned[words], words);
            lists.returned_count[words].set(0);
        }
    });
}

/// The blocks of a free list that this thread owns.
fn blocks(first: *mut Free) -> impl Iterator<Item = NonNull<Free>> {
    // SAFETY: a block on a free list starts with the address of the next.
    std::iter::successors(NonNull::new(first), |block| NonNull::new(unsafe { block.as_ref().next }))
}

fn offer(list: &Cell<*mut Free>, words: usize) {
    let first = list.replace(ptr::null_mut());
    if meter::is_on() {
        meter::charge(-((blocks(first).count() * words * WORD) as isize));
    }
    add_spare(first, words);
}

fn add_spare(first: *mut Free, words: usize) {
    if !first.is_null() {
        SPARE.lock().unwrap_or_else(PoisonError::into_inner)[words].push(Spare(first));
    }
}

fn layout(words: usize) -> Layout {
    Layout::array::<u64>(words).and_then(|layout| layout.align_to(WORD)).unwrap_or_else(|_| out_of_memory(usize::MAX))
}

/// Uninitialised memory for at least one word.
#[inline(always)]
pub fn allocate(words: usize) -> NonNull<u8> {
    if words > LARGEST_LISTED {
        return allocate_large(words);
    }
    let list = free_list(words);
    let block = match NonNull::new(list.get()) {
        Some(block) => block,
        None => refill(words),
    };
    // SAFETY: a block on a free list starts with the address of the next.
    list.set(unsafe { block.as_ref().next });
    block.cast()
}

/// Keeps the closure small, since a larger one is not always inlined.
#[inline(always)]
fn free_list<'a>(words: usize) -> &'a Cell<*mut Free> {
    // SAFETY: the lists have no destructor, and the reference cannot leave the thread.
    unsafe { &(*LISTS.with(ptr::from_ref)).free[words] }
}

#[inline(never)]
fn allocate_large(words: usize) -> NonNull<u8> {
    meter::charge((words * WORD) as isize);
    from_system(words)
}

fn from_system(words: usize) -> NonNull<u8> {
    // SAFETY: the size is not zero.
    NonNull::new(unsafe { alloc::alloc(layout(words)) }).unwrap_or_else(|| out_of_memory(words * WORD))
}

/// Finds a list of blocks for a size that has run out.
#[cold]
#[inline(never)]
fn refill(words: usize) -> NonNull<Free> {
    // Fails only while the thread is ending, when the few blocks left over are lost.
    let _ = BEQUEST.try_with(|_| ());
    let returned = LISTS.with(|lists| {
        lists.returned_count[words].set(0);
        lists.returned[words].replace(ptr::null_mut())
    });
    let spare = || NonNull::new(SPARE.lock().unwrap_or_else(PoisonError::into_inner)[words].pop()?.0);
    NonNull::new(returned).unwrap_or_else(|| {
        let list = spare().unwrap_or_else(|| carve(words));
        if meter::is_on() {
            keep_one_batch(list, words);
        }
        list
    })
}

/// Cuts a list short, and charges for what is left of it.
fn keep_one_batch(list: NonNull<Free>, words: usize) {
    let (count, mut last) = (1..=METERED_BATCH).zip(blocks(list.as_ptr())).last().unwrap_or((1, list));
    // SAFETY: the list is this thread's.
    add_spare(std::mem::replace(unsafe { &mut last.as_mut().next }, ptr::null_mut()), words);
    meter::charge((count * words * WORD) as isize);
}

fn carve(words: usize) -> NonNull<Free> {
    let chunk = from_system(CHUNK_WORDS);
    meter::note_growth((CHUNK_WORDS * WORD) as isize);
    let mut next = ptr::null_mut();
    for index in (0..CHUNK_WORDS / words).rev() {
        // SAFETY: the block lies inside the new chunk.
        unsafe {
            let block = chunk.add(index * words * WORD).cast::<Free>();
            block.write(Free { next });
            next = block.as_ptr();
        }
    }
    chunk.cast()
}

/// # Safety
/// The memory came from [`allocate`] with this size, and is not used again.
#[inline(always)]
pub unsafe fn free(memory: NonNull<u8>, words: usize) {
    if words > LARGEST_LISTED {
        // SAFETY: the caller's promise.
        return unsafe { free_large(memory, words) };
    }
    let block = memory.cast::<Free>();
    // SAFETY: the block is ours, and holds at least a word.
    unsafe { block.write(Free { next: free_list(words).replace(block.as_ptr()) }) };
}

/// # Safety
/// As for [`free`].
#[inline(never)]
unsafe fn free_large(memory: NonNull<u8>, words: usize) {
    meter::charge(-((words * WORD) as isize));
    // SAFETY: the caller's promise.
    unsafe { alloc::dealloc(memory.as_ptr(), layout(words)) }
}

/// Frees memory that another thread may have allocated.
///
/// # Safety
/// As for [`free`].
#[inline(never)]
pub unsafe fn free_shared(memory: NonNull<u8>, words: usize) {
    if words > LARGEST_LISTED {
        // SAFETY: the caller's promise.
        return unsafe { free(memory, words) };
    }
    let block = memory.cast::<Free>();
    LISTS.with(|lists| {
        // SAFETY: the block is ours, and holds at least a word.
        unsafe { block.write(Free { next: lists.returned[words].replace(block.as_ptr()) }) };
        let count = lists.returned_count[words].get() + 1;
        lists.returned_count[words].set(count % BATCH);
        if count == BATCH || (count == 1 && BEQUEST.try_with(|_| ()).is_err()) {
            offer(&lists.returned[words], words);
        }
    });
}

/// Moves memory to a larger block.
///
/// # Safety
/// As for [`free`].
pub unsafe fn grow(memory: NonNull<u8>, words: usize, new_words: usize) -> NonNull<u8> {
    // SAFETY: the caller's promise, and the new block is the larger.
    unsafe {
        if words > LARGEST_LISTED {
            meter::charge(((new_words - words) * WORD) as isize);
            let moved = alloc::realloc(memory.as_ptr(), layout(words), layout(new_words).size());
            return NonNull::new(moved).unwrap_or_else(|| out_of_memory(new_words * WORD));
        }
        let moved = allocate(new_words);
        moved.copy_from_nonoverlapping(memory, words * WORD);
        free(memory, words);
        moved
    }
}

/// Keeps a memory checker from taking a value that is never to be freed for a leak.
#[inline(always)]
pub fn note_permanent(word: u64) {
    static PERMANENT: Mutex<Vec<u64>> = Mutex::new(Vec::new());
    if cfg!(semblance_system_heap) {
        PERMANENT.lock().unwrap_or_else(PoisonError::into_inner).push(word);
    }
}

/// Whether the system would grant this many bytes at present.
pub fn can_allocate(bytes: usize) -> bool {
    let Ok(layout) = Layout::from_size_align(bytes.max(1), WORD) else { return false };
    // SAFETY: the size is not zero, and the memory is freed as it was allocated.
    unsafe {
        // Unless the address is seen to be used, the optimiser assumes success and drops the request.
        let memory = std::hint::black_box(System.alloc(layout));
        if !memory.is_null() {
            System.dealloc(memory, layout);
        }
        !memory.is_null()
    }
}

/// Stops glibc from setting aside 64 MB of address space for each further thread.
pub fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use std::ffi::c_int;
        const M_ARENA_MAX: c_int = -8;
        unsafe extern "C" {
            safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        mallopt(M_ARENA_MAX, 4);
    }
}

/// The system's allocator, except that running out ends the program with its output written and an `error[limit]`.
/// For executables only: a library must leave its host's allocator alone.
pub struct Allocator;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { end_for_lack_of_memory() } else { memory }
}

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        granted(unsafe { System.realloc(memory, layout, new_size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}
