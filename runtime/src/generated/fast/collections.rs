//! Reading and writing collections.

use std::mem::forget;

use super::{Operand, Word};
use crate::fault::{Fault, Outcome};
use crate::library::calls;
use crate::ops::{self, Change, Walk};
use crate::value::{Array, ListItems, Ref, Val};

#[cold]
#[inline(never)]
pub(super) fn call_with(head: Ref, argument: impl Operand) -> Outcome {
    let item = head.as_array().and_then(|array| array.get(argument.position()));
    item.map_or_else(|| ops::call(head, &mut [argument.word().into_value()]), Ok)
}

#[inline(never)]
fn operate(receiver: Ref, operation: &str) -> Outcome {
    ops::call(receiver, &mut [Val::keyword(operation)])
}

/// The error of a call that was expected to fail.
#[cold]
#[inline(never)]
pub(super) fn failure(outcome: Outcome, head: Ref) -> Fault {
    outcome.err().unwrap_or_else(|| Fault::not_callable(&head))
}

/// An item of a value that is no collection but a list or a vector.
#[inline(always)]
pub fn item<'a>(sequence: Ref<'a>, index: impl Operand) -> Outcome<Ref<'a>> {
    let (mut list, mut position) = (sequence, index.position());
    let item = loop {
        match list.split_list() {
            Some((head, _)) if position == 0 => break Some(head),
            Some((_, tail)) => (list, position) = (tail, position.wrapping_sub(1)),
            None => break sequence.vector_item_at(index.position()),
        }
    };
    fast_or!(item, item_in_general(sequence, index))
}

#[cold]
#[inline(never)]
fn item_in_general<'a>(sequence: Ref<'a>, index: impl Operand) -> Outcome<Ref<'a>> {
    let index = index.word();
    let position = ops::item_position(&sequence, index.value()).ok();
    let item = position.and_then(|position| Items::of(sequence)?.nth(position));
    item.ok_or_else(|| failure(call_with(sequence, index.value().by_ref()), sequence))
}

/// The first two take a list or a vector, and the others a list only.
macro_rules! parts {
    ($($name:ident: $part:expr, $general:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(sequence: Ref) -> Outcome<Ref> {
            match $part(sequence) {
Some(part) => Ok(part),
None => Err(failure($general(sequence), sequence)),
}
        }
    )+};
}

#[inline(always)]
fn first(sequence: Ref) -> Option<Ref> {
    if let Some((head, _)) = sequence.split_list() { Some(head) } else { sequence.vector_item(0) }
}

#[inline(always)]
fn rest(list: Ref) -> Option<Ref> {
    Some(list.split_list()?.1)
}

parts! {
    head: first, |sequence| operate(sequence, "head");
    car: first, |sequence| calls::car(&[sequence]);
    tail: rest, |list| operate(list, "tail");
    cdr: rest, |list| calls::cdr(&[list]);
}

/// Operations on one value of any type.
macro_rules! accessors {
    ($($name:ident($subject:ident) -> $type:ty: $inline:expr, $general:expr $(, $result:ident => $converted:expr)?;)+) => {$(
        #[inline(always)]
        pub fn $name($subject: Ref) -> Outcome<$type> {
            fast_or!($inline, $general $(, $result => $converted)?)
        }
    )+};
}

#[inline(always)]
fn owned(part: Option<Ref>) -> Option<Val> {
    Some(part?.owned())
}

#[inline(always)]
fn quick_length(sequence: Ref) -> Option<i64> {
    if let Some(length) = sequence.local_array_length() {
        return Some(length as i64);
    }
    Some(if let Some(items) = sequence.as_vector() { items.len() } else { sequence.as_text()?.length() } as i64)
}

accessors! {
    any_head(sequence) -> Val: owned(first(sequence)), operate(sequence, "head");
    any_car(sequence) -> Val: owned(first(sequence)), calls::car(&[sequence]);
    any_tail(list) -> Val: owned(rest(list)), operate(list, "tail");
    any_cdr(list) -> Val: owned(rest(list)), calls::cdr(&[list]);
    any_length(sequence) -> Val: quick_length(sequence).map(Val::small), operate(sequence, "length");
    length_of(sequence) -> i64: quick_length(sequence), operate(sequence, "length"), length => length.into_small();
    length(collection) -> i64: quick_length(collection), calls::length(&[collection]), length => length.into_small();
    char_code(text) -> i64: text.ascii_code().map(i64::from), calls::char_code(&[text]), code => code.into_small();
    last(sequence) -> Val: vector_or_array_item(sequence, -1), operate(sequence, "last");
    pop(array) -> Val: array.as_array().and_then(Array::pop), operate(array, "pop!");
    shift(array) -> Val: array.as_array().and_then(Array::shift), operate(array, "shift!");
}

/// `length`, of a value that is known to be a list.
#[inline(always)]
pub fn list_length(list: Ref) -> Outcome<i64> {
    Ok(list.list_items().count() as i64)
}

#[inline(always)]
pub fn cons(item: Val, list: Val) -> Outcome {
    if list.is_list() {
        return Ok(Val::cons(item, list));
    }
    fast_or!(None, calls::cons(&[item.by_ref(), list.by_ref()]))
}

pub fn unboxed_array(length: Ref, fill: Ref) -> Outcome {
    match length.as_small().and_then(|length| usize::try_from(length).ok()) {
        Some(length) if crate::limits::reserve(length, size_of::<f64>()).is_ok() => {
            Ok(Val::unboxed_filled_array(length, &fill))
        }
        _ => calls::array_make(&[length, fill]),
    }
}

/// `(sequence index)`, inline for a vector or an array.
#[inline(always)]
pub fn index(sequence: Ref, index: impl Operand) -> Outcome {
    fast_or!(vector_or_array_item(sequence, index.position()), call_with(sequence, index))
}

#[inline(always)]
fn vector_or_array_item(sequence: Ref, index: i64) -> Option<Val> {
    if let Some(item) = sequence.vector_item_at(index) { Some(item.owned()) } else { sequence.array_item(index) }
}

/// Inline for an array.
#[inline(always)]
pub fn value_at(array: Ref, index: impl Operand) -> Outcome {
    fast_or!(array.array_item(index.position()), call_with(array, index))
}

/// Inline for any sequence of doubles.
#[inline(always)]
pub fn double_at(sequence: Ref, index: impl Operand) -> Outcome<f64> {
    let position = index.position();
    let item = match (sequence.array_double(position), sequence.vector_item_at(position)) {
        (Some(double), _) => Some(double),
        (_, Some(item)) => item.as_word_double(),
        _ => sequence.array_word_double(position),
    };
    fast_or!(item, call_with(sequence, index), item => item.known_double())
}

/// An item of a value that can be no collection but a string. One character always fits in a word.
#[inline(always)]
pub fn character(text: Ref, index: impl Operand) -> Outcome<Ref<'static>> {
    let position = usize::try_from(index.position()).unwrap_or(usize::MAX);
    fast_or!(text.ascii_character(position), call_with(text, index), character => character.leak())
}

/// Inline for a string.
#[inline(always)]
pub fn character_at(text: Ref, index: impl Operand) -> Outcome {
    let position = usize::try_from(index.position()).unwrap_or(usize::MAX);
    fast_or!(owned(text.ascii_character(position)), call_with(text, index))
}

#[cold]
#[inline(never)]
pub(super) fn set_in_general(array: Ref, index: impl Operand, value: impl Operand) -> Outcome<()> {
    let value = value.word().into_value();
    if array.as_array().is_some_and(|array| array.set(index.position(), value.clone())) {
        return Ok(());
    }
    ops::call(array, &mut [Val::keyword("set!"), index.word().into_value(), value]).map(drop)
}

#[inline(always)]
pub fn set(array: Ref, index: impl Operand, mut value: Val) -> Outcome<()> {
    fast_or!(array.swap_array_item(index.position(), &mut value), set_in_general(array, index, value))
}

#[inline(always)]
pub fn push(array: Ref, mut value: Val) -> Outcome<()> {
    fast_or!(array.push_array_item(&mut value), push_in_general(array, value))
}

#[inline(never)]
fn push_in_general(array: Ref, value: Val) -> Outcome<()> {
    match array.as_array() {
        Some(array) => array.push(value),
        None => put(array, Ref::keyword("push!"), value),
    }
}

/// `(map key)`
#[inline]
pub fn lookup(map: Ref, key: Ref) -> Outcome {
    match map.as_map() {
        Some(map) => Ok(map.get(&key)?.unwrap_or_default()),
        None => call_with(map, key),
    }
}

/// `(map key value)`
#[inline(never)]
pub fn put(map: Ref, key: Ref, value: Val) -> Outcome<()> {
    match map.as_map() {
        Some(map) => map.insert(&key, value),
        None => ops::call(map, &mut [key.owned(), value]).map(drop),
    }
}

/// `(map :keyword)`, with a guess at where the keyword stands.
#[inline(always)]
pub fn field(map: Ref, keyword: Ref, guess: usize) -> Outcome {
    fast_or!(map.field_at(guess, keyword), field_elsewhere(map, keyword))
}

#[inline(never)]
fn field_elsewhere(map: Ref, keyword: Ref) -> Outcome {
    let found = map.field_position(keyword).and_then(|position| map.field_at(position, keyword));
    fast_or!(found, lookup(map, keyword))
}

#[inline(always)]
pub fn set_field(map: Ref, keyword: Ref, guess: usize, mut value: Val) -> Outcome<()> {
    fast_or!(map.swap_field_at(guess, keyword, &mut value), set_field_elsewhere(map, keyword, value))
}

#[inline(never)]
fn set_field_elsewhere(map: Ref, keyword: Ref, mut value: Val) -> Outcome<()> {
    let swapped = map.field_position(keyword).and_then(|position| map.swap_field_at(position, keyword, &mut value));
    fast_or!(swapped, put(map, keyword, value))
}

#[inline]
pub fn append(sequence: Val, item: Val) -> Outcome {
    ops::changed(sequence, Change::Append(item.by_ref()))
}

#[inline]
pub fn with(sequence: Val, index: Val, item: Val) -> Outcome {
    ops::changed(sequence, Change::With(index.by_ref(), item.by_ref()))
}

/// The items of a list or a vector, borrowed.
pub struct Items<'a> {
    vector: std::slice::Iter<'a, Val>,
    list: ListItems<'a>,
}

impl<'a> Items<'a> {
    #[inline(always)]
    pub(super) fn of(sequence: Ref<'a>) -> Option<Self> {
        let vector = if sequence.is_list() { &[] } else { sequence.vector_items()? };
        Some(Self { vector: vector.iter(), list: sequence.list_items() })
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Ref<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Ref<'a>> {
        Some(if let Some(item) = self.vector.next() { item } else { self.list.next()? }.by_ref())
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.vector.len(), None)
    }
}

/// What `do-list` walks, if that can be no collection but a list or a vector.
#[inline(always)]
pub fn items(sequence: Ref) -> Outcome<Items> {
    Items::of(sequence).ok_or_else(|| failure(Walk::items(sequence.owned()).map(|_| Val::NIL), sequence))
}

/// As [`items`], for a value that is no list.
#[inline(always)]
pub fn vector_items(vector: Ref<'_>) -> Outcome<impl Iterator<Item = Ref<'_>>> {
    match vector.vector_items() {
        Some(items) => Ok(items.iter().map(Val::by_ref)),
        None => Err(failure(Walk::items(vector.owned()).map(|_| Val::NIL), vector)),
    }
}

/// The numbers of a `range` whose numbers are known to be small.
#[inline(always)]
pub fn range(args: &[Ref]) -> Outcome<impl Iterator<Item = i64> + use<>> {
    Ok(Walk::range(Ref::values(args))?.map_while(|number| {
        let small = number.as_ref().ok()?.known_small();
        forget(number);
        Some(small)
    }))
}
