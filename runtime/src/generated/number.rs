//! A value that is expected to need no counting.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use crate::value::Val;

/// Holds any value, but keeps the code that drops a counted one off the straight path.
pub struct Number(ManuallyDrop<Val>);

impl Number {
    #[inline(always)]
    pub fn new(value: Val) -> Self {
        Self(ManuallyDrop::new(value))
    }
}

impl Drop for Number {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_counted() {
            release(self.take());
        }
    }
}

#[cold]
#[inline(never)]
fn release(value: Val) {
    drop(value);
}

impl Deref for Number {
    type Target = Val;

    #[inline(always)]
    fn deref(&self) -> &Val {
        &self.0
    }
}

impl DerefMut for Number {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Val {
        &mut self.0
    }
}
