//! Calls: direct where inference knows the function, and through the runtime otherwise.

use proc_macro2::TokenStream;
use quote::quote;
use semblance_runtime::__private::ir::{Expr, FunctionId, Node};
use semblance_runtime::__private::value::Types;

use super::code::Code;
use super::function::Emitter;
use crate::infer::{Argument, Element, match_arguments};
use crate::ownership::{Repr, Storage};
use crate::rewrite::outline::is_part_call;

impl<'p> Emitter<'_, 'p> {
    pub fn call(&mut self, expr: &'p Expr, head: &'p Expr, args: &'p [Expr]) -> Code {
        if let Some(callee) = self.known_function(head)
            && let Some(matched) = match_arguments(&self.analysis.program.function(callee).signature, args.len())
        {
            return self.direct_call(expr, callee, head, args, matched);
        }
        if let Some(call) = self.construction(expr, head, args).or_else(|| self.send(expr, head, args, true)) {
            return call;
        }
        let call = self.collection_call(expr, head, args).or_else(|| self.library_operation(expr, head, args));
        let call = call.unwrap_or_else(|| {
            let (setup, mut operands) = self.operands([head].into_iter().chain(args), false);
            let head = operands.remove(0).borrowed();
            let args = operands.into_iter().map(Code::owned);
            self.checked(Repr::Owned, quote!(ops::call(#head, &mut [#(#args),*])), expr.span).after(setup)
        });
        let unboxed = match self.analysis.facts.unboxed_items(expr).filter(|_| self.fact(expr).may_be(Types::ARRAY)) {
            Some(Element::Double) => quote!(with_unboxed_doubles),
            Some(_) => quote!(with_unboxed_flags),
            None => return call,
        };
        let call = call.owned().receiver();
        Code::new(Repr::Owned, quote!(#call.#unboxed()))
    }

    pub fn known_function(&self, expr: &Expr) -> Option<FunctionId> {
        match expr.node {
            Node::Get(variable) if let Storage::Function(function) = self.storage(variable) => Some(*function),
            Node::Lambda(function) => Some(function),
            _ => self.analysis.facts.function(self.fact(expr)),
        }
    }

    fn direct_call(
        &mut self,
        expr: &Expr,
        callee: FunctionId,
        head: &'p Expr,
        args: &'p [Expr],
        matched: Vec<Argument>,
    ) -> Code {
        if is_part_call(expr) && args.is_empty() {
            self.unit.parts.insert(callee);
        }
        let is_named = matches!(head.node, Node::Get(_) | Node::CurrentFunction | Node::Lambda(_));
        let takes_closure = self.unit.takes_closure(callee);
        let head = (takes_closure || !is_named).then_some(head);
        // A head that is not passed must still be evaluated.
        let (setup, mut operands) = self.operands(head.into_iter().chain(args), !takes_closure && !is_named);
        let closure = head.map(|_| operands.remove(0).borrowed());
        self.invoke(expr, callee, quote!(#closure), &operands, matched).after(setup)
    }

    /// The call itself, of operands that have been evaluated.
    pub fn invoke(
        &mut self,
        expr: &Expr,
        callee: FunctionId,
        closure: TokenStream,
        operands: &[Code],
        matched: Vec<Argument>,
    ) -> Code {
        let passed = matched.into_iter().map(|argument| match argument {
            Argument::Given(index) => operands[index].clone(),
            Argument::Missing => Code::named_constant(quote!(UNBOUND)),
            Argument::Rest(from) => {
                let items = operands[from..].iter().cloned().map(Code::owned);
                Code::new(Repr::Owned, quote!(Val::list_of([#(#items),*])))
            }
        });
        let call = self.unit.invocation(callee, closure, passed.collect());
        let repr = self.unit.result_repr(callee);
        let result = match self.unit.is_fallible(callee) {
            false => Code::new(repr, call),
            true if is_part_call(expr) => self.unwrapped(repr, call),
            true => self.checked(repr, call, expr.span),
        };
        result.knowing(self.analysis.facts.result(callee))
    }

    /// A Rust closure that calls a known function with borrowed items, after an owned accumulator if it takes two.
    pub fn callback(&mut self, function: FunctionId, closure: &Code, result: fn(Code) -> Code) -> TokenStream {
        let program = self.analysis.program;
        let callee = program.function(function);
        let names: Vec<_> =
            callee.params.iter().map(|&param| self.names.lower(&program.variable(param).name)).collect();
        let args = names.iter().zip(&callee.params).enumerate().map(|(index, (name, &param))| {
            let arg = if index + 1 < names.len() {
                Code::new(Repr::Owned, quote!(#name))
            } else {
                Code::new(Repr::Borrowed, quote!(#name))
            };
            arg.knowing(self.analysis.facts.variable(param))
        });
        let call = self.unit.adapted_call(function, quote!(#closure), args.collect(), result);
        quote!(|#(#names),*| #call)
    }
}
