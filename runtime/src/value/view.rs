//! A loop's direct access to the items of an array that keeps its length meanwhile.
//!
//! To the optimiser, any store of an item might change any array's header. A view holds the address and the length in
//! registers instead, so that the loop checks the array once and can be vectorised.

use std::ptr::NonNull;

use super::array::{Array, position_in};
use super::block::Kind;
use super::buffer::Buffer;
use super::{Ref, Val};

/// What a view gives and takes. No such item is counted, so one that has left its array is still harmless to read.
pub trait Scalar: Copy + sealed::Stored {}

mod sealed {
    pub trait Stored {
        const KIND: super::Kind;
        /// Of the same size as an item of an array of that kind.
        type Raw: Copy;

        fn from_raw(raw: Self::Raw) -> Self;
        fn into_raw(self) -> Self::Raw;
    }
}

macro_rules! scalars {
    ($($type:ty, $kind:ident, $raw:ty: $from_raw:expr, $into_raw:expr;)+) => {$(
        impl Scalar for $type {}

        impl sealed::Stored for $type {
            const KIND: Kind = Kind::$kind;
            type Raw = $raw;

            #[inline(always)]
            fn from_raw(raw: $raw) -> Self {
                $from_raw(raw)
            }

            #[inline(always)]
            fn into_raw(self) -> $raw {
                $into_raw(self)
            }
        }
    )+};
}

scalars! {
    f64, DoubleArray, f64: std::convert::identity, std::convert::identity;
    bool, FlagArray, bool: std::convert::identity, std::convert::identity;
    i64, Array, u64: |word| word as i64 >> 1, |small| Ref::small(small).word();
}

/// Of anything but an unshared array with the storage for `T`, it has no items.
pub struct ArrayView<T: Scalar> {
    array: Val,
    items: NonNull<[T::Raw]>,
    /// The buffer that counts this view, inside the array's block.
    buffer: Option<NonNull<Buffer<T::Raw>>>,
}

impl<T: Scalar> ArrayView<T> {
    #[inline(always)]
    pub fn of(array: Ref) -> Self {
        let buffer = array.local_block::<Array>(T::KIND).map(|array| array.buffer().cast::<Buffer<T::Raw>>());
        let items = match buffer {
            // SAFETY: the kind says what the buffer holds, no other thread reaches it, and this does not come back in.
            Some(mut buffer) => unsafe { buffer.as_mut() }.start_view(),
            None => NonNull::slice_from_raw_parts(NonNull::dangling(), 0),
        };
        Self { array: array.owned(), items, buffer }
    }

    #[inline(always)]
    pub fn array(&self) -> Ref<'_> {
        self.array.by_ref()
    }

    #[inline(always)]
    fn place(&self, index: i64) -> Option<NonNull<T::Raw>> {
        let position = position_in(self.items.len(), index)?;
        // SAFETY: the position is within the storage, which stays in place until the view is dropped.
        Some(unsafe { self.items.cast::<T::Raw>().add(position) })
    }

    #[inline(always)]
    pub fn item(&self, index: i64) -> Option<T> {
        // SAFETY: the place is initialised, and only this thread reaches it.
        Some(T::from_raw(unsafe { self.place(index)?.read() }))
    }

    #[inline(always)]
    pub fn set_item(&self, index: i64, value: T) -> Option<()> {
        // SAFETY: as for `item`; and no reference to an item outlasts a call of the array's methods.
        unsafe { self.place(index)?.write(value.into_raw()) };
        Some(())
    }
}

impl<T: Scalar> Drop for ArrayView<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(mut buffer) = self.buffer {
            // SAFETY: the view keeps the array alive, and an array with a view is neither unpacked nor shared.
            unsafe { buffer.as_mut() }.end_view();
        }
    }
}
