//! Comparisons.

use quote::quote;
use semblance_runtime::__private::ir::{Expr, Node};
use semblance_runtime::__private::source::Span;
use semblance_runtime::__private::value::{Types, Val};

use super::code::{Code, Precedence};
use super::function::Emitter;
use crate::infer::{Comparison, Fact, Facts, Range};
use crate::ownership::Repr;

/// Values that equal nothing but their own word.
const IDENTITIES: Types = Types::SYMBOL.or(Types::KEYWORD).or(Types::BOOL).or(Types::FUNCTION);
/// The integers up to this size are all doubles too.
const EXACT_IN_DOUBLE: i64 = 1 << 53;

fn is_exact_as_double(fact: &Fact) -> bool {
    fact.is(Types::NUMBER) && (!fact.may_be(Types::INT) || fact.range.is_within(-EXACT_IN_DOUBLE, EXACT_IN_DOUBLE))
}

/// Whether one value equals another only if their words are the same, by what is known of the first.
fn is_judged_by_word(facts: &Facts, expr: &Expr, fact: &Fact, other: &Fact) -> bool {
    let is_small = fact.ints().is_some_and(|range| range.is_small());
    let is_atom = matches!(&expr.node, Node::Const(value) if Val::is_atom(value));
    is_atom
        || fact.is(IDENTITIES)
        || is_small && !other.may_be(Types::DOUBLE) && !facts.overloads.may_equal_a_number(other)
}

impl<'p> Emitter<'_, 'p> {
    pub fn comparison(&mut self, expr: &Expr, comparison: Comparison, args: &'p [Expr]) -> Option<Code> {
        let is_chain = args.len() > 2;
        // Past the first pair that fails, a chain must still find an operand of the wrong type.
        let cannot_fail = args.iter().all(|arg| self.fact(arg).is(Types::NUMBER));
        if is_chain && (comparison == Comparison::NotEqual || !cannot_fail || args.len() > 8) {
            return None;
        }
        let (setup, operands) = self.operands(args, is_chain);
        let tests = args.windows(2).zip(operands.windows(2)).map(|(exprs, pair)| {
            let (left, right) = (pair[0].clone(), pair[1].clone());
            let by_word = is_judged_by_word(self.analysis.facts, &exprs[0], &left.fact, &right.fact)
                || is_judged_by_word(self.analysis.facts, &exprs[1], &right.fact, &left.fact);
            let by_word = by_word || exprs.iter().any(|expr| self.is_character(expr));
            self.compare(comparison, left, right, by_word, expr.span)
        });
        Some(tests.reduce(|left, right| left.binary(quote!(&&), Precedence::And, right))?.after(setup))
    }

    fn compare(&mut self, comparison: Comparison, left: Code, right: Code, by_word: bool, span: Span) -> Code {
        let (operator, name) = match comparison {
            Comparison::Equal => (quote!(==), "equal"),
            Comparison::NotEqual => (quote!(!=), "equal"),
            Comparison::Less => (quote!(<), "less"),
            Comparison::LessOrEqual => (quote!(<=), "less_or_equal"),
            Comparison::Greater => (quote!(>), "greater"),
            Comparison::GreaterOrEqual => (quote!(>=), "greater_or_equal"),
        };
        if Repr::of(&left.fact) == Repr::Int && Repr::of(&right.fact) == Repr::Int {
            return left.unboxed().binary(operator, Precedence::Comparison, right.unboxed());
        }
        if [&left, &right].iter().all(|operand| operand.fact.ints().is_some_and(Range::is_bounded)) {
            return left.to(Repr::Wide).binary(operator, Precedence::Comparison, right.to(Repr::Wide));
        }
        if is_exact_as_double(&left.fact) && is_exact_as_double(&right.fact) {
            return left.into_double().binary(operator, Precedence::Comparison, right.into_double());
        }
        let function = Self::path(name);
        let test = if by_word && name == "equal" {
            let (left, right) = (left.receiver(), right.borrowed());
            Code::new(Repr::Bool, quote!(#left.same_as(#right)))
        } else if self.is_hot {
            let (left, right) = (left.operand(false), right.operand(false));
            self.checked(Repr::Bool, quote!(fast::#function(#left, #right)), span)
        } else {
            let (left, right) = (left.borrowed(), right.borrowed());
            self.checked(Repr::Bool, quote!(ops::#function(#left, #right)), span)
        };
        if comparison == Comparison::NotEqual { test.prefixed(quote!(!)) } else { test }
    }
}
