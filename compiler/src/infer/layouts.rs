//! What inference has proved about how arrays and maps are stored.

use semblance_runtime::__private::ir::Expr;
use semblance_runtime::__private::value::{Keyword, Types};

use super::fact::TRACKED;
use super::{ExprId, Fact, Facts, Range};

/// All that an array, or one keyword of a map, ever holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    /// In an unboxed array.
    Double,
    /// In an unboxed array.
    Flag,
    Small,
    /// Values that are seldom counted.
    Number,
    Value,
}

impl Element {
    pub(super) fn boxed(values: &Fact) -> Self {
        match values.ints() {
            Some(range) if Range::is_small(range) => Self::Small,
            _ if values.is_seldom_counted() => Self::Number,
            _ => Self::Value,
        }
    }
}

impl Facts<'_> {
    /// The origins of a value that answers a call only if it is a collection of this type, in sight and not shared.
    fn private_origins(&self, fact: &Fact, types: Types) -> Option<Vec<u32>> {
        let others = TRACKED.or(Types::STRING).without(types);
        let is_private = fact.origins.iter().all(|origin| !self.exposed.contains(&origin.id));
        let is_alone = !fact.may_be(others) && fact.untracked == Types::NONE;
        (is_private && is_alone && !fact.origins.is_empty()).then(|| fact.origins.iter().map(|it| it.id).collect())
    }

    fn unboxed_at(&self, origin: u32) -> Option<Element> {
        let contents = self.store.contents(origin);
        match self.store.peek(contents.items).types {
            _ if !contents.may_unbox || self.exposed.contains(&origin) => None,
            Types::DOUBLE => Some(Element::Double),
            Types::BOOL => Some(Element::Flag),
            _ => None,
        }
    }

    /// The storage of the arrays that an expression makes, if that is to be unboxed.
    pub fn unboxed_items(&self, maker: &Expr) -> Option<Element> {
        self.unboxed_at(*self.origins.get(&ExprId::of(maker))?)
    }

    /// What a value holds, if it can only be arrays of one storage.
    pub fn proved_array(&self, fact: &Fact) -> Option<Element> {
        let origins = self.private_origins(fact, Types::ARRAY)?;
        let storage = self.unboxed_at(origins[0]);
        let items = Fact::union(origins.iter().map(|&origin| self.store.peek(self.store.contents(origin).items)));
        origins
            .iter()
            .all(|&origin| self.unboxed_at(origin) == storage)
            .then(|| storage.unwrap_or(Element::boxed(&items)))
    }

    /// Whether any code in the program changes the length of an array that a value may be.
    pub fn is_ever_resized(&self, fact: &Fact) -> bool {
        fact.only(Types::ARRAY).origins.iter().any(|origin| self.store.contents(origin.id).is_resized)
    }

    /// Where a keyword stands and what it holds, if a value can only be maps that agree on the place.
    pub fn proved_field(&self, fact: &Fact, key: Keyword) -> Option<(usize, Element)> {
        // An empty list answers some keywords.
        let origins =
            self.private_origins(fact, Types::MAP).filter(|_| !fact.may_be(Types::NIL) || !is_operation(key))?;
        let position = |origin: u32| self.store.contents(origin).layout.iter().position(|&it| it == key);
        let first = position(origins[0])?;
        let values =
            origins.iter().fold(Fact::NEVER, |values, &origin| values.join(&self.store.peek_field(origin, key)));
        origins.iter().all(|&origin| position(origin) == Some(first)).then(|| (first, Element::boxed(&values)))
    }
}

pub fn is_operation(key: Keyword) -> bool {
    semblance_runtime::__private::library::operation(&key.by_ref()).is_some()
}
