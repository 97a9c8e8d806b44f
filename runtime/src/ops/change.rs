//! Assignments that make a variable's new value from its old one, which they change in place when they can.

use super::arith::Ring;
use super::arith::collection::reserve_more;
use super::{add, call, multiply, subtract};
use crate::fault::Outcome;
use crate::library::sequence::Items;
use crate::value::{Cell, Ref, Text, Val};

/// What is done to a value `v`.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    /// `(+ v x)`
    Add(Ref<'a>),
    /// `(- v x)`
    Subtract(Ref<'a>),
    /// `(* v x)`
    Multiply(Ref<'a>),
    /// `(v :append x)`
    Append(Ref<'a>),
    /// `(v :with i x)`
    With(Ref<'a>, Ref<'a>),
}

/// Where a variable keeps its value.
pub trait Place {
    /// Lends the value out, as one atomic step. The change runs no code of the program's, and takes no lock.
    fn update<R>(&mut self, change: impl FnOnce(&mut Val) -> R) -> R;

    #[inline]
    fn store(&mut self, value: Val) {
        drop(self.update(|slot| std::mem::replace(slot, value)));
    }
}

impl Place for &mut Val {
    #[inline(always)]
    fn update<R>(&mut self, change: impl FnOnce(&mut Val) -> R) -> R {
        change(self)
    }
}

impl Place for &Cell {
    #[inline]
    fn update<R>(&mut self, change: impl FnOnce(&mut Val) -> R) -> R {
        Cell::update(self, change)
    }

    #[inline]
    fn store(&mut self, value: Val) {
        self.set(value);
    }
}

/// Stores the changed value of `current`, which was read from the place before the change's operands ran. After an
/// error the place is as it was.
pub fn assign(mut place: impl Place, mut current: Val, change: Change) -> Outcome<()> {
    let Some(edit) = Edit::plan(&current, &change)? else {
        return in_general(current, change).map(|value| place.store(value));
    };
    let edited = place.update(|slot| {
        let is_current = slot.is(&current);
        if is_current {
            // Often the only other reference, which would force a copy.
            drop(current.take());
            edit.apply(slot);
        }
        is_current
    });
    if !edited {
        edit.apply(&mut current);
        place.store(current);
    }
    Ok(())
}

/// The changed value, which is the same block if nothing else refers to it.
pub fn changed(mut current: Val, change: Change) -> Outcome {
    let Some(edit) = Edit::plan(&current, &change)? else { return in_general(current, change) };
    edit.apply(&mut current);
    Ok(current)
}

fn in_general(current: Val, change: Change) -> Outcome {
    let keyword = |name| Ref::keyword(name).owned();
    match change {
        Change::Add(operand) => add(current, operand.owned()),
        Change::Subtract(operand) => subtract(current, operand.owned()),
        Change::Multiply(operand) => multiply(current, operand.owned()),
        Change::Append(item) => call(current.by_ref(), &mut [keyword("append"), item.owned()]),
        Change::With(index, item) => call(current.by_ref(), &mut [keyword("with"), index.owned(), item.owned()]),
    }
}

/// A change that has passed every check, so that it cannot fail halfway.
#[derive(Clone, Copy)]
enum Edit<'a> {
    PushText(Text<'a>),
    PushItem(&'a Val),
    /// All the items of a list or vector.
    PushItems(&'a Val),
    Replace(usize, &'a Val),
    Integer(Ring, &'a Val),
}

impl<'a> Edit<'a> {
    /// `None` if the change cannot be made in place, or is an error that the general way reports.
    #[inline]
    fn plan(current: &Val, change: &'a Change) -> Outcome<Option<Self>> {
        if let Some(items) = current.as_vector() {
            return Self::plan_for_vector(items.len(), change);
        }
        let (operation, operand) = match change {
            Change::Add(operand) => (Ring::Add, operand),
            Change::Subtract(operand) => (Ring::Subtract, operand),
            Change::Multiply(operand) => (Ring::Multiply, operand),
            Change::Append(_) | Change::With(..) => return Ok(None),
        };
        if let (Some(text), Ring::Add, Some(more)) = (current.as_str(), operation, operand.as_text()) {
            reserve_more(text.len(), more.as_str().len(), 1)?;
            return Ok(Some(Self::PushText(more)));
        }
        if current.as_big().is_some() && operand.is_int() {
            operation.admit(current, operand)?;
            return Ok(Some(Self::Integer(operation, operand)));
        }
        Ok(None)
    }

    #[inline]
    fn plan_for_vector(length: usize, change: &'a Change) -> Outcome<Option<Self>> {
        let (edit, added) = match change {
            Change::Add(more) | Change::Append(more) if more.is_list() || more.is_vector() => {
                (Self::PushItems(more), Items::of(more).count())
            }
            Change::Append(item) if item.as_array().is_none() => (Self::PushItem(item), 1),
            Change::With(index, item) => {
                let index = index.as_small().map(|index| if index < 0 { index + length as i64 } else { index });
                let index = index.and_then(|index| usize::try_from(index).ok()).filter(|&index| index < length);
                return Ok(index.map(|index| Self::Replace(index, item)));
            }
            _ => return Ok(None),
        };
        reserve_more(length, added, size_of::<Val>())?;
        Ok(Some(edit))
    }

    #[inline]
    fn apply(self, target: &mut Val) {
        match self {
            Self::PushText(more) => target.push_text(more),
            Self::PushItem(item) => target.push_item(item.clone()),
            Self::PushItems(more) => Items::of(more).for_each(|item| target.push_item(item.clone())),
            Self::Replace(index, item) => _ = target.replace_item(index, item.clone()),
            Self::Integer(operation, operand) => *target = operation.on_big(target.take(), operand.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;

    fn numbers() -> Val {
        Val::vector((1..=3).map(Val::small))
    }

    fn assigned(mut variable: Val, change: Change) -> String {
        let current = variable.clone();
        assign(&mut variable, current, change).unwrap();
        variable.repr().to_string()
    }

    #[test]
    fn changes_give_what_their_forms_do() {
        let (list, text) = (Val::list_of([Val::T, Val::F]), Val::string(" and more"));
        assert_eq!(assigned(numbers(), Change::Add(list.by_ref())), "[1 2 3 T F]");
        assert_eq!(assigned(numbers(), Change::Append(list.by_ref())), "[1 2 3 T F]");
        assert_eq!(assigned(numbers(), Change::Append(Ref::NIL)), "[1 2 3]");
        assert_eq!(assigned(numbers(), Change::With(Ref::small(-1), Ref::T)), "[1 2 T]");
        assert_eq!(assigned(numbers(), Change::Multiply(Ref::small(2))), "[2 4 6]");
        assert_eq!(assigned(Val::EMPTY_VECTOR, Change::Append(Ref::T)), "[T]");
        assert_eq!(assigned(Val::empty_map(), Change::Append(Ref::T)), "T");
        assert_eq!(assigned(Val::string("some"), Change::Add(text.by_ref())), "\"some and more\"");
        assert_eq!(assigned(Val::small(5), Change::Subtract(Ref::small(7))), "-2");
    }

    #[test]
    fn a_value_that_only_its_variable_holds_keeps_its_block() {
        let cases = [
            (numbers(), Change::With(Ref::small(0), Ref::T)),
            (Val::string("nine long"), Change::Add(Ref::short_string("er"))),
            (Val::big(BigInt::from(3).pow(100)), Change::Multiply(Ref::small(7))),
        ];
        for (value, change) in cases {
            let (block, before, variable) = (value.word(), value.repr().to_string(), Val::cell(value));
            let cell = variable.as_cell().unwrap();
            assign(cell, cell.get(), change).unwrap();
            assert_eq!(cell.get().word(), block);
            assert_ne!(cell.get().repr().to_string(), before);
        }
    }

    #[test]
    fn another_holder_sees_no_change() {
        let original = numbers();
        assert_eq!(assigned(original.clone(), Change::Append(Ref::T)), "[1 2 3 T]");
        assert_eq!(original.repr().to_string(), "[1 2 3]");
    }

    #[test]
    fn the_value_that_was_read_wins_over_one_that_an_operand_assigned() {
        let mut variable = Val::vector_of([Val::F]);
        assign(&mut variable, numbers(), Change::Append(Ref::T)).unwrap();
        assert_eq!(variable.repr().to_string(), "[1 2 3 T]");
    }

    #[test]
    fn an_error_leaves_the_variable_alone() {
        for change in [Change::With(Ref::small(3), Ref::T), Change::Add(Ref::small(1))] {
            let mut variable = numbers();
            let current = variable.clone();
            assert!(assign(&mut variable, current, change).is_err());
            assert_eq!(variable.repr().to_string(), "[1 2 3]");
        }
    }
}
