//! The search among blocks that only this thread can reach. It takes the references that they have to each other out of
//! their counts, so that any count which is left shows a use from outside, and then puts them back.

use super::Findings;
use crate::value::block::{Header, Kind, Mark};
use crate::value::{Ref, Val};

/// The header of a block that could be part of such a cycle. What an object holds is shared.
#[inline(always)]
fn followed(value: Ref<'_>) -> Option<&Header> {
    value
        .header()
        .filter(|header| !header.is_shared() && header.kind().may_hold_values() && header.kind() != Kind::Object)
}

/// Changes the count of each followed block that a block holds, and visits it. Gives the number of values held.
///
/// # Safety
/// As for [`Header::adjust_count`].
#[inline(always)]
unsafe fn adjust_parts<'a>(block: Ref<'a>, change: i32, mut visit: impl FnMut(Ref<'a>, &Header)) -> usize {
    let mut values = 0;
    // SAFETY: the caller's promise, and nothing changes a block during the search.
    unsafe {
        block.for_each_held(|part| {
            values += 1;
            if let Some(header) = followed(part) {
                header.adjust_count(change);
                visit(part, header);
            }
        });
    }
    values
}

/// Each suspect is there once, and is not shared.
pub(super) fn search(suspects: Vec<Val>) -> Findings {
    let mut findings = Findings::default();
    let mut reached: Vec<Ref> = suspects.iter().map(Val::by_ref).collect();
    let headers = || suspects.iter().filter_map(|suspect| suspect.by_ref().header());
    let is_doubted = |block: &Ref| block.header().is_some_and(|header| header.has(Mark::Doubted));
    // SAFETY: no followed block is shared, nothing here clones or drops a value, and each reference that is taken out of
    // a count is put back: those of the suspects' list and of the garbage at the end, and the others on the way.
    unsafe {
        for header in headers() {
            header.adjust_count(-1);
            header.toggle(Mark::Doubted);
        }
        let mut next = 0;
        while let Some(&block) = reached.get(next) {
            next += 1;
            adjust_parts(block, -1, |part, header| {
                if !header.has(Mark::Doubted) {
                    header.toggle(Mark::Doubted);
                    reached.push(part);
                }
            });
        }
        let mut in_use = Vec::new();
        for &block in &reached {
            if let Some(header) = block.header().filter(|header| header.has(Mark::Doubted) && header.references() > 0) {
                header.toggle(Mark::Doubted);
                in_use.push(block);
            }
            while let Some(block) = in_use.pop() {
                findings.live_values += adjust_parts(block, 1, |part, header| {
                    if header.has(Mark::Doubted) {
                        header.toggle(Mark::Doubted);
                        in_use.push(part);
                    }
                });
            }
        }
        reached.retain(is_doubted);
        for &block in &reached {
            block.header().into_iter().for_each(|header| header.toggle(Mark::Doubted));
            findings.dead_values += adjust_parts(block, 1, |_, _| ());
        }
        headers().for_each(|header| header.adjust_count(1));
    }
    let mutable = reached.into_iter().filter(|block| block.kind().is_some_and(Kind::is_mutable));
    Findings { garbage: mutable.map(Ref::owned).collect(), ..findings }
}
