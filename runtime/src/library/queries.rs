//! The keyword operations that walk a list, vector or array to give one answer.

use std::cmp::Ordering;

use super::builtins;
use super::operations::call_back;
use super::sequence::{Sequence, empty};
use super::sort::order;
use crate::fault::{Fault, Outcome};
use crate::value::{Ref, Val};
use crate::{limits, ops};

builtins! {
    /// Calls the function with each item, and gives NIL.
    /// (let ((seen (array))) ([5 6] :each (fn* (seen :push! it))) seen) ; => #array[5 6]
    ":each" => each_item(items function) Calls -> NIL;
    /// The first item for which the test is true, or NIL.
    /// ([5 6 7] :find (fn* (> it 5))) ; => 6
    ":find" => find_item(items test) Calls -> ANY;
    /// Whether the test, or else the item itself, is true for some item. It stops at the first.
    /// ([5 "six"] :any? string?) ; => T
    ":any?" => any_item(items [test]) Calls -> BOOL;
    /// Whether the test, or else the item itself, is true for every item. It stops at the first that fails.
    /// ([5 "six"] :all? int?) ; => F
    ":all?" => all_items(items [test]) Calls -> BOOL;
    /// The number of items for which the test is true, or of all items.
    /// ([5 "six" 7] :count int?) ; => 2
    ":count" => count_passing(items [test]) Calls -> INT;
    /// The sum of the numbers, or of what `key` gives for each item. That of none is 0.
    /// ([5 6 7.5] :sum) ; => 18.5
    /// (["one" "three"] :sum length) ; => 8
    ":sum" => sum_items(items [key]) Calls -> INT | DOUBLE;
    /// The first of the least items, in the order of `:sort` or of `:sort-by key`. An empty collection is an `:index` error.
    /// ([6 5 7] :min) ; => 5
    ":min" => least_item(items [key]) Calls -> ANY;
    /// The first of the greatest items, in the same order. An empty collection is an `:index` error.
    /// (["one" "three" "seven"] :max length) ; => "three"
    ":max" => greatest_item(items [key]) Calls -> ANY;
}

/// What a function gives for an item, or the item itself if there is no function.
#[inline]
fn through(function: Option<Ref>, item: &Val) -> Outcome {
    match function {
        Some(function) => call_back(function, [item.clone()]),
        None => limits::spend(1).map(|()| item.clone()),
    }
}

fn each_item(items: &Val, function: Ref) -> Outcome<()> {
    Sequence::receiver(":each", items)?.iter().try_for_each(|item| call_back(function, [item.clone()]).map(drop))
}

/// The first item for which the test comes out as wanted.
fn first_with(operation: &str, items: &Val, test: Option<Ref>, wanted: bool) -> Outcome<Option<Val>> {
    for item in Sequence::receiver(operation, items)?.iter() {
        if through(test, item)?.is_true() == wanted {
            return Ok(Some(item.clone()));
        }
    }
    Ok(None)
}

fn find_item(items: &Val, test: Ref) -> Outcome<Option<Val>> {
    first_with(":find", items, Some(test), true)
}

fn any_item(items: &Val, test: Option<Ref>) -> Outcome<bool> {
    Ok(first_with(":any?", items, test, true)?.is_some())
}

fn all_items(items: &Val, test: Option<Ref>) -> Outcome<bool> {
    Ok(first_with(":all?", items, test, false)?.is_none())
}

fn count_passing(items: &Val, test: Option<Ref>) -> Outcome<usize> {
    let passes = |item| through(test, item).map(|verdict| test.is_none() || verdict.is_true());
    let items = Sequence::receiver(":count", items)?;
    items.iter().try_fold(0, |count, item| Ok(count + usize::from(passes(item)?)))
}

fn sum_items(items: &Val, key: Option<Ref>) -> Outcome {
    Sequence::receiver(":sum", items)?.iter().try_fold(Val::small(0), |sum, item| {
        let term = through(key, item)?;
        match sum.small_sum(&term) {
            Some(sum) => Ok(sum),
            None if term.is_number() => ops::add(sum, term),
            None => Err(Fault::expected(":sum", "numbers", &term)),
        }
    })
}

fn least_item(items: &Val, key: Option<Ref>) -> Outcome {
    extreme(":min", items, key, Ordering::Less)
}

fn greatest_item(items: &Val, key: Option<Ref>) -> Outcome {
    extreme(":max", items, key, Ordering::Greater)
}

fn extreme(operation: &str, items: &Val, key: Option<Ref>, better: Ordering) -> Outcome {
    let sequence = Sequence::receiver(operation, items)?;
    let mut rest = sequence.iter();
    let mut best = rest.next().ok_or_else(|| empty(operation, items))?;
    let mut best_key = through(key, best)?;
    order::check(operation, &best_key)?;
    for item in rest {
        let item_key = through(key, item)?;
        if order::compare(operation, &item_key, &best_key)? == better {
            (best, best_key) = (item, item_key);
        }
    }
    Ok(best.clone())
}
