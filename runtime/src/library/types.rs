//! Asking for the type of a value.

use super::builtins;
use crate::value::Val;

builtins! {
    /// The type of a value, as a keyword.
    /// ([1 2.5 "a" NIL car] :map type-of) ; => [:int :double :string :list :fn]
    "type-of" => type_of(value) Pure -> KEYWORD;
    /// Whether the value is NIL, or the empty vector, which equals it.
    /// (nil? '()) ; => T
    "nil?" => is_nil(value) Pure -> BOOL;
    /// Whether the value is T or F.
    /// (bool? F) ; => T
    "bool?" => is_bool(value) Pure -> BOOL;
    /// Whether the value is an integer or a double.
    /// (number? 2.5) ; => T
    "number?" => is_number(value) Pure -> BOOL;
    /// Whether the value is an integer, of any size.
    /// (int? 2) ; => T
    "int?" => is_int(value) Pure -> BOOL;
    /// Whether the value is a double.
    /// (double? 2.0) ; => T
    "double?" => is_double(value) Pure -> BOOL;
    /// Whether the value is a string.
    /// (string? "a") ; => T
    "string?" => is_string(value) Pure -> BOOL;
    /// Whether the value is a symbol. Keywords, T, F and NIL are not.
    /// (symbol? 'a) ; => T
    "symbol?" => is_symbol(value) Pure -> BOOL;
    /// Whether the value is a keyword.
    /// (keyword? :a) ; => T
    "keyword?" => is_keyword(value) Pure -> BOOL;
    /// Whether the value is a list. NIL is one.
    /// (list? NIL) ; => T
    "list?" => is_list(value) Pure -> BOOL;
    /// Whether the value is a vector.
    /// (vector? []) ; => T
    "vector?" => is_vector(value) Pure -> BOOL;
    /// Whether the value is a map.
    /// (map? {}) ; => T
    "map?" => is_map(value) Pure -> BOOL;
    /// Whether the value is an array.
    /// (array? (array)) ; => T
    "array?" => is_array(value) Pure -> BOOL;
    /// Whether the value is a function. Collections are not, though they can be called.
    /// (fn? car) ; => T
    "fn?" => is_fn(value) Pure -> BOOL;
}

fn type_of(value: &Val) -> Val {
    Val::keyword(value.type_name())
}

#[inline]
fn is_nil(value: &Val) -> bool {
    value.is_nil()
}

#[inline]
fn is_bool(value: &Val) -> bool {
    value.as_bool().is_some()
}

#[inline]
fn is_number(value: &Val) -> bool {
    value.is_number()
}

#[inline]
fn is_int(value: &Val) -> bool {
    value.is_int()
}

#[inline]
fn is_double(value: &Val) -> bool {
    value.is_double()
}

#[inline]
fn is_string(value: &Val) -> bool {
    value.is_string()
}

#[inline]
fn is_symbol(value: &Val) -> bool {
    value.is_symbol()
}

#[inline]
fn is_keyword(value: &Val) -> bool {
    value.is_keyword()
}

#[inline]
fn is_list(value: &Val) -> bool {
    value.is_list()
}

#[inline]
fn is_vector(value: &Val) -> bool {
    value.is_vector()
}

#[inline]
fn is_map(value: &Val) -> bool {
    value.as_map().is_some()
}

#[inline]
fn is_array(value: &Val) -> bool {
    value.as_array().is_some()
}

#[inline]
fn is_fn(value: &Val) -> bool {
    value.is_function()
}
