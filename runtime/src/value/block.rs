//! The header that every block starts with: its kind, its count and its lock.

use std::cell::{Cell, UnsafeCell};
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering, fence};

use super::destruction::release;
use super::{Ref, Val, cycles, heap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    Pair,
    Vector,
    Closure,
    Cell,
    Map,
    Array,
    /// An array of unboxed doubles.
    DoubleArray,
    /// An array of booleans, a byte each.
    FlagArray,
    Class,
    Instance,
    Object,
    Double,
    Text,
    Wide,
    Big,
}

impl Kind {
    /// Whether such a block can refer to others.
    #[inline(always)]
    pub fn may_hold_values(self) -> bool {
        self as u8 <= Self::Object as u8
    }

    pub fn is_mutable(self) -> bool {
        matches!(self, Self::Cell | Self::Map | Self::Array | Self::DoubleArray | Self::FlagArray | Self::Instance)
    }
}

/// What the collector of cycles knows about a block.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Mark {
    /// It is on a list of suspects.
    Suspect = 1,
    /// It is still on that list, but has been destroyed.
    Dead = 2,
    /// A search has reached it, and has not found it to be in use.
    Doubted = 4,
}

/// Other threads may reach the block, and so all that it holds. Its tag never changes again.
const SHARED: u16 = 0x100;
/// A shared block that is never freed, so that threads need not contend for its count.
const IMMORTAL: u16 = 0x200;

#[repr(C, align(8))]
pub struct Header {
    /// Plain while the block belongs to one thread, atomic once it is shared.
    count: UnsafeCell<u32>,
    /// The kind in the low byte and the flags above, so that one comparison finds an unshared block of a kind.
    tag: Cell<u16>,
    locked: AtomicBool,
    marks: AtomicU8,
}

/// A type of block.
///
/// # Safety
/// The type is `repr(C)`, starts with a [`Header`], and is the type of every block whose kind it accepts.
pub unsafe trait Block: Sized {
    const KIND: Kind;
    const WORDS: usize = size_of::<Self>().div_ceil(heap::WORD);

    #[inline(always)]
    fn accepts(kind: Kind) -> bool {
        kind == Self::KIND
    }
}

impl Header {
    #[inline(always)]
    pub const fn new(kind: Kind) -> Self {
        let (locked, marks) = (AtomicBool::new(false), AtomicU8::new(0));
        Self { count: UnsafeCell::new(1), tag: Cell::new(kind as u16), locked, marks }
    }

    #[inline(always)]
    pub fn kind(&self) -> Kind {
        // SAFETY: the low byte of a tag is always a `Kind`.
        unsafe { std::mem::transmute::<u8, Kind>(self.tag.get() as u8) }
    }

    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        self.tag.get() >= SHARED
    }

    #[inline(always)]
    pub fn is_local(&self, kind: Kind) -> bool {
        self.tag.get() == kind as u16
    }

    /// Only for a block that is not shared.
    pub fn set_kind(&self, kind: Kind) {
        self.tag.set(kind as u16);
    }

    pub fn mark_shared(&self, immortal: bool) {
        self.tag.set(self.tag.get() | SHARED | if immortal { IMMORTAL } else { 0 });
    }

    fn atomic_count(&self) -> &AtomicU32 {
        // SAFETY: once a block is shared, its count is only reached through here.
        unsafe { AtomicU32::from_ptr(self.count.get()) }
    }

    /// How many values refer to the block. One that is never freed has more than can be counted.
    pub fn references(&self) -> usize {
        if self.tag.get() & IMMORTAL == 0 { self.atomic_count().load(Ordering::Acquire) as usize } else { usize::MAX }
    }

    /// Whether the value that this was reached through is the only one.
    #[inline(always)]
    pub fn is_unique(&self) -> bool {
        if self.is_shared() {
            return self.tag.get() & IMMORTAL == 0 && self.atomic_count().load(Ordering::Acquire) == 1;
        }
        // SAFETY: no other thread can reach the block.
        unsafe { *self.count.get() == 1 }
    }

    #[inline(always)]
    fn retain(&self) {
        if !self.is_shared() {
            // SAFETY: no other thread can reach the block.
            let count = unsafe { &mut *self.count.get() };
            if let Some(more) = count.checked_add(1) {
                *count = more;
                return;
            }
        }
        self.retain_shared();
    }

    #[cold]
    #[inline(never)]
    fn retain_shared(&self) {
        if self.tag.get() & IMMORTAL == 0 && self.atomic_count().fetch_add(1, Ordering::Relaxed) > u32::MAX / 2 {
            // Billions of references, which is tens of gigabytes of them.
            crate::program::out_of_memory(heap::WORD);
        }
    }

    /// Gives up a reference, and says whether it was the last.
    #[inline(always)]
    pub fn release(&self) -> bool {
        if self.is_shared() {
            return self.release_shared();
        }
        // SAFETY: no other thread can reach the block.
        let count = unsafe { &mut *self.count.get() };
        *count -= 1;
        *count == 0
    }

    #[cold]
    #[inline(never)]
    fn release_shared(&self) -> bool {
        let last = self.tag.get() & IMMORTAL == 0 && self.atomic_count().fetch_sub(1, Ordering::Release) == 1;
        if last {
            fence(Ordering::Acquire);
        }
        last
    }

    /// Keeps other threads out of a mutable block. Whoever holds the guard must not run a program's code, nor
    /// enter any mutable block.
    #[inline(always)]
    pub fn lock(&self) -> Guard<'_> {
        let shared = self.is_shared();
        if shared && self.locked.swap(true, Ordering::Acquire) {
            self.wait_for_lock();
        }
        Guard(shared.then_some(&self.locked))
    }

    #[cold]
    fn wait_for_lock(&self) {
        let mut spins = 0;
        while self.locked.load(Ordering::Relaxed) || self.locked.swap(true, Ordering::Acquire) {
            if spins < 64 {
                spins += 1;
                std::hint::spin_loop();
            } else {
                std::thread::yield_now();
            }
        }
    }

    /// Readies a value to be stored in this block. No lock may be held.
    #[inline(always)]
    pub fn admit(&self, value: &Val) {
        self.note_store(value);
        if self.is_shared() {
            value.share();
        }
    }

    /// Comes before any store into a block that exists already, since only that can close a cycle. It may free cycles,
    /// so no lock may be held, nor any reference into a mutable block.
    #[inline(always)]
    pub fn note_store(&self, value: &Val) {
        if value.is_counted() && !self.has(Mark::Suspect) && value.kind().is_some_and(Kind::may_hold_values) {
            cycles::suspect(self);
        }
    }

    #[inline(always)]
    pub fn has(&self, mark: Mark) -> bool {
        self.marks.load(Ordering::Relaxed) & mark as u8 != 0
    }

    /// Whether it is dead, in which case all that its destroyer did is visible.
    pub fn is_dead(&self) -> bool {
        self.marks.load(Ordering::Acquire) & Mark::Dead as u8 != 0
    }

    /// For a block that no other thread may mark.
    #[inline]
    pub fn set_marks(&self, marks: u8) {
        self.marks.store(marks, Ordering::Release);
    }

    /// For a block that is not shared.
    #[inline]
    pub fn toggle(&self, mark: Mark) {
        self.set_marks(self.marks.load(Ordering::Relaxed) ^ mark as u8);
    }

    /// Says whether this call is the one that made it a suspect.
    #[inline]
    pub fn accuse(&self) -> bool {
        if self.is_shared() {
            return self.marks.swap(Mark::Suspect as u8, Ordering::Relaxed) == 0;
        }
        let is_new = !self.has(Mark::Suspect);
        self.set_marks(Mark::Suspect as u8);
        is_new
    }

    /// Takes a reference to a shared block, unless the last one has been given up.
    pub fn revive(&self) -> bool {
        let more = |count: u32| count.checked_add(1).filter(|_| count > 0);
        self.atomic_count().fetch_update(Ordering::Acquire, Ordering::Relaxed, more).is_ok()
    }

    /// # Safety
    /// The block is not shared, and its count is put right before any value is cloned or dropped.
    #[inline]
    pub unsafe fn adjust_count(&self, change: i32) {
        // SAFETY: the caller's promise.
        unsafe { *self.count.get() = (*self.count.get()).wrapping_add_signed(change) }
    }
}

pub struct Guard<'a>(Option<&'a AtomicBool>);

impl Guard<'_> {
    pub fn is_held(&self) -> bool {
        self.0.is_some()
    }
}

impl Drop for Guard<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(locked) = self.0 {
            locked.store(false, Ordering::Release);
        }
    }
}

/// Where the items that follow a block's fixed fields start.
#[inline(always)]
pub fn trailing<B: Block, T>(block: &B) -> *mut T {
    // The reference covers the fixed fields only, so the pointer takes the provenance of the whole allocation.
    ptr::with_exposed_provenance_mut(ptr::from_ref(block).addr() + B::WORDS * heap::WORD)
}

impl<'a> Ref<'a> {
    #[inline(always)]
    pub(super) fn header(self) -> Option<&'a Header> {
        // SAFETY: a counted word is the address of a block, which the owner keeps alive.
        if self.is_counted() { Some(unsafe { self.address().cast().as_ref() }) } else { None }
    }

    #[inline(always)]
    pub(super) fn block<B: Block>(self) -> Option<&'a B> {
        // SAFETY: the kind says that the block has this type.
        if B::accepts(self.header()?.kind()) { Some(unsafe { self.address().cast().as_ref() }) } else { None }
    }

    /// [`Header::note_store`], for a fast path that has yet to see what this value is.
    #[inline(always)]
    pub(super) fn note_store(self, value: &Val) {
        if let Some(header) = self.header() {
            header.note_store(value);
        }
    }

    /// The block, if it has exactly this kind and is not shared.
    #[inline(always)]
    pub(super) fn local_block<B: Block>(self, kind: Kind) -> Option<&'a B> {
        let is_local = B::accepts(kind) && self.header()?.is_local(kind);
        // SAFETY: the kind says that the block has this type.
        if is_local { Some(unsafe { self.address().cast().as_ref() }) } else { None }
    }
}

impl Val {
    /// Puts a block on the heap, with room for more words after it.
    #[inline(always)]
    pub(super) fn allocate<B: Block>(block: B, trailing_words: usize) -> Self {
        let memory = heap::allocate(B::WORDS + trailing_words);
        // SAFETY: the memory is fresh and large enough, and no block needs more than a word's alignment.
        unsafe { memory.cast::<B>().write(block) };
        Self::from_address(memory)
    }

    #[inline(always)]
    pub(super) fn from_address(memory: NonNull<u8>) -> Self {
        let value = Self::from_word(memory.as_ptr().expose_provenance() as u64);
        // SAFETY: the heap aligns every block to a word.
        unsafe { std::hint::assert_unchecked(value.is_counted()) };
        value
    }

    /// Meaningful only for a counted value.
    #[inline(always)]
    pub(super) fn address(&self) -> NonNull<u8> {
        // SAFETY: no word is zero in its low 32 bits and its tag at once.
        unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(self.word() as usize)) }
    }

    #[inline(always)]
    pub(super) fn kind(&self) -> Option<Kind> {
        self.by_ref().header().map(Header::kind)
    }

    #[inline(always)]
    pub(super) fn block<B: Block>(&self) -> Option<&B> {
        self.by_ref().block()
    }

    /// The block, for changing in place, if no other value refers to it.
    #[inline(always)]
    pub(super) fn unique_block<B: Block>(&mut self) -> Option<&mut B> {
        let header = self.by_ref().header()?;
        // SAFETY: the kind says that the block has this type, and the only value that reaches it is borrowed.
        (B::accepts(header.kind()) && header.is_unique()).then(|| unsafe { self.address().cast().as_mut() })
    }
}

impl Val {
    /// A clone that keeps the code for a counted value off the straight path.
    #[inline(always)]
    pub fn clone_number(&self) -> Self {
        if let Some(header) = self.by_ref().header() {
            std::hint::cold_path();
            header.retain();
        }
        Self::from_word(self.word())
    }
}

impl Clone for Val {
    #[inline(always)]
    fn clone(&self) -> Self {
        if let Some(header) = self.by_ref().header() {
            header.retain();
        }
        Self::from_word(self.word())
    }
}

impl Drop for Val {
    #[inline(always)]
    fn drop(&mut self) {
        let Some(header) = self.by_ref().header() else { return };
        // SAFETY: the count of an unshared block is this thread's, and this value gives up its reference.
        unsafe {
            if !header.is_shared() && *header.count.get() > 1 {
                *header.count.get() -= 1;
            } else {
                release(self.address());
            }
        }
    }
}
