//! Values whose behaviour is written in Rust: errors, futures, and whatever a library or a host adds.

use std::any::{Any, TypeId};
use std::fmt;

use super::block::{Block, Header, Kind};
use super::meter::Charge;
use super::{Ref, Val};
use crate::classes;
use crate::fault::{Fault, Outcome};
use crate::ops::Stream;
use crate::ops::arith::objects::Operator;

/// An opaque value. It holds other values as [`super::Shared`].
pub trait Object: Any + Send + Sync {
    /// What `type-of` says, without the colon.
    fn type_name(&self) -> &'static str;

    fn print(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        write!(out, "#<{}>", self.type_name())
    }

    /// The memory that it owns beyond its own size, for an engine's limit.
    fn extra_bytes(&self) -> usize {
        0
    }

    /// A value of the script's that it keeps alive, for an engine's limit and for freeing cycles. Once it has one, that stays.
    fn held(&self) -> Option<&Val> {
        None
    }

    /// Whether nothing can get at [what it holds](Self::held) except through a value that refers to the object.
    fn holds_alone(&self) -> bool {
        true
    }

    /// Itself, if `do-list` can walk it.
    fn as_stream(&self) -> Option<&dyn Stream> {
        None
    }

    /// Answers `(operator this right)`, if it has that operator.
    fn operate(&self, _operator: Operator, _right: &Val) -> Option<Outcome> {
        None
    }

    /// Answers `(this args…)`.
    fn call(&self, this: &Val, _args: &mut [Val]) -> Outcome {
        Err(Fault::not_callable(this))
    }
}

#[repr(C)]
pub struct Foreign {
    header: Header,
    /// Kept beside the object, so that a downcast makes no call.
    type_id: TypeId,
    object: Box<dyn Object>,
    charge: Charge,
}

impl Foreign {
    pub(super) fn object_bytes(&self) -> usize {
        self.charge.bytes()
    }
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for Foreign {
    const KIND: Kind = Kind::Object;
}

impl<'a> Ref<'a> {
    #[inline(always)]
    pub fn object<T: Object>(self) -> Option<&'a T> {
        let foreign = self.block::<Foreign>().filter(|foreign| foreign.type_id == TypeId::of::<T>())?;
        // SAFETY: the object has that type.
        Some(unsafe { &*std::ptr::from_ref::<dyn Object>(&*foreign.object).cast::<T>() })
    }
}

impl Val {
    pub fn object<T: Object>(object: T) -> Self {
        let (header, type_id) = (Header::new(Kind::Object), TypeId::of::<T>());
        let charge = Charge::new(size_of::<T>() + object.extra_bytes());
        Self::allocate(Foreign { header, type_id, object: Box::new(object), charge }, 0)
    }

    pub fn as_object(&self) -> Option<&dyn Object> {
        match self.kind()? {
            Kind::Instance => Some(&classes::INSTANCE),
            Kind::Class => Some(&classes::CLASS),
            _ => Some(&*self.block::<Foreign>()?.object),
        }
    }

    pub fn as_stream(&self) -> Option<&dyn Stream> {
        self.as_object()?.as_stream()
    }

    #[inline(always)]
    pub fn downcast<T: Object>(&self) -> Option<&T> {
        self.by_ref().object()
    }
}
