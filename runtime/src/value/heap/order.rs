//! Putting a free list back in the order of its addresses.
//!
//! Blocks return to a list in the order in which they die. A program that splits and joins long lists shuffles them,
//! until each new pair lies far from the last and every walk waits for memory.

use std::cell::Cell;
use std::ptr;

use super::{Free, LARGEST_LISTED, WORD, blocks, free_list};

/// A shorter run of freed blocks is not counted, which keeps the common case free of cost.
const LONG_RUN: usize = 32;
/// How often each block is used between two sorts, on average. It bounds their share of the time.
const USES_PER_SORT: usize = 24;
/// A list of fewer blocks fits in the processor's nearest cache, in any order.
const FEW_BLOCKS: usize = 1024;
const REGION_WORDS: usize = 1 << 14;
const BITS: usize = u64::BITS as usize;

thread_local! {
    /// How many more blocks may be freed in long runs before the next sort.
    static ALLOWANCE: Cell<usize> = const { Cell::new(USES_PER_SORT * FEW_BLOCKS) };
}

/// Says that this many blocks of one size have just been freed in a row.
#[inline(always)]
pub fn note_run(count: usize, words: usize) {
    if count >= LONG_RUN && words <= LARGEST_LISTED {
        note_long_run(count, words);
    }
}

#[inline(never)]
fn note_long_run(count: usize, words: usize) {
    // The run that uses up the allowance brings no sort yet, so dropping one huge list costs nothing more.
    ALLOWANCE.set(match ALLOWANCE.get() {
        0 => sort(free_list(words)).max(FEW_BLOCKS).saturating_mul(USES_PER_SORT),
        left => left.saturating_sub(count),
    });
}

/// A stretch of memory, with a bit for each word that starts a free block.
struct Region {
    number: usize,
    starts: Box<[u64; REGION_WORDS / BITS]>,
}

/// Marking bits takes linear time, and a sixty-fourth of the memory that the blocks lie in. Gives the work that was done,
/// which is the list's length unless its blocks are far apart.
#[cold]
fn sort(list: &Cell<*mut Free>) -> usize {
    let (mut regions, mut length) = (Vec::<Region>::new(), 0);
    for block in blocks(list.get()) {
        let word = block.as_ptr().expose_provenance() / WORD;
        let (number, offset) = (word / REGION_WORDS, word % REGION_WORDS);
        let position = regions.binary_search_by_key(&number, |region| region.number).unwrap_or_else(|position| {
            regions.insert(position, Region { number, starts: Box::new([0; _]) });
            position
        });
        regions[position].starts[offset / BITS] |= 1 << (offset % BITS);
        length += 1;
    }
    let mut next = ptr::null_mut();
    for region in regions.iter().rev() {
        for (index, mut bits) in region.starts.iter().copied().enumerate().rev() {
            while let Some(bit) = bits.checked_ilog2() {
                bits ^= 1 << bit;
                let word = region.number * REGION_WORDS + index * BITS + bit as usize;
                let block = ptr::with_exposed_provenance_mut::<Free>(word * WORD);
                // SAFETY: the bit stands for a block of this list, which is the thread's own.
                unsafe { block.write(Free { next }) };
                next = block;
            }
        }
    }
    list.set(next);
    length.max(regions.len() * REGION_WORDS / BITS)
}

#[cfg(all(test, not(semblance_system_heap)))]
mod tests {
    use std::ptr::NonNull;

    use super::*;
    use crate::value::Val;
    use crate::value::block::Block;
    use crate::value::list::Pair;

    fn free_pairs() -> Vec<NonNull<Free>> {
        blocks(free_list(Pair::WORDS).get()).collect()
    }

    /// Frees pairs that span several regions one by one, out of order.
    fn shuffle() {
        const COUNT: usize = 20_000;
        let mut pairs: Vec<_> = (0..COUNT).map(|_| Val::cons(Val::T, Val::NIL)).collect();
        (0..COUNT).for_each(|index| drop(pairs[index * 7919 % COUNT].take()));
        assert!(!free_pairs().is_sorted());
    }

    fn make_and_drop_lists(length: usize) {
        for _ in 0..=ALLOWANCE.get().div_ceil(length) {
            drop(Val::list((0..length).map(|_| Val::T)));
        }
    }

    #[test]
    fn long_lists_bring_a_sort_that_keeps_every_block() {
        shuffle();
        let mut expected = free_pairs();
        expected.sort();
        make_and_drop_lists(LONG_RUN);
        assert!(free_pairs() == expected);
        assert!(ALLOWANCE.get() >= expected.len() * USES_PER_SORT);
    }

    #[test]
    fn short_lists_bring_none() {
        shuffle();
        make_and_drop_lists(LONG_RUN - 1);
        assert!(!free_pairs().is_sorted());
    }
}
