//! Which variables can borrow their values, and so cost no counting.
//!
//! A borrow is *lasting* if it stays valid until its function returns: a borrowed parameter, a capture, a constant,
//! a fixed global, or an item of an immutable collection that is one of those. A variable borrows if all that is
//! ever assigned to it is lasting. A parameter also borrows unless the function could make use of owning it.

use std::collections::HashMap;

use semblance_runtime::__private::ir::{Elements, Expr, FunctionId, Node, VarId};
use semblance_runtime::__private::value::Types;

use super::{Ownership, Repr, Storage};
use crate::infer::{Argument, Fact, Facts, match_arguments};

/// Values that may answer a call with something that they do not go on holding.
const CHANGEABLE: Types = Types::ARRAY.or(Types::MAP).or(Types::STRING).or(Types::FUNCTION).or(Types::OBJECT);
/// Values that can be updated in place, or that are costly to keep alive.
const WORTH_OWNING: Types = Types::VECTOR.or(Types::STRING).or(Types::PAIR);

/// The immutable collection that an expression takes a part of, if the part can be borrowed from it.
pub fn projected<'e>(expr: &'e Expr, facts: &Facts) -> Option<&'e Expr> {
    let (whole, selector) = match &expr.node {
        Node::Call(head, args) => match &args[..] {
            [Expr { node: Node::Const(key), .. }] if key.is_keyword() => (&**head, key.as_keyword()?),
            [index] if !facts.of(index).may_be(Types::KEYWORD) => (&**head, "head"),
            _ => return None,
        },
        Node::CallBuiltin(builtin, args) if builtin.name == "car" => (&args[0], "head"),
        Node::CallBuiltin(builtin, args) if builtin.name == "cdr" => (&args[0], "tail"),
        _ => return None,
    };
    // The tail of a vector is a new one.
    let excluded = match selector {
        "head" => CHANGEABLE,
        "tail" => CHANGEABLE.or(Types::VECTOR),
        _ => return None,
    };
    (!facts.of(whole).may_be(excluded)).then_some(whole)
}

/// Why variables must own their values.
#[derive(Default)]
struct Reasons {
    certain: Vec<VarId>,
    /// If the key owns, so must each of the others.
    implied: HashMap<VarId, Vec<VarId>>,
}

impl Ownership<'_> {
    pub(super) fn settle_borrows(&mut self) {
        for &function in &self.usage.reachable {
            self.program.function(function).body.walk(&mut |expr| {
                if let Node::Each(each) = &expr.node {
                    self.walked.insert(each.variable);
                }
            });
        }
        let mut reasons = Reasons::default();
        for &function in &self.usage.reachable {
            self.program.function(function).body.walk(&mut |expr| self.find_reasons(expr, function, &mut reasons));
        }
        while let Some(variable) = reasons.certain.pop() {
            if let Storage::Local(repr @ Repr::Borrowed) = &mut self.storage[variable.0 as usize] {
                *repr = Repr::Owned;
                reasons.certain.extend(reasons.implied.remove(&variable).unwrap_or_default());
            }
        }
    }

    fn find_reasons(&self, expr: &Expr, function: FunctionId, reasons: &mut Reasons) {
        let params = &self.program.function(function).params;
        let useful_parameter = |operand: &Expr| match operand.node {
            Node::Get(variable) if self.facts.of(operand).may_be(WORTH_OWNING) => {
                params.contains(&variable).then_some(variable)
            }
            _ => None,
        };
        let mut define = |variable: VarId, value: &Expr| {
            let mut sources = Vec::new();
            if !self.lasting_sources(value, function, &mut sources) || self.walked.contains(&variable) {
                reasons.certain.push(variable);
            }
            sources.into_iter().for_each(|source| reasons.implied.entry(source).or_default().push(variable));
            reasons.implied.entry(variable).or_default().extend(useful_parameter(value));
        };
        match &expr.node {
            Node::Let(variable, value) | Node::Set(variable, value) => define(*variable, value),
            Node::Recur(args) => params.iter().zip(args).for_each(|(&param, arg)| define(param, arg)),
            Node::Each(each) => match &each.elements {
                Elements::Items(sequence) if walks_in_place(self.facts.of(sequence)) => {}
                _ => reasons.certain.push(each.variable),
            },
            Node::Try(_) | Node::Landing(_) => reasons.certain.extend(expr.declares()),
            Node::Vector(items) => reasons.certain.extend(items.iter().filter_map(useful_parameter)),
            Node::CallBuiltin(builtin, args) => match builtin.name {
                "list" | "cons" => reasons.certain.extend(args.iter().filter_map(useful_parameter)),
                "+" => reasons.certain.extend(args.first().and_then(useful_parameter)),
                _ => {}
            },
            Node::Call(head, args) => {
                match self.facts.function(self.facts.of(head)).map(|id| self.program.function(id)) {
                    Some(callee) => {
                        let matched = match_arguments(&callee.signature, args.len()).unwrap_or_default();
                        for (param, argument) in callee.params.iter().zip(matched) {
                            if let Argument::Given(index) = argument {
                                reasons.implied.entry(*param).or_default().extend(useful_parameter(&args[index]));
                            }
                        }
                    }
                    None => {
                        let is_update = |key: &Expr| matches!(&key.node, Node::Const(key) if matches!(key.as_keyword(), Some("append" | "with")));
                        reasons.certain.extend(useful_parameter(head).filter(|_| args.first().is_some_and(is_update)));
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether an expression gives a lasting borrow, provided that the variables it adds to `sources` borrow.
    fn lasting_sources(&self, expr: &Expr, function: FunctionId, sources: &mut Vec<VarId>) -> bool {
        if is_immediate_scalar(self.facts.of(expr)) {
            return true;
        }
        match &expr.node {
            Node::Const(value) => !(value.is_number() || value.is_counted() && value.is_string()),
            Node::Builtin(_) | Node::CurrentFunction | Node::Exit(..) | Node::Recur(_) => true,
            Node::Get(variable) => match self.storage(*variable, function) {
                Storage::Local(Repr::Borrowed) if self.is_captured_by(*variable, function) => true,
                Storage::Local(Repr::Borrowed) => {
                    sources.push(*variable);
                    !self.walked.contains(variable)
                }
                Storage::Global(Repr::Borrowed) | Storage::Function(_) => true,
                Storage::Constant(value) => !value.is_number(),
                _ => false,
            },
            Node::If(_, then, otherwise) => {
                self.lasting_sources(then, function, sources) && self.lasting_sources(otherwise, function, sources)
            }
            Node::Seq(items) => items.last().is_some_and(|last| self.lasting_sources(last, function, sources)),
            _ => projected(expr, self.facts).is_some_and(|whole| self.lasting_sources(whole, function, sources)),
        }
    }

    pub fn is_lasting(&self, expr: &Expr, function: FunctionId) -> bool {
        self.lasting_sources(expr, function, &mut Vec::new())
    }
}

/// Whether the values are booleans, or integers that fit in the word.
pub fn is_immediate_scalar(fact: &Fact) -> bool {
    fact.is(Types::BOOL) || fact.ints().is_some_and(|range| range.is_small())
}

/// Whether a loop can borrow the items of what it walks.
pub fn walks_in_place(sequence: &Fact) -> bool {
    !sequence.may_be(CHANGEABLE)
}
