use std::sync::Arc;
use std::thread;

use super::*;
use crate::value::{Object, Shared};

/// Its copies are counted, so the count says how many of the values that hold one are left.
#[derive(Clone, Default)]
struct Witness(Arc<()>);

impl Object for Witness {
    fn type_name(&self) -> &'static str {
        "witness"
    }
}

impl Witness {
    fn left(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }

    /// An array that holds a copy, and through a vector and a map, itself.
    fn cycle(&self) -> Val {
        let (array, map) = (Val::array([Val::object(self.clone())]), Val::empty_map());
        array.as_array().unwrap().push(Val::vector([map.clone()])).unwrap();
        map.as_map().unwrap().insert(&Val::T, array.clone()).unwrap();
        array
    }
}

fn search_all() {
    search(Vec::new(), |_| true);
}

fn is_whole(cycle: &Val) -> bool {
    let map = cycle.as_array().and_then(|array| Some(array.get(1)?.by_ref().vector_item(0)?.owned()));
    map.and_then(|map| map.as_map()?.get(&Val::T).ok()?).is_some_and(|inner| inner.is(cycle))
}

#[test]
fn a_cycle_is_freed_once_nothing_uses_it() {
    for share in [|value| value, |value| Shared::new(value).into_inner()] {
        let witness = Witness::default();
        let (kept, held) = (share(witness.cycle()), Val::list([share(witness.cycle())]));
        drop(share(witness.cycle()));
        search_all();
        assert_eq!(witness.left(), 2);
        assert!(is_whole(&kept) && held.by_ref().list_items().all(is_whole));
        drop((kept, held));
        search_all();
        assert_eq!(witness.left(), 0);
    }
}

#[test]
fn garbage_leaves_what_it_shares_with_living_values() {
    let (witness, cell) = (Witness::default(), Val::cell(Val::NIL));
    let kept = witness.cycle();
    cell.as_cell().unwrap().set(Val::list([cell.clone(), kept.clone(), witness.cycle()]));
    drop(cell);
    search_all();
    assert!(is_whole(&kept) && witness.left() == 1);
}

#[test]
fn searches_come_by_themselves() {
    let witness = Witness::default();
    (0..20 * LEAST_SUSPECTS).for_each(|_| drop(witness.cycle()));
    assert!(witness.left() <= LEAST_SUSPECTS, "{}", witness.left());
}

#[test]
fn a_few_large_cycles_bring_on_a_search() {
    let witness = Witness::default();
    for _ in 0..40 {
        witness.cycle().as_array().unwrap().push(Val::unboxed_filled_array(LEAST_GROWTH_BYTES / 2, &Val::T)).unwrap();
    }
    assert!(witness.left() <= 4, "{}", witness.left());
}

#[test]
fn a_thread_frees_its_cycles_as_it_ends() {
    let witness = Witness::default();
    let copy = witness.clone();
    thread::spawn(move || drop((copy.cycle(), Shared::new(copy.cycle())))).join().unwrap();
    assert_eq!(witness.left(), 0);
}

#[test]
fn a_cycle_that_another_thread_walks_is_never_taken_for_garbage() {
    let witness = Witness::default();
    let start = Shared::new(witness.cycle());
    thread::scope(|threads| {
        // It holds one block at a time, and lets go of it as it takes the next.
        let walker = threads.spawn(move || {
            let mut at = start.into_inner();
            for _ in 0..100_000 {
                at = at.as_array().unwrap().get(1).unwrap();
                at = at.by_ref().vector_item(0).unwrap().owned();
                at = at.as_map().unwrap().get(&Val::T).unwrap().unwrap();
            }
        });
        while !walker.is_finished() {
            search_all();
        }
    });
    search_all();
    assert_eq!(witness.left(), 0);
}
