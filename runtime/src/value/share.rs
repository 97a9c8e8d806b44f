//! Handing values to other threads.

use std::ops::Deref;

use super::{Ref, Val, heap};

/// A value that any thread may hold. Every block that it reaches is counted atomically and, if mutable, locked.
#[derive(Clone, Default)]
#[repr(transparent)]
pub struct Shared(Val);

// SAFETY: every reachable block is marked, and a marked block marks whatever is stored in it later.
unsafe impl Send for Shared {}
// SAFETY: as above.
unsafe impl Sync for Shared {}

impl Shared {
    pub const NIL: Self = Self(Val::NIL);

    #[inline]
    pub fn new(value: Val) -> Self {
        value.share();
        Self(value)
    }

    /// For constants: the blocks are never freed, so threads that use them do not contend for their counts.
    pub fn immortal(value: Val) -> Self {
        mark(value.by_ref(), true);
        Self(value)
    }

    #[inline]
    pub fn into_inner(self) -> Val {
        self.0
    }
}

impl Deref for Shared {
    type Target = Val;

    #[inline(always)]
    fn deref(&self) -> &Val {
        &self.0
    }
}

impl std::fmt::Debug for Shared {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Val {
    #[inline]
    pub(super) fn share(&self) {
        if self.is_local() {
            mark(self.by_ref(), false);
        }
    }

    /// Whether the value is a block that no other thread can reach.
    #[inline(always)]
    pub fn is_local(&self) -> bool {
        self.by_ref().header().is_some_and(|header| !header.is_shared())
    }
}

/// Marks all the unmarked blocks that a value reaches. They are this thread's alone, so it takes no lock.
#[inline(never)]
fn mark(root: Ref, immortal: bool) {
    let mut pending = Vec::new();
    let mut next = Some(root);
    while let Some(value) = next {
        if let Some(header) = value.header().filter(|header| !header.is_shared()) {
            if let Some(array) = value.as_array() {
                array.unpack();
            }
            // SAFETY: the block is not shared, and nothing changes a block while the marking lasts.
            unsafe { value.for_each_held(|item| pending.extend(item.is_local().then_some(item))) };
            header.mark_shared(immortal);
            if immortal {
                heap::note_permanent(value.word());
            }
        }
        next = pending.pop();
    }
}

impl<'a> Ref<'a> {
    /// Visits the values that a block holds. Those of an object are shared already, and are left out.
    ///
    /// # Safety
    /// Nothing changes the block while the visited values are in use.
    #[inline]
    pub(super) unsafe fn for_each_held(self, mut visit: impl FnMut(Ref<'a>)) {
        let mut visit_all = |items: &'a [Val]| items.iter().for_each(|item| visit(item.by_ref()));
        // SAFETY: the caller's promise.
        unsafe {
            if let Some((head, tail)) = self.split_list() {
                visit(tail);
                visit(head);
            } else if let Some(items) = self.vector_items() {
                visit_all(items);
            } else if let Some(map) = self.block::<super::Map>() {
                visit_all(map.held());
            } else if let Some(array) = self.block::<super::Array>() {
                visit_all(array.held());
            } else if let Some(slots) = self.block::<super::Slots>() {
                visit_all(slots.held());
            } else if let Some(cell) = self.block::<super::Cell>() {
                visit(cell.held().by_ref());
            } else {
                visit_all(self.captures());
            }
        }
    }
}
