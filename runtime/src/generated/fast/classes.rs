//! Making classes and instances, and reaching their members.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::collections::lookup;
use crate::classes::{self, Class};
use crate::fault::Outcome;
use crate::ops;
use crate::value::{Ref, Val};

/// `#class`, for a class whose instances compiled code knows by that number.
pub fn define_class(site: u32, outline: Ref, values: &[Ref]) -> Outcome {
    classes::define(site, &outline, Ref::values(values))
}

/// An instance on which `init` has yet to run.
#[inline(always)]
pub fn instantiate(class: Ref) -> Val {
    if let Some(class) = Class::new(class) { class.instantiate() } else { Val::NIL }
}

/// The number of an instance's class, or zero.
#[inline(always)]
pub fn class_site(value: Ref) -> u32 {
    if let Some(instance) = value.as_instance() { instance.site() } else { 0 }
}

/// The closure of the method at a position among the members of a class, or of an instance's class.
#[inline(always)]
pub fn method(owner: Ref<'_>, position: usize) -> Ref<'_> {
    let class = Class::of_instance(owner).or_else(|| Class::new(owner));
    class.and_then(|class| class.entry(position)).map_or(Ref::NIL, classes::Entry::function)
}

/// `(instance :keyword)`, for a field with a slot.
#[inline(always)]
pub fn slot(instance: Ref, keyword: Ref, position: usize) -> Outcome {
    fast_or!(instance.slot_value(position), lookup(instance, keyword))
}

#[inline(always)]
pub fn set_slot(instance: Ref, keyword: Ref, position: usize, mut value: Val) -> Outcome<()> {
    fast_or!(instance.swap_slot_value(position, &mut value), super::put(instance, keyword, value))
}

/// For a receiver that a call's `match` has no arm for.
#[cold]
#[inline(never)]
pub fn send_in_general(receiver: Ref, args: &mut [Val]) -> Outcome {
    ops::call(receiver, args)
}

/// Where one call last found its member. Subclasses keep their parent's positions, so it serves a whole family.
pub struct MemberCache(AtomicUsize);

impl MemberCache {
    #[allow(clippy::new_without_default, reason = "only statics are made")]
    pub const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    /// `(receiver keyword args…)`, where `args` starts with the keyword.
    pub fn send(&self, receiver: Ref, args: &mut [Val]) -> Outcome {
        let (Some(instance), Some(class), [key, ..]) = (receiver.as_instance(), Class::of_instance(receiver), &*args)
        else {
            return if let [key] = args { lookup(receiver, key.by_ref()) } else { ops::call(receiver, args) };
        };
        let entry = class.entry(self.0.load(Ordering::Relaxed)).filter(|entry| entry.key().is(key)).or_else(|| {
            let position = class.position(key)?;
            self.0.store(position, Ordering::Relaxed);
            class.entry(position)
        });
        classes::send(receiver, instance, entry, args)
    }
}
