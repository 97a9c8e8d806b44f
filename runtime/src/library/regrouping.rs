//! The keyword operations that gather, cut or spread the items of a list, vector or array.

use super::operations::call_back;
use super::sequence::{Collector, Count, Items, Sequence, Shape};
use super::{Parameter, builtins};
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::{Array, Ref, Remaining, Val, revisits};

builtins! {
    /// The items without those that equal an earlier one.
    /// ([5 6 5.0 7] :distinct) ; => [5 6 7]
    ":distinct" => distinct(items) Pure -> LIST | VECTOR | ARRAY;
    /// A map from each item to how often it occurs, in the order in which they first do.
    /// ([:b :a :b] :frequencies) ; => {:b 2 :a 1}
    ":frequencies" => frequencies(items) Pure -> MAP;
    /// A map from each result of `key` to the items that gave it.
    /// (["one" "four" "two"] :group-by length) ; => {3 ["one" "two"] 4 ["four"]}
    ":group-by" => group_by(items key) Calls -> MAP;
    /// The items of the lists, vectors or arrays that the function gives for each item.
    /// ([1 2 3] :flat-map range) ; => [0 0 1 0 1 2]
    ":flat-map" => flat_map(items function) Calls -> LIST | VECTOR | ARRAY;
    /// The items, with each list, vector or array at any depth replaced by its own. NIL is a list that has none.
    /// ([5 [6 '(7)] NIL "ab"] :flatten) ; => [5 6 7 "ab"]
    ":flatten" => flatten(items) Pure -> LIST | VECTOR | ARRAY;
    /// The items before the first for which the test is false.
    /// ([5 6 "seven" 8] :take-while int?) ; => [5 6]
    ":take-while" => take_while(items test) Calls -> LIST | VECTOR | ARRAY;
    /// The items from the first for which the test is false.
    /// ([5 6 "seven" 8] :drop-while int?) ; => ["seven" 8]
    ":drop-while" => drop_while(items test) Calls -> LIST | VECTOR | ARRAY;
    /// The items in runs of `size`. The last run may be shorter.
    /// ([5 6 7] :chunk 2) ; => [[5 6] [7]]
    ":chunk" => chunk(items size) Pure -> LIST | VECTOR | ARRAY;
    /// A vector of the index and the item, for each item.
    /// ('(:a :b) :enumerate) ; => ([0 :a] [1 :b])
    ":enumerate" => enumerate(items) Pure -> LIST | VECTOR | ARRAY;
}

/// Numbers values in the order in which they are first seen. Equal ones get the same number.
struct Numbering {
    /// A map from each value to its number.
    numbers: Val,
    values: Vec<Val>,
}

impl Numbering {
    fn new() -> Self {
        Self { numbers: Val::empty_map(), values: Vec::new() }
    }

    fn number(&mut self, value: &Val) -> Outcome<usize> {
        limits::spend(1)?;
        let numbers = self.numbers.as_map().expect("the numbers are a map");
        if let Some(number) = numbers.get(value)? {
            return Ok(number.as_small().unwrap_or_default() as usize);
        }
        numbers.insert(value, Val::small(self.values.len() as i64))?;
        self.values.push(value.clone());
        Ok(self.values.len() - 1)
    }

    /// A map from the values to what goes with each.
    fn paired_with(self, partners: &mut dyn Iterator<Item = Val>) -> Outcome {
        drop(self.numbers);
        Val::map(self.values.into_iter().zip(partners))
    }
}

fn distinct(items: &Val) -> Outcome {
    let (items, mut seen) = (Sequence::receiver(":distinct", items)?, Numbering::new());
    items.iter().try_for_each(|item| seen.number(item).map(drop))?;
    Ok(items.shape.copy(Items::Slice(seen.values.iter())))
}

fn frequencies(items: &Val) -> Outcome {
    let (mut seen, mut counts) = (Numbering::new(), Vec::new());
    for item in Sequence::receiver(":frequencies", items)?.iter() {
        match counts.get_mut(seen.number(item)?) {
            Some(count) => *count += 1,
            None => counts.push(1),
        }
    }
    seen.paired_with(&mut counts.into_iter().map(Val::small))
}

fn group_by(items: &Val, key: Ref) -> Outcome {
    let items = Sequence::receiver(":group-by", items)?;
    items.reserve_copy()?;
    let (mut keys, mut groups) = (Numbering::new(), Vec::new());
    for item in items.iter() {
        let number = keys.number(&call_back(key, [item.clone()])?)?;
        if number == groups.len() {
            groups.push(Collector::new(items.shape, 1));
        }
        groups[number].push(item.clone());
    }
    keys.paired_with(&mut groups.into_iter().map(Collector::finish))
}

/// A result that may be far longer than the receiver.
struct Growing {
    items: Collector,
    shape: Shape,
    length: usize,
}

impl Growing {
    fn new(shape: Shape) -> Self {
        Self { items: Collector::new(shape, 0), shape, length: 0 }
    }

    fn push(&mut self, item: Val) -> Outcome<()> {
        if self.length.is_power_of_two() {
            self.shape.reserve(2 * self.length)?;
        }
        self.length += 1;
        self.items.push(item);
        Ok(())
    }

    /// Without recursion.
    fn push_leaves(&mut self, tree: &Val) -> Outcome<()> {
        struct Open {
            branch: Val,
            items: Remaining,
            leaves_before: usize,
        }

        let enter = |branch: Val, leaves_before| {
            let items = Remaining::of(branch.as_array().map_or_else(|| branch.clone(), Array::snapshot));
            Open { branch, items, leaves_before }
        };
        // No limit on the result would end a walk through shared branches that have no leaves.
        let mut bare: revisits::ByAddress<u64, Val> = Default::default();
        let mut open = vec![enter(tree.clone(), 0)];
        while let Some(current) = open.last_mut() {
            limits::spend(1)?;
            match current.items.next() {
                None => {
                    let closed = open.pop().filter(|closed| closed.leaves_before == self.length);
                    bare.extend(closed.map(|closed| (closed.branch.word(), closed.branch)));
                }
                Some(leaf) if Shape::of(&leaf).is_none() => self.push(leaf)?,
                Some(branch) if bare.contains_key(&branch.word()) => {}
                Some(branch) if revisits::is_open(&branch, &open, |outer| &outer.branch) => {
                    return Err(revisits::contains_itself(&branch));
                }
                Some(branch) => open.push(enter(branch, self.length)),
            }
        }
        Ok(())
    }
}

fn flat_map(items: &Val, function: Ref) -> Outcome {
    let items = Sequence::receiver(":flat-map", items)?;
    let mut all = Growing::new(items.shape);
    for item in items.iter() {
        let result = call_back(function, [item.clone()])?;
        let refusal = || Fault::expected(":flat-map", &format!("{} from `function`", Sequence::EXPECTED), &result);
        Sequence::of(&result).ok_or_else(refusal)?.iter().try_for_each(|part| all.push(part.clone()))?;
    }
    Ok(all.items.finish())
}

fn flatten(items: &Val) -> Outcome {
    let mut leaves = Growing::new(Sequence::receiver(":flatten", items)?.shape);
    leaves.push_leaves(items)?;
    Ok(leaves.items.finish())
}

/// How many items pass the test before one fails it.
fn passing_run(items: &Sequence, test: Ref) -> Outcome<usize> {
    let mut length = 0;
    for item in items.iter() {
        if !call_back(test, [item.clone()])?.is_true() {
            break;
        }
        length += 1;
    }
    Ok(length)
}

/// A collection of the next items, which are no more than `most`.
fn next_run(shape: Shape, items: &mut Items, most: usize) -> Outcome {
    let length = items.clone().take(most).count();
    shape.reserve(length)?;
    let mut run = Collector::new(shape, length);
    items.take(length).for_each(|item| run.push(item.clone()));
    Ok(run.finish())
}

fn take_while(items: &Val, test: Ref) -> Outcome {
    let items = Sequence::receiver(":take-while", items)?;
    next_run(items.shape, &mut items.iter(), passing_run(&items, test)?)
}

fn drop_while(items: &Val, test: Ref) -> Outcome {
    let items = Sequence::receiver(":drop-while", items)?;
    let mut rest = items.iter();
    rest.by_ref().take(passing_run(&items, test)?).for_each(drop);
    match &rest {
        Items::Linked(list) => Ok(list.rest().owned()),
        Items::Slice(_) => next_run(items.shape, &mut rest, usize::MAX),
    }
}

fn chunk(items: &Val, Count(size): Count) -> Outcome {
    let items = Sequence::receiver(":chunk", items)?;
    if size == 0 {
        return Err(Fault::new(Kind::Value, "the size of a `:chunk` cannot be 0"));
    }
    let count = items.reserve_copy()?.div_ceil(size);
    let (mut chunks, mut rest) = (Collector::new(items.shape, count), items.iter());
    for _ in 0..count {
        limits::spend(1)?;
        chunks.push(next_run(items.shape, &mut rest, size)?);
    }
    Ok(chunks.finish())
}

fn enumerate(items: &Val) -> Outcome {
    let items = Sequence::receiver(":enumerate", items)?;
    let mut pairs = Collector::new(items.shape, items.reserve_copy()?);
    for (item, index) in items.iter().zip(0..) {
        limits::spend(1)?;
        pairs.push(Val::vector_of([Val::small(index), item.clone()]));
    }
    Ok(pairs.finish())
}
