//! Functions as values: code, with the values it has captured.

use super::block::{Block, Header, Kind, trailing};
use super::{Ref, Val, word};
use crate::fault::Outcome;

/// Runs a function: the function itself, for its captures, then the arguments, which it may take.
pub type Entry = fn(Ref, &mut [Val]) -> Outcome;

/// The part of a function that is fixed when the program is built.
pub struct Code {
    pub entry: Entry,
    label: Label,
}

enum Label {
    Fixed(Description<'static>),
    Captured(fn(&[Val]) -> Description),
}

#[derive(Clone, Copy, Default)]
pub struct Description<'a> {
    /// Empty for a function without one.
    pub name: &'a str,
    /// Empty for a function without one.
    pub doc: &'a str,
}

impl Code {
    pub const fn new(name: &'static str, entry: Entry) -> Self {
        Self::documented(name, "", entry)
    }

    pub const fn documented(name: &'static str, doc: &'static str, entry: Entry) -> Self {
        Self { entry, label: Label::Fixed(Description { name, doc }) }
    }

    /// Code that serves many functions, which their captures tell apart.
    pub const fn generic(describe: fn(&[Val]) -> Description, entry: Entry) -> Self {
        Self { entry, label: Label::Captured(describe) }
    }

    /// The name of a compiled or built-in function.
    pub fn fixed_name(&self) -> Option<&'static str> {
        if let Label::Fixed(description) = self.label { Some(description.name) } else { None }
    }

    /// The one function that has this code and captures nothing.
    #[inline(always)]
    pub fn by_ref(&'static self) -> Ref<'static> {
        let address = std::ptr::from_ref(self).expose_provenance() as u64;
        Ref::immediate(address << 8 | u64::from(word::STATIC_FUNCTION))
    }

    #[inline(always)]
    pub fn value(&'static self) -> Val {
        self.by_ref().owned()
    }
}

/// The fixed fields of a closure. Its captures follow.
#[repr(C)]
pub struct Closure {
    header: Header,
    code: &'static Code,
    capture_count: usize,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for Closure {
    const KIND: Kind = Kind::Closure;
}

impl Closure {
    #[inline(always)]
    pub(super) fn captures(&self) -> &[Val] {
        // SAFETY: that many values follow.
        unsafe { std::slice::from_raw_parts(trailing(self), self.capture_count) }
    }
}

impl<'a> Ref<'a> {
    /// What a closure has captured. Any other value has captured nothing.
    #[inline(always)]
    pub fn captures(self) -> &'a [Val] {
        self.block().map_or(&[], Closure::captures)
    }
}

impl Val {
    /// A fresh function, equal only to itself.
    #[inline(always)]
    pub fn closure(code: &'static Code, captures: impl IntoIterator<Item = Val, IntoIter: ExactSizeIterator>) -> Self {
        let mut captures = captures.into_iter();
        let capture_count = captures.len();
        // Until it is filled, a panic in the iterator must not drop it.
        let closure = Closure { header: Header::new(Kind::Closure), code, capture_count };
        let closure = std::mem::ManuallyDrop::new(Self::allocate(closure, capture_count));
        for index in 0..capture_count {
            let capture = captures.next().unwrap_or_default();
            // SAFETY: there is room for that many values after the fixed fields.
            unsafe { closure.address().cast::<Closure>().add(1).cast::<Val>().add(index).write(capture) };
        }
        std::mem::ManuallyDrop::into_inner(closure)
    }

    /// The code of a function.
    #[inline(always)]
    pub fn as_code(&self) -> Option<&'static Code> {
        if self.word() as u8 == word::STATIC_FUNCTION {
            // SAFETY: the payload is the address of a static `Code`.
            return Some(unsafe { &*std::ptr::with_exposed_provenance((self.word() >> 8) as usize) });
        }
        Some(self.block::<Closure>()?.code)
    }

    pub fn is_function(&self) -> bool {
        self.as_code().is_some()
    }

    /// The name and doc string of a function.
    pub fn description(&self) -> Option<Description<'_>> {
        Some(match self.as_code()?.label {
            Label::Fixed(description) => description,
            Label::Captured(describe) => describe(self.by_ref().captures()),
        })
    }
}
