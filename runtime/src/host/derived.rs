//! What derived conversions call.

use std::sync::OnceLock;

use super::collections::Items;
use super::{Error, FromValue};
use crate::fault::Kind;
use crate::value::{Keyword, Map, Ref, Val};
use crate::{limits, stack};

/// The keyword of a field or a variant. It is a static, so that its name is interned once.
pub struct Key {
    name: &'static str,
    keyword: OnceLock<Keyword>,
}

impl Key {
    /// The name has no colon.
    pub const fn new(name: &'static str) -> Self {
        Self { name, keyword: OnceLock::new() }
    }

    #[inline]
    pub fn keyword(&self) -> Ref<'static> {
        self.keyword.get_or_init(|| Keyword::new(self.name)).by_ref()
    }
}

/// A struct's fields, read from a map.
pub struct Fields<'a> {
    value: &'a Val,
    map: &'a Map,
    owner: &'static str,
}

impl<'a> Fields<'a> {
    /// `owner` is the Rust name of the struct or variant.
    pub fn of(value: &'a Val, owner: &'static str) -> Result<Self, Error> {
        stack::check()?;
        limits::spend(1)?;
        let map = value.as_map().ok_or_else(|| Error::mismatch(Kind::Type, format_args!("a map ({owner})"), value))?;
        Ok(Self { value, map, owner })
    }

    pub fn get<T: FromValue>(&self, key: &Key) -> Result<T, Error> {
        let (name, owner) = (key.name, self.owner);
        match self.map.get(&key.keyword())? {
            Some(field) => T::from_val(&field).map_err(|error| error.within(format_args!(":{name}"))),
            None => T::absent().ok_or_else(|| {
                Error::mismatch(Kind::Value, format_args!("a map with the key :{name} ({owner})"), self.value)
            }),
        }
    }
}

/// A variant of an enum: a keyword, or a sequence of a keyword and the fields.
pub struct Variant<'a> {
    value: &'a Val,
    /// Which of the enum's keys it has.
    pub index: usize,
}

impl<'a> Variant<'a> {
    /// `owner` is the Rust name of the enum.
    pub fn of(value: &'a Val, owner: &str, keys: &[Key]) -> Result<Self, Error> {
        let tag = if !value.is_list() && !value.is_vector() && !value.is_array() {
            value.clone()
        } else {
            Items::of(value)?.all().first().cloned().unwrap_or_default()
        };
        let index = keys.iter().position(|key| key.keyword().is(&tag)).ok_or_else(|| {
            let names: Vec<_> = keys.iter().map(|key| format!(":{}", key.name)).collect();
            let kind = if tag.is_keyword() { Kind::Value } else { Kind::Type };
            Error::mismatch(kind, format_args!("one of {} ({owner})", names.join(" ")), value)
        })?;
        Ok(Self { value, index })
    }

    /// Checks that a variant without fields was given none.
    pub fn unit(&self) -> Result<(), Error> {
        if self.value.is_keyword() { Ok(()) } else { Items::exactly(self.value, 1).map(drop) }
    }

    /// The keyword, then this many fields.
    pub fn items(&self, key: &Key, fields: usize) -> Result<Items, Error> {
        if self.value.is_keyword() {
            let shape = format!("[:{}{}]", key.name, " _".repeat(fields));
            return Err(Error::mismatch(Kind::Type, shape, self.value));
        }
        Items::exactly(self.value, 1 + fields)
    }

    /// Reads the map that follows the keyword.
    pub fn fields<T>(
        &self,
        key: &Key,
        owner: &'static str,
        read: impl FnOnce(Fields) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let items = self.items(key, 1)?;
        Fields::of(&items.all()[1], owner).and_then(read).map_err(|error| error.within(format_args!(":{}", key.name)))
    }
}
