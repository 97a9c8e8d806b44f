//! The search among blocks that other threads may be using meanwhile.
//!
//! A survey finds the blocks that seem to be garbage. Since references may move while it counts, a second look proves
//! it: with the mutable ones locked, a reference can only pass from an immutable block to a part of it. So the counts
//! are read again with each such block before its parts, and a reference that moves is seen at one end or the other.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::{Mutex, PoisonError};

use super::Findings;
use crate::value::block::{Header, Kind};
use crate::value::{Ref, Val};

/// Whoever holds this may take the locks of several blocks.
static PROVING: Mutex<()> = Mutex::new(());

/// No program chooses its blocks' addresses, so they need only be spread.
#[derive(Default)]
struct Spread(u64);

impl Hasher for Spread {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(self.0 ^ u64::from(byte)));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = word.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

struct Node {
    block: Val,
    /// The references to it that are accounted for: this one, and those of other nodes.
    accounted: usize,
    /// The immutable nodes that hold it, and whose counts have yet to be read.
    waiting_for: usize,
}

type Nodes = HashMap<u64, Node, BuildHasherDefault<Spread>>;

fn is_followed(value: &Val) -> bool {
    value.kind().is_some_and(Kind::may_hold_values)
        && value.references() != usize::MAX
        && value.as_object().is_none_or(|object| object.holds_alone())
}

fn is_mutable(value: &Val) -> bool {
    value.kind().is_some_and(Kind::is_mutable)
}

pub(super) fn search(roots: Vec<Val>) -> Findings {
    let mut findings = Findings::default();
    let mut nodes = survey(roots);
    let mut in_use: Vec<u64> =
        nodes.iter().filter(|(_, it)| it.block.references() > it.accounted).map(|it| *it.0).collect();
    let mut spared = Vec::new();
    while let Some(word) = in_use.pop() {
        if let Some(Node { block, .. }) = nodes.remove(&word) {
            findings.live_values +=
                1 + block.as_array().map_or(0, |array| array.len()) + block.as_map().map_or(0, |map| map.len());
            block.for_each_part(|part| {
                findings.live_values += 1;
                in_use.push(part.word());
            });
            spared.push(block);
        }
    }
    if is_proved(&mut nodes) {
        findings.dead_values = 2 * nodes.len();
        findings.garbage = nodes.into_values().map(|node| node.block).collect();
    }
    findings
}

fn survey(roots: Vec<Val>) -> Nodes {
    let mut nodes = Nodes::default();
    let mut pending: Vec<(Val, usize)> = roots.into_iter().filter(is_followed).map(|root| (root, 0)).collect();
    while let Some((block, references)) = pending.pop() {
        let node = nodes.entry(block.word()).or_insert_with(|| {
            block.for_each_part(|part| pending.extend(is_followed(part).then(|| (part.clone(), 1))));
            Node { block, accounted: 1, waiting_for: 0 }
        });
        node.accounted += references;
    }
    nodes
}

/// # Safety
/// The block is locked, if it is mutable.
unsafe fn parts(block: Ref) -> Vec<u64> {
    let mut words = Vec::from_iter(block.as_object().and_then(|object| object.held()).map(Val::word));
    // SAFETY: the caller's promise.
    unsafe { block.for_each_held(|part| words.extend(part.is_counted().then(|| part.word()))) };
    words
}

/// Whether nothing but the nodes themselves refers to any of them.
fn is_proved(nodes: &mut Nodes) -> bool {
    let blocks: Vec<Val> = nodes.values().map(|node| node.block.clone()).collect();
    let _turn = PROVING.lock().unwrap_or_else(PoisonError::into_inner);
    let mutable = blocks.iter().filter(|block| is_mutable(block));
    let _guards: Vec<_> = mutable.filter_map(|block| block.by_ref().header()).map(Header::lock).collect();
    // The node's own reference, and that of `blocks`.
    nodes.values_mut().for_each(|node| node.accounted = 2);
    let mut links = HashMap::<_, _, BuildHasherDefault<Spread>>::default();
    for block in &blocks {
        // SAFETY: the mutable ones are locked.
        let parts = unsafe { parts(block.by_ref()) };
        for part in &parts {
            if let Some(node) = nodes.get_mut(part) {
                node.accounted += 1;
                node.waiting_for += usize::from(!is_mutable(block));
            }
        }
        links.extend((!is_mutable(block)).then_some((block.word(), parts)));
    }
    let mut ready: Vec<u64> = nodes.iter().filter(|(_, node)| node.waiting_for == 0).map(|(&word, _)| word).collect();
    let mut proved = 0;
    while let Some(word) = ready.pop() {
        let Node { block, accounted, .. } = &nodes[&word];
        if block.references() != *accounted || !is_followed(block) {
            return false;
        }
        proved += 1;
        for part in links.remove(&word).unwrap_or_default() {
            if let Some(node) = nodes.get_mut(&part) {
                node.waiting_for -= 1;
                ready.extend((node.waiting_for == 0).then_some(part));
            }
        }
    }
    proved == nodes.len()
}
