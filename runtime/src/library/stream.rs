//! Streams as collections. What can be done an item at a time is, and for the rest the items are read into a vector.

use super::sequence::{Collector, Count, Shape};
use super::{Parameter, operation};
use crate::fault::{Fault, Kind, Outcome};
use crate::ops::{self, Stream};
use crate::value::Val;

/// Answers `(this args…)` as a vector of the stream's items would.
pub(crate) fn call(stream: &dyn Stream, this: &Val, args: &mut [Val]) -> Outcome {
    let Some((name, rest)) = args.split_first().filter(|(name, _)| name.is_keyword()) else {
        let message = format!("{} can be walked but not indexed; `as-vector` collects its items", this.brief());
        return Err(Fault::new(Kind::Type, message));
    };
    let apply = |function: &Val, item: Val| ops::call(function.by_ref(), &mut [item]);
    match (name.as_keyword().unwrap_or_default(), rest) {
        ("length", []) => Ok(Val::int(stream.walk()?.try_fold(0, |count, item| item.map(|_| count + 1))?)),
        ("each", [function]) => stream.walk()?.try_for_each(|item| apply(function, item?).map(drop)).map(|()| Val::NIL),
        ("reduce", [function, initial]) => {
            stream.walk()?.try_fold(initial.clone(), |result, item| ops::call(function.by_ref(), &mut [result, item?]))
        }
        ("map", [function]) => collect(stream.walk()?.map(|item| apply(function, item?)), Shape::Vector),
        ("filter", [test]) => {
            let kept = |item: Val| Ok(apply(test, item.clone())?.is_true().then_some(item));
            collect(stream.walk()?.filter_map(|item| item.and_then(kept).transpose()), Shape::Vector)
        }
        ("take", [count]) if let Some(Count(count)) = Count::from_argument(count) => {
            collect(stream.walk()?.take(count), Shape::Vector)
        }
        ("head", []) => ops::call(collect(stream.walk()?.take(1), Shape::Vector)?.by_ref(), args),
        _ if operation(name).is_some() => ops::call(collect(stream.walk()?, Shape::Vector)?.by_ref(), args),
        _ => Err(Fault::new(Kind::Value, format!("{} has no operation {}", this.brief(), name.brief()))
            .with_help(name.as_keyword().and_then(super::operation_help))),
    }
}

/// Collects items whose number is not known beforehand.
pub(crate) fn collect(items: impl Iterator<Item = Outcome>, shape: Shape) -> Outcome {
    let mut collected = Collector::new(shape, 0);
    for (count, item) in items.enumerate() {
        if count.is_power_of_two() {
            shape.reserve(2 * count)?;
        }
        collected.push(item?);
    }
    Ok(collected.finish())
}
