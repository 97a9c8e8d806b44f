//! Any serde type as a value.

use serde::{Serialize, Serializer, ser};

use super::Depth;
use crate::host::{Error, IntoValue};
use crate::value::Val;

type Written = Result<Val, Error>;

pub(super) struct Writer(pub(super) Depth);

impl Writer {
    fn open(self, variant: Option<&'static str>) -> Result<Collection, Error> {
        Ok(Collection { depth: self.0.deeper()?, variant, parts: Vec::new() })
    }
}

macro_rules! write_plainly {
    ($($method:ident($type:ty))+) => {$(
        fn $method(self, data: $type) -> Written {
            Ok(data.into_val())
        }
    )+};
}

impl Serializer for Writer {
    type Ok = Val;
    type Error = Error;
    type SerializeSeq = Collection;
    type SerializeTuple = Collection;
    type SerializeTupleStruct = Collection;
    type SerializeTupleVariant = Collection;
    type SerializeMap = Collection;
    type SerializeStruct = Collection;
    type SerializeStructVariant = Collection;

    write_plainly! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_f32(f32) serialize_f64(f64) serialize_bool(bool)
        serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
    }

    fn serialize_none(self) -> Written {
        Ok(Val::NIL)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, data: &T) -> Written {
        crate::stack::check()?;
        data.serialize(self)
    }

    fn serialize_unit(self) -> Written {
        Ok(Val::NIL)
    }

    fn serialize_unit_struct(self, _: &str) -> Written {
        Ok(Val::NIL)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Written {
        Ok(Val::keyword(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, data: &T) -> Written {
        self.serialize_some(data)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, _: &str, _: u32, variant: &str, data: &T) -> Written {
        Ok(tagged(Some(variant), data.serialize(Self(self.0.deeper()?))?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Collection, Error> {
        self.open(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Collection, Error> {
        self.open(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Collection, Error> {
        self.open(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Collection, Error> {
        self.open(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Collection, Error> {
        self.open(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Collection, Error> {
        self.open(None)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Collection, Error> {
        self.open(Some(variant))
    }
}

fn tagged(variant: Option<&str>, contents: Val) -> Val {
    match variant.and_then(|name| Val::keyword(name).as_immediate()) {
        Some(keyword) => Val::record([(keyword, contents)]),
        None => contents,
    }
}

/// A sequence or a map that is partly written.
pub(super) struct Collection {
    depth: Depth,
    variant: Option<&'static str>,
    /// The items, or each key and its value in turn.
    parts: Vec<Val>,
}

impl Collection {
    fn push(&mut self, data: &(impl Serialize + ?Sized)) -> Result<(), Error> {
        self.parts.push(data.serialize(Writer(self.depth))?);
        Ok(())
    }

    fn into_vector(self) -> Written {
        Ok(tagged(self.variant, Val::vector(self.parts)))
    }

    fn into_map(mut self) -> Written {
        let entries = self.parts.as_chunks_mut().0.iter_mut().map(|[key, value]| (key.take(), value.take()));
        Ok(tagged(self.variant, Val::map(entries)?))
    }
}

macro_rules! collections {
    ($($trait:ident: $($method:ident($($field:ident)?))+ => $end:ident;)+) => {$(
        impl ser::$trait for Collection {
            type Ok = Val;
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($field: &str,)? data: &T) -> Result<(), Error> {
                $(self.parts.push(Val::keyword($field));)?
                self.push(data)
            })+

            fn end(self) -> Written {
                self.$end()
            }
        }
    )+};
}

collections! {
    SerializeSeq: serialize_element() => into_vector;
    SerializeTuple: serialize_element() => into_vector;
    SerializeTupleStruct: serialize_field() => into_vector;
    SerializeTupleVariant: serialize_field() => into_vector;
    SerializeMap: serialize_key() serialize_value() => into_map;
    SerializeStruct: serialize_field(name) => into_map;
    SerializeStructVariant: serialize_field(name) => into_map;
}
