//! Making collections, and calling them.

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::quote;
use semblance_runtime::__private::ir::{Expr, FunctionId, Node};
use semblance_runtime::__private::library;
use semblance_runtime::__private::value::{Types, Val};

use super::code::Code;
use super::function::Emitter;
use crate::infer::SEQUENCES;
use crate::ownership::{Repr, projected};

/// Values that answer a call as they please.
pub const OPAQUE: Types = Types::FUNCTION.or(Types::OBJECT);
/// The most items that are put into a collection without a loop.
const MAX_UNROLLED: usize = 16;

pub fn constant(expr: &Expr) -> Option<&Val> {
    if let Node::Const(value) = &expr.node { Some(value) } else { None }
}

/// The keyword that a call's arguments start with, without its colon.
pub fn operation_name(args: &[Expr]) -> Option<&str> {
    constant(args.first()?)?.as_keyword()
}

pub fn fast_path(name: &str) -> TokenStream {
    let name = Emitter::path(name);
    quote!(fast::#name)
}

impl<'p> Emitter<'_, 'p> {
    /// Passes an array of owned items to a function.
    pub fn constructor(&mut self, items: &'p [Expr], function: TokenStream) -> Code {
        let (setup, items) = self.operands(items, false);
        let items = items.into_iter().map(Code::owned);
        Code::new(Repr::Owned, quote!(#function([#(#items),*]))).after(setup)
    }

    /// Passes a slice of borrowed items to a function.
    pub fn literal(&mut self, items: &'p [Expr], function: TokenStream) -> Code {
        let (setup, items) = self.operands(items, false);
        let items = items.into_iter().map(Code::borrowed);
        Code::new(Repr::Owned, quote!(#function(&[#(#items),*]))).after(setup)
    }

    pub fn map_literal(&mut self, expr: &Expr, entries: &'p [Expr]) -> Code {
        let atoms = entries.iter().step_by(2).filter_map(constant).filter(|key| key.is_keyword());
        let is_record = atoms.map(Val::word).collect::<HashSet<_>>().len() * 2 == entries.len();
        let (setup, operands) = self.operands(entries, false);
        let map = if entries.is_empty() {
            Code::new(Repr::Owned, quote!(Val::empty_map()))
        } else if is_record && self.is_hot && entries.len() <= 2 * MAX_UNROLLED {
            let keys = operands.iter().step_by(2);
            let values = operands.iter().skip(1).step_by(2).cloned().map(Code::owned);
            Code::new(Repr::Owned, quote!(Val::record([#((#keys, #values)),*])))
        } else {
            let entries = operands.into_iter().map(Code::borrowed);
            self.checked(Repr::Owned, quote!(data::map(&[#(#entries),*])), expr.span)
        };
        map.after(setup)
    }

    /// A call of a fast path that borrows its first operand.
    pub fn fast_call(&mut self, expr: &Expr, name: &str, repr: Repr, subject: &'p Expr, args: &'p [Expr]) -> Code {
        let (setup, mut operands) = self.operands([subject].into_iter().chain(args), false);
        let (name, subject) = (Self::path(name), operands.remove(0).borrowed());
        let args = operands.into_iter().map(Code::borrowed);
        self.checked(repr, quote!(fast::#name(#subject #(, #args)*)), expr.span).after(setup)
    }

    /// A part of an immutable collection, borrowed from it if that outlives the statement.
    pub fn projection(
        &mut self,
        expr: &Expr,
        function: &TokenStream,
        whole: &'p Expr,
        index: Option<&'p Expr>,
    ) -> Code {
        let (setup, mut operands) = self.operands([whole].into_iter().chain(index), false);
        let is_lasting = self.analysis.ownership.is_lasting(whole, self.id);
        let whole = operands.remove(0);
        let outlives = is_lasting || whole.repr == Repr::Borrowed && whole.reads.is_some();
        let (reads, whole) = (whole.reads, if is_lasting { whole.lasting() } else { whole.borrowed() });
        let index = operands.pop().map(Code::index).into_iter();
        let mut part = self.checked(Repr::Borrowed, quote!(#function(#whole #(, #index)*)), expr.span);
        part.reads = reads.filter(|_| outlives);
        let part = part.knowing(self.fact(expr)).unboxed();
        if outlives || part.repr.is_scalar() { part } else { part.owned() }.after(setup)
    }

    /// A call that may well be to a collection, if there is a better way than the general one.
    pub fn collection_call(&mut self, expr: &'p Expr, head: &'p Expr, args: &'p [Expr]) -> Option<Code> {
        if projected(expr, self.analysis.facts).is_some()
            && (self.is_hot || self.analysis.ownership.is_lasting(head, self.id))
        {
            return Some(match operation_name(args) {
                Some(part) => self.projection(expr, &fast_path(part), head, None),
                None if self.fact(head).may_be(Types::PAIR) => {
                    self.projection(expr, &fast_path("item"), head, args.first())
                }
                None => self.projection(expr, &quote!(proved::item), head, args.first()),
            });
        }
        let receiver = self.fact(head);
        let is_data = !receiver.may_be(OPAQUE);
        let is_sequence = receiver.may_be(SEQUENCES.or(Types::STRING));
        if let (Some(name @ ("append" | "with")), true) = (operation_name(args), is_sequence) {
            return self.updated(expr, name, head, &args[1..]);
        }
        if !self.is_hot && !matches!(operation_name(args), Some("map" | "filter" | "reduce" | "sort-by" | "length")) {
            return None;
        }
        if is_data && let Some((statement, value)) = self.store(expr, head, args, true) {
            return Some(value.after(statement));
        }
        let simple = |emitter: &mut Self, name, repr| Some(emitter.fast_call(expr, name, repr, head, &[]));
        match (operation_name(args), args) {
            (Some("length"), [_]) if is_data && !receiver.may_be(Types::MAP) => simple(self, "length_of", Repr::Int),
            (Some("length"), [_]) if is_sequence => simple(self, "any_length", Repr::Owned),
            (Some("head"), [_]) if is_sequence => simple(self, "any_head", Repr::Owned),
            (Some("tail"), [_]) if is_sequence => simple(self, "any_tail", Repr::Owned),
            (Some("last"), [_]) if is_sequence => simple(self, "last", Repr::Owned),
            (Some("pop!"), [_]) => simple(self, "pop", Repr::Owned),
            (Some("shift!"), [_]) => simple(self, "shift", Repr::Owned),
            (Some(name), [_, callback, rest @ ..]) if is_sequence => {
                self.with_callback(expr, name, head, callback, rest)
            }
            (Some(_), [key]) if receiver.may_be(Types::MAP) => Some(self.field(expr, head, key)),
            (None, [_]) if receiver.is(Types::MAP.or(Types::NIL)) => {
                Some(self.fast_call(expr, "lookup", Repr::Owned, head, args))
            }
            (None, [index]) if is_sequence && self.fact(index).may_be(Types::INT) => {
                Some(self.indexed(expr, head, index))
            }
            _ => None,
        }
    }

    /// A keyword operation of a value that is known to be a sequence, without the search for it by name.
    pub fn library_operation(&mut self, expr: &Expr, head: &'p Expr, args: &'p [Expr]) -> Option<Code> {
        let operation = library::lookup(&format!(":{}", operation_name(args)?))?;
        if !self.fact(head).is(SEQUENCES.or(Types::STRING)) {
            return None;
        }
        let (setup, operands) = self.operands([head].into_iter().chain(&args[1..]), false);
        let (name, operands) = (Self::path(operation.rust_name), operands.into_iter().map(Code::borrowed));
        Some(self.checked(Repr::Owned, quote!(library::#name(&[#(#operands),*])), expr.span).after(setup))
    }

    /// `:append` and `:with`, which take their receiver so that they can reuse it.
    fn updated(&mut self, expr: &Expr, name: &str, head: &'p Expr, args: &'p [Expr]) -> Option<Code> {
        if !matches!((name, args), ("append", [_]) | ("with", [_, _])) {
            return None;
        }
        let (setup, operands) = self.operands([head].into_iter().chain(args), false);
        let (name, operands) = (Self::path(name), operands.into_iter().map(Code::owned));
        Some(self.checked(Repr::Owned, quote!(fast::#name(#(#operands),*)), expr.span).after(setup))
    }

    /// The function that a callback is known to be, if it takes just that many arguments.
    fn plain_callback(&mut self, callback: &'p Expr, count: usize) -> Option<FunctionId> {
        let function = self.known_function(callback)?;
        let callee = self.analysis.program.function(function);
        (callee.signature.is_plain() && callee.params.len() == count).then_some(function)
    }

    /// A `map/update` whose callback is a known function, which it calls directly.
    pub fn map_update(
        &mut self,
        expr: &Expr,
        place: [&'p Expr; 2],
        callback: &'p Expr,
        default: &'p [Expr],
    ) -> Option<Code> {
        let function = self.plain_callback(callback, 1)?;
        let made = (self.unit.takes_closure(function) || !matches!(callback.node, Node::Lambda(_))).then_some(callback);
        let (setup, operands) = self.operands(place.into_iter().chain(made).chain(default), true);
        let mut operands = operands.into_iter().map(Code::borrowed);
        let place: Vec<_> = operands.by_ref().take(2).collect();
        self.unit.callbacks.insert(function);
        let closure = made.and_then(|_| operands.next()).unwrap_or_else(|| self.static_function(function));
        let default = operands.next().map_or(quote!(Ref::NIL), |default| quote!(#default));
        let direct = self.callback(function, &closure, Code::owned);
        let call = quote!(fast::update(#(#place,)* #closure, #default, #direct));
        Some(self.checked(Repr::Owned, call, expr.span).after(setup))
    }

    /// An operation whose callback is a known function, as a loop that calls it directly.
    fn with_callback(
        &mut self,
        expr: &Expr,
        name: &str,
        head: &'p Expr,
        callback: &'p Expr,
        rest: &'p [Expr],
    ) -> Option<Code> {
        let (name, count, result): (_, _, fn(Code) -> Code) = match (name, rest) {
            ("map", []) => ("map", 1, Code::owned),
            ("filter", []) => ("filter", 1, Code::truth),
            ("sort-by", []) => ("sort_by", 1, Code::owned),
            ("reduce", [_]) => ("reduce", 2, Code::owned),
            _ => return None,
        };
        let function = self.plain_callback(callback, count)?;
        // Where nothing can keep or compare the closure, one that captures nothing need not be made.
        let is_seen = self.fact(head).may_be(OPAQUE.or(Types::MAP)) || self.unit.takes_closure(function);
        let made = (is_seen || !matches!(callback.node, Node::Lambda(_))).then_some(callback);
        let (setup, mut operands) = self.operands([head].into_iter().chain(made).chain(rest), true);
        let sequence = operands.remove(0).borrowed();
        let sequence = match self.fact(head).only(SEQUENCES) {
            lists if lists.is(Types::LIST) => quote!(fast::List(#sequence)),
            vectors if vectors.is(Types::VECTOR) => quote!(fast::Vector(#sequence)),
            _ => quote!(#sequence),
        };
        self.unit.callbacks.insert(function);
        let closure = if made.is_some() { operands.remove(0).borrowed() } else { self.static_function(function) };
        let (name, initial) = (Self::path(name), operands.pop().map(Code::owned).into_iter());
        let direct = self.callback(function, &closure, result);
        Some(
            self.checked(Repr::Owned, quote!(fast::#name(#sequence, #closure, #(#initial,)* #direct)), expr.span)
                .after(setup),
        )
    }
}
