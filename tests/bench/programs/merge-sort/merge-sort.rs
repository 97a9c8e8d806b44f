// Sorts n linked lists of 5,000 random numbers, each by merge sort and by quicksort, and sums the results.

use std::rc::Rc;

struct Cell(u64, List);
type List = Option<Rc<Cell>>;

fn cons(item: u64, rest: List) -> List {
    Some(Rc::new(Cell(item, rest)))
}

fn cells(list: &List) -> impl Iterator<Item = &Rc<Cell>> {
    std::iter::successors(list.as_ref(), |cell| cell.1.as_ref())
}

fn items(list: &List) -> impl Iterator<Item = u64> + '_ {
    cells(list).map(|cell| cell.0)
}

fn collect(items: impl Iterator<Item = u64>) -> List {
    let mut list = None;
    let mut end = &mut list;
    for item in items {
        end = &mut Rc::get_mut(end.insert(Rc::new(Cell(item, None)))).unwrap().1;
    }
    list
}

fn random_list(count: usize, mut seed: u64) -> List {
    let mut list = None;
    for _ in 0..count {
        list = cons(seed % 100000, list);
        seed = seed * 48271 % 2147483647;
    }
    list
}

fn merge(a: &List, b: &List) -> List {
    match (a, b) {
        (None, rest) | (rest, None) => rest.clone(),
        (Some(x), Some(y)) if x.0 <= y.0 => cons(x.0, merge(&x.1, b)),
        (_, Some(y)) => cons(y.0, merge(a, &y.1)),
    }
}

fn merge_sort(list: &List) -> List {
    match cells(list).count() / 2 {
        0 => list.clone(),
        half => merge(&merge_sort(&collect(items(list).take(half))), &merge_sort(&cells(list).nth(half).cloned())),
    }
}

fn quicksort(list: &List, rest: List) -> List {
    let Some(cell) = list else { return rest };
    let smaller = collect(items(&cell.1).filter(|&item| item < cell.0));
    let larger = collect(items(&cell.1).filter(|&item| item >= cell.0));
    quicksort(&smaller, cons(cell.0, quicksort(&larger, rest)))
}

fn checksum(list: &List) -> u64 {
    items(list).fold(0, |sum, item| (sum * 31 + item) % 1000000007)
}

fn main() {
    let n: u64 = std::env::args().nth(1).unwrap().parse().unwrap();
    let (mut merged, mut partitioned) = (0, 0);
    for round in 1..=n {
        let list = random_list(5000, round);
        merged += checksum(&merge_sort(&list));
        partitioned += checksum(&quicksort(&list, None));
    }
    println!("{merged} {partitioned}");
}
