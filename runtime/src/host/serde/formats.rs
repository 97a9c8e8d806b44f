//! `Serialize` and `Deserialize` for values.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::Depth;
use crate::host::collections::entries;
use crate::host::{Error, IntoValue, Items, Value, from_val};
use crate::value::{Val, VectorBuilder, View};

/// `NIL` is a unit, which JSON writes as `null`, and keywords and symbols are their names. A function, an object, an
/// integer of more than 128 bits, and data that contains itself or is nested more than 256 deep are errors.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Nested(self.as_val(), Depth::TOP).serialize(serializer)
    }
}

struct Nested<'a>(&'a Val, Depth);

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(value, depth) = *self;
        let failed = |error: Error| -> S::Error { ser::Error::custom(error) };
        match value.view() {
            View::Int(n) => serializer.serialize_i64(n),
            View::Big => match (from_val(value), value.as_wide()) {
                (Ok(n), _) => serializer.serialize_u64(n),
                (_, Some(n)) => serializer.serialize_i128(n),
                _ => serializer.serialize_u128(from_val(value).map_err(failed)?),
            },
            View::Double(x) => serializer.serialize_f64(x),
            View::Bool(flag) => serializer.serialize_bool(flag),
            View::Str(text) | View::Symbol(text) | View::Keyword(text) => serializer.serialize_str(text),
            View::List(_) if value.is_nil() => serializer.serialize_unit(),
            View::List(_) | View::Vector(_) | View::Array(_) => {
                let (depth, items) = (depth.deeper().map_err(failed)?, Items::of(value).map_err(failed)?);
                serializer.collect_seq(items.all().iter().map(|item| Nested(item, depth)))
            }
            View::Map(_) => {
                let (depth, entries) = (depth.deeper().map_err(failed)?, entries(value).map_err(failed)?);
                serializer.collect_map(entries.iter().map(|(key, item)| (Nested(key, depth), Nested(item, depth))))
            }
            _ => Err(ser::Error::custom(format_args!("{} cannot be serialized", value.described()))),
        }
    }
}

/// It needs a format that describes itself, such as JSON. Sequences become vectors, and keys stay strings.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Builder(Depth::TOP).deserialize(deserializer).map(Self::from_val)
    }
}

#[derive(Clone, Copy)]
struct Builder(Depth);

impl Builder {
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        self.0.deeper().map(Self).map_err(E::custom)
    }
}

impl<'de> DeserializeSeed<'de> for Builder {
    type Value = Val;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Val, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_plainly {
    ($($method:ident($type:ty))+) => {$(
        fn $method<E: de::Error>(self, data: $type) -> Result<Val, E> {
            Ok(data.into_val())
        }
    )+};
}

impl<'de> Visitor<'de> for Builder {
    type Value = Val;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a Semblance value")
    }

    visit_plainly! {
        visit_i64(i64) visit_i128(i128) visit_u64(u64) visit_u128(u128)
        visit_f64(f64) visit_bool(bool) visit_str(&str) visit_bytes(&[u8])
    }

    fn visit_unit<E: de::Error>(self) -> Result<Val, E> {
        Ok(Val::NIL)
    }

    fn visit_none<E: de::Error>(self) -> Result<Val, E> {
        Ok(Val::NIL)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Val, D::Error> {
        self.inner()?.deserialize(deserializer)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Val, D::Error> {
        self.visit_some(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Val, A::Error> {
        let (inner, mut items) = (self.inner()?, VectorBuilder::with_capacity(0));
        while let Some(item) = access.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(items.finish())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Val, A::Error> {
        let (inner, mut entries) = (self.inner()?, Vec::new());
        while let Some(entry) = access.next_entry_seed(inner, inner)? {
            entries.push(entry);
        }
        Val::map(entries).map_err(|fault| de::Error::custom(Error::from(fault)))
    }
}
