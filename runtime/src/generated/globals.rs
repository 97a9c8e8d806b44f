//! Top-level variables: thread-local in a program with one thread, and shared in any other.

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::LocalKey;

use crate::ops::Place;
use crate::value::{Ref, Shared, Val};

/// A variable that is written once. Its value is never freed, so reading it costs no counting.
pub struct Fixed(Cell<Ref<'static>>);

/// A variable that is assigned. It has no destructor, which would slow every access.
pub struct Slot(Cell<ManuallyDrop<Val>>);

#[allow(clippy::new_without_default, reason = "only statics are made")]
impl Fixed {
    pub const fn new() -> Self {
        Self(Cell::new(Ref::UNBOUND))
    }
}

#[allow(clippy::new_without_default, reason = "only statics are made")]
impl Slot {
    pub const fn new() -> Self {
        Self(Cell::new(ManuallyDrop::new(Val::UNBOUND)))
    }
}

pub trait FixedKey {
    fn get(&'static self) -> Ref<'static>;
    fn fix(&'static self, value: Val);
}

impl FixedKey for LocalKey<Fixed> {
    #[inline(always)]
    fn get(&'static self) -> Ref<'static> {
        self.with(|fixed| fixed.0.get())
    }

    #[inline]
    fn fix(&'static self, value: Val) {
        let value = value.leak();
        crate::value::note_permanent(value.word());
        self.with(|fixed| fixed.0.set(value));
    }
}

pub trait SlotKey {
    fn get(&'static self) -> Val;
    fn set(&'static self, value: Val);
}

impl SlotKey for LocalKey<Slot> {
    #[inline(always)]
    fn get(mut self: &'static Self) -> Val {
        Place::update(&mut self, |value| value.clone())
    }

    #[inline(always)]
    fn set(mut self: &'static Self, value: Val) {
        Place::store(&mut self, value);
    }
}

impl Place for &'static LocalKey<Slot> {
    #[inline(always)]
    fn update<R>(&mut self, change: impl FnOnce(&mut Val) -> R) -> R {
        let mut value = self.with(|slot| slot.0.take());
        let result = change(&mut value);
        self.with(|slot| slot.0.set(value));
        result
    }
}

/// A [`Fixed`] that all threads see.
pub struct SharedFixed(OnceLock<Shared>);

#[allow(clippy::new_without_default, reason = "only statics are made")]
impl SharedFixed {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    #[inline(always)]
    pub fn get(&'static self) -> Ref<'static> {
        self.0.get().map_or(Ref::UNBOUND, |value| value.by_ref())
    }

    pub fn fix(&self, value: Val) {
        self.0.get_or_init(|| Shared::immortal(value));
    }
}

/// A [`Slot`] that all threads see.
pub struct SharedSlot(OnceLock<Shared>);

#[allow(clippy::new_without_default, reason = "only statics are made")]
impl SharedSlot {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    #[inline]
    fn cell(&self) -> &Val {
        self.0.get_or_init(|| Shared::new(Val::cell(Val::UNBOUND)))
    }

    pub fn get(&self) -> Val {
        self.cell().load()
    }

    pub fn set(&self, value: Val) {
        self.cell().store(value);
    }
}

impl Place for &SharedSlot {
    fn update<R>(&mut self, change: impl FnOnce(&mut Val) -> R) -> R {
        self.cell().by_ref().update(change)
    }
}

/// A variable whose value is a cell.
impl Place for Ref<'_> {
    #[inline]
    fn update<R>(&mut self, change: impl FnOnce(&mut Val) -> R) -> R {
        match self.cell() {
            Some(cell) => cell.update(change),
            None => change(&mut Val::default()),
        }
    }

    #[inline(always)]
    fn store(&mut self, value: Val) {
        Val::store(self, value);
    }
}

/// An unboxed variable that all threads see.
pub struct SharedScalar<T>(AtomicU64, PhantomData<T>);

#[allow(clippy::new_without_default, reason = "only statics are made")]
impl<T> SharedScalar<T> {
    pub const fn new() -> Self {
        Self(AtomicU64::new(0), PhantomData)
    }
}

macro_rules! shared_scalars {
    ($($type:ty: $to_bits:expr, $from_bits:expr;)+) => {$(
        impl SharedScalar<$type> {
            #[inline(always)]
            pub fn get(&self) -> $type {
                $from_bits(self.0.load(Ordering::SeqCst))
            }

            #[inline(always)]
            pub fn set(&self, value: $type) {
                self.0.store($to_bits(value), Ordering::SeqCst);
            }
        }
    )+};
}

shared_scalars! {
    i64: i64::cast_unsigned, u64::cast_signed;
    f64: f64::to_bits, f64::from_bits;
    bool: u64::from, |bits| bits != 0;
}
