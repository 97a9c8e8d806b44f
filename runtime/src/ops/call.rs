//! Calling any value: a function, a map, a sequence or an object.

use crate::fault::{Fault, Kind, Outcome};
use crate::value::{Map, Ref, Types, Val, View};
use crate::{classes, library, limits, stack};

const SEQUENCE: Types = Types::LIST.or(Types::VECTOR).or(Types::ARRAY).or(Types::STRING);

/// The callee may take the arguments, and leave NIL in their place.
#[inline]
pub fn call(head: Ref, args: &mut [Val]) -> Outcome {
    stack::check()?;
    match head.as_code() {
        Some(code) => (code.entry)(head, args),
        None => call_data(head, args),
    }
}

#[inline(never)]
fn call_data(head: Ref, args: &mut [Val]) -> Outcome {
    if let Some(map) = head.as_map() {
        return call_map(map, args);
    }
    if !head.types().is_within(SEQUENCE) {
        if let Some(outcome) = classes::call(head, args) {
            return outcome;
        }
        return head.as_object().ok_or_else(|| Fault::not_callable(&head))?.call(&head, args);
    }
    match args {
        [operation, rest @ ..] if operation.is_keyword() => operate(head, operation, rest),
        [position] => index(head, position),
        [from, to] => slice(head, from, to),
        _ => {
            let (name, count) = (head.type_name(), args.len());
            let message = format!("this {name} takes an index, two indices or an operation, but got {count} arguments");
            Err(Fault::new(Kind::Arity, message))
        }
    }
}

fn call_map(map: &Map, args: &[Val]) -> Outcome {
    match args {
        [key] => Ok(map.get(key)?.unwrap_or_default()),
        [key, value] => map.insert(key, value.clone()).map(|()| value.clone()),
        _ => {
            let message = format!("a map takes a key, or a key and a value, but got {} arguments", args.len());
            Err(Fault::new(Kind::Arity, message))
        }
    }
}

fn operate(receiver: Ref, name: &Val, args: &[Val]) -> Outcome {
    let Some(operation) = library::operation(name) else {
        let message = format!("this {} has no operation {}", receiver.type_name(), name.brief());
        return Err(Fault::new(Kind::Value, message).with_help(name.as_keyword().and_then(library::operation_help)));
    };
    match args {
        [] => operation(Ref::values(&[receiver])),
        [first] => operation(Ref::values(&[receiver, first.by_ref()])),
        [first, second] => operation(Ref::values(&[receiver, first.by_ref(), second.by_ref()])),
        _ => operation(Ref::values(&[receiver].into_iter().chain(args.iter().map(Val::by_ref)).collect::<Vec<_>>())),
    }
}

fn length_of(sequence: &Val) -> usize {
    match sequence.view() {
        View::List(items) => items.count(),
        View::Vector(items) => items.len(),
        View::Array(array) => array.len(),
        _ => sequence.as_text().map_or(0, |text| text.length()),
    }
}

#[cold]
fn out_of_range(sequence: &Val, position: &Val) -> Fault {
    let (name, length) = (sequence.type_name(), length_of(sequence));
    Fault::new(Kind::Index, format!("index {} is out of range for this {name} of length {length}", position.brief()))
}

/// An index as a number, counted from the end if it is negative. It may still be out of range.
fn resolve(sequence: &Val, position: &Val) -> Outcome<i64> {
    match position.as_small() {
        Some(position) if position < 0 => Ok(position + length_of(sequence) as i64),
        Some(position) => Ok(position),
        None if position.is_int() => Err(out_of_range(sequence, position)),
        None => Err(Fault::new(Kind::Type, format!("an index must be an integer, found {}", position.described()))),
    }
}

/// The position of an item of a sequence, for an index that may count from the end.
pub fn item_position(sequence: &Val, position: &Val) -> Outcome<usize> {
    let resolved = usize::try_from(resolve(sequence, position)?).ok();
    resolved.filter(|&resolved| resolved < length_of(sequence)).ok_or_else(|| out_of_range(sequence, position))
}

/// `(sequence position)`
pub fn index(sequence: Ref, position: &Val) -> Outcome {
    let item = usize::try_from(resolve(&sequence, position)?).ok().and_then(|at| match sequence.view() {
        View::List(mut items) => items.nth(at).cloned(),
        View::Vector(items) => items.get(at).cloned(),
        View::Array(array) => array.get(at as i64),
        _ => sequence.as_text().filter(|text| at < text.length()).map(|text| Val::string(text.slice(at, at + 1))),
    });
    item.ok_or_else(|| out_of_range(&sequence, position))
}

/// `(sequence from to)`, with both ends included.
pub fn slice(sequence: Ref, from: &Val, to: &Val) -> Outcome {
    let (start, end) = (resolve(&sequence, from)?, resolve(&sequence, to)? + 1);
    let length = length_of(&sequence);
    let within = |bound: i64| usize::try_from(bound).ok().filter(|&bound| bound <= length);
    let start = within(start).ok_or_else(|| out_of_range(&sequence, from))?;
    let end = within(end).ok_or_else(|| out_of_range(&sequence, to))?;
    if end < start {
        let message = format!("the slice from {} to {} ends before it starts", from.brief(), to.brief());
        return Err(Fault::new(Kind::Index, message));
    }
    limits::reserve(end - start, size_of::<Val>())?;
    Ok(match sequence.view() {
        View::List(items) => Val::list(items.take(end).skip(start).cloned()),
        View::Vector(items) => Val::vector(items[start..end].iter().cloned()),
        View::Array(array) => Val::array((start..end).filter_map(|at| array.get(at as i64))),
        _ => Val::string(sequence.as_text().map_or("", |text| text.slice(start, end))),
    })
}
