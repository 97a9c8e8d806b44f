//! The types of values, for matching on one value and for describing many.

use super::block::Kind;
use super::{Array, ListItems, Map, Object, Val, word};

/// A value, opened for matching.
pub enum View<'a> {
    Int(i64),
    /// An integer too large for `Int`. See [`Val::to_big`].
    Big,
    Double(f64),
    Bool(bool),
    Str(&'a str),
    Symbol(&'a str),
    /// Without its colon.
    Keyword(&'a str),
    /// NIL too.
    List(ListItems<'a>),
    Vector(&'a [Val]),
    Map(&'a Map),
    Array(&'a Array),
    Function,
    Object(&'a dyn Object),
    /// A cell or the unbound marker, which programs never see.
    Internal,
}

/// A set of types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Types(u16);

impl Types {
    pub const NONE: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const DOUBLE: Self = Self(1 << 1);
    pub const BOOL: Self = Self(1 << 2);
    pub const STRING: Self = Self(1 << 3);
    pub const SYMBOL: Self = Self(1 << 4);
    pub const KEYWORD: Self = Self(1 << 5);
    pub const NIL: Self = Self(1 << 6);
    /// A list that is not empty.
    pub const PAIR: Self = Self(1 << 7);
    pub const VECTOR: Self = Self(1 << 8);
    pub const MAP: Self = Self(1 << 9);
    pub const ARRAY: Self = Self(1 << 10);
    pub const FUNCTION: Self = Self(1 << 11);
    pub const OBJECT: Self = Self(1 << 12);
    pub const INTERNAL: Self = Self(1 << 13);
    pub const NUMBER: Self = Self::INT.or(Self::DOUBLE);
    pub const LIST: Self = Self::NIL.or(Self::PAIR);
    pub const ANY: Self = Self((1 << 14) - 1);

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub const fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Val {
    #[inline]
    pub fn view(&self) -> View<'_> {
        let view = match self.types() {
            Types::INT => Some(self.as_int().map_or(View::Big, View::Int)),
            Types::DOUBLE => self.as_double().map(View::Double),
            Types::BOOL => self.as_bool().map(View::Bool),
            Types::STRING => self.as_str().map(View::Str),
            Types::SYMBOL => Some(View::Symbol(self.name())),
            Types::KEYWORD => Some(View::Keyword(self.name())),
            Types::NIL | Types::PAIR => self.as_list().map(View::List),
            Types::VECTOR => self.as_vector().map(View::Vector),
            Types::MAP => self.as_map().map(View::Map),
            Types::ARRAY => self.as_array().map(View::Array),
            Types::FUNCTION => Some(View::Function),
            _ => self.as_object().map(View::Object),
        };
        view.unwrap_or(View::Internal)
    }

    /// The set of this value's type alone.
    #[inline]
    pub fn types(&self) -> Types {
        match self.kind() {
            Some(Kind::Pair) => Types::PAIR,
            Some(Kind::Vector) => Types::VECTOR,
            Some(Kind::Closure) => Types::FUNCTION,
            Some(Kind::Cell) => Types::INTERNAL,
            Some(Kind::Map) => Types::MAP,
            Some(Kind::Array | Kind::DoubleArray | Kind::FlagArray) => Types::ARRAY,
            Some(Kind::Object | Kind::Instance | Kind::Class) => Types::OBJECT,
            Some(Kind::Text) => Types::STRING,
            Some(Kind::Double) => Types::DOUBLE,
            Some(Kind::Wide | Kind::Big) => Types::INT,
            None if self.is_small() => Types::INT,
            None if self.is_word_double() => Types::DOUBLE,
            None => match (self.word() & word::KIND_BITS, self.word()) {
                (word::STRING, _) => Types::STRING,
                (word::SYMBOL, _) => Types::SYMBOL,
                (word::KEYWORD, _) => Types::KEYWORD,
                (_, word::NIL) => Types::NIL,
                (_, word::EMPTY_VECTOR) => Types::VECTOR,
                (_, word::TRUE | word::FALSE) => Types::BOOL,
                (_, word::UNBOUND) => Types::INTERNAL,
                _ => Types::FUNCTION,
            },
        }
    }

    /// What `type-of` says, without the colon.
    pub fn type_name(&self) -> &'static str {
        match self.types() {
            Types::INT => "int",
            Types::DOUBLE => "double",
            Types::BOOL => "bool",
            Types::STRING => "string",
            Types::SYMBOL => "symbol",
            Types::KEYWORD => "keyword",
            Types::NIL | Types::PAIR => "list",
            Types::VECTOR => "vector",
            Types::MAP => "map",
            Types::ARRAY => "array",
            Types::FUNCTION => "fn",
            _ => self.as_object().map_or("internal", Object::type_name),
        }
    }
}
