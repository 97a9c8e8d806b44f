//! Making collections, and calling them.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use semblance_runtime::__private::ir::{Expr, Node};
use semblance_runtime::__private::value::{Types, Val};

use super::Analysis;
use super::code::Code;
use super::function::Emitter;
use crate::infer::SEQUENCES;
use crate::ownership::{Repr, projected};

/// Values that answer a call as they please.
const OPAQUE: Types = Types::FUNCTION.or(Types::OBJECT);
/// The most items that are put into a collection without a loop.
const MAX_UNROLLED: usize = 16;

fn constant(expr: &Expr) -> Option<&Val> {
    if let Node::Const(value) = &expr.node { Some(value) } else { None }
}

/// The keyword that a call's arguments start with, without its colon.
pub fn operation_name(args: &[Expr]) -> Option<&str> {
    constant(args.first()?)?.as_keyword()
}

pub fn field_positions(Analysis { program, usage, .. }: Analysis) -> HashMap<u64, usize> {
    let mut positions = HashMap::new();
    for &function in &usage.reachable {
        program.function(function).body.walk(&mut |expr| {
            let Node::Map(entries) = &expr.node else { return };
            for (position, key) in entries.iter().step_by(2).enumerate() {
                constant(key).into_iter().for_each(|key| _ = positions.entry(key.word()).or_insert(position));
            }
        });
    }
    positions
}

impl<'p> Emitter<'_, 'p> {
    /// Passes an array of owned items to a function.
    pub fn constructor(&mut self, items: &'p [Expr], function: TokenStream) -> Code {
        let (setup, items) = self.operands(items, false);
        let items = items.into_iter().map(Code::owned);
        Code::new(Repr::Owned, quote!(#function([#(#items),*]))).after(setup)
    }

    pub fn map_literal(&mut self, expr: &Expr, entries: &'p [Expr]) -> Code {
        let atoms = entries.iter().step_by(2).filter_map(constant).filter(|key| key.is_keyword());
        let is_record = atoms.map(Val::word).collect::<HashSet<_>>().len() * 2 == entries.len();
        let (setup, operands) = self.operands(entries, false);
        let pairs = |key_repr| {
            operands.chunks_exact(2).map(move |pair| {
                let (key, value) = (pair[0].clone().to(key_repr), pair[1].clone().owned());
                quote!((#key, #value))
            })
        };
        let map = if entries.is_empty() {
            Code::new(Repr::Owned, quote!(Val::empty_map()))
        } else if is_record && entries.len() <= 2 * MAX_UNROLLED {
            let fields = pairs(Repr::Borrowed);
            Code::new(Repr::Owned, quote!(Val::record([#(#fields),*])))
        } else {
            let pairs = pairs(Repr::Owned);
            self.checked(Repr::Owned, quote!(Val::map([#(#pairs),*])), expr.span)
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
    pub fn projection(&mut self, expr: &Expr, name: &str, whole: &'p Expr, index: Option<&'p Expr>) -> Code {
        let (setup, mut operands) = self.operands([whole].into_iter().chain(index), false);
        let is_lasting = self.analysis.ownership.is_lasting(whole, self.id);
        let whole = operands.remove(0);
        let outlives = is_lasting || whole.repr == Repr::Borrowed && whole.reads.is_some();
        let (reads, whole) = (whole.reads, if is_lasting { whole.lasting() } else { whole.borrowed() });
        let (name, index) = (Self::path(name), operands.pop().map(position).into_iter());
        let mut part = self.checked(Repr::Borrowed, quote!(fast::#name(#whole #(, #index)*)), expr.span);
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
                Some(part) => self.projection(expr, part, head, None),
                None => self.projection(expr, "item", head, args.first()),
            });
        }
        let receiver = self.fact(head);
        let is_data = !receiver.may_be(OPAQUE);
        let is_sequence = receiver.may_be(SEQUENCES.or(Types::STRING));
        if let (Some(name @ ("append" | "with")), true) = (operation_name(args), is_sequence) {
            return self.updated(expr, name, head, &args[1..]);
        }
        if !self.is_hot && !matches!(operation_name(args), Some("map" | "filter" | "reduce" | "sort-by")) {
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
            (Some("pop!"), [_]) => simple(self, "pop", Repr::Owned),
            (Some("shift!"), [_]) => simple(self, "shift", Repr::Owned),
            (Some(name), [_, callback, rest @ ..]) if is_sequence => {
                self.with_callback(expr, name, head, callback, rest)
            }
            (Some(_), [key]) if receiver.may_be(Types::MAP) => {
                let (setup, [map, key_code]) = self.operands_of([head, key], false);
                let (map, guess) = (map.borrowed(), self.field_position(key));
                Some(self.checked(Repr::Owned, quote!(fast::field(#map, #key_code, #guess)), expr.span).after(setup))
            }
            (None, [_]) if receiver.is(Types::MAP.or(Types::NIL)) => {
                Some(self.fast_call(expr, "lookup", Repr::Owned, head, args))
            }
            (None, [index]) if is_sequence && self.fact(index).may_be(Types::INT) => {
                Some(self.indexed(expr, head, index))
            }
            _ => None,
        }
    }

    fn field_position(&self, key: &Expr) -> Literal {
        let position = constant(key).and_then(|key| self.unit.field_positions.get(&key.word()));
        Literal::usize_unsuffixed(position.copied().unwrap_or(0))
    }

    fn indexed(&mut self, expr: &Expr, head: &'p Expr, index: &'p Expr) -> Code {
        let (receiver, item) = (self.fact(head), self.fact(expr));
        let (name, repr) = match self.analysis.facts.unboxed_array(receiver).filter(|&items| item.is(items)) {
            Some(Types::DOUBLE) => ("double_at", Repr::Double),
            Some(_) => ("flag_at", Repr::Bool),
            None if !receiver.may_be(SEQUENCES) => ("character_at", Repr::Owned),
            None if receiver.may_be(Types::VECTOR) => ("index", Repr::Owned),
            None if item.ints().is_some_and(|range| range.is_small()) => ("small_at", Repr::Int),
            None => ("value_at", Repr::Owned),
        };
        let (setup, [head, index]) = self.operands_of([head, index], false);
        let (name, head, index) = (Self::path(name), head.borrowed(), position(index));
        self.checked(repr, quote!(fast::#name(#head, #index)), expr.span).after(setup)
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
        let function = self.known_function(callback)?;
        let callee = self.analysis.program.function(function);
        if !callee.signature.is_plain() || callee.params.len() != count {
            return None;
        }
        let (setup, mut operands) = self.operands([head, callback].into_iter().chain(rest), true);
        let (sequence, closure) = (operands.remove(0).borrowed(), operands.remove(0).borrowed());
        let (name, initial) = (Self::path(name), operands.pop().map(Code::owned).into_iter());
        let direct = self.callback(function, &closure, result);
        Some(
            self.checked(Repr::Owned, quote!(fast::#name(#sequence, #closure, #(#initial,)* #direct)), expr.span)
                .after(setup),
        )
    }

    /// A call that stores a value, when its result is not wanted.
    pub fn store_statement(&mut self, expr: &'p Expr) -> Option<TokenStream> {
        let Node::Call(head, args) = &expr.node else { return None };
        (self.is_hot && self.known_function(head).is_none()).then(|| Some(self.store(expr, head, args, false)?.0))?
    }

    /// The statement that stores a value in an array or a map, and that value if it is to be kept.
    fn store(&mut self, expr: &Expr, head: &'p Expr, args: &'p [Expr], keep: bool) -> Option<(TokenStream, Code)> {
        let receiver = self.fact(head);
        let may_be_map = receiver.may_be(Types::MAP) && !(keep && receiver.may_be(SEQUENCES.or(Types::STRING)));
        let (name, selector, value) = match (operation_name(args), args) {
            (Some("set!"), [_, index, value]) => match self.analysis.facts.unboxed_array(receiver) {
                Some(Types::DOUBLE) if self.fact(value).is(Types::DOUBLE) => ("set_double", Some(index), value),
                Some(Types::BOOL) if self.fact(value).is(Types::BOOL) => ("set_flag", Some(index), value),
                _ => ("set", Some(index), value),
            },
            (Some("push!"), [_, value]) => ("push", None, value),
            (Some("append" | "map" | "filter" | "sort-by"), _) if receiver.may_be(SEQUENCES) => return None,
            (Some(_), [key, value]) if may_be_map => ("set_field", Some(key), value),
            (None, [key, value]) if may_be_map => ("put", Some(key), value),
            _ => return None,
        };
        let guess = selector.filter(|_| name == "set_field").map(|key| self.field_position(key)).into_iter();
        let (setup, mut operands) = self.operands([head].into_iter().chain(selector).chain([value]), keep);
        let (target, value) = (operands.remove(0).borrowed(), operands.pop()?);
        let selector =
            operands.pop().map(|it| if matches!(name, "put" | "set_field") { it.borrowed() } else { position(it) });
        let stored = if keep && value.is_moved() {
            Code::place(value.receiver(), false).knowing(&value.fact)
        } else {
            value.clone()
        };
        let stored = if matches!(name, "set_double" | "set_flag") { stored.unboxed() } else { stored.owned() };
        let (name, selector) = (Self::path(name), selector.into_iter());
        let call =
            self.checked(Repr::Owned, quote!(fast::#name(#target, #(#selector,)* #(#guess,)* #stored)), expr.span);
        let value = value.unboxed();
        let statement = if keep || setup.is_empty() { quote!(#setup #call;) } else { quote!({ #setup #call; }) };
        Some((statement, if value.repr.is_scalar() { value } else { value.owned() }))
    }
}

/// An index, unboxed if it can be.
fn position(index: Code) -> Code {
    if Repr::of(&index.fact) == Repr::Int { index.unboxed() } else { index.borrowed() }
}
