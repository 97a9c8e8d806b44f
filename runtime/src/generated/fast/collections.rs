//! Reading and writing collections.

use std::mem::forget;

use super::{Operand, Word};
use crate::fault::{Fault, Outcome};
use crate::library::calls;
use crate::ops::{self, Change, Walk};
use crate::value::{ListItems, Ref, Val};

#[cold]
#[inline(never)]
fn call_with(head: Ref, argument: impl Operand) -> Outcome {
    ops::call(head, &mut [argument.word().into_value()])
}

#[inline(never)]
fn operate(receiver: Ref, operation: &str) -> Outcome {
    ops::call(receiver, &mut [Val::keyword(operation)])
}

/// The error of a call that was expected to fail.
#[cold]
fn failure(outcome: Outcome, head: Ref) -> Fault {
    outcome.err().unwrap_or_else(|| Fault::not_callable(&head))
}

/// An item of a value that is no collection but a list or a vector.
#[inline(always)]
pub fn item<'a>(sequence: Ref<'a>, index: impl Operand) -> Outcome<Ref<'a>> {
    let position = index.position();
    let in_list = || sequence.list_items().nth(position).map(Val::by_ref);
    sequence.vector_item(position).or_else(in_list).map_or_else(|| item_in_general(sequence, index), Ok)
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
            $part(sequence).ok_or_else(|| failure($general(sequence), sequence))
        }
    )+};
}

#[inline(always)]
fn first(sequence: Ref) -> Option<Ref> {
    sequence.split_list().map(|(head, _)| head).or_else(|| sequence.vector_item(0))
}

#[inline(always)]
fn rest(list: Ref) -> Option<Ref> {
    list.split_list().map(|(_, tail)| tail)
}

parts! {
    head: first, |sequence| operate(sequence, "head");
    car: first, |sequence| calls::car(&[sequence]);
    tail: rest, |list| operate(list, "tail");
    cdr: rest, |list| calls::cdr(&[list]);
}

/// Operations on one value of any type.
macro_rules! accessors {
    ($($name:ident: $inline:expr, $general:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(subject: Ref) -> Outcome {
            $inline(subject).map_or_else(|| $general(subject), Ok)
        }
    )+};
}

#[inline(always)]
fn quick_length(sequence: Ref) -> Option<Val> {
    let length = sequence.as_vector().map(<[Val]>::len).or_else(|| Some(sequence.as_array()?.len()));
    length.or_else(|| Some(sequence.as_text()?.length())).map(|length| Val::small(length as i64))
}

accessors! {
    any_head: |sequence| first(sequence).map(Ref::owned), |sequence| operate(sequence, "head");
    any_car: |sequence| first(sequence).map(Ref::owned), |sequence| calls::car(&[sequence]);
    any_tail: |list| rest(list).map(Ref::owned), |list| operate(list, "tail");
    any_cdr: |list| rest(list).map(Ref::owned), |list| calls::cdr(&[list]);
    any_length: quick_length, |sequence| operate(sequence, "length");
    pop: |array: Ref| array.as_array()?.pop(), |array| operate(array, "pop!");
    shift: |array: Ref| array.as_array()?.shift(), |array| operate(array, "shift!");
}

/// `:length` of a value that is neither a map nor a function.
#[inline(always)]
pub fn length_of(sequence: Ref) -> Outcome<i64> {
    any_length(sequence).map(Val::into_small)
}

#[inline(always)]
pub fn length(collection: Ref) -> Outcome<i64> {
    quick_length(collection).map_or_else(|| calls::length(&[collection]), Ok).map(Val::into_small)
}

#[inline(always)]
pub fn char_code(character: Ref) -> Outcome<i64> {
    character.ascii_code().map_or_else(|| calls::char_code(&[character]).map(Val::into_small), |code| Ok(code.into()))
}

#[inline(always)]
pub fn cons(item: Val, list: Val) -> Outcome {
    if list.is_list() { Ok(Val::cons(item, list)) } else { calls::cons(&[item.by_ref(), list.by_ref()]) }
}

pub fn unboxed_array(length: Ref, fill: Ref) -> Outcome {
    match length.as_small().and_then(|length| usize::try_from(length).ok()) {
        Some(length) if crate::limits::reserve(length, size_of::<f64>()).is_ok() => {
            Ok(Val::unboxed_filled_array(length, &fill))
        }
        _ => calls::array_make(&[length, fill]),
    }
}

/// `(sequence index)`, each inline for the storage that inference expects.
macro_rules! readers {
    ($($name:ident -> $type:ty: $inline:expr, $unbox:expr;)+) => {$(
        #[inline(always)]
        pub fn $name(sequence: Ref, index: impl Operand) -> Outcome<$type> {
            match $inline(sequence, index.position()) {
                Some(item) => Ok(item),
                None => call_with(sequence, index).map($unbox),
            }
        }
    )+};
}

readers! {
    index -> Val: |it: Ref, at| it.vector_item(at).map(Ref::owned).or_else(|| it.array_item(at)), |item| item;
    value_at -> Val: Ref::array_item, |item| item;
    small_at -> i64: Ref::array_small, Val::into_small;
    double_at -> f64: Ref::array_double, |item| item.known_double();
    flag_at -> bool: Ref::array_flag, |item| item.is_true();
    character_at -> Val: |text: Ref, at| text.ascii_character(at).map(Ref::owned), |item| item;
}

#[cold]
#[inline(never)]
fn set_in_general(array: Ref, index: impl Operand, value: impl Operand) -> Outcome<()> {
    ops::call(array, &mut [Val::keyword("set!"), index.word().into_value(), value.word().into_value()]).map(drop)
}

#[inline(always)]
pub fn set(array: Ref, index: impl Operand, mut value: Val) -> Outcome<()> {
    array.swap_array_item(index.position(), &mut value).map_or_else(|| set_in_general(array, index, value), Ok)
}

#[inline(always)]
pub fn set_double(array: Ref, index: impl Operand, value: f64) -> Outcome<()> {
    array.set_array_double(index.position(), value).map_or_else(|| set_in_general(array, index, value), Ok)
}

#[inline(always)]
pub fn set_flag(array: Ref, index: impl Operand, value: bool) -> Outcome<()> {
    array.set_array_flag(index.position(), value).map_or_else(|| set_in_general(array, index, Ref::bool(value)), Ok)
}

#[inline]
pub fn push(array: Ref, value: Val) -> Outcome<()> {
    match array.as_array() {
        Some(array) => array.push(value),
        None => put(array, Ref::keyword("push!"), value),
    }
}

/// `(map key)`
#[inline(never)]
pub fn lookup(map: Ref, key: Ref) -> Outcome {
    match map.as_map() {
        Some(map) => Ok(map.get(&key)?.unwrap_or_default()),
        None => ops::call(map, &mut [key.owned()]),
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
    map.field_at(guess, keyword).map_or_else(|| field_elsewhere(map, keyword), Ok)
}

#[inline(never)]
fn field_elsewhere(map: Ref, keyword: Ref) -> Outcome {
    let found = map.field_position(keyword).and_then(|position| map.field_at(position, keyword));
    found.map_or_else(|| lookup(map, keyword), Ok)
}

#[inline(always)]
pub fn set_field(map: Ref, keyword: Ref, guess: usize, mut value: Val) -> Outcome<()> {
    map.swap_field_at(guess, keyword, &mut value).map_or_else(|| set_field_elsewhere(map, keyword, value), Ok)
}

#[inline(never)]
fn set_field_elsewhere(map: Ref, keyword: Ref, mut value: Val) -> Outcome<()> {
    let swapped = map.field_position(keyword).and_then(|position| map.swap_field_at(position, keyword, &mut value));
    swapped.map_or_else(|| put(map, keyword, value), Ok)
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
        let vector = sequence.vector_items().or_else(|| sequence.is_list().then_some(&[]))?;
        Some(Self { vector: vector.iter(), list: sequence.list_items() })
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Ref<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Ref<'a>> {
        self.vector.next().or_else(|| self.list.next()).map(Val::by_ref)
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

/// The numbers of a `range` whose numbers are known to be small.
#[inline(always)]
pub fn range(args: &[Ref]) -> Outcome<impl Iterator<Item = i64> + use<>> {
    Ok(Walk::range(Ref::values(args))?.map_while(|number| {
        let small = number.as_ref().ok()?.known_small();
        forget(number);
        Some(small)
    }))
}
