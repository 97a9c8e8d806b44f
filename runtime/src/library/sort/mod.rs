//! Stable sorting.
//!
//! It arranges indices rather than values. Keys of one simple type become integers in the same order, which a radix
//! sort arranges without comparing them. Whatever that leaves open goes to a merge sort.

mod algorithms;
pub(super) mod order;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use algorithms::{Ranked, merge_sort, radix_sort};

use super::operations::call_back;
use super::sequence::{Items, Sequence, Shape};
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::{Ref, Val};

/// Fewer keys than this are faster to compare than to rank.
const FEWEST_RANKED: usize = 12;
/// How many items of a list or vector key are ranked, one after the other.
const RANKED_COLUMNS: usize = 4;

/// Reads the optional last argument of `:sort` and `:sort-by`.
pub(super) fn is_descending(who: &str, order: Option<&Val>) -> Outcome<bool> {
    match order {
        None => Ok(false),
        Some(order) if order.as_keyword() == Some("desc") => Ok(true),
        Some(order) => {
            let kind = if order.is_keyword() { Kind::Value } else { Kind::Type };
            Err(Fault::new(kind, format!("`{who}` expects :desc or nothing for `order`, found {}", order.described())))
        }
    }
}

/// Finishes `:sort-by`, given the key of each item of a list or vector.
pub fn sort_by_keys(receiver: &Val, keys: Vec<Val>, descending: bool) -> Outcome {
    sort_keyed(Sequence::receiver(":sort-by", receiver)?, &keys, descending)
}

pub(super) fn sort_keyed(items: Sequence, keys: &[Val], descending: bool) -> Outcome {
    rearrange(items, |_, indices| {
        let keys = &keys[..keys.len().min(indices.len())];
        Sorter { who: ":sort-by", keys, descending }.sort(&mut indices[..keys.len()])
    })
}

pub(super) fn sort_items(items: Sequence, descending: bool) -> Outcome {
    rearrange(items, |keys, indices| Sorter { who: ":sort", keys, descending }.sort(indices))
}

pub(super) fn sort_with(items: Sequence, compare: Ref) -> Outcome {
    rearrange(items, |items, indices| {
        merge_sort(indices, &mut |first, second| {
            let verdict = call_back(compare, [items[first].clone(), items[second].clone()])?;
            let refusal = || Fault::expected(":sortf", "a number from `compare`", &verdict);
            Ok(verdict.to_double().ok_or_else(refusal)? > 0.0)
        })
    })
}

/// A collection of the same type, with its items in the order that `arrange` leaves their indices in.
fn rearrange(sequence: Sequence, arrange: impl FnOnce(&[Val], &mut [u32]) -> Outcome<()>) -> Outcome {
    let shape = sequence.shape;
    let vector = sequence.into_shape(Shape::Vector)?;
    let items = vector.as_vector().unwrap_or_default();
    limits::reserve(items.len(), 2 * size_of::<Ranked>() + size_of::<u32>())?;
    limits::spend(items.len())?;
    let mut indices: Vec<u32> = (0..items.len() as u32).collect();
    arrange(items, &mut indices)?;
    Ok(in_order(shape, items, &indices))
}

fn in_order(shape: Shape, items: &[Val], indices: &[u32]) -> Val {
    shape.collect(indices.iter().map(|&index| items[index as usize].clone()))
}

struct Sorter<'a> {
    who: &'static str,
    keys: &'a [Val],
    descending: bool,
}

impl Sorter<'_> {
    fn sort(&self, indices: &mut [u32]) -> Outcome<()> {
        let Some(first) = self.keys.first() else { return Ok(()) };
        // Comparing finds every other key that has no order.
        order::check(self.who, first)?;
        self.arrange(indices, (first.is_list() || first.is_vector()).then_some(0))
    }

    /// Sorts by whole keys or, given a column, keys that are lists or vectors and equal before that item.
    fn arrange(&self, indices: &mut [u32], column: Option<usize>) -> Outcome<()> {
        let Some(mut ranks) = self.ranks(indices, column) else { return self.merge(indices) };
        radix_sort(&mut ranks.entries, self.descending);
        indices.iter_mut().zip(&ranks.entries).for_each(|(index, entry)| *index = entry.index);
        if ranks.exact && column.is_none() {
            return Ok(());
        }
        let mut rest = indices;
        for tied in ranks.entries.chunk_by(|left, right| left.rank == right.rank) {
            let (run, after) = rest.split_at_mut(tied.len());
            match column {
                Some(column) if ranks.exact => self.arrange(run, Some(column + 1))?,
                _ => self.merge(run)?,
            }
            rest = after;
        }
        Ok(())
    }

    fn ranks(&self, indices: &[u32], column: Option<usize>) -> Option<order::Ranks> {
        if indices.len() < FEWEST_RANKED {
            return None;
        }
        let Some(column) = column else { return order::ranks(indices, |index| self.keys.get(index)) };
        let shape = Shape::of(&self.keys[indices[0] as usize]).filter(|_| column < RANKED_COLUMNS)?;
        order::ranks(indices, |index| {
            let key = self.keys.get(index).filter(|key| Shape::of(key) == Some(shape))?;
            Items::of(key).nth(column)
        })
    }

    fn merge(&self, indices: &mut [u32]) -> Outcome<()> {
        let misplaced = if self.descending { Ordering::Less } else { Ordering::Greater };
        merge_sort(indices, &mut |first, second| {
            Ok(order::compare(self.who, &self.keys[first], &self.keys[second])? == misplaced)
        })
    }
}
