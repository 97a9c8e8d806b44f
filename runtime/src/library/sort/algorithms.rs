//! The two stable sorts. The standard library's may panic when an order is inconsistent, and cannot stop at an error.

use crate::fault::Outcome;

/// The counts of a wider digit would not stay in the fastest cache.
const WIDEST_DIGIT: u32 = 11;

#[derive(Clone, Copy, Default)]
pub struct Ranked {
    pub rank: u64,
    pub index: u32,
}

/// Says whether the item at the first index must go after the one at the second.
pub type GoesAfter<'a> = dyn FnMut(usize, usize) -> Outcome<bool> + 'a;

/// Whatever `goes_after` answers, each index is kept exactly once.
pub fn merge_sort(indices: &mut [u32], goes_after: &mut GoesAfter) -> Outcome<()> {
    if indices.len() < 2 {
        return Ok(());
    }
    sort_halves(indices, &mut Vec::with_capacity(indices.len() / 2), goes_after)
}

fn sort_halves(indices: &mut [u32], front: &mut Vec<u32>, goes_after: &mut GoesAfter) -> Outcome<()> {
    let middle = indices.len() / 2;
    for half in <[&mut [u32]; 2]>::from(indices.split_at_mut(middle)) {
        if half.len() > 1 {
            sort_halves(half, front, goes_after)?;
        }
    }
    front.clear();
    front.extend_from_slice(&indices[..middle]);
    let (mut left, mut right) = (0, middle);
    while left < middle && right < indices.len() {
        let (first, second) = (front[left], indices[right]);
        let second_wins = goes_after(first as usize, second as usize)?;
        indices[left + right - middle] = if second_wins { second } else { first };
        left += usize::from(!second_wins);
        right += usize::from(second_wins);
    }
    indices[left + right - middle..right].copy_from_slice(&front[left..]);
    Ok(())
}

/// Sorts by rank, in as few passes as the spread of the ranks allows. Afterwards ranks are equal only where they were.
pub fn radix_sort(entries: &mut Vec<Ranked>, descending: bool) {
    let (least, most) =
        entries.iter().fold((u64::MAX, 0), |(least, most), entry| (least.min(entry.rank), most.max(entry.rank)));
    entries.iter_mut().for_each(|entry| entry.rank = if descending { most - entry.rank } else { entry.rank - least });
    if entries.is_sorted_by_key(|entry| entry.rank) {
        return;
    }
    let bits = (most - least).ilog2() + 1;
    let passes = bits.div_ceil((entries.len().ilog2() + 1).min(WIDEST_DIGIT));
    let width = bits.div_ceil(passes);
    let mut starts = vec![0_u32; 1 << width];
    let mut moved = vec![Ranked::default(); entries.len()];
    for shift in (0..bits).step_by(width as usize) {
        let digit = |entry: &Ranked| (entry.rank >> shift) as usize & ((1 << width) - 1);
        starts.fill(0);
        entries.iter().for_each(|entry| starts[digit(entry)] += 1);
        if starts[digit(&entries[0])] as usize == entries.len() {
            continue;
        }
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for entry in entries.iter() {
            let start = &mut starts[digit(entry)];
            moved[*start as usize] = *entry;
            *start += 1;
        }
        std::mem::swap(entries, &mut moved);
    }
}
