//! Cells: the bindings that closures share with the block that made them.

use std::cell::UnsafeCell;

use super::block::{Block, Header, Kind, Mark};
use super::{Ref, Val, cycles};

#[repr(C)]
pub struct Cell {
    header: Header,
    value: UnsafeCell<Val>,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for Cell {
    const KIND: Kind = Kind::Cell;
}

impl Cell {
    #[inline(always)]
    pub fn get(&self) -> Val {
        if self.header.is_shared() {
            std::hint::cold_path();
            return self.get_shared();
        }
        // SAFETY: no other thread reaches the cell, and cloning does not come back in.
        unsafe { (*self.value.get()).clone() }
    }

    #[inline(never)]
    fn get_shared(&self) -> Val {
        let _guard = self.header.lock();
        // SAFETY: the lock keeps other threads out.
        unsafe { (*self.value.get()).clone() }
    }

    #[inline(always)]
    pub fn set(&self, value: Val) {
        self.header.note_store(&value);
        if self.header.is_shared() {
            std::hint::cold_path();
            return self.set_shared(value);
        }
        // SAFETY: no other thread reaches the cell, and the old value is dropped afterwards.
        drop(unsafe { self.value.get().replace(value) });
    }

    #[inline(never)]
    fn set_shared(&self, value: Val) {
        value.share();
        let guard = self.header.lock();
        // SAFETY: the lock keeps other threads out.
        let old = unsafe { self.value.get().replace(value) };
        drop((guard, old));
    }

    /// Lends the value out for a change in place, as one atomic step. The change must not touch a cell, map or array
    /// that may be shared, or it could wait for ever.
    pub fn update<R>(&self, change: impl FnOnce(&mut Val) -> R) -> R {
        if !self.header.has(Mark::Suspect) {
            cycles::suspect(&self.header);
        }
        let guard = self.header.lock();
        // SAFETY: the lock keeps other threads out, and no reference into the cell is held while the change runs.
        let mut value = unsafe { self.value.get().replace(Val::NIL) };
        let result = change(&mut value);
        if self.header.is_shared() {
            value.share();
        }
        // The change may have shared the cell.
        let _late_guard = (!guard.is_held()).then(|| self.header.lock());
        // SAFETY: as above.
        std::mem::forget(unsafe { self.value.get().replace(value) });
        result
    }

    pub(super) fn contents(&mut self) -> &Val {
        self.value.get_mut()
    }

    /// # Safety
    /// Nothing changes the cell while the value is in use.
    pub(super) unsafe fn held(&self) -> &Val {
        // SAFETY: the caller's promise.
        unsafe { &*self.value.get() }
    }
}

impl<'a> Ref<'a> {
    /// The value of a cell that is not shared, if that value is not counted.
    #[inline(always)]
    pub fn cell_immediate(self) -> Option<Ref<'static>> {
        // SAFETY: no other thread reaches the cell.
        unsafe { (*self.local_block::<Cell>(Kind::Cell)?.value.get()).as_immediate() }
    }

    /// Takes the value in place of one that [`Self::cell_immediate`] would find.
    #[inline(always)]
    pub fn replace_cell_immediate(self, value: &mut Val) -> Option<()> {
        self.note_store(value);
        self.cell_immediate()?;
        // SAFETY: no other thread reaches the cell, and its old value needs no dropping.
        unsafe { self.local_block::<Cell>(Kind::Cell)?.value.get().write(value.take()) };
        Some(())
    }

    #[inline(always)]
    pub fn cell(self) -> Option<&'a Cell> {
        self.block()
    }
}

impl Val {
    #[inline(always)]
    pub fn cell(value: Val) -> Self {
        Self::allocate(Cell { header: Header::new(Kind::Cell), value: UnsafeCell::new(value) }, 0)
    }

    #[inline(always)]
    pub fn as_cell(&self) -> Option<&Cell> {
        self.block()
    }
}
