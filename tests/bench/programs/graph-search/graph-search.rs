// Searches an n by n maze breadth first, with (x, y) keys in a map, then finds the cheapest path with a binary heap.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};

const DIRECTIONS: [(i64, i64); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

fn terrain(x: i64, y: i64) -> i64 {
    (x * x * 31 + y * y * 17 + x * y * 7 + x + 3) % 1009 % 10
}

fn is_open(size: i64, x: i64, y: i64) -> bool {
    x >= 0 && y >= 0 && x < size && y < size && terrain(x, y) > 1
}

fn breadth_first(size: i64) {
    let mut steps = HashMap::from([((0, 0), 0)]);
    let mut queue = VecDeque::from([(0, 0)]);
    let mut farthest = 0;
    while let Some(here) = queue.pop_front() {
        farthest = steps[&here];
        for (dx, dy) in DIRECTIONS {
            let (x, y) = (here.0 + dx, here.1 + dy);
            if is_open(size, x, y) && !steps.contains_key(&(x, y)) {
                steps.insert((x, y), farthest + 1);
                queue.push_back((x, y));
            }
        }
    }
    println!("{} cells, the farthest {farthest} steps away", steps.len());
}

fn dijkstra(size: i64) {
    let mut costs = vec![i64::MAX; (size * size) as usize];
    let mut heap = BinaryHeap::from([Reverse((0, 0, 0))]);
    let mut dearest = 0;
    costs[0] = 0;
    while let Some(Reverse((cost, from_x, from_y))) = heap.pop() {
        if cost != costs[(from_x + size * from_y) as usize] {
            continue;
        }
        dearest = cost;
        for (dx, dy) in DIRECTIONS {
            let (x, y) = (from_x + dx, from_y + dy);
            if is_open(size, x, y) {
                let (cell, total) = ((x + size * y) as usize, cost + terrain(x, y));
                if total < costs[cell] {
                    costs[cell] = total;
                    heap.push(Reverse((total, x, y)));
                }
            }
        }
    }
    println!("the dearest costs {dearest}");
}

fn main() {
    let size = std::env::args().nth(1).unwrap().parse().unwrap();
    breadth_first(size);
    dijkstra(size);
}
