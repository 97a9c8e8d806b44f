//! What a push sets off: every recomputation, by rank, and then every listener. All of it runs under the lock of `sync`.

use std::collections::{BTreeMap, VecDeque};

use super::{Node, Part, evaluate};
use crate::fault::{Fault, Outcome};
use crate::library::sequence::Items;
use crate::per_thread::per_thread;
use crate::value::Val;
use crate::{limits, ops, sandbox};

/// The work that this thread's pushes have left. A push from a listener joins it, so that changes are told in order.
#[derive(Default)]
struct Agenda {
    /// Some streams have yet to catch up with others, so a push has to wait.
    is_recomputing: bool,
    pushes: VecDeque<Change>,
    notices: VecDeque<Notice>,
}

struct Change {
    stream: Val,
    value: Val,
}

struct Notice {
    change: Change,
    listener: Val,
}

per_thread! {
    static AGENDA: Agenda
}

/// Marks the thread as recomputing until it is dropped, even by a panic in a host's code.
struct Recomputing {
    was_already: bool,
}

impl Recomputing {
    fn begin() -> Self {
        Self { was_already: AGENDA.with(|agenda| std::mem::replace(&mut agenda.is_recomputing, true)) }
    }
}

impl Drop for Recomputing {
    fn drop(&mut self) {
        AGENDA.with(|agenda| agenda.is_recomputing = self.was_already);
    }
}

pub(super) fn push(stream: &Val, value: Val) -> Outcome<()> {
    AGENDA.with(|agenda| agenda.pushes.push_back(Change { stream: stream.clone(), value }));
    Run::default().settle()
}

/// Runs work that calls a stream's function, and only then any push that it made.
pub(super) fn holding_pushes(work: impl FnOnce() -> Outcome<()>) -> Outcome<()> {
    let recomputing = Recomputing::begin();
    let run = Run { first_fault: work().err() };
    drop(recomputing);
    if AGENDA.with(|agenda| agenda.pushes.is_empty()) { run.outcome() } else { run.settle() }
}

/// A stream that a change has reached.
struct Stale {
    stream: Val,
    /// One of its dependencies could not be recomputed, so it must not be either.
    is_spoiled: bool,
}

/// One fault does not keep the rest of the graph from its update.
#[derive(Default)]
struct Run {
    first_fault: Option<Fault>,
}

impl Run {
    fn note<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|fault| _ = self.first_fault.get_or_insert(fault)).ok()
    }

    fn outcome(self) -> Outcome<()> {
        self.first_fault.map_or(Ok(()), Err)
    }

    fn settle(mut self) -> Outcome<()> {
        if AGENDA.with(|agenda| agenda.is_recomputing) {
            return self.outcome();
        }
        while self.note(limits::spend(1)).is_some() && !sandbox::has_stopped() {
            if let Some(change) = AGENDA.with(|agenda| agenda.pushes.pop_front()) {
                self.recompute_after(change);
            } else if let Some(Notice { change, listener }) = AGENDA.with(|it| it.notices.pop_front()) {
                if !Node::of(&change.stream).is_closed() {
                    self.note(ops::call(listener.by_ref(), &mut [change.value]));
                }
            } else {
                return self.outcome();
            }
        }
        // An engine's limit has ended the call, and nothing of it may be left for the next.
        drop(AGENDA.take());
        limits::review().and(self.outcome())
    }

    fn recompute_after(&mut self, change: Change) {
        let _recomputing = Recomputing::begin();
        let mut stale = BTreeMap::new();
        mark_dependents(Node::of(&change.stream), false, &mut stale);
        apply(change);
        while let Some((_, Stale { stream, is_spoiled })) = stale.pop_first() {
            let node = Node::of(&stream);
            let recompute = || limits::spend(1).and_then(|()| evaluate(node.part(Part::Formula)));
            let value = if is_spoiled || node.is_closed() { None } else { self.note(recompute()) };
            mark_dependents(node, value.is_none(), &mut stale);
            if let Some(value) = value {
                apply(Change { stream, value });
            }
        }
    }
}

fn apply(Change { stream, value }: Change) {
    let node = Node::of(&stream);
    if node.is_closed() {
        return;
    }
    node.value().set(value.clone());
    for listener in Items::of(&node.array(Part::Listeners).snapshot()).cloned() {
        let change = Change { stream: stream.clone(), value: value.clone() };
        AGENDA.with(|agenda| agenda.notices.push_back(Notice { change, listener }));
    }
}

/// It also lets go of the dependents that have been closed.
fn mark_dependents(node: &Node, spoils: bool, stale: &mut BTreeMap<u64, Stale>) {
    let dependents = node.array(Part::Dependents);
    let mut index = 0;
    while let Some(stream) = dependents.get(index) {
        let dependent = Node::of(&stream);
        if dependent.is_closed() {
            dependents.pop().map(|last| dependents.set(index, last));
            continue;
        }
        stale.entry(dependent.rank).or_insert(Stale { stream, is_spoiled: false }).is_spoiled |= spoils;
        index += 1;
    }
}
