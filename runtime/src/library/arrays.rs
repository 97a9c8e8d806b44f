//! Making arrays, and the operations that change one.

use super::builtins;
use super::sequence::{Count, Shape, empty};
use crate::fault::{Fault, Kind, Outcome};
use crate::ops;
use crate::value::{Array, Val};

builtins! {
    /// A new array of the arguments.
    /// (array 1 "two") ; => #array[1 "two"]
    "array" => array(&items) Pure -> ARRAY;
    /// A new array that holds one value `length` times. A map or array is shared by all places, not copied.
    /// (array/make 3 0) ; => #array[0 0 0]
    "array/make" => array_make(length fill) Pure -> ARRAY;
    /// Replaces the item at an index, and gives the new item.
    /// (let ((a (array 1 2))) (a :set! -1 9) a) ; => #array[1 9]
    ":set!" => set_item(array index item) Mutates -> ANY;
    /// Adds an item at the end, and gives it.
    /// (let ((a (array 1 2))) (a :push! 3) a) ; => #array[1 2 3]
    ":push!" => push(array item) Mutates -> ANY;
    /// Removes the last item, and gives it. An empty array is an `:index` error.
    /// ((array 1 2) :pop!) ; => 2
    ":pop!" => pop(array) Mutates -> ANY;
    /// Removes the first item in constant time, and gives it. An empty array is an `:index` error.
    /// ((array 1 2) :shift!) ; => 1
    ":shift!" => shift(array) Mutates -> ANY;
}

fn array(items: &[Val]) -> Val {
    Val::array(items.iter().cloned())
}

fn array_make(Count(length): Count, fill: &Val) -> Outcome {
    Shape::Array.reserve(length).map(|()| Val::filled_array(length, fill))
}

#[inline]
fn changeable<'a>(operation: &str, receiver: &'a Val) -> Outcome<&'a Array> {
    receiver.as_array().ok_or_else(|| immutable(operation, receiver))
}

#[cold]
#[inline(never)]
fn immutable(operation: &str, receiver: &Val) -> Fault {
    let name = receiver.type_name();
    let message =
        format!("this {name} has no operation {operation}, since it cannot change; `as-array` makes an array");
    Fault::new(Kind::Value, message)
}

#[inline]
fn set_item(array: &Val, index: &Val, item: Val) -> Outcome {
    let items = changeable(":set!", array)?;
    // Only another thread can make an index that was refused a good one.
    while !index.as_small().is_some_and(|index| items.set(index, item.clone())) {
        ops::item_position(array, index)?;
    }
    Ok(item)
}

#[inline]
fn push(array: &Val, item: Val) -> Outcome {
    changeable(":push!", array)?.push(item.clone()).map(|()| item)
}

#[inline]
fn pop(array: &Val) -> Outcome {
    changeable(":pop!", array)?.pop().ok_or_else(|| empty(":pop!", array))
}

#[inline]
fn shift(array: &Val) -> Outcome {
    changeable(":shift!", array)?.shift().ok_or_else(|| empty(":shift!", array))
}
