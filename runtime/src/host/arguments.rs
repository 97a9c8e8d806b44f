//! The arguments of a call from Rust.

use super::IntoValue;
use super::collections::for_each_tuple;
use crate::value::Val;

/// The arguments of a call: `()`, a tuple of up to 12, an array, a slice or a `Vec` of [`IntoValue`] types, or a
/// reference to one of these. It cannot be implemented for other types.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of arguments",
    note = "write `()` for no arguments, `(x,)` or `[x]` for one, and `(x, y)` for more"
)]
pub trait Arguments {
    #[doc(hidden)]
    fn with_vals<R>(&self, call: impl FnOnce(&mut [Val]) -> R) -> R;
}

impl Arguments for () {
    #[inline]
    fn with_vals<R>(&self, call: impl FnOnce(&mut [Val]) -> R) -> R {
        call(&mut [])
    }
}

impl<T: IntoValue, const N: usize> Arguments for [T; N] {
    #[inline]
    fn with_vals<R>(&self, call: impl FnOnce(&mut [Val]) -> R) -> R {
        call(&mut self.each_ref().map(T::to_val))
    }
}

impl<T: IntoValue> Arguments for [T] {
    fn with_vals<R>(&self, call: impl FnOnce(&mut [Val]) -> R) -> R {
        call(&mut self.iter().map(T::to_val).collect::<Vec<_>>())
    }
}

impl<T: IntoValue> Arguments for Vec<T> {
    fn with_vals<R>(&self, call: impl FnOnce(&mut [Val]) -> R) -> R {
        self.as_slice().with_vals(call)
    }
}

impl<A: Arguments + ?Sized> Arguments for &A {
    #[inline]
    fn with_vals<R>(&self, call: impl FnOnce(&mut [Val]) -> R) -> R {
        A::with_vals(self, call)
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)+) => {
        impl<$($item: IntoValue),+> Arguments for ($($item,)+) {
            #[inline]
            fn with_vals<R>(&self, call: impl FnOnce(&mut [Val]) -> R) -> R {
                call(&mut [$(self.$index.to_val()),+])
            }
        }
    };
}

for_each_tuple!(tuple);
