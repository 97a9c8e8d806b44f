//! Loops, and the restart of a function.

use proc_macro2::TokenStream;
use quote::quote;
use semblance_runtime::__private::ir::{Each, Elements, Expr, LabelId, Node};
use semblance_runtime::__private::source::Span;
use semblance_runtime::__private::value::Types;
use syn::Lifetime;

use super::code::{Code, Precedence};
use super::control::{Target, Want};
use super::function::Emitter;
use crate::infer::Range;
use crate::ownership::{Repr, Storage, walks_in_place};

/// What a Rust `for` walks.
struct Iteration {
    setup: TokenStream,
    iterator: TokenStream,
    repr: Repr,
    /// Where producing an element may fail, if it may.
    fails_at: Option<Span>,
}

impl<'p> Emitter<'_, 'p> {
    fn hot<R>(&mut self, write: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.is_hot, true);
        let result = write(self);
        self.is_hot = outer;
        result
    }

    pub fn endless_loop(&mut self, label: Option<Lifetime>, round: &'p Expr) -> TokenStream {
        self.with_views(round, |emitter| {
            let (label, round) = (label.into_iter(), emitter.hot(|emitter| emitter.body(round, Want::Nothing)));
            quote!(#(#label:)* loop { #round })
        })
    }

    /// A loop that is all of a block. One that tests first is a `while`.
    pub fn labelled_loop(&mut self, id: LabelId, round: &'p Expr) -> TokenStream {
        let Target { label, want } = self.targets[&id].clone();
        let ends = |expr: &Expr| matches!(&expr.node, Node::Exit(target, value) if *target == id && matches!(value.node, Node::Const(_)));
        match &round.node {
            Node::If(test, body, exit) if want == Want::Nothing && ends(exit) && self.fact(test).truth().is_none() => {
                self.with_views(round, |emitter| {
                    let (test, body) =
                        emitter.hot(|emitter| (emitter.condition(test).headed(), emitter.body(body, Want::Nothing)));
                    quote!(#label: while #test { #body })
                })
            }
            _ => self.endless_loop(Some(label), round),
        }
    }

    /// What it walks is evaluated after the views are taken, and so counts as part of the loop.
    pub fn each(&mut self, label: Option<Lifetime>, expr: &'p Expr, each: &'p Each) -> TokenStream {
        self.with_views(expr, |emitter| emitter.for_loop(label, each, expr.span))
    }

    fn for_loop(&mut self, label: Option<Lifetime>, each: &'p Each, span: Span) -> TokenStream {
        let Iteration { setup, iterator, repr, fails_at } = match &each.elements {
            Elements::Times(limit) => self.times(limit, span),
            Elements::Range(args, span) => self.range(each, args, *span),
            Elements::Items(sequence) => self.items(sequence, span),
        };
        let is_plain = self.analysis.usage.variable(each.variable).assignments == 0 && fails_at.is_none();
        let (name, binding) = if is_plain && matches!(self.storage(each.variable), Storage::Local(it) if *it == repr) {
            (self.declare(each.variable), quote!())
        } else {
            let name = self.names.lower("element");
            let element = match fails_at {
                Some(span) => self.checked(repr, quote!(#name), span),
                None => Code::new(repr, quote!(#name)),
            };
            // The variable's fact also covers what the body assigns to it, so it may say less than the type does.
            let fact = self.analysis.facts.variable(each.variable);
            let element = if repr.is_scalar() && Repr::of(fact) != repr { element } else { element.knowing(fact) };
            (name, self.initialise(each.variable, element))
        };
        let (label, body) = (label.into_iter(), self.hot(|emitter| emitter.body(&each.body, Want::Nothing)));
        let statement = quote!(#(#label:)* for #name in #iterator { #binding #body });
        if setup.is_empty() { statement } else { quote!({ #setup #statement }) }
    }

    fn times(&mut self, limit: &'p Expr, span: Span) -> Iteration {
        let (setup, [limit]) = self.operands_of([limit], false);
        let limit = if Repr::of(&limit.fact) == Repr::Int {
            limit.unboxed()
        } else {
            let limit = limit.borrowed();
            self.checked(Repr::Int, quote!(Walk::rounds(#limit)), span)
        };
        Iteration { setup, iterator: numbers(Code::int(0), limit), repr: Repr::Int, fails_at: None }
    }

    fn range(&mut self, each: &Each, args: &'p [Expr], span: Span) -> Iteration {
        let (setup, args) = self.operands(args, false);
        let is_int = |arg: &Code| Repr::of(&arg.fact) == Repr::Int;
        let counts = self.analysis.facts.variable(each.variable).ints().is_some_and(Range::is_small);
        let iterator = match &args[..] {
            [end] if is_int(end) => numbers(Code::int(0), end.clone().unboxed()),
            [from, end] if is_int(from) && is_int(end) => numbers(from.clone().unboxed(), end.clone().unboxed()),
            _ if counts => {
                let args = args.into_iter().map(Code::borrowed);
                self.checked(Repr::Owned, quote!(fast::range(&[#(#args),*])), span).headed()
            }
            _ => {
                let args = args.into_iter().map(Code::borrowed);
                let walk = self.checked(Repr::Owned, quote!(Walk::range(Ref::values(&[#(#args),*]))), span);
                return Iteration { setup, iterator: walk.headed(), repr: Repr::Owned, fails_at: Some(span) };
            }
        };
        Iteration { setup, iterator, repr: Repr::Int, fails_at: None }
    }

    fn items(&mut self, expr: &'p Expr, span: Span) -> Iteration {
        let (mut setup, [mut sequence]) = self.operands_of([expr], false);
        if !walks_in_place(self.fact(expr)) {
            let sequence = sequence.owned();
            let iterator = self.checked(Repr::Owned, quote!(Walk::items(#sequence)), span).headed();
            return Iteration { setup, iterator, repr: Repr::Owned, fails_at: Some(span) };
        }
        if !self.analysis.ownership.is_lasting(expr, self.id) {
            sequence = self.named(sequence.owned(), &mut setup);
        }
        let sequence = sequence.lasting();
        let items = if self.fact(expr).may_be(Types::LIST) { quote!(items) } else { quote!(vector_items) };
        let iterator = self.checked(Repr::Owned, quote!(fast::#items(#sequence)), span).headed();
        Iteration { setup, iterator, repr: Repr::Borrowed, fails_at: None }
    }

    pub fn recur(&mut self, args: &'p [Expr]) -> TokenStream {
        let Some((label, holders)) = self.restart.clone() else { return quote!() };
        let params = &self.analysis.program.function(self.id).params;
        let (setup, values) = self.operands(args, false);
        let (mut targets, mut sources) = (Vec::new(), Vec::new());
        for (((value, arg), &param), holder) in values.into_iter().zip(args).zip(params).zip(holders) {
            let is_unchanged =
                matches!(arg.node, Node::Get(it) if it == param) && value.is_stable && value.reads == Some(param);
            if !is_unchanged || !setup.is_empty() {
                targets.push(holder);
                sources.push(match self.analysis.ownership.parameter(param) {
                    Repr::Borrowed => value.lasting(),
                    repr => value.to(repr),
                });
            }
        }
        let assignment = match (&targets[..], &sources[..]) {
            ([], _) => quote!(),
            ([target], [source]) => quote!(#target = #source;),
            _ => quote!((#(#targets),*) = (#(#sources),*);),
        };
        quote!(#setup #assignment continue #label;)
    }
}

fn numbers(from: Code, end: Code) -> TokenStream {
    quote::ToTokens::into_token_stream(from.binary(quote!(..), Precedence::Comparison, end))
}
