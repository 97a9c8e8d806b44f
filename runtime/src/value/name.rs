//! Symbols and keywords.
//!
//! A short name is held in the word. A longer one is held as its hash, and a table gives the name back. Either way the
//! word follows from the name alone, so generated code compares against constants.

use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use super::hash::hash_text;
use super::word::{self, INLINE_BYTES, KEYWORD, KIND_BITS, SYMBOL};
use super::{Ref, Val};

/// Long names by their payload. They are never freed.
static NAMES: RwLock<BTreeMap<u64, &'static str>> = RwLock::new(BTreeMap::new());

/// FNV-1a, folded to a payload that is never zero, since that is the empty name.
const fn payload_of(name: &str) -> u64 {
    let (mut hash, mut index) = (0xcbf2_9ce4_8422_2325_u64, 0);
    while index < name.len() {
        hash = (hash ^ name.as_bytes()[index] as u64).wrapping_mul(0x100_0000_01b3);
        index += 1;
    }
    (hash ^ hash >> 32) << 8 | 0x100
}

const fn constant_word(kind: u64, name: &str) -> u64 {
    if name.len() <= INLINE_BYTES { word::pack(kind, name.as_bytes()) } else { payload_of(name) | kind }
}

fn interned_word(kind: u64, name: &str) -> u64 {
    if name.len() <= INLINE_BYTES {
        return word::pack(kind, name.as_bytes());
    }
    intern(name, payload_of(name)) | kind
}

/// Gives the payload that a long name has, which is the wanted one unless another name came first.
fn intern(name: &str, mut payload: u64) -> u64 {
    if NAMES.read().unwrap_or_else(PoisonError::into_inner).get(&payload) == Some(&name) {
        return payload;
    }
    let mut names = NAMES.write().unwrap_or_else(PoisonError::into_inner);
    // The step is secret and differs by name, so that names picked to collide do not queue up behind each other.
    while *names.entry(payload).or_insert_with(|| keep(name)) != name {
        payload = payload.wrapping_add(u64::from(hash_text(name) | 1) << 9);
    }
    payload
}

fn keep(name: &str) -> &'static str {
    /// For its place in the table, and the allocator's own use.
    const OVERHEAD_BYTES: usize = 64;

    crate::sandbox::charge_for_ever(name.len() + OVERHEAD_BYTES);
    String::leak(name.into())
}

/// A keyword that can be a constant and cross threads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Keyword(u64);

impl Keyword {
    /// The name has no colon.
    pub fn new(name: &str) -> Self {
        Self(interned_word(KEYWORD, name))
    }

    /// See [`Ref::symbol`].
    pub const fn constant(name: &str) -> Self {
        Self(constant_word(KEYWORD, name))
    }

    pub fn of(value: &Val) -> Option<Self> {
        value.is_keyword().then(|| Self(value.word()))
    }

    #[inline(always)]
    pub const fn by_ref(self) -> Ref<'static> {
        Ref::immediate(self.0)
    }
}

impl std::fmt::Debug for Keyword {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.by_ref().fmt(formatter)
    }
}

impl Ref<'static> {
    /// A symbol as a constant. It can be compared at once, but a long one prints only after its name has passed
    /// through [`Val::symbol`] or [`Val::keyword`].
    pub const fn symbol(name: &str) -> Self {
        Self::immediate(constant_word(SYMBOL, name))
    }

    /// See [`Ref::symbol`]. The name has no colon.
    pub const fn keyword(name: &str) -> Self {
        Self::immediate(constant_word(KEYWORD, name))
    }
}

impl Val {
    pub fn symbol(name: &str) -> Self {
        Self::from_word(interned_word(SYMBOL, name))
    }

    /// The name has no colon.
    pub fn keyword(name: &str) -> Self {
        Self::from_word(interned_word(KEYWORD, name))
    }

    #[inline(always)]
    pub const fn is_symbol(&self) -> bool {
        self.word() & KIND_BITS == SYMBOL
    }

    #[inline(always)]
    pub const fn is_keyword(&self) -> bool {
        self.word() & KIND_BITS == KEYWORD
    }

    #[inline]
    pub fn as_symbol(&self) -> Option<&str> {
        self.is_symbol().then(|| self.name())
    }

    /// The name, without its colon.
    #[inline]
    pub fn as_keyword(&self) -> Option<&str> {
        self.is_keyword().then(|| self.name())
    }

    pub(super) fn name(&self) -> &str {
        let payload = self.word() & !0xff;
        if payload == 0 || word::inline_length(self.word()) > 0 {
            return self.inline_text();
        }
        NAMES.read().unwrap_or_else(PoisonError::into_inner).get(&payload).copied().unwrap_or("?")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_with_one_hash_do_not_queue_up() {
        let wanted = payload_of("a contested name");
        let names: Vec<String> = (0..1000).map(|number| format!("contender {number}")).collect();
        let payloads: Vec<u64> = names.iter().map(|name| intern(name, wanted)).collect();
        let steps =
            |(name, payload): (&String, &u64)| (payload.wrapping_sub(wanted) >> 9) / u64::from(hash_text(name) | 1);
        assert!((990..1010).contains(&names.iter().zip(&payloads).map(steps).sum::<u64>()));
        for (name, payload) in names.iter().zip(payloads) {
            assert_eq!((intern(name, wanted), Val::from_word(payload | SYMBOL).name()), (payload, &**name));
        }
    }
}
