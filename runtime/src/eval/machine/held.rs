//! What a call keeps that no register can hold, and the instructions that use it: loops, handlers and landings.

use super::builtin::gather;
use super::registers::{clear, store};
use crate::eval::bytecode::{Course, Gather, Register, Slot, Step, Window};
use crate::fault::{Fault, Outcome};
use crate::ops::Walk;
use crate::unwind::{self, Activation};
use crate::value::Val;

enum Item {
    Walk(Walk),
    Fault(Fault),
    Activation { _run: Activation },
}

/// Most calls keep nothing, and pay only for this pointer.
#[derive(Default)]
pub struct Held(Option<Box<Slots>>);

#[derive(Default)]
struct Slots(Vec<Option<Item>>);

impl Held {
    fn slot(&mut self, slot: Slot) -> &mut Option<Item> {
        let Slots(items) = &mut **self.0.get_or_insert_default();
        if items.len() <= slot as usize {
            items.resize_with(slot as usize + 1, || None);
        }
        &mut items[slot as usize]
    }

    pub fn keep_fault(&mut self, slot: Slot, fault: Fault) {
        *self.slot(slot) = Some(Item::Fault(fault));
    }

    #[inline(never)]
    pub fn take_fault(&mut self, slot: Slot) -> Fault {
        match self.slot(slot).take() {
            Some(Item::Fault(fault)) => fault,
            _ => unreachable!("only a fault leads to a handler"),
        }
    }

    #[inline(never)]
    pub fn catch(&mut self, to: Register, slot: Slot, registers: &mut [Val]) -> Outcome<()> {
        self.take_fault(slot).catch().map(|error| store(registers, to, error))
    }

    #[inline(never)]
    pub fn activate(&mut self, to: Register, slot: Slot, registers: &mut [Val]) {
        let run = Activation::begin();
        store(registers, to, run.token());
        *self.slot(slot) = Some(Item::Activation { _run: run });
    }

    #[inline(never)]
    pub fn release(&mut self, slot: Slot) {
        *self.slot(slot) = None;
    }

    #[inline(never)]
    pub fn land(&mut self, op: &Gather, slot: Slot, registers: &mut [Val]) -> Outcome<()> {
        gather(op, registers, |targets| unwind::land(self.take_fault(slot), targets))
    }

    /// The state of a count is the next number, the end and the step. That of a list is its rest, and that of a vector
    /// or an array is itself and an index. Any other walk is kept here, and its state starts with T.
    #[inline(never)]
    pub fn begin(&mut self, course: Course, operands: Window, slot: Slot, registers: &mut [Val]) -> Outcome<()> {
        let state = state(operands.start, registers);
        let (zero, one) = (|| Val::small(0), || Val::small(1));
        let args = &mut state[..operands.count as usize];
        let all_small = args.iter().all(Val::is_small);
        *state = match (course, args) {
            (Course::Times, [limit]) => [zero(), Val::small(Walk::rounds(limit.by_ref())?.max(0)), one()],
            (Course::Items, [items]) if items.is_list() || items.is_vector() || items.as_array().is_some() => {
                [items.take(), zero(), zero()]
            }
            (Course::Range, [end]) if all_small => [zero(), end.take(), one()],
            (Course::Range, [from, end]) if all_small => [from.take(), end.take(), one()],
            (Course::Range, [from, end, step]) if all_small && !step.is(&zero()) => [from, end, step].map(Val::take),
            (course, args) => {
                let walk =
                    if matches!(course, Course::Range) { Walk::range(args) } else { Walk::items(args[0].take()) };
                *self.slot(slot) = Some(Item::Walk(walk?));
                [Val::T, zero(), zero()]
            }
        };
        Ok(())
    }

    /// Says whether there is another round.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_number(&mut self, op: &Step, registers: &mut [Val]) -> Outcome<bool> {
        let [next, end, step] = state(op.state, registers);
        if !next.is_small() {
            return self.next_of_walk(op, registers);
        }
        // The tag does not change the order.
        let (current, limit) = (next.word() as i64, end.word() as i64);
        if if step.word() as i64 > 0 { current >= limit } else { current <= limit } {
            return Ok(false);
        }
        // A number that leaves the word is past the end.
        let following = next.small_sum(step).unwrap_or_else(|| end.clone());
        let element = std::mem::replace(next, following);
        store(registers, op.element, element);
        Ok(true)
    }

    /// As [`Self::next_number`].
    #[inline(never)]
    pub fn next_item(&mut self, op: &Step, registers: &mut [Val]) -> Outcome<bool> {
        let state = state(op.state, registers);
        let [items, position, _] = state;
        if items.is(&Val::T) {
            return self.next_of_walk(op, registers);
        }
        let element = if let Some((head, tail)) = items.by_ref().split_list() {
            let head = head.owned();
            *items = tail.owned();
            Some(head)
        } else {
            let at = position.as_small().unwrap_or_default();
            *position = Val::small(at + 1);
            items.by_ref().vector_item(at as usize).map(|item| item.owned()).or_else(|| items.as_array()?.get(at))
        };
        let Some(element) = element else {
            clear(state);
            return Ok(false);
        };
        store(registers, op.element, element);
        Ok(true)
    }

    #[inline(never)]
    fn next_of_walk(&mut self, op: &Step, registers: &mut [Val]) -> Outcome<bool> {
        if let Some(Item::Walk(walk)) = self.slot(op.slot)
            && let Some(element) = walk.next()
        {
            store(registers, op.element, element?);
            return Ok(true);
        }
        self.release(op.slot);
        Ok(false)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn state(start: Register, registers: &mut [Val]) -> &mut [Val; Step::STATE as usize] {
    registers[start as usize..].first_chunk_mut().expect("a loop reserves its state")
}
