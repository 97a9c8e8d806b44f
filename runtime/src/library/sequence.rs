//! Reading and building lists, vectors and arrays alike.

use super::Parameter;
use super::sets::Set;
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::{ListBuilder, ListItems, Ref, Text, Val, VectorBuilder};

/// How much room a result starts with when it may keep few of the items.
const MODEST_CAPACITY: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    List,
    Vector,
    Array,
}

impl Shape {
    #[inline]
    pub fn of(value: &Val) -> Option<Self> {
        match value {
            _ if value.is_vector() => Some(Self::Vector),
            _ if value.is_list() => Some(Self::List),
            _ => value.as_array().map(|_| Self::Array),
        }
    }

    /// Makes a collection of items that are no more than one that exists, or that have been reserved.
    pub fn collect(self, items: impl Iterator<Item = Val>) -> Val {
        match self {
            Self::List => Val::list(items),
            Self::Vector => Val::vector(items),
            Self::Array => Val::array(items),
        }
    }

    pub fn copy(self, items: Items) -> Val {
        match items {
            Items::Linked(items) => self.collect(items.cloned()),
            Items::Slice(items) => self.collect(items.cloned()),
        }
    }

    pub fn characters(self, text: Text) -> Outcome {
        self.reserve(text.length())?;
        let mut characters = Collector::new(self, text.length());
        text.as_str().chars().for_each(|character| characters.push(Val::character(character)));
        Ok(characters.finish())
    }

    pub fn reserve(self, length: usize) -> Outcome<()> {
        // A pair holds a header and a tail beside its item.
        limits::reserve(length, size_of::<Val>() * if self == Self::List { 3 } else { 1 })
    }
}

/// The items of a list, vector or array at one moment, which no callback can change.
pub(crate) struct Sequence {
    pub shape: Shape,
    /// A list or a vector.
    items: Val,
}

impl Sequence {
    #[inline]
    pub fn of(value: &Val) -> Option<Self> {
        let shape = Shape::of(value)?;
        Some(Self { shape, items: value.as_array().map_or_else(|| value.clone(), |array| array.snapshot()) })
    }

    /// Also takes a set, as a vector.
    #[inline]
    fn of_members(value: &Val) -> Option<Self> {
        Self::of(value)
            .or_else(|| Some(Self { shape: Shape::Vector, items: Val::vector(value.downcast::<Set>()?.members()) }))
    }

    #[inline]
    pub fn receiver(operation: &str, receiver: &Val) -> Outcome<Self> {
        Self::of(receiver).ok_or_else(|| unsupported(operation, receiver))
    }

    #[inline]
    pub fn iter(&self) -> Items<'_> {
        Items::of(&self.items)
    }

    /// The length, once it is known that a collection of that size may be made.
    pub fn reserve_copy(&self) -> Outcome<usize> {
        let length = self.iter().count();
        self.shape.reserve(length).map(|()| length)
    }

    pub fn into_shape(self, shape: Shape) -> Outcome {
        if Shape::of(&self.items) == Some(shape) {
            return Ok(self.items);
        }
        shape.reserve(self.iter().count())?;
        Ok(shape.copy(self.iter()))
    }
}

impl Parameter<'_> for Sequence {
    const EXPECTED: &'static str = "a list, vector or array";

    #[inline]
    fn from_argument(value: &Val) -> Option<Self> {
        Self::of_members(value)
    }
}

/// The items of a list or a vector.
#[derive(Clone)]
pub(crate) enum Items<'a> {
    Linked(ListItems<'a>),
    Slice(std::slice::Iter<'a, Val>),
}

impl<'a> Items<'a> {
    /// Any other value has none.
    #[inline]
    pub fn of(value: &'a Val) -> Self {
        value.as_vector().map_or_else(|| Self::Linked(value.by_ref().list_items()), |items| Self::Slice(items.iter()))
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = &'a Val;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a Val> {
        match self {
            Self::Linked(items) => items.next(),
            Self::Slice(items) => items.next(),
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Self::Linked(items) => items.size_hint(),
            Self::Slice(items) => items.size_hint(),
        }
    }

    #[inline]
    fn count(self) -> usize {
        match self {
            Self::Linked(items) => items.count(),
            Self::Slice(items) => items.len(),
        }
    }
}

/// An integer that is not negative. One too large for memory is cut down, and stays too large.
#[derive(Clone, Copy)]
pub(crate) struct Count(pub usize);

impl Parameter<'_> for Count {
    const EXPECTED: &'static str = "an integer";

    #[inline]
    fn from_argument(value: &Val) -> Option<Self> {
        let count = saturated(value).filter(|&count| count >= 0)?;
        Some(Self(count.try_into().unwrap_or(usize::MAX)))
    }

    fn is_out_of_range(value: &Val) -> bool {
        value.is_int()
    }
}

/// Any integer, as the nearest one of 64 bits.
#[inline]
pub(crate) fn saturated(value: &Val) -> Option<i64> {
    value.as_small().or_else(|| value.to_double().filter(|_| value.is_int()).map(|large| large as i64))
}

#[cold]
#[inline(never)]
pub(crate) fn unsupported(operation: &str, receiver: &Val) -> Fault {
    Fault::new(Kind::Value, format!("this {} has no operation {operation}", receiver.type_name()))
}

#[cold]
#[inline(never)]
pub(crate) fn empty(who: &str, collection: &Val) -> Fault {
    Fault::new(Kind::Index, format!("`{who}` needs an item, but this {} is empty", collection.type_name()))
}

/// Builds a collection of the same type as another, from front to back.
pub struct Collector(Builder);

enum Builder {
    List(ListBuilder),
    Vector(VectorBuilder),
    Array(Vec<Val>),
}

impl Collector {
    #[inline]
    pub(crate) fn new(shape: Shape, capacity: usize) -> Self {
        Self(match shape {
            Shape::List => Builder::List(ListBuilder::new()),
            Shape::Vector => Builder::Vector(VectorBuilder::with_capacity(capacity)),
            Shape::Array => Builder::Array(Vec::with_capacity(capacity)),
        })
    }

    /// For a result with one item for each of the receiver's, as that of `:map`.
    #[inline]
    pub fn for_all(receiver: &Val) -> Self {
        Self::like(receiver, usize::MAX)
    }

    /// For a result with some of the receiver's items, as that of `:filter`.
    #[inline]
    pub fn for_some(receiver: &Val) -> Self {
        Self::like(receiver, MODEST_CAPACITY)
    }

    #[inline]
    fn like(receiver: &Val, most: usize) -> Self {
        match (receiver.as_vector(), receiver.as_array()) {
            (Some(items), _) => Self::new(Shape::Vector, items.len().min(most)),
            (_, Some(array)) => Self::new(Shape::Array, array.len().min(most)),
            _ => Self::new(Shape::List, 0),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, item: Val) {
        match &mut self.0 {
            Builder::Vector(vector) => vector.push(item),
            Builder::List(list) => list.push(item),
            Builder::Array(items) => items.push(item),
        }
    }

    pub fn push_all(&mut self, items: &[Ref]) {
        let items = items.iter().map(|item| item.owned());
        match &mut self.0 {
            Builder::Vector(vector) => items.for_each(|item| vector.push(item)),
            Builder::List(list) => items.for_each(|item| list.push(item)),
            Builder::Array(array) => array.extend(items),
        }
    }

    #[inline]
    pub fn finish(self) -> Val {
        match self.0 {
            Builder::Vector(vector) => vector.finish(),
            Builder::List(list) => list.finish(),
            Builder::Array(items) => Val::array(items),
        }
    }
}
