//! Calls of built-in functions: Rust's own operations, a fast path, or the library's function.

use quote::quote;
use semblance_runtime::__private::ir::Expr;
use semblance_runtime::__private::library::Builtin;
use semblance_runtime::__private::value::Types;

use super::code::Code;
use super::collections::fast_path;
use super::function::Emitter;
use crate::infer::{Arithmetic, Comparison, Element};
use crate::ownership::{Repr, projected};

impl<'p> Emitter<'_, 'p> {
    pub fn builtin(&mut self, expr: &'p Expr, builtin: &Builtin, args: &'p [Expr]) -> Code {
        if let Some(code) = self.class_builtin(expr, builtin.name, args) {
            return code;
        }
        let special = match (Arithmetic::named(builtin.name), Comparison::named(builtin.name), args) {
            (Some(operation), _, [_, _, ..]) => self.arithmetic(expr, operation, args),
            (_, Some(comparison), [_, _, ..]) => self.comparison(expr, comparison, args),
            (_, _, [arg]) => self.unary(expr, builtin.name, arg),
            (_, _, [block, index]) if builtin.name == "#rust" => self.unit.rust_function(block, index),
            _ => None,
        };
        special.or_else(|| self.collection_builtin(expr, builtin.name, args)).unwrap_or_else(|| {
            let (setup, args) = self.operands(args, false);
            let (name, args) = (Self::path(builtin.rust_name), args.into_iter().map(Code::borrowed));
            self.checked(Repr::Owned, quote!(library::#name(&[#(#args),*])), expr.span).after(setup)
        })
    }

    fn unary(&mut self, expr: &'p Expr, name: &str, arg: &'p Expr) -> Option<Code> {
        let method = match name {
            "not" => return Some(self.condition(arg).prefixed(quote!(!))),
            "car" | "cdr" if projected(expr, self.analysis.facts).is_some() => {
                return Some(self.projection(expr, &fast_path(name), arg, None));
            }
            "nil?" => "is_nil",
            "number?" => "is_number",
            "int?" => "is_int",
            "double?" => "is_double",
            "string?" => "is_string",
            "symbol?" => "is_symbol",
            "keyword?" => "is_keyword",
            "list?" => "is_list",
            "vector?" => "is_vector",
            "map?" => "is_map",
            "array?" => "is_array",
            _ => return self.numeric_function(expr, name, arg),
        };
        let (setup, [value]) = self.operands_of([arg], false);
        let (value, method) = (value.receiver(), Self::path(method));
        Some(Code::new(Repr::Bool, quote!(#value.#method())).after(setup))
    }

    fn collection_builtin(&mut self, expr: &'p Expr, name: &str, args: &'p [Expr]) -> Option<Code> {
        let unboxed = self.analysis.facts.unboxed_items(expr);
        Some(match (name, args) {
            ("list", _) if self.is_hot && args.len() <= 16 => self.constructor(args, quote!(Val::list_of)),
            ("array", _) if unboxed.is_some() => {
                let is_doubles = unboxed == Some(Element::Double);
                let (make, repr) =
                    if is_doubles { (quote!(double_array), Repr::Double) } else { (quote!(flag_array), Repr::Bool) };
                let (setup, items) = self.operands(args, false);
                let items = items.into_iter().map(|item| item.to(repr));
                Code::new(Repr::Owned, quote!(Val::#make([#(#items),*]))).after(setup)
            }
            ("array/make", [length, _]) if unboxed.is_some() => {
                self.fast_call(expr, "unboxed_array", Repr::Owned, length, &args[1..])
            }
            ("#same", [left, right]) => {
                let (setup, [left, right]) = self.operands_of([left, right], false);
                let (left, right) = (left.receiver(), right.borrowed());
                Code::new(Repr::Bool, quote!(#left.same_as(#right))).after(setup)
            }
            _ if !self.is_hot => return None,
            ("cons", [item, list]) => {
                let (setup, [item, list]) = self.operands_of([item, list], false);
                let (is_list, item, list) = (list.fact.is(Types::LIST), item.owned(), list.owned());
                match is_list {
                    true => Code::new(Repr::Owned, quote!(Val::cons(#item, #list))),
                    false => self.checked(Repr::Owned, quote!(fast::cons(#item, #list)), expr.span),
                }
                .after(setup)
            }
            ("map/update", [map, key, callback, default @ ..]) => {
                self.map_update(expr, [map, key], callback, default)?
            }
            ("car", [list]) => self.fast_call(expr, "any_car", Repr::Owned, list, &[]),
            ("cdr", [list]) => self.fast_call(expr, "any_cdr", Repr::Owned, list, &[]),
            ("length", [list]) if self.fact(list).is(Types::LIST) => {
                self.fast_call(expr, "list_length", Repr::Int, list, &[])
            }
            ("length", [subject]) => self.fast_call(expr, "length", Repr::Int, subject, &[]),
            ("char-code", [text]) => self.fast_call(expr, "char_code", Repr::Int, text, &[]),
            _ => return None,
        })
    }
}
