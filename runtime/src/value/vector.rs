//! Vectors: immutable to a program, but changed in place when only one value refers to them.
//!
//! The empty vector is an immediate, so a vector's block is never empty once it is built.

use super::block::{Block, Header, Kind, trailing};
use super::{Ref, Val, heap, word};
use crate::limits;

/// The fixed fields of a vector. Its items follow.
#[repr(C)]
pub struct Vector {
    header: Header,
    length: u32,
    capacity: u32,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for Vector {
    const KIND: Kind = Kind::Vector;
}

impl Vector {
    #[inline(always)]
    pub(super) fn items(&self) -> &[Val] {
        // SAFETY: that many items follow.
        unsafe { std::slice::from_raw_parts(trailing(self), self.length as usize) }
    }

    #[inline(always)]
    pub(super) fn words(&self) -> usize {
        Self::WORDS + self.capacity as usize
    }
}

/// Builds a vector from front to back.
pub struct VectorBuilder(
    /// A vector's block that nothing else refers to. It may be empty.
    Val,
);

impl VectorBuilder {
    #[inline(always)]
    pub fn with_capacity(capacity: usize) -> Self {
        let vector = Vector { header: Header::new(Kind::Vector), length: 0, capacity: limits::item_count(capacity) };
        Self(Val::allocate(vector, capacity))
    }

    #[inline(always)]
    pub fn push(&mut self, item: Val) {
        // SAFETY: the builder's invariant.
        unsafe { self.0.push_unique(item) }
    }

    #[inline(always)]
    pub fn finish(self) -> Val {
        if self.0.as_vector().is_some_and(<[Val]>::is_empty) { Val::EMPTY_VECTOR } else { self.0 }
    }
}

impl<'a> Ref<'a> {
    #[inline(always)]
    pub fn vector_items(self) -> Option<&'a [Val]> {
        match self.block::<Vector>() {
            Some(vector) => Some(vector.items()),
            None => (self.word() == word::EMPTY_VECTOR).then_some(&[]),
        }
    }

    /// As [`Self::vector_item`], for an index that may count from the end.
    #[inline(always)]
    pub fn vector_item_at(self, index: i64) -> Option<Ref<'a>> {
        let items = self.block::<Vector>()?.items();
        let position = super::array::position_in(items.len(), index)?;
        // SAFETY: the position is within the length.
        Some(unsafe { items.get_unchecked(position) }.by_ref())
    }

    /// An item of a vector.
    #[inline(always)]
    pub fn vector_item(self, index: usize) -> Option<Ref<'a>> {
        self.block::<Vector>()?.items().get(index).map(Val::by_ref)
    }
}

impl Val {
    pub fn vector(items: impl IntoIterator<Item = Val>) -> Self {
        let items = items.into_iter();
        let mut vector = VectorBuilder::with_capacity(items.size_hint().0);
        items.for_each(|item| vector.push(item));
        vector.finish()
    }

    #[inline(always)]
    pub fn vector_of<const N: usize>(items: [Val; N]) -> Self {
        if N == 0 {
            return Self::EMPTY_VECTOR;
        }
        let vector =
            Self::allocate(Vector { header: Header::new(Kind::Vector), length: N as u32, capacity: N as u32 }, N);
        // SAFETY: there is room for the items after the fixed fields.
        unsafe { vector.address().cast::<Vector>().add(1).cast::<[Val; N]>().write(items) };
        vector
    }

    #[inline(always)]
    pub fn is_vector(&self) -> bool {
        self.as_vector().is_some()
    }

    #[inline(always)]
    pub fn as_vector(&self) -> Option<&[Val]> {
        self.by_ref().vector_items()
    }

    /// Appends to a vector, in place unless another value refers to it. Any other value is left as it is.
    #[inline]
    pub fn push_item(&mut self, item: Val) {
        match self.unique_block::<Vector>() {
            Some(vector) => {
                vector.header.admit(&item);
                // SAFETY: it is a vector that nothing else refers to.
                unsafe { self.push_unique(item) }
            }
            None => self.push_to_copy(item),
        }
    }

    #[inline(never)]
    fn push_to_copy(&mut self, item: Val) {
        if let Some(items) = self.as_vector() {
            *self = Self::vector(items.iter().cloned().chain([item]));
        }
    }

    /// Replaces an item of a vector, in place unless another value refers to it. Says whether there is such an item.
    #[inline]
    pub fn replace_item(&mut self, index: usize, item: Val) -> bool {
        let Some(vector) = self.block::<Vector>().filter(|vector| index < vector.items().len()) else { return false };
        if !vector.header.is_unique() {
            *self = Self::vector(vector.items().iter().cloned());
        }
        if let Some(vector) = self.unique_block::<Vector>() {
            vector.header.admit(&item);
            // SAFETY: the index is within the length, and nothing else refers to the vector.
            drop(unsafe { trailing::<_, Val>(vector).add(index).replace(item) });
        }
        true
    }

    /// # Safety
    /// The value is a vector's block that nothing else refers to.
    #[inline(always)]
    unsafe fn push_unique(&mut self, item: Val) {
        // SAFETY: the caller's promise. After a move the old address is overwritten without being dropped.
        unsafe {
            let mut vector = self.address().cast::<Vector>();
            if vector.as_ref().length == vector.as_ref().capacity {
                vector = grow(vector);
                std::ptr::write(self, Self::from_address(vector.cast()));
            }
            let vector = vector.as_mut();
            trailing::<_, Val>(vector).add(vector.length as usize).write(item);
            vector.length += 1;
        }
    }
}

/// # Safety
/// Nothing else refers to the vector, and its old address is not used again.
#[cold]
#[inline(never)]
unsafe fn grow(mut vector: std::ptr::NonNull<Vector>) -> std::ptr::NonNull<Vector> {
    // SAFETY: the caller's promise.
    unsafe {
        let fields = vector.as_mut();
        let words = fields.words();
        fields.capacity = limits::grown_capacity(fields.capacity as usize, fields.length as usize + 1);
        let new_words = fields.words();
        heap::grow(vector.cast(), words, new_words).cast()
    }
}
