//! The growable storage of arrays and maps: like `Vec`, but on our heap, and with O(1) removal of the first item.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use super::heap;
use crate::fault::Outcome;
use crate::limits;

#[repr(C)]
pub struct Buffer<T> {
    first: NonNull<T>,
    length: u32,
    /// Counted from `first`.
    capacity: u32,
    /// How many items were removed from before `first`.
    skipped: u32,
    /// How many views point into the storage, which must stay where it is until they end.
    views: u32,
}

impl<T> Buffer<T> {
    pub const fn new() -> Self {
        Self { first: NonNull::dangling(), length: 0, capacity: 0, skipped: 0, views: 0 }
    }

    #[inline(always)]
    pub fn with_capacity(capacity: usize) -> Self {
        if capacity == 0 {
            return Self::new();
        }
        let first = heap::allocate(Self::words(capacity)).cast();
        Self { first, length: 0, capacity: limits::item_count(capacity), skipped: 0, views: 0 }
    }

    #[inline(always)]
    pub fn from_array<const N: usize>(items: [T; N]) -> Self {
        let mut buffer = Self::with_capacity(N);
        // SAFETY: there is room for that many items.
        unsafe { buffer.first.cast::<[T; N]>().write(items) };
        buffer.length = buffer.capacity;
        buffer
    }

    #[inline(always)]
    fn words(items: usize) -> usize {
        items.saturating_mul(size_of::<T>()).div_ceil(heap::WORD)
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.length != self.capacity
    }

    pub fn storage_bytes(&self) -> usize {
        (self.skipped + self.capacity) as usize * size_of::<T>()
    }

    /// The items, which stay in place until [`Self::end_view`].
    #[inline(always)]
    pub fn start_view(&mut self) -> NonNull<[T]> {
        // Each view holds a count of the array, so those would run out first.
        self.views = self.views.wrapping_add(1);
        NonNull::slice_from_raw_parts(self.first, self.len())
    }

    #[inline(always)]
    pub fn end_view(&mut self) {
        self.views = self.views.wrapping_sub(1);
    }

    /// The compiler takes a view only where it has proved this, and memory safety does not rest on that proof.
    pub fn expect_no_views(&self) {
        assert!(self.views == 0, "an array was moved while a loop had a view of it");
    }

    /// Makes room for one more item, unless that passes a limit.
    #[inline(always)]
    pub fn reserve_one(&mut self) -> Outcome<()> {
        if self.length == self.capacity { self.grow_within_limits() } else { Ok(()) }
    }

    #[cold]
    fn grow_within_limits(&mut self) -> Outcome<()> {
        limits::reserve(self.len() + 1, 2 * size_of::<T>())?;
        self.grow();
        Ok(())
    }

    #[cold]
    fn grow(&mut self) {
        self.expect_no_views();
        let (length, total) = (self.len(), (self.skipped + self.capacity) as usize);
        if total == 0 {
            *self = Self::with_capacity(8);
            return;
        }
        // SAFETY: the allocation starts `skipped` items before the first, and holds `total` items.
        unsafe {
            let start = self.first.sub(self.skipped as usize);
            if self.skipped > 0 {
                start.copy_from(self.first, length);
            }
            (self.first, self.capacity, self.skipped) = (start, total as u32, 0);
            // A queue that has freed half of its room reuses that instead.
            if length > total / 2 {
                let capacity = limits::grown_capacity(total, length + 1);
                self.first = heap::grow(start.cast(), Self::words(total), Self::words(capacity as usize)).cast();
                self.capacity = capacity;
            }
        }
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        if self.length == self.capacity {
            self.grow();
        }
        // SAFETY: there is room after the last item.
        unsafe { self.first.add(self.len()).write(item) };
        self.length += 1;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        self.length = self.length.checked_sub(1)?;
        // SAFETY: the item is initialised, and no longer counted.
        Some(unsafe { self.first.add(self.len()).read() })
    }

    #[inline(always)]
    pub fn shift(&mut self) -> Option<T> {
        self.length = self.length.checked_sub(1)?;
        self.capacity -= 1;
        self.skipped += 1;
        // SAFETY: the item is initialised, and no longer counted.
        unsafe {
            let item = self.first.read();
            self.first = self.first.add(1);
            Some(item)
        }
    }

    /// Frees the storage without dropping the items.
    #[inline]
    pub fn forget_items(self, shared: bool) {
        ManuallyDrop::new(self).free(shared);
    }

    #[inline]
    fn free(&mut self, shared: bool) {
        let words = Self::words((self.skipped + self.capacity) as usize);
        if words > 0 {
            // SAFETY: this is the allocation, and both callers are done with the buffer.
            unsafe {
                let start = self.first.sub(self.skipped as usize).cast();
                if shared { heap::free_shared(start, words) } else { heap::free(start, words) }
            }
        }
    }
}

impl<T: Clone> Buffer<T> {
    pub fn filled(length: usize, item: &T) -> Self {
        let mut buffer = Self::with_capacity(length);
        for index in 0..length {
            // SAFETY: the index is within the capacity.
            unsafe { buffer.first.add(index).write(item.clone()) };
        }
        buffer.length = buffer.capacity;
        buffer
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: the items are initialised, and not used again.
        unsafe { std::ptr::from_mut::<[T]>(self).drop_in_place() };
        self.free(false);
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: that many items are initialised.
        unsafe { std::slice::from_raw_parts(self.first.as_ptr(), self.length as usize) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: that many items are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.first.as_ptr(), self.length as usize) }
    }
}

impl<T> FromIterator<T> for Buffer<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut buffer = Self::with_capacity(items.size_hint().0);
        items.for_each(|item| buffer.push(item));
        buffer
    }
}
