//! The operands of one operation, in an order that both Semblance and Rust's borrow checker accept.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;
use semblance_runtime::__private::ir::{Expr, Node, VarId};

use super::code::Code;
use super::control::{is_control, is_logical};
use super::function::Emitter;
use crate::ownership::{Repr, Storage};

/// What the operands of one operation do to a variable.
#[derive(Default)]
struct Traffic {
    /// The operands that mention it, assign it, and move it.
    mentions: Vec<usize>,
    assignments: Vec<usize>,
    moves: Vec<usize>,
}

impl<'p> Emitter<'_, 'p> {
    pub fn operands_of<const N: usize>(&mut self, exprs: [&'p Expr; N], name_each: bool) -> (TokenStream, [Code; N]) {
        let (setup, codes) = self.operands(exprs, name_each);
        let mut codes = codes.into_iter();
        (setup, std::array::from_fn(|_| codes.next().unwrap_or_else(|| Code::named_constant(quote!(NIL)))))
    }

    /// Statements to run first, and code for each operand. That code must be used once each and in order, unless
    /// `name_each` asks for it all to be stable.
    pub fn operands(&mut self, exprs: impl IntoIterator<Item = &'p Expr>, name_each: bool) -> (TokenStream, Vec<Code>) {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let mut codes: Vec<Code> = exprs.iter().map(|expr| self.operand(expr)).collect();
        // A block has no type of its own, and reads better with a name.
        let mut name_each = name_each || exprs.iter().any(|expr| is_control(expr) && !is_logical(expr));
        let traffic = self.traffic(&exprs, &codes);
        for (index, code) in codes.iter_mut().enumerate() {
            let Some((variable, traffic)) = code.reads.and_then(|variable| traffic.get_key_value(&variable)) else {
                continue;
            };
            let elsewhere = |operands: &[usize]| operands.iter().any(|&other| other != index);
            let later = |operands: &[usize]| operands.last().is_some_and(|&last| last > index);
            if later(&traffic.assignments) || later(&traffic.moves) || !code.is_stable && elsewhere(&traffic.moves) {
                if matches!(self.storage(*variable), Storage::Local(Repr::Owned)) {
                    // Unless it moves to a name of its own, lending it would borrow the variable after all.
                    name_each |= code.is_moved();
                    let unboxed = code.clone().unboxed();
                    *code = if unboxed.repr.is_scalar() { unboxed } else { unboxed.owned() };
                }
                code.is_stable = false;
            } else if code.is_moved() && elsewhere(&traffic.mentions) {
                name_each = true;
            }
        }
        let mut setup = TokenStream::new();
        for code in codes.iter_mut().filter(|code| name_each && !code.is_stable) {
            *code = self.named(code.clone(), &mut setup);
        }
        (setup, codes)
    }

    fn operand(&mut self, expr: &'p Expr) -> Code {
        match Repr::of(self.fact(expr)) {
            _ if !is_control(expr) => self.code(expr),
            _ if is_logical(expr) => self.condition(expr),
            Repr::Owned if self.analysis.ownership.is_lasting(expr, self.id) => self.value(expr, Repr::Borrowed),
            repr => self.value(expr, repr),
        }
    }

    /// Evaluates code into a new local. An owned one may be used as a `Val` once.
    pub fn named(&mut self, code: Code, setup: &mut TokenStream) -> Code {
        let (name, code) = (self.names.lower("operand"), code.unboxed());
        let repr = code.repr;
        if repr == Repr::Owned && code.fact.is_seldom_counted() && self.is_hot {
            setup.extend(quote!(let #name = Number::new(#code);));
            return Code::place(quote!(#name), false).or_owned(quote!(#name.clone_number())).knowing(&code.fact);
        }
        setup.extend(quote!(let #name: #repr = #code;));
        let mut local =
            if repr == Repr::Owned { Code::place(quote!(#name), true) } else { Code::new(repr, quote!(#name)) };
        local.reads = code.reads.filter(|_| repr == Repr::Borrowed);
        local.stable().knowing(&code.fact)
    }

    fn traffic(&self, exprs: &[&Expr], codes: &[Code]) -> HashMap<VarId, Traffic> {
        let read = codes.iter().filter_map(|code| code.reads).filter(|_| exprs.len() > 1);
        let mut traffic: HashMap<VarId, Traffic> = read.map(|variable| (variable, Traffic::default())).collect();
        for (index, operand) in exprs.iter().enumerate().take(if traffic.is_empty() { 0 } else { usize::MAX }) {
            operand.walk(&mut |expr| {
                let captured =
                    if let Node::Lambda(inner) = expr.node { self.analysis.usage.captures(inner) } else { &[] };
                for variable in expr.mentions().iter().chain(captured) {
                    let Some(traffic) = traffic.get_mut(variable) else { continue };
                    traffic.mentions.push(index);
                    traffic.assignments.extend(matches!(expr.node, Node::Set(..)).then_some(index));
                    traffic.moves.extend(self.moves.contains(expr).then_some(index));
                }
            });
        }
        traffic
    }
}
