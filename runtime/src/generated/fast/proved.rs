//! Access to collections whose layout inference has proved: a vector, an array of one storage that is never shared, or
//! such a map or instance with a keyword at a known position.
//!
//! Here a miss can only be an error. Since no slow path comes back, the optimiser merges the checks of one access with
//! those of the next, and moves them out of loops.

use std::mem::ManuallyDrop;

use super::collections::{call_with, failure, set_in_general};
use super::{Operand, put};
use crate::fault::{Fault, Outcome};
use crate::generated::Number;
use crate::value::{ArrayView, Ref, Scalar, Val};

macro_rules! or_fail {
    ($access:expr, $fault:expr) => {
        match $access {
            Some(result) => Ok(result),
            None => Err($fault),
        }
    };
}

#[cold]
#[inline(never)]
fn read_failure(collection: Ref, key: impl Operand) -> Fault {
    failure(call_with(collection, key), collection)
}

#[cold]
#[inline(never)]
fn write_failure(array: Ref, index: impl Operand) -> Fault {
    failure(set_in_general(array, index, Ref::NIL).map(|()| Val::NIL), array)
}

#[cold]
#[inline(never)]
fn field_failure(map: Ref, keyword: Ref) -> Fault {
    failure(put(map, keyword, Val::NIL).map(|()| Val::NIL), map)
}

#[inline(always)]
pub fn item<'a>(vector: Ref<'a>, index: impl Operand) -> Outcome<Ref<'a>> {
    or_fail!(vector.vector_item_at(index.position()), read_failure(vector, index))
}

macro_rules! items {
    ($($get:ident, $set:ident, $type:ty: $read:ident, $write:ident, |$value:ident| $held:expr => $passed:expr;)+) => {$(
        #[inline(always)]
        pub fn $get(array: Ref, index: impl Operand) -> Outcome<$type> {
            or_fail!(array.$read(index.position()), read_failure(array, index))
        }

        #[inline(always)]
        #[allow(unused_mut, reason = "only a value that is swapped in needs it")]
        pub fn $set(array: Ref, index: impl Operand, $value: $type) -> Outcome<()> {
            let written = {
                let mut $value = $held;
                array.$write(index.position(), $passed)
            };
            or_fail!(written, write_failure(array, index))
        }
    )+};
}

// A small integer replaces another, so the old one needs no dropping.
items! {
    value_at, set_value, Val: array_item, swap_array_item, |value| value => &mut value;
    number_at, set_number, Val: array_number, swap_array_number, |value| Number::new(value) => &mut value;
    small_at, set_small, i64: array_small, swap_array_number, |value| ManuallyDrop::new(Val::small(value)) => &mut value;
    double_at, set_double, f64: array_double, set_array_double, |value| value => value;
    flag_at, set_flag, bool: array_flag, set_array_flag, |value| value => value;
}

impl<T: Scalar> ArrayView<T> {
    #[inline(always)]
    pub fn get(&self, index: impl Operand) -> Outcome<T> {
        or_fail!(self.item(index.position()), read_failure(self.array(), index))
    }

    #[inline(always)]
    pub fn set(&self, index: impl Operand, value: T) -> Outcome<()> {
        or_fail!(self.set_item(index.position(), value), write_failure(self.array(), index))
    }
}

/// The fields of maps, and those of instances.
macro_rules! fields {
    ($($get:ident, $set:ident, $type:ty: $read:ident, $swap:ident, |$value:ident| $held:expr;)+) => {$(
        #[inline(always)]
        pub fn $get(record: Ref, keyword: Ref, position: usize) -> Outcome<$type> {
            or_fail!(record.$read(position), read_failure(record, keyword))
        }

        #[inline(always)]
        pub fn $set(record: Ref, keyword: Ref, position: usize, $value: $type) -> Outcome<()> {
            let written = {
                let mut value = $held;
                record.$swap(position, &mut value)
            };
            or_fail!(written, field_failure(record, keyword))
        }
    )+};
}

fields! {
    value_field, set_value_field, Val: entry_value, swap_entry_value, |value| value;
    number_field, set_number_field, Val: entry_number, swap_entry_number, |value| Number::new(value);
    small_field, set_small_field, i64: entry_small, swap_entry_number, |value| ManuallyDrop::new(Val::small(value));
    value_slot, set_value_slot, Val: slot_value, swap_slot_value, |value| value;
    number_slot, set_number_slot, Val: slot_number, swap_slot_number, |value| Number::new(value);
    small_slot, set_small_slot, i64: slot_small, swap_slot_number, |value| ManuallyDrop::new(Val::small(value));
}
