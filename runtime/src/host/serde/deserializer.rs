//! A value as any serde type.

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

use super::Depth;
use crate::fault::Kind;
use crate::host::collections::entries;
use crate::host::{Error, Items, from_val};
use crate::stack;
use crate::value::{Val, View};

pub(super) struct Reader<'a>(pub(super) &'a Val, pub(super) Depth);

impl<'a> Reader<'a> {
    fn entries(&self, entries: &'a [(Val, Val)]) -> Result<Entries<'a>, Error> {
        Ok(Entries { left: entries, depth: self.1.deeper()? })
    }
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let value = self.0;
        match value.view() {
            View::Int(n) => visitor.visit_i64(n),
            View::Big => match (from_val(value), value.as_wide()) {
                (Ok(n), _) => visitor.visit_u64(n),
                (_, Some(n)) => visitor.visit_i128(n),
                _ => visitor.visit_u128(from_val(value)?),
            },
            View::Double(x) => visitor.visit_f64(x),
            View::Bool(flag) => visitor.visit_bool(flag),
            View::Str(text) | View::Symbol(text) | View::Keyword(text) => visitor.visit_str(text),
            View::List(_) if value.is_nil() => visitor.visit_unit(),
            View::List(_) | View::Vector(_) | View::Array(_) => self.deserialize_seq(visitor),
            View::Map(_) => visitor.visit_map(self.entries(&entries(value)?)?),
            _ => Err(Error::mismatch(Kind::Type, &visitor as &dyn serde::de::Expected, value)),
        }
    }

    // Serde's own visitors would round an integer that a float cannot hold.
    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_f32(from_val(self.0)?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_f64(from_val(self.0)?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.0.is(&Val::NIL) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        stack::check()?;
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let mut sequence = Sequence { items: Items::of(self.0)?, read: 0, depth: self.1.deeper()? };
        let result = visitor.visit_seq(&mut sequence)?;
        if sequence.read < sequence.items.all().len() {
            // Items that the type has no place for would be lost.
            Items::exactly(self.0, sequence.read)?;
        }
        Ok(result)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, name: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        match self.0.view() {
            View::Str(variant) | View::Keyword(variant) => visitor.visit_enum(variant.into_deserializer()),
            View::Map(map) if map.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(self.entries(&map.entries())?))
            }
            _ => Err(Error::mismatch(Kind::Type, format_args!("a keyword or a map of one entry ({name})"), self.0)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char str string bytes byte_buf
        unit unit_struct tuple tuple_struct map struct identifier
    }
}

struct Sequence {
    items: Items,
    read: usize,
    depth: Depth,
}

impl<'de> SeqAccess<'de> for Sequence {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        let index = self.read;
        let Some(item) = self.items.all().get(index) else { return Ok(None) };
        self.read += 1;
        seed.deserialize(Reader(item, self.depth)).map(Some).map_err(|error| error.within(format_args!("item {index}")))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.all().len() - self.read)
    }
}

struct Entries<'a> {
    left: &'a [(Val, Val)],
    depth: Depth,
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        let key = self.left.first().map(|(key, _)| seed.deserialize(Reader(key, self.depth)));
        key.transpose().map_err(|error| error.within(format_args!("a key")))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let past_the_end = || Error::new(Kind::Value.name(), "the map has no more entries");
        let (key, value) = self.left.split_off_first().ok_or_else(past_the_end)?;
        seed.deserialize(Reader(value, self.depth)).map_err(|error| error.within(format_args!("{}", key.brief())))
    }
}
