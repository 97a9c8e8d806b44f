//! Freeing a block once nothing refers to it, and releasing what it holds, in bounded stack.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};

use super::array::Array;
use super::block::{Block, Header, Kind, Mark};
use super::function::Closure;
use super::list::Pair;
use super::map::Map;
use super::number::{Big, BoxedDouble, Wide};
use super::object::Foreign;
use super::slots::Slots;
use super::text::LongText;
use super::vector::Vector;
use super::{Ref, Val, cell, heap};

/// # Safety
/// The caller gives up a reference to the block.
#[inline(never)]
pub unsafe fn release(block: NonNull<u8>) {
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
    let mut pairs = 0;
    // SAFETY: each branch reads the block as the type that its kind names, and gives up each item once.
    unsafe {
        // The commonest blocks are handled here, and their last item by going round again.
        loop {
            let header = block.cast::<Header>().as_ref();
            let last = if header.is_local(Kind::Pair) {
                let pair = block.cast::<Pair>().as_ref();
                let (head, tail) = (ManuallyDrop::new(ptr::read(&pair.head)), ManuallyDrop::new(ptr::read(&pair.tail)));
                heap::free(block, Pair::WORDS);
                pairs += 1;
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
                _ => return heap::note_run(pairs, Pair::WORDS),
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
        let header = block.cast::<Header>().as_ref();
        // The list of suspects still points to it, and frees it later.
        if header.has(Mark::Suspect) {
            return header.set_marks(Mark::Dead as u8);
        }
        if shared { heap::free_shared(block, words) } else { heap::free(block, words) }
    }
}

/// Frees a suspect that has been destroyed.
///
/// # Safety
/// The block is marked as dead, and is not used again.
pub unsafe fn free_dead(block: NonNull<u8>) {
    // SAFETY: a dead block keeps its header and its fixed fields, and only mutable kinds are suspects.
    unsafe {
        let header = block.cast::<Header>().as_ref();
        let words = match header.kind() {
            Kind::Cell => cell::Cell::WORDS,
            Kind::Map => Map::WORDS,
            Kind::Instance => block.cast::<Slots>().as_ref().words(),
            _ => Array::WORDS,
        };
        if header.is_shared() { heap::free_shared(block, words) } else { heap::free(block, words) }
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
