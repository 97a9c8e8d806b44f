//! Conversions of sequences, tuples and maps.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use super::convert::{converts_from, converts_to};
use super::scalars::expect;
use super::{Error, FromValue, IntoValue, Value};
use crate::fault::Kind;
use crate::value::revisits::Inside;
use crate::value::{Val, View};
use crate::{limits, stack};

/// The items of a list, a vector or an array, as they are at one moment.
pub struct Items(Val);

impl Items {
    pub(super) fn of(value: &Val) -> Result<Self, Error> {
        stack::check()?;
        let items = Self(match value.view() {
            View::Vector(_) => value.clone(),
            View::List(items) => Val::vector(items.cloned()),
            View::Array(array) => array.snapshot(),
            _ => return Err(Error::mismatch(Kind::Type, "a list, a vector or an array", value)),
        });
        // Data that holds one part many times is far larger in Rust, so a script must pay for the copy.
        limits::spend(1 + items.all().len() / 16)?;
        Ok(items)
    }

    pub fn exactly(value: &Val, length: usize) -> Result<Self, Error> {
        let items = Self::of(value)?;
        if items.all().len() == length {
            return Ok(items);
        }
        let plural = if length == 1 { "" } else { "s" };
        Err(Error::mismatch(Kind::Value, format_args!("a sequence of {length} item{plural}"), value))
    }

    pub(super) fn all(&self) -> &[Val] {
        self.0.as_vector().unwrap_or_default()
    }

    /// The index is less than the length.
    #[inline]
    pub fn get<T: FromValue>(&self, index: usize) -> Result<T, Error> {
        T::from_val(&self.all()[index]).map_err(|error| error.within(format_args!("item {index}")))
    }

    fn convert<T: FromValue>(&self) -> Result<Vec<T>, Error> {
        let mut converted = Vec::with_capacity(self.all().len());
        for index in 0..self.all().len() {
            converted.push(self.get(index)?);
        }
        Ok(converted)
    }
}

macro_rules! sequences_into {
    ($([$($generics:tt)*] $sequence:ty,)+) => {$(
        impl<T: IntoValue, $($generics)*> IntoValue for $sequence {
            converts_to!(|items| Val::vector(items.iter().map(T::to_val)));
        }
    )+};
}

sequences_into! {
    [] [T],
    [const N: usize] [T; N],
    [] Vec<T>,
    [] VecDeque<T>,
    [] BTreeSet<T>,
    [S] HashSet<T, S>,
}

impl<T: FromValue> FromValue for Vec<T> {
    converts_from!(|value| {
        let _inside = Inside::enter(value)?;
        Items::of(value)?.convert()
    });
}

impl<T: FromValue> FromValue for VecDeque<T> {
    converts_from!(|value| Vec::from_val(value).map(Self::from));
}

impl<T: FromValue + Ord> FromValue for BTreeSet<T> {
    converts_from!(|value| Vec::from_val(value).map(Self::from_iter));
}

impl<T: FromValue + Eq + Hash, S: BuildHasher + Default> FromValue for HashSet<T, S> {
    converts_from!(|value| Vec::from_val(value).map(Self::from_iter));
}

impl<T: FromValue, const N: usize> FromValue for [T; N] {
    converts_from!(|value| expect(Items::exactly(value, N)?.convert()?.try_into().ok(), "a sequence", value));
}

/// Calls a macro with the types and indices of each tuple of up to 12 items.
macro_rules! for_each_tuple {
    ($action:ident) => {
        for_each_tuple!($action [] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
    };
    ($action:ident [$($done:tt)*]) => {};
    ($action:ident [$($done:tt)*] $item:ident $index:tt $($rest:tt)*) => {
        $action!($($done)* $item $index);
        for_each_tuple!($action [$($done)* $item $index] $($rest)*);
    };
}

pub(super) use for_each_tuple;

macro_rules! tuple {
    ($($item:ident $index:tt)+) => {
        impl<$($item: IntoValue),+> IntoValue for ($($item,)+) {
            converts_to!(|tuple| Val::vector_of([$(tuple.$index.to_val()),+]));
        }

        impl<$($item: FromValue),+> FromValue for ($($item,)+) {
            converts_from!(|value| {
                let items = Items::exactly(value, [$($index),+].len())?;
                Ok(($(items.get($index)?,)+))
            });
        }
    };
}

for_each_tuple!(tuple);

impl<K: IntoValue, V: IntoValue, S> IntoValue for HashMap<K, V, S> {
    converts_to!(|entries| map(entries));
}

impl<K: IntoValue, V: IntoValue> IntoValue for BTreeMap<K, V> {
    converts_to!(|entries| map(entries));
}

fn map(entries: impl IntoIterator<Item = (impl IntoValue, impl IntoValue)>) -> Val {
    let entries = entries.into_iter().map(|(key, value)| (key.into_val(), value.into_val()));
    match Val::map(entries) {
        Ok(map) => map,
        // A script has run into its limit, and stops before it can use the map.
        Err(fault) if !fault.is_catchable() => Val::NIL,
        Err(fault) => panic!("cannot convert a Rust map: {}", Error::from(fault)),
    }
}

impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue for HashMap<K, V, S> {
    converts_from!(|value| fill(value, |map: &mut Self, key, value| map.insert(key, value)));
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    converts_from!(|value| fill(value, Self::insert));
}

/// The entries of a map, as they are at one moment.
pub(super) fn entries(value: &Val) -> Result<Vec<(Val, Val)>, Error> {
    stack::check()?;
    let entries = expect(value.as_map(), "a map", value)?.entries();
    limits::spend(1 + entries.len() / 16)?;
    Ok(entries)
}

fn fill<M: Default, K: FromValue, V: FromValue>(
    value: &Val,
    insert: impl Fn(&mut M, K, V) -> Option<V>,
) -> Result<M, Error> {
    let (mut map, _inside) = (M::default(), Inside::enter(value)?);
    for (key, item) in entries(value)? {
        let by_name = |error| key.as_keyword().and_then(|name| K::from_val(&Val::string(name)).ok()).ok_or(error);
        let converted = K::from_val(&key).or_else(by_name).map_err(|error| error.within(format_args!("a key")))?;
        let item = V::from_val(&item).map_err(|error| error.within(format_args!("{}", key.brief())))?;
        if insert(&mut map, converted, item).is_some() {
            let message = format!("the key {} is the same in Rust as an earlier key", key.brief());
            return Err(Error::new(Kind::Value.name(), message));
        }
    }
    Ok(map)
}
