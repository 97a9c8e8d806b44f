//! Lists: chains of immutable pairs that always end in NIL.

use super::block::{Block, Header, Kind};
use super::{Ref, Val, word};

#[repr(C)]
pub struct Pair {
    header: Header,
    pub(super) head: Val,
    pub(super) tail: Val,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for Pair {
    const KIND: Kind = Kind::Pair;
}

impl<'a> Ref<'a> {
    /// The head and the tail of a list that is not empty.
    #[inline(always)]
    pub fn split_list(self) -> Option<(Ref<'a>, Ref<'a>)> {
        self.block::<Pair>().map(|pair| (pair.head.by_ref(), pair.tail.by_ref()))
    }

    /// The items of a list. Any other value has none.
    #[inline(always)]
    pub fn list_items(self) -> ListItems<'a> {
        ListItems(self)
    }
}

impl Val {
    /// The tail must be a list.
    #[inline(always)]
    pub fn cons(head: Val, tail: Val) -> Self {
        debug_assert!(tail.is_list());
        Self::allocate(Pair { header: Header::new(Kind::Pair), head, tail }, 0)
    }

    pub fn list(items: impl IntoIterator<Item = Val>) -> Self {
        let mut list = ListBuilder::new();
        items.into_iter().for_each(|item| list.push(item));
        list.finish()
    }

    #[inline(always)]
    pub fn list_of<const N: usize>(items: [Val; N]) -> Self {
        let mut items = std::mem::ManuallyDrop::new(items);
        let mut list = Self::NIL;
        for index in (0..N).rev() {
            list = Self::cons(items[index].take(), list);
        }
        list
    }

    /// NIL is a list. The empty vector is not.
    #[inline(always)]
    pub fn is_list(&self) -> bool {
        self.word() == word::NIL || self.kind() == Some(Kind::Pair)
    }

    #[inline(always)]
    pub fn as_list(&self) -> Option<ListItems<'_>> {
        self.is_list().then(|| ListItems(self.by_ref()))
    }
}

#[derive(Clone)]
pub struct ListItems<'a>(Ref<'a>);

impl<'a> ListItems<'a> {
    /// The items that are left, as a list.
    pub fn rest(&self) -> Ref<'a> {
        self.0
    }
}

impl<'a> Iterator for ListItems<'a> {
    type Item = &'a Val;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a Val> {
        let pair = self.0.block::<Pair>()?;
        self.0 = pair.tail.by_ref();
        Some(&pair.head)
    }
}

/// Builds a list from front to back.
pub struct ListBuilder {
    list: Val,
    /// The last pair of `list`, or null.
    last: *mut Pair,
}

impl ListBuilder {
    #[inline]
    pub const fn new() -> Self {
        Self { list: Val::NIL, last: std::ptr::null_mut() }
    }

    #[inline]
    pub fn push(&mut self, item: Val) {
        let pair = Val::cons(item, Val::NIL);
        let last = pair.address().cast().as_ptr();
        self.attach(pair);
        self.last = last;
    }

    #[inline]
    fn attach(&mut self, rest: Val) {
        // SAFETY: nothing but this builder refers to its pairs yet.
        let end = unsafe { self.last.as_mut() }.map_or(&mut self.list, |last| &mut last.tail);
        std::mem::forget(std::mem::replace(end, rest));
    }

    #[inline]
    pub fn finish(self) -> Val {
        self.list
    }

    /// Ends the list with another, which is not copied.
    pub fn finish_with(mut self, rest: Val) -> Val {
        debug_assert!(rest.is_list());
        self.attach(rest);
        self.list
    }
}

impl Default for ListBuilder {
    fn default() -> Self {
        Self::new()
    }
}

/// The items of a list or a vector that a walk has yet to take. Unlike a borrow, it can wait on a stack of its own.
pub struct Remaining {
    /// What is left of a list, or all of a vector.
    items: Val,
    taken: usize,
}

impl Remaining {
    pub fn of(items: Val) -> Self {
        Self { items, taken: 0 }
    }

    /// How many it has given.
    pub fn taken(&self) -> usize {
        self.taken
    }
}

impl Iterator for Remaining {
    type Item = Val;

    #[inline]
    fn next(&mut self) -> Option<Val> {
        let item = match self.items.by_ref().split_list() {
            Some((head, tail)) => {
                let head = head.owned();
                self.items = tail.owned();
                head
            }
            None => self.items.as_vector()?.get(self.taken)?.clone(),
        };
        self.taken += 1;
        Some(item)
    }
}
