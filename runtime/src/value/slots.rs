//! The blocks of classes and instances: a fixed row of values. [`crate::classes`] gives the row its meaning.

use std::cell::UnsafeCell;

use super::block::{Block, Header, Kind, trailing};
use super::{Ref, Val};

/// The fixed fields of a class or an instance. Its values follow.
#[repr(C)]
pub struct Slots {
    header: Header,
    /// Tells compiled code which `defclass` it comes from. Zero if the compiler did not follow it.
    site: u32,
    count: u32,
    /// The first value, which never changes: an instance's class, or a class's parent.
    owner: Val,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kinds.
unsafe impl Block for Slots {
    const KIND: Kind = Kind::Instance;

    #[inline(always)]
    fn accepts(kind: Kind) -> bool {
        matches!(kind, Kind::Instance | Kind::Class)
    }
}

impl Slots {
    #[inline(always)]
    fn places(&self) -> &[UnsafeCell<Val>] {
        // SAFETY: that many values follow.
        unsafe { std::slice::from_raw_parts(trailing(self), self.count as usize) }
    }

    #[inline(always)]
    pub fn site(&self) -> u32 {
        self.site
    }

    #[inline(always)]
    pub fn owner(&self) -> &Val {
        &self.owner
    }

    /// `None` past the end, and for a slot that is unbound.
    #[inline]
    pub fn get(&self, position: usize) -> Option<Val> {
        let (_guard, place) = (self.header.lock(), self.places().get(position)?);
        // SAFETY: the lock keeps other threads out, and cloning does not come back in.
        Some(unsafe { &*place.get() }).filter(|value| value.is_bound()).cloned()
    }

    /// Stores a value in an instance if the slot's present one passes a test, which must enter no mutable block.
    #[inline]
    pub fn set_if(&self, position: usize, mut value: Val, test: impl FnOnce(&Val) -> bool) {
        let Some(place) = self.places().get(position).filter(|_| self.header.kind() == Kind::Instance) else { return };
        self.header.admit(&value);
        let guard = self.header.lock();
        // SAFETY: the lock keeps other threads out, and the old value is dropped afterwards.
        let slot = unsafe { &mut *place.get() };
        if test(slot) {
            std::mem::swap(slot, &mut value);
        }
        drop((guard, value));
    }

    /// # Safety
    /// Nothing changes the block while the values are in use.
    pub(super) unsafe fn held(&self) -> &[Val] {
        // SAFETY: the caller's promise, and the other values follow the owner.
        unsafe { std::slice::from_raw_parts(trailing::<_, Val>(self).sub(1), self.count as usize + 1) }
    }

    /// Drops all its fields, for an instance that nothing uses.
    pub(super) fn clear(&self) {
        (0..self.count as usize).for_each(|position| self.set_if(position, Val::UNBOUND, |_| true));
    }

    pub(super) fn words(&self) -> usize {
        Self::WORDS + self.count as usize
    }

    /// The owner and each bound value, at this moment.
    pub fn snapshot(&self) -> impl Iterator<Item = Val> {
        [self.owner.clone()].into_iter().chain((0..self.count as usize).filter_map(|position| self.get(position)))
    }
}

/// The place of a slot in an instance that is not shared.
macro_rules! local_slot {
    ($value:expr, $position:expr) => {{
        let place = $value.local_block::<Slots>(Kind::Instance)?.places().get($position)?;
        // SAFETY: no other thread reaches the instance, and the callers use the place at once.
        unsafe { &mut *place.get() }
    }};
}

impl<'a> Ref<'a> {
    #[inline(always)]
    pub fn as_instance(self) -> Option<&'a Slots> {
        self.block::<Slots>().filter(|slots| slots.header.kind() == Kind::Instance)
    }

    /// The values of a class, which never change.
    #[inline(always)]
    pub fn class_row(self) -> Option<(&'a Slots, &'a [Val])> {
        let class = self.block::<Slots>().filter(|slots| slots.header.kind() == Kind::Class)?;
        // SAFETY: only an instance's slots are ever written.
        Some((class, unsafe { &class.held()[1..] }))
    }

    /// This and the rest give `None` unless the value is an unshared instance with that slot.
    #[inline(always)]
    pub fn slot_value(self, position: usize) -> Option<Val> {
        let value = local_slot!(self, position);
        if value.is_bound() { Some(value.clone()) } else { None }
    }

    /// For a value that is seldom counted.
    #[inline(always)]
    pub fn slot_number(self, position: usize) -> Option<Val> {
        let value = local_slot!(self, position);
        if value.is_bound() { Some(value.clone_number()) } else { None }
    }

    #[inline(always)]
    pub fn slot_small(self, position: usize) -> Option<i64> {
        local_slot!(self, position).as_small()
    }

    #[inline(always)]
    pub fn swap_slot_value(self, position: usize, value: &mut Val) -> Option<()> {
        self.note_store(value);
        self.swap_slot_number(position, value)
    }

    /// For a value that holds no others, and so can close no cycle.
    #[inline(always)]
    pub fn swap_slot_number(self, position: usize, value: &mut Val) -> Option<()> {
        std::mem::swap(local_slot!(self, position), value);
        Some(())
    }
}

impl Val {
    #[inline(always)]
    fn slots(kind: Kind, site: u32, owner: Val, values: &[Val]) -> Self {
        let count = crate::limits::item_count(values.len());
        let block = Self::allocate(Slots { header: Header::new(kind), site, count, owner }, values.len());
        for (index, value) in values.iter().enumerate() {
            // SAFETY: there is room for that many values after the fixed fields, and cloning does not unwind.
            unsafe { block.address().cast::<Slots>().add(1).cast::<Val>().add(index).write(value.clone()) };
        }
        block
    }

    pub fn class(site: u32, parent: Val, values: &[Val]) -> Self {
        Self::slots(Kind::Class, site, parent, values)
    }

    #[inline(always)]
    pub fn instance(site: u32, class: Val, values: &[Val]) -> Self {
        Self::slots(Kind::Instance, site, class, values)
    }
}
