//! The results of calls: to functions, to maps, and to sequences.

use semblance_runtime::__private::ir::{Expr, FunctionId};
use semblance_runtime::__private::library;
use semblance_runtime::__private::ops::Signature;
use semblance_runtime::__private::value::{Keyword, Types};

use super::builtins::LENGTH;
use super::collections::literal_keyword;
use super::fact::SEQUENCES;
use super::flow::Inference;
use super::{ExprId, Fact};

/// Where a parameter gets its value in one call.
pub enum Argument {
    Given(usize),
    Missing,
    /// A list of the arguments from this one on.
    Rest(usize),
}

/// One for each parameter, unless the count is wrong or the function takes keys.
pub fn match_arguments(signature: &Signature, count: usize) -> Option<Vec<Argument>> {
    let positional = signature.required + signature.optional;
    let given = (0..positional).map(|index| if index < count { Argument::Given(index) } else { Argument::Missing });
    let rest = signature.rest.then_some(Argument::Rest(positional.min(count)));
    (signature.keys.is_empty() && signature.arity().accepts(count)).then(|| given.chain(rest).collect())
}

/// Whether a keyword operation changes an array's length. Any other that could lets the array escape.
pub fn resizes(operation: &str) -> bool {
    matches!(operation.trim_start_matches(':'), "push!" | "pop!" | "shift!")
}

impl<'p> Inference<'p> {
    pub fn call(&mut self, expr: &'p Expr, head: &'p Expr, args: &'p [Expr]) -> Fact {
        let (head, facts) = (self.expr(head), self.all(args));
        if facts.iter().any(Fact::is_never) {
            return Fact::NEVER;
        }
        let mut callees = head.only(Types::FUNCTION.or(Types::OBJECT));
        let sent = args.first().and_then(literal_keyword).map(|key| self.send(&mut callees, key, &facts[1..]));
        let mut result = self.apply(&callees, &facts, self.frame.in_loop).join(&sent.unwrap_or(Fact::NEVER));
        let maps = head.only(Types::MAP);
        match (args, &facts[..]) {
            _ if maps.is_never() => {}
            ([key], _) => result = result.join(&self.read_key(&maps, key)),
            ([key, _], [_, value]) => {
                self.write_key(&maps, key, value);
                result = result.join(value);
            }
            _ => {}
        }
        let sequences = head.only(SEQUENCES.or(Types::STRING));
        let index = match (args.first().and_then(literal_keyword), &facts[..]) {
            (None, [index]) if !index.may_be(Types::KEYWORD) => Some(0..1),
            (Some(name), [_, _, _]) if name == Keyword::new("set!") => Some(1..2),
            _ => None,
        };
        if let Some(index) = index.filter(|_| sequences.types == head.types) {
            self.require_integers(args, index, LENGTH.join(LENGTH.negate()));
        }
        if sequences.is_never() {
            return result;
        }
        let made = self.call_sequence(expr, &sequences, args, &facts);
        // An array that a function or a map answers with must not be taken for one that this call made.
        if !result.is_never()
            && let Some(&origin) = self.facts.origins.get(&ExprId::of(expr))
        {
            self.facts.store.contents_mut(origin).may_unbox = false;
        }
        result.join(&made)
    }

    /// Calls values of which only the functions and classes are followed.
    pub fn apply(&mut self, callee: &Fact, args: &[Fact], repeatedly: bool) -> Fact {
        let (functions, mut others) = (callee.only(Types::FUNCTION), callee.except(Types::FUNCTION));
        let mut result = self.construct(&mut others, args, repeatedly);
        if callee.untracked != Types::NONE || !others.origins.is_empty() || others.may_be(SEQUENCES.or(Types::STRING)) {
            args.iter().chain([&others]).for_each(|fact| self.facts.store.escape(fact));
            result = result.join(&Fact::ANY);
        }
        for origin in &functions.origins {
            let function = FunctionId(origin.id);
            self.facts.callees.entry(self.facts.store.reader).or_default().insert(function);
            self.facts.called_in_loops.extend(repeatedly.then_some(function));
            result = result.join(&self.enter(function, args));
        }
        result
    }

    fn enter(&mut self, id: FunctionId, args: &[Fact]) -> Fact {
        let (function, store) = (self.program.function(id), &mut self.facts.store);
        if !function.signature.arity().accepts(args.len()) {
            return Fact::NEVER;
        }
        let positional = function.signature.required + function.signature.optional;
        let extra = args.get(positional..).unwrap_or_default();
        for (index, &param) in function.params.iter().enumerate() {
            let fact = if index < positional {
                args.get(index).cloned().unwrap_or(Fact::NEVER)
            } else if index < positional + function.signature.keys.len() {
                Fact::union(extra.iter().skip(1).step_by(2))
            } else {
                extra.iter().for_each(|arg| store.escape(arg));
                Fact::of(Types::LIST)
            };
            store.grow(store.variable(param), &fact);
        }
        store.reach(id);
        self.settle(id);
        self.facts.store.read(self.facts.store.result(id))
    }

    fn call_sequence(&mut self, expr: &'p Expr, receiver: &Fact, args: &'p [Expr], facts: &[Fact]) -> Fact {
        if let Some(keyword) = args.first().and_then(literal_keyword) {
            let name = format!("{keyword:?}");
            let Some(operation) = library::lookup(&name) else { return Fact::NEVER };
            return self.operation(expr, receiver, &name, &facts[1..]).unwrap_or_else(|| {
                self.by_declaration(operation, &[std::slice::from_ref(receiver), &facts[1..]].concat())
            });
        }
        match facts {
            [first, ..] if first.may_be(Types::KEYWORD) => {
                facts.iter().chain([receiver]).for_each(|fact| self.facts.store.escape(fact));
                Fact::ANY
            }
            [_] => self.items(receiver),
            [_, _] => self.rearranged(receiver),
            _ => Fact::NEVER,
        }
    }

    fn operation(&mut self, expr: &'p Expr, receiver: &Fact, name: &str, args: &[Fact]) -> Option<Fact> {
        if resizes(name) {
            let arrays = receiver.only(Types::ARRAY).origins;
            arrays.iter().for_each(|origin| self.facts.store.contents_mut(origin.id).is_resized = true);
        }
        let strings = receiver.only(Types::STRING);
        let items = self.items(receiver);
        let mut call_back = |callback: &Fact, args: &[Fact]| match args.iter().any(Fact::is_never) {
            true => Fact::NEVER,
            false => self.apply(callback, args, true),
        };
        Some(match (name, args) {
            (":length", []) => Fact::int(LENGTH),
            (":head" | ":last" | ":pop!" | ":shift!", []) => items,
            (":tail" | ":reverse" | ":take" | ":drop" | ":sort" | ":distinct", _) => self.rearranged(receiver),
            (":each" | ":find" | ":any?" | ":all?" | ":count" | ":sum" | ":min" | ":max", [] | [_]) => {
                let seen = args.first().map_or(items.clone(), |it| call_back(it, std::slice::from_ref(&items)));
                match name {
                    ":each" => Fact::NIL,
                    ":find" => items.join(&Fact::NIL),
                    ":any?" | ":all?" => Fact::BOOL,
                    ":count" => Fact::int(LENGTH),
                    ":sum" => Fact::of(Types::INT.or(seen.types.and(Types::DOUBLE))),
                    _ => items,
                }
            }
            (":filter" | ":sort-by" | ":take-while" | ":drop-while", [callback, ..]) => {
                call_back(callback, &[items]);
                self.rearranged(receiver)
            }
            (":sortf", [callback]) => {
                call_back(callback, &[items.clone(), items]);
                self.rearranged(receiver)
            }
            (":map", [callback]) => {
                let results = call_back(callback, &[items]);
                self.origin(expr, true);
                self.make_like(expr, receiver, &results).join(&strings)
            }
            (":reduce", [callback, initial]) => {
                // The items of an origin that makes nothing serve as the summary of the accumulator.
                let summary = self.make(expr, Types::VECTOR, initial);
                let accumulator = self.items(&summary);
                let result =
                    if items.is_never() { Fact::NEVER } else { self.apply(callback, &[accumulator, items], true) };
                self.make(expr, Types::VECTOR, &result);
                result.join(initial)
            }
            (":set!", [_, value]) | (":push!", [value]) => {
                self.write_contents(&receiver.only(Types::ARRAY), |contents| contents.items, value);
                value.clone()
            }
            (":with", [_, value]) => self.make_like(expr, receiver, &items.join(value)).join(&strings),
            (":append" | ":prepend", added) => {
                let added = match added {
                    [only] => self.items(&only.only(SEQUENCES)).join(&only.except(SEQUENCES)),
                    _ => Fact::union(added),
                };
                self.make_like(expr, receiver, &items.join(&added)).join(&strings)
            }
            _ => return None,
        })
    }
}
