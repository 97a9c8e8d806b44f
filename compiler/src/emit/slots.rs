//! Reading and writing the items of arrays and the fields of maps.

use std::collections::HashMap;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use semblance_runtime::__private::ir::{Expr, Node};
use semblance_runtime::__private::value::{Keyword, Types};

use super::Analysis;
use super::code::Code;
use super::collections::{constant, fast_path, operation_name};
use super::function::Emitter;
use super::views::View;
use crate::infer::{Element, SEQUENCES};
use crate::ownership::Repr;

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

/// A function of the runtime that reads or writes a slot, and the type that it gives or takes.
pub struct Access {
    pub function: TokenStream,
    pub repr: Repr,
    /// Of a keyword among a map's entries.
    position: Option<Literal>,
}

impl Access {
    pub fn general(name: &str) -> Self {
        Self { function: fast_path(name), repr: Repr::Owned, position: None }
    }

    pub fn proved(prefix: &str, element: Element, suffix: &str) -> Self {
        let (name, repr) = match element {
            Element::Double => ("double", Repr::Double),
            Element::Flag => ("flag", Repr::Bool),
            Element::Small => ("small", Repr::Int),
            Element::Number => ("number", Repr::Owned),
            Element::Value => ("value", Repr::Owned),
        };
        let name = format_ident!("{prefix}{name}{suffix}");
        Self { function: quote!(proved::#name), repr, position: None }
    }
}

impl<'p> Emitter<'_, 'p> {
    /// `prefix` is empty for reading, and `set_` for writing.
    fn field_access(&self, prefix: &str, map: &Expr, key: &Expr) -> Access {
        let key = constant(key).and_then(Keyword::of);
        let (access, position) = match key.and_then(|key| self.analysis.facts.proved_field(self.fact(map), key)) {
            Some((position, element)) => (Access::proved(prefix, element, "_field"), position),
            None => {
                let guess = key.and_then(|key| self.unit.field_positions.get(&key.by_ref().word()));
                (Access::general(&format!("{prefix}field")), guess.copied().unwrap_or(0))
            }
        };
        Access { position: Some(Literal::usize_unsuffixed(position)), ..access }
    }

    /// `(map :keyword)`
    pub fn field(&mut self, expr: &Expr, map: &'p Expr, key: &'p Expr) -> Code {
        let Access { function, repr, position } = self.field_access("", map, key);
        let (setup, [map, key]) = self.operands_of([map, key], false);
        let map = map.borrowed();
        self.checked(repr, quote!(#function(#map, #key, #position)), expr.span).after(setup)
    }

    /// Whether a form takes one character of a string.
    pub fn is_character(&self, expr: &Expr) -> bool {
        let Node::Call(head, args) = &expr.node else { return false };
        let others = SEQUENCES.or(Types::MAP).or(Types::FUNCTION).or(Types::OBJECT);
        !self.fact(head).may_be(others) && matches!(&args[..], [index] if !self.fact(index).may_be(Types::KEYWORD))
    }

    /// `(sequence index)`
    pub fn indexed(&mut self, expr: &Expr, head: &'p Expr, index: &'p Expr) -> Code {
        let (receiver, is_index) = (self.fact(head), !self.fact(index).may_be(Types::KEYWORD));
        if let Some(View { name, repr }) = self.view(head).filter(|_| is_index) {
            let (setup, [index]) = self.operands_of([index], false);
            let index = index.index();
            return self.checked(repr, quote!(#name.get(#index)), expr.span).after(setup);
        }
        let proved = self.analysis.facts.proved_array(receiver).filter(|_| is_index);
        let Access { function, repr, .. } = match proved {
            Some(element) => Access::proved("", element, "_at"),
            None if self.is_character(expr) => Access { repr: Repr::Borrowed, ..Access::general("character") },
            None if self.fact(expr).is(Types::DOUBLE) => Access { repr: Repr::Double, ..Access::general("double_at") },
            None if !receiver.may_be(SEQUENCES) => Access::general("character_at"),
            None => Access::general(if receiver.may_be(Types::VECTOR) { "index" } else { "value_at" }),
        };
        let (setup, [head, index]) = self.operands_of([head, index], false);
        let (head, index) = (head.borrowed(), index.index());
        self.checked(repr, quote!(#function(#head, #index)), expr.span).after(setup)
    }

    /// A call that stores a value, when its result is not wanted.
    pub fn store_statement(&mut self, expr: &'p Expr) -> Option<TokenStream> {
        let Node::Call(head, args) = &expr.node else { return None };
        if let Some(call) = self.send(expr, head, args, false) {
            return Some(quote!(#call;));
        }
        (self.is_hot && self.known_function(head).is_none()).then(|| Some(self.store(expr, head, args, false)?.0))?
    }

    /// The operands of a store whose value is `(current :append more)` or `(+ current more)`. The slot often holds
    /// `current`, and is emptied first so that it can grow in place.
    fn growth_in_slot(
        &mut self,
        head: &'p Expr,
        selector: &'p Expr,
        value: &'p Expr,
    ) -> Option<(TokenStream, Vec<Code>)> {
        let (current, more, is_append) = match &value.node {
            Node::Call(current, args) if operation_name(args) == Some("append") && args.len() == 2 => {
                (&**current, &args[1], true)
            }
            Node::CallBuiltin(builtin, args) if builtin.name == "+" && args.len() == 2 => (&args[0], &args[1], false),
            _ => return None,
        };
        let can_grow = if is_append { Types::VECTOR } else { Types::VECTOR.or(Types::STRING) };
        if !self.fact(value).may_be(can_grow) {
            return None;
        }
        let (mut setup, [head, selector, current, more]) = self.operands_of([head, selector, current, more], true);
        let current = self.named(current.owned(), &mut setup);
        let lend = |code: &Code| code.clone().borrowed();
        let (collection, key, held, added) = (lend(&head), lend(&selector), lend(&current), lend(&more));
        setup.extend(quote!(fast::detach(#collection, #key, #held, #added, #is_append);));
        let (function, current, more) =
            (fast_path(if is_append { "append" } else { "add" }), current.owned(), more.owned());
        let grown = self.checked(Repr::Owned, quote!(#function(#current, #more)), value.span).knowing(self.fact(value));
        let grown = self.named(grown, &mut setup);
        Some((setup, vec![head, selector, grown]))
    }

    /// The statement that stores a value in an array or a map, and that value if it is to be kept.
    pub fn store(&mut self, expr: &Expr, head: &'p Expr, args: &'p [Expr], keep: bool) -> Option<(TokenStream, Code)> {
        if let (Some("set!"), [_, index, value], Some(View { name, repr })) =
            (operation_name(args), args, self.view(head))
        {
            let (setup, [index, value]) = self.operands_of([index, value], keep);
            let (index, value) = (index.index(), value.to(repr));
            let call = self.checked(Repr::Owned, quote!(#name.set(#index, #value)), expr.span);
            return Some((
                if keep || setup.is_empty() { quote!(#setup #call;) } else { quote!({ #setup #call; }) },
                value,
            ));
        }
        let receiver = self.fact(head);
        let may_be_map = receiver.may_be(Types::MAP) && !(keep && receiver.may_be(SEQUENCES.or(Types::STRING)));
        let (access, selector, value) = match (operation_name(args), args) {
            (Some("set!"), [_, index, value]) => match self.analysis.facts.proved_array(receiver) {
                Some(element) => (Access::proved("set_", element, ""), Some(index), value),
                None => (Access::general("set"), Some(index), value),
            },
            (Some("push!"), [_, value]) => (Access::general("push"), None, value),
            (Some("append" | "map" | "filter" | "sort-by"), _) if receiver.may_be(SEQUENCES) => return None,
            (Some(_), [key, value]) if may_be_map => (self.field_access("set_", head, key), Some(key), value),
            (None, [key, value]) if may_be_map => (Access::general("put"), Some(key), value),
            _ => return None,
        };
        // On a collection of the other kind the call means something else, and would leave the slot empty.
        let other_kind = if args.len() == 3 { Types::MAP } else { Types::ARRAY };
        let grown = selector
            .filter(|_| !receiver.may_be(other_kind))
            .and_then(|selector| self.growth_in_slot(head, selector, value));
        let (setup, mut operands) =
            grown.unwrap_or_else(|| self.operands([head].into_iter().chain(selector).chain([value]), keep));
        let (target, value) = (operands.remove(0).borrowed(), operands.pop()?);
        let selector = operands.pop().map(if args.len() == 3 { Code::index } else { Code::borrowed }).into_iter();
        let is_lent = keep && value.is_moved();
        let stored = if is_lent { Code::place(value.receiver(), false).knowing(&value.fact) } else { value.clone() };
        let (function, position, stored) = (access.function, access.position.into_iter(), stored.to(access.repr));
        let call =
            self.checked(Repr::Owned, quote!(#function(#target, #(#selector,)* #(#position,)* #stored)), expr.span);
        let value = value.unboxed();
        let statement = if keep || setup.is_empty() { quote!(#setup #call;) } else { quote!({ #setup #call; }) };
        Some((statement, if value.repr.is_scalar() { value } else { value.owned() }))
    }
}
