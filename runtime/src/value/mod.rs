//! Values and the heap they live on. All of the runtime's `unsafe` code is here, apart from the stack guard.
//!
//! A [`Val`] is one word (see [`word`]). What does not fit in the word is a counted block on the heap. Counting is
//! not atomic, and a `Val` cannot leave its thread, until [`Shared`] has marked every block that it reaches.
#![allow(unsafe_code)]

mod array;
mod block;
mod buffer;
mod cell;
mod census;
mod cycles;
mod destruction;
mod equality;
mod function;
mod hash;
mod heap;
mod list;
mod map;
pub(crate) mod meter;
mod name;
mod number;
mod object;
mod print;
pub(crate) mod revisits;
mod share;
mod slots;
mod text;
mod types;
mod vector;
mod view;
mod word;

use std::marker::PhantomData;
use std::num::NonZeroU64;
use std::ops::Deref;

pub use array::Array;
pub use cell::Cell;
pub(crate) use census::footprint;
pub(crate) use cycles::{free_cycles_among, stop_collecting};
pub use function::{Code, Description, Entry};
pub(crate) use heap::note_permanent;
pub use heap::{Allocator, can_allocate, spare_address_space};
pub(crate) use list::Remaining;
pub use list::{ListBuilder, ListItems};
pub use map::Map;
pub use name::Keyword;
pub use number::{SMALL_MAX, SMALL_MIN};
pub use object::Object;
pub use print::Printed;
pub use share::Shared;
pub use slots::Slots;
pub use text::Text;
pub use types::{Types, View};
pub use vector::VectorBuilder;
pub use view::{ArrayView, Scalar};

/// An owned value.
#[repr(transparent)]
pub struct Val {
    word: NonZeroU64,
    stays_on_its_thread: PhantomData<*const ()>,
}

/// A borrowed value. Unlike `&Val` it is the word itself, so it travels in a register and pins nothing in memory.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Ref<'a> {
    word: NonZeroU64,
    owner: PhantomData<&'a Val>,
}

impl Val {
    pub const NIL: Self = Self::from_word(word::NIL);
    pub const T: Self = Self::from_word(word::TRUE);
    pub const F: Self = Self::from_word(word::FALSE);
    pub const EMPTY_VECTOR: Self = Self::from_word(word::EMPTY_VECTOR);
    /// What a variable holds before it is bound. Programs never see it.
    pub const UNBOUND: Self = Self::from_word(word::UNBOUND);

    /// The word must be an immediate, or the address of a block whose count includes the new value.
    #[inline(always)]
    const fn from_word(word: u64) -> Self {
        // SAFETY: immediates have a tag bit set, and no block is at address zero.
        Self { word: unsafe { NonZeroU64::new_unchecked(word) }, stays_on_its_thread: PhantomData }
    }

    /// The value's identity: equal words are the same immediate or the same block.
    #[inline(always)]
    pub const fn word(&self) -> u64 {
        self.word.get()
    }

    #[inline(always)]
    pub const fn by_ref(&self) -> Ref<'_> {
        Ref { word: self.word, owner: PhantomData }
    }

    #[inline(always)]
    pub const fn bool(flag: bool) -> Self {
        Self::from_word(if flag { word::TRUE } else { word::FALSE })
    }

    #[inline(always)]
    pub const fn as_bool(&self) -> Option<bool> {
        match self.word() {
            word::TRUE => Some(true),
            word::FALSE => Some(false),
            _ => None,
        }
    }

    /// Whether a test would pass: anything but F, NIL and the empty vector.
    #[inline(always)]
    pub const fn is_true(&self) -> bool {
        self.word() as u8 != word::FALSY
    }

    /// Whether the value equals NIL, as the empty vector does too.
    #[inline(always)]
    pub const fn is_nil(&self) -> bool {
        self.word() | word::EMPTY_VECTOR == word::EMPTY_VECTOR && !self.is_true()
    }

    #[inline(always)]
    pub const fn is_bound(&self) -> bool {
        self.word() != word::UNBOUND
    }

    /// Whether both are the same immediate or the same block.
    #[inline(always)]
    pub const fn is(&self, other: &Val) -> bool {
        self.word() == other.word()
    }

    /// Whether the value is a counted block. Cloning or dropping any other does nothing.
    #[inline(always)]
    pub const fn is_counted(&self) -> bool {
        self.word() & word::TAG_BITS == 0
    }

    /// Whether the value is a block that nothing else refers to.
    #[inline]
    pub fn is_unique(&self) -> bool {
        self.by_ref().header().is_some_and(block::Header::is_unique)
    }

    /// Moves the value out and leaves NIL.
    #[inline(always)]
    pub const fn take(&mut self) -> Self {
        std::mem::replace(self, Self::NIL)
    }

    /// Gives up ever freeing the value, for a borrow that never ends.
    #[inline]
    pub const fn leak(self) -> Ref<'static> {
        let word = self.word;
        std::mem::forget(self);
        Ref { word, owner: PhantomData }
    }

    /// The value as a borrow that outlives it, if it is not counted.
    #[inline(always)]
    pub const fn as_immediate(&self) -> Option<Ref<'static>> {
        if self.is_counted() { None } else { Some(Ref::immediate(self.word())) }
    }
}

impl Default for Val {
    #[inline(always)]
    fn default() -> Self {
        Self::NIL
    }
}

impl Ref<'static> {
    pub const NIL: Self = Self::immediate(word::NIL);
    pub const T: Self = Self::immediate(word::TRUE);
    pub const F: Self = Self::immediate(word::FALSE);
    pub const EMPTY_VECTOR: Self = Self::immediate(word::EMPTY_VECTOR);
    pub const UNBOUND: Self = Self::immediate(word::UNBOUND);

    #[inline(always)]
    const fn immediate(word: u64) -> Self {
        // SAFETY: immediates have a tag bit set.
        Self { word: unsafe { NonZeroU64::new_unchecked(word) }, owner: PhantomData }
    }

    #[inline(always)]
    pub const fn bool(flag: bool) -> Self {
        if flag { Self::T } else { Self::F }
    }
}

impl<'a> Ref<'a> {
    #[inline(always)]
    pub fn owned(self) -> Val {
        Val::clone(&self)
    }

    /// Borrowed values, seen as a slice of values.
    #[inline(always)]
    pub fn values(borrowed: &'a [Ref<'_>]) -> &'a [Val] {
        // SAFETY: both types are a transparent word, and a shared slice never drops its items.
        unsafe { &*(std::ptr::from_ref(borrowed) as *const [Val]) }
    }
}

impl Deref for Ref<'_> {
    type Target = Val;

    #[inline(always)]
    fn deref(&self) -> &Val {
        // SAFETY: both types are a transparent word, and the owner keeps the block alive.
        unsafe { &*std::ptr::from_ref(self).cast::<Val>() }
    }
}
