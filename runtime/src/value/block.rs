//! The header that every block starts with: counting, locking and destruction.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering, fence};

use super::array::Array;
use super::function::Closure;
use super::list::Pair;
use super::map::Map;
use super::number::{Big, BoxedDouble, Wide};
use super::object::Foreign;
use super::slots::Slots;
use super::text::LongText;
use super::vector::Vector;
use super::{Ref, Val, cell, heap};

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
    Text,
    Class,
    Instance,
    Object,
    Double,
    Wide,
    Big,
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
        Self { count: UnsafeCell::new(1), tag: Cell::new(kind as u16), locked: AtomicBool::new(false) }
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
    fn release(&self) -> bool {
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

    /// Readies a value to be stored in this block.
    #[inline(always)]
    pub fn admit(&self, value: &Val) {
        if self.is_shared() {
            value.share();
        }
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

/// # Safety
/// The caller gives up a reference to the block.
#[inline(never)]
unsafe fn release(block: NonNull<u8>) {
    // SAFETY: the caller's promise.
    unsafe {
        if block.cast::<Header>().as_ref().release() {
            destroy(block, 0);
        }
    }
}

/// Gives up a value that a dead block held.
///
/// # Safety
/// The value is not used or dropped afterwards.
#[inline(always)]
unsafe fn release_held(item: &Val, depth: u32) {
    if let Some(header) = item.by_ref().header()
        && header.release()
    {
        // SAFETY: that was the last reference.
        unsafe { if depth < MAX_DEPTH { destroy(item.address(), depth + 1) } else { destroy_later(item.address()) } }
    }
}

/// How deep destruction recurses before it queues blocks instead. It must fit in the margin of the stack guard.
const MAX_DEPTH: u32 = if cfg!(debug_assertions) { 4 } else { 48 };

/// Frees a block and releases what it holds.
///
/// # Safety
/// Nothing refers to the block any more.
unsafe fn destroy(mut block: NonNull<u8>, depth: u32) {
    // SAFETY: each branch reads the block as the type that its kind names, and gives up each item once.
    unsafe {
        // The commonest blocks are handled here, and their last item by going round again.
        loop {
            let header = block.cast::<Header>().as_ref();
            let last = if header.is_local(Kind::Pair) {
                let pair = block.cast::<Pair>().as_ref();
                let (head, tail) = (ManuallyDrop::new(ptr::read(&pair.head)), ManuallyDrop::new(ptr::read(&pair.tail)));
                heap::free(block, Pair::WORDS);
                release_held(&head, depth);
                tail
            } else if header.is_local(Kind::Vector) {
                let vector = block.cast::<Vector>().as_ref();
                let nil = Ref::NIL;
                let (last, others) = vector.items().split_last().unwrap_or((&nil, &[]));
                others.iter().for_each(|item| release_held(item, depth));
                let last = ManuallyDrop::new(ptr::read(last));
                heap::free(block, vector.words());
                last
            } else {
                return destroy_any(block, depth);
            };
            match last.by_ref().header() {
                Some(header) if header.release() => block = last.address(),
                _ => return,
            }
        }
    }
}

/// # Safety
/// As for [`destroy`].
#[inline(never)]
unsafe fn destroy_any(block: NonNull<u8>, depth: u32) {
    // SAFETY: each arm reads the block as the type that its kind names, and gives up each item once.
    unsafe {
        let release_item = |item: &Val| release_held(item, depth);
        let header = block.cast::<Header>().as_ref();
        let shared = header.is_shared();
        let words = match header.kind() {
            Kind::Pair => {
                let pair = block.cast::<Pair>().as_ref();
                [&pair.head, &pair.tail].into_iter().for_each(release_item);
                Pair::WORDS
            }
            Kind::Vector => {
                let vector = block.cast::<Vector>().as_ref();
                vector.items().iter().for_each(release_item);
                vector.words()
            }
            Kind::Closure => {
                let captures = block.cast::<Closure>().as_ref().captures();
                captures.iter().for_each(release_item);
                Closure::WORDS + captures.len()
            }
            Kind::Cell => {
                release_item(block.cast::<cell::Cell>().as_mut().contents());
                cell::Cell::WORDS
            }
            Kind::Map => {
                block.cast::<Map>().read().dismantle(release_item);
                Map::WORDS
            }
            Kind::Array | Kind::DoubleArray | Kind::FlagArray => {
                block.cast::<Array>().read().dismantle(release_item);
                Array::WORDS
            }
            Kind::Instance | Kind::Class => {
                let slots = block.cast::<Slots>().as_ref();
                slots.held().iter().for_each(release_item);
                slots.words()
            }
            // An object drops its values itself, which would start the depth from zero again.
            Kind::Object => return destroy_later(block),
            Kind::Text => {
                let words = block.cast::<LongText>().as_ref().words();
                block.cast::<LongText>().drop_in_place();
                words
            }
            Kind::Double => BoxedDouble::WORDS,
            Kind::Wide => Wide::WORDS,
            Kind::Big => {
                block.cast::<Big>().drop_in_place();
                Big::WORDS
            }
        };
        if shared { heap::free_shared(block, words) } else { heap::free(block, words) }
    }
}

thread_local! {
    /// Dead blocks that wait for an outer call of `destroy_later`, while there is one.
    static QUEUE: RefCell<Option<ManuallyDrop<Vec<NonNull<u8>>>>> = const { RefCell::new(None) };
}

/// Destroys a block without recursing past the outermost call of this function.
///
/// # Safety
/// As for [`destroy`].
#[inline(never)]
unsafe fn destroy_later(block: NonNull<u8>) {
    /// Closes the queue even if a host's destructor panics.
    struct Draining;

    impl Drop for Draining {
        fn drop(&mut self) {
            drop(QUEUE.take().map(ManuallyDrop::into_inner));
        }
    }

    if QUEUE.with_borrow_mut(|queue| queue.as_mut().map(|queue| queue.push(block))).is_some() {
        return;
    }
    QUEUE.set(Some(ManuallyDrop::new(Vec::new())));
    let _draining = Draining;
    let mut next = Some(block);
    while let Some(block) = next {
        // SAFETY: nothing refers to a queued block, and its kind says what it is.
        unsafe {
            if block.cast::<Header>().as_ref().kind() == Kind::Object {
                let foreign = block.cast::<Foreign>().read();
                heap::free_shared(block, Foreign::WORDS);
                drop(foreign);
            } else {
                destroy(block, 0);
            }
        }
        next = QUEUE.with_borrow_mut(|queue| queue.as_mut()?.pop());
    }
}
