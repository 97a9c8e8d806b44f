//! Arrays: mutable, growable and shared by reference.
//!
//! Where the compiler has proved that an array only ever holds doubles, or only booleans, it asks for unboxed
//! storage. Nothing relies on that proof: storing any other value, or sharing the array, boxes the items.

use std::cell::UnsafeCell;
use std::ptr::NonNull;

use super::block::{Block, Header, Kind};
use super::buffer::Buffer;
use super::{Ref, Val};
use crate::fault::Outcome;

#[repr(C)]
pub struct Array {
    /// Its kind always matches the variant of `items`.
    header: Header,
    items: UnsafeCell<Items>,
}

#[repr(u8)]
enum Items {
    Values(Buffer<Val>),
    Doubles(Buffer<f64>),
    Flags(Buffer<bool>),
}

// SAFETY: `repr(C)` with the header first, and the only type of its kinds.
unsafe impl Block for Array {
    const KIND: Kind = Kind::Array;

    #[inline(always)]
    fn accepts(kind: Kind) -> bool {
        matches!(kind, Kind::Array | Kind::DoubleArray | Kind::FlagArray)
    }
}

impl Items {
    #[inline(always)]
    fn len(&self) -> usize {
        match self {
            Self::Values(values) => values.len(),
            Self::Doubles(doubles) => doubles.len(),
            Self::Flags(flags) => flags.len(),
        }
    }

    #[inline]
    fn get(&self, index: usize) -> Option<Val> {
        match self {
            Self::Values(values) => values.get(index).cloned(),
            Self::Doubles(doubles) => doubles.get(index).copied().map(Val::double),
            Self::Flags(flags) => flags.get(index).copied().map(Val::bool),
        }
    }

    fn into_array(self) -> Val {
        let kind = match self {
            Self::Values(_) => Kind::Array,
            Self::Doubles(_) => Kind::DoubleArray,
            Self::Flags(_) => Kind::FlagArray,
        };
        Val::allocate(Array { header: Header::new(kind), items: UnsafeCell::new(self) }, 0)
    }
}

impl Array {
    /// The closure must not enter a mutable block, nor drop a value that might.
    #[inline(always)]
    fn with<R>(&self, action: impl FnOnce(&mut Items) -> R) -> R {
        let _guard = self.header.lock();
        // SAFETY: the lock keeps other threads out, and the closures in this file do not come back in.
        action(unsafe { &mut *self.items.get() })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.with(|items| items.len())
    }

    pub(super) fn storage_bytes(&self) -> usize {
        self.with(|items| match items {
            Items::Values(values) => values.storage_bytes(),
            Items::Doubles(doubles) => doubles.storage_bytes(),
            Items::Flags(flags) => flags.storage_bytes(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A negative index counts from the end.
    #[inline]
    pub fn get(&self, index: i64) -> Option<Val> {
        self.with(|items| items.get(position_in(items.len(), index)?))
    }

    /// Says whether there is such an item. A negative index counts from the end.
    pub fn set(&self, index: i64, mut value: Val) -> bool {
        // A store that fails must leave the storage as it is, since compiled code relies on it.
        if self.header.kind() != Kind::Array && position_in(self.len(), index).is_none() {
            return false;
        }
        self.make_room_for(&value);
        self.with(|items| {
            let Some(position) = position_in(items.len(), index) else { return false };
            match items {
                Items::Values(values) => std::mem::swap(&mut values[position], &mut value),
                Items::Doubles(doubles) => doubles[position] = value.as_double().unwrap_or_default(),
                Items::Flags(flags) => flags[position] = value.is_true(),
            }
            true
        })
    }

    #[inline]
    pub fn push(&self, value: Val) -> Outcome<()> {
        self.make_room_for(&value);
        self.with(|items| match items {
            Items::Values(values) => values.reserve_one().map(|()| values.push(value.clone())),
            Items::Doubles(doubles) => doubles.reserve_one().map(|()| doubles.extend_with(value.as_double())),
            Items::Flags(flags) => flags.reserve_one().map(|()| flags.extend_with(value.as_bool())),
        })
    }

    #[inline]
    pub fn pop(&self) -> Option<Val> {
        self.with(|items| match items {
            Items::Values(values) => values.pop(),
            Items::Doubles(doubles) => doubles.pop().map(Val::double),
            Items::Flags(flags) => flags.pop().map(Val::bool),
        })
    }

    #[inline]
    pub fn shift(&self) -> Option<Val> {
        self.with(|items| match items {
            Items::Values(values) => values.shift(),
            Items::Doubles(doubles) => doubles.shift().map(Val::double),
            Items::Flags(flags) => flags.shift().map(Val::bool),
        })
    }

    /// The items at this moment, as a vector.
    pub fn snapshot(&self) -> Val {
        self.with(|items| match items {
            Items::Values(values) => Val::vector(values.iter().cloned()),
            Items::Doubles(doubles) => Val::vector(doubles.iter().copied().map(Val::double)),
            Items::Flags(flags) => Val::vector(flags.iter().copied().map(Val::bool)),
        })
    }

    /// Afterwards the storage can hold the value.
    #[inline(always)]
    fn make_room_for(&self, value: &Val) {
        match self.header.kind() {
            Kind::DoubleArray if value.is_double() => {}
            Kind::FlagArray if value.as_bool().is_some() => {}
            Kind::Array => self.header.admit(value),
            _ => {
                self.unpack();
                self.header.admit(value);
            }
        }
    }

    /// Makes sure that the items are boxed, and that only the array points to them. It must not be shared yet.
    #[cold]
    pub(super) fn unpack(&self) {
        self.with(|items| {
            match items {
                Items::Values(values) => return values.expect_no_views(),
                Items::Doubles(doubles) => doubles.expect_no_views(),
                Items::Flags(flags) => flags.expect_no_views(),
            }
            *items = Items::Values((0..items.len()).filter_map(|index| items.get(index)).collect());
        });
        self.header.set_kind(Kind::Array);
    }

    /// The address of the buffer, whatever it holds.
    #[inline(always)]
    pub(super) fn buffer(&self) -> NonNull<u8> {
        // SAFETY: `repr(u8)` puts each variant's buffer after the tag, at the buffer's alignment.
        unsafe { NonNull::from(&self.items).cast::<u8>().add(align_of::<Buffer<Val>>()) }
    }

    /// # Safety
    /// Nothing changes the array while the values are in use.
    pub(super) unsafe fn held(&self) -> &[Val] {
        // SAFETY: the caller's promise.
        match unsafe { &*self.items.get() } {
            Items::Values(values) => values,
            _ => &[],
        }
    }

    /// Drops all its values, for an array that nothing uses.
    pub(super) fn clear(&self) {
        drop(self.with(|items| match items {
            Items::Values(values) => Some(std::mem::replace(values, Buffer::new())),
            _ => None,
        }));
    }

    /// Frees the storage, and leaves the release of each value to the caller.
    pub(super) fn dismantle(self, release: impl FnMut(&Val)) {
        if let Items::Values(values) = self.items.into_inner() {
            values.iter().for_each(release);
            values.forget_items(self.header.is_shared());
        }
    }
}

impl<T> Buffer<T> {
    fn extend_with(&mut self, item: Option<T>) {
        item.into_iter().for_each(|item| self.push(item));
    }
}

/// The position of an index, which counts from the end if it is negative.
#[inline(always)]
pub(super) fn position_in(length: usize, index: i64) -> Option<usize> {
    if (index as u64) < length as u64 {
        return Some(index as usize);
    }
    std::hint::cold_path();
    let wrapped = index.wrapping_add(length as i64);
    if index < 0 && (wrapped as u64) < length as u64 { Some(wrapped as usize) } else { None }
}

/// The place of an item in an array that is not shared and has the given storage.
macro_rules! local_item {
    ($value:expr, $kind:ident, $variant:ident, $index:expr) => {{
        let array = $value.local_block::<Array>(Kind::$kind)?;
        // SAFETY: no other thread reaches the array, its kind names the variant, the position is within the length, and
        // the callers use the place at once.
        unsafe {
            let Items::$variant(buffer) = &mut *array.items.get() else { std::hint::unreachable_unchecked() };
            let position = position_in(buffer.len(), $index)?;
            buffer.get_unchecked_mut(position)
        }
    }};
}

/// The fast paths. Each gives `None` unless the value is an unshared array with that storage and that index.
impl Ref<'_> {
    /// For any storage.
    #[inline(always)]
    pub fn local_array_length(self) -> Option<usize> {
        let array = self.block::<Array>()?;
        // SAFETY: no other thread reaches the array.
        if array.header.is_shared() { None } else { Some(unsafe { (*array.items.get()).len() }) }
    }

    #[inline(always)]
    pub fn array_item(self, index: i64) -> Option<Val> {
        Some(local_item!(self, Array, Values, index).clone())
    }

    /// For an item that is seldom counted.
    #[inline(always)]
    pub fn array_number(self, index: i64) -> Option<Val> {
        Some(local_item!(self, Array, Values, index).clone_number())
    }

    /// Also `None` unless the item is a double held in the word.
    #[inline(always)]
    pub fn array_word_double(self, index: i64) -> Option<f64> {
        local_item!(self, Array, Values, index).as_word_double()
    }

    /// Takes on trust that the item is an integer held in the word.
    #[inline(always)]
    pub fn array_small(self, index: i64) -> Option<i64> {
        Some(local_item!(self, Array, Values, index).known_small())
    }

    #[inline(always)]
    pub fn array_double(self, index: i64) -> Option<f64> {
        Some(*local_item!(self, DoubleArray, Doubles, index))
    }

    #[inline(always)]
    pub fn array_flag(self, index: i64) -> Option<bool> {
        Some(*local_item!(self, FlagArray, Flags, index))
    }

    /// Takes the value, if there is room for it.
    #[inline(always)]
    pub fn push_array_item(self, value: &mut Val) -> Option<()> {
        self.note_store(value);
        // SAFETY: no other thread reaches the array, and pushing does not come back in.
        match unsafe { &mut *self.local_block::<Array>(Kind::Array)?.items.get() } {
            Items::Values(values) if values.has_room() => values.push(value.take()),
            _ => return None,
        }
        Some(())
    }

    /// Swaps an item with the given value.
    #[inline(always)]
    pub fn swap_array_item(self, index: i64, value: &mut Val) -> Option<()> {
        self.note_store(value);
        self.swap_array_number(index, value)
    }

    /// For a value that holds no others, and so can close no cycle.
    #[inline(always)]
    pub fn swap_array_number(self, index: i64, value: &mut Val) -> Option<()> {
        std::mem::swap(local_item!(self, Array, Values, index), value);
        Some(())
    }

    #[inline(always)]
    pub fn set_array_double(self, index: i64, value: f64) -> Option<()> {
        *local_item!(self, DoubleArray, Doubles, index) = value;
        Some(())
    }

    #[inline(always)]
    pub fn set_array_flag(self, index: i64, value: bool) -> Option<()> {
        *local_item!(self, FlagArray, Flags, index) = value;
        Some(())
    }
}

impl Val {
    pub fn array(items: impl IntoIterator<Item = Val>) -> Self {
        Items::Values(items.into_iter().collect()).into_array()
    }

    pub fn filled_array(length: usize, fill: &Val) -> Self {
        Items::Values(Buffer::filled(length, fill)).into_array()
    }

    /// As [`Self::filled_array`], but unboxed if the fill allows it.
    pub fn unboxed_filled_array(length: usize, fill: &Val) -> Self {
        match (fill.as_double(), fill.as_bool()) {
            (Some(double), _) => Items::Doubles(Buffer::filled(length, &double)).into_array(),
            (_, Some(flag)) => Items::Flags(Buffer::filled(length, &flag)).into_array(),
            _ => Self::filled_array(length, fill),
        }
    }

    pub fn flag_array(items: impl IntoIterator<Item = bool>) -> Self {
        Items::Flags(items.into_iter().collect()).into_array()
    }

    pub fn double_array(items: impl IntoIterator<Item = f64>) -> Self {
        Items::Doubles(items.into_iter().collect()).into_array()
    }

    /// An unboxed copy of an array of doubles. Any other value stays as it is.
    pub fn with_unboxed_doubles(self) -> Self {
        let Some(array) = self.as_array() else { return self };
        Self::double_array(
            (0..array.len() as i64).map(|it| array.get(it).and_then(|it| it.as_double()).unwrap_or_default()),
        )
    }

    /// An unboxed copy of an array of booleans. Any other value stays as it is.
    pub fn with_unboxed_flags(self) -> Self {
        let Some(array) = self.as_array() else { return self };
        Self::flag_array((0..array.len() as i64).map(|index| array.get(index).is_some_and(|item| item.is_true())))
    }

    #[inline(always)]
    pub fn is_array(&self) -> bool {
        self.as_array().is_some()
    }

    #[inline(always)]
    pub fn as_array(&self) -> Option<&Array> {
        self.block()
    }
}
