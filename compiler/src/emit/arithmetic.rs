//! Arithmetic: Rust's operators where the facts rule out overflow, and checked fast paths elsewhere.

use proc_macro2::TokenStream;
use quote::quote;
use semblance_runtime::__private::ir::{Expr, Node};
use semblance_runtime::__private::source::Span;
use semblance_runtime::__private::value::Types;

use super::code::{Code, Precedence};
use super::collections::fast_path;
use super::function::Emitter;
use crate::infer::{Arithmetic, Fact, Range, SEQUENCES};
use crate::ownership::Repr;

fn is_int(fact: &Fact) -> bool {
    Repr::of(fact) == Repr::Int
}

/// Rust's operator for both `i64` and `f64`.
fn operator(operation: Arithmetic) -> Option<(TokenStream, Precedence)> {
    Some(match operation {
        Arithmetic::Add => (quote!(+), Precedence::Sum),
        Arithmetic::Subtract => (quote!(-), Precedence::Sum),
        Arithmetic::Multiply => (quote!(*), Precedence::Product),
        Arithmetic::Divide | Arithmetic::Quotient => (quote!(/), Precedence::Product),
        Arithmetic::Remainder => (quote!(%), Precedence::Product),
        Arithmetic::BitAnd => (quote!(&), Precedence::Bitwise),
        Arithmetic::BitOr => (quote!(|), Precedence::Bitwise),
        Arithmetic::BitXor => (quote!(^), Precedence::Bitwise),
        Arithmetic::ShiftLeft => (quote!(<<), Precedence::Bitwise),
        Arithmetic::ShiftRight => (quote!(>>), Precedence::Bitwise),
        Arithmetic::Modulo | Arithmetic::Min | Arithmetic::Max => return None,
    })
}

/// Its name in both `ops` and `fast`.
pub fn function_name(operation: Arithmetic) -> &'static str {
    match operation {
        Arithmetic::Add => "add",
        Arithmetic::Subtract => "subtract",
        Arithmetic::Multiply => "multiply",
        Arithmetic::Divide => "divide",
        Arithmetic::Quotient => "quotient",
        Arithmetic::Remainder => "remainder",
        Arithmetic::Modulo => "modulo",
        Arithmetic::Min => "min",
        Arithmetic::Max => "max",
        Arithmetic::BitAnd => "bit_and",
        Arithmetic::BitOr => "bit_or",
        Arithmetic::BitXor => "bit_xor",
        Arithmetic::ShiftLeft => "shift_left",
        Arithmetic::ShiftRight => "shift_right",
    }
}

fn wide_step(operation: Arithmetic, left: Code, right: Code) -> Code {
    let name = function_name(operation);
    match (operation, operator(operation)) {
        (Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo, _) => {
            let function = fast_path(&format!("wide_{name}"));
            Code::new(Repr::Wide, quote!(#function(#left, #right)))
        }
        (_, Some((operator, precedence))) => left.binary(operator, precedence, right),
        (_, None) => {
            let name = Emitter::path(name);
            Code::new(Repr::Wide, quote!(i128::#name(#left, #right)))
        }
    }
}

impl<'p> Emitter<'_, 'p> {
    /// The leaves of a nest of sums and products of integers, whose low bits depend only on theirs.
    fn ring_operands(&self, expr: &'p Expr, leaves: &mut Vec<&'p Expr>) {
        match self.ring_operation(expr) {
            Some((_, args)) => args.iter().for_each(|arg| self.ring_operands(arg, leaves)),
            None => leaves.push(expr),
        }
    }

    fn ring_operation(&self, expr: &'p Expr) -> Option<(TokenStream, &'p [Expr])> {
        let Node::CallBuiltin(builtin, args) = &expr.node else { return None };
        let function = match builtin.name {
            "+" => quote!(i128::wrapping_add),
            "-" => quote!(i128::wrapping_sub),
            "*" => quote!(i128::wrapping_mul),
            _ => return None,
        };
        let is_unbounded = self.fact(expr).ints().is_some_and(|range| !range.is_bounded());
        let is_simple = (2..=8).contains(&args.len()) && args.iter().all(|arg| self.fact(arg).is(Types::INT));
        (is_unbounded && is_simple).then_some((function, args))
    }

    fn wrapped(&self, expr: &'p Expr, leaves: &mut impl Iterator<Item = Code>) -> Option<Code> {
        let Some((function, args)) = self.ring_operation(expr) else { return Some(leaves.next()?.to(Repr::Wide)) };
        let operands: Vec<Code> = args.iter().map(|arg| self.wrapped(arg, leaves)).collect::<Option<_>>()?;
        operands.into_iter().reduce(|left, right| Code::new(Repr::Wide, quote!(#function(#left, #right))))
    }

    /// `(bit-and (* a b) mask)` needs only the low bits of the product, however large that is.
    fn masked(&mut self, expr: &Expr, value: &'p Expr, mask: &'p Expr) -> Option<Code> {
        self.fact(mask).ints().filter(|mask| mask.low() >= 0 && mask.is_bounded())?;
        self.ring_operation(value)?;
        let mut leaves = Vec::new();
        self.ring_operands(value, &mut leaves);
        let (setup, mut leaves) = self.operands(leaves.into_iter().chain([mask]), false);
        let mask = leaves.pop()?.to(Repr::Wide);
        let low_bits = self.wrapped(value, &mut leaves.into_iter())?;
        Some(low_bits.binary(quote!(&), Precedence::Bitwise, mask).knowing(self.fact(expr)).unboxed().after(setup))
    }

    pub fn arithmetic(&mut self, expr: &Expr, operation: Arithmetic, args: &'p [Expr]) -> Option<Code> {
        if let (Arithmetic::BitAnd, [value, mask]) = (operation, args)
            && let Some(masked) = self.masked(expr, value, mask)
        {
            return Some(masked);
        }
        let all_are = |types| args.iter().all(|arg| self.fact(arg).is(types));
        let is_many = args.len() > 2;
        // A collection takes one factor only, and a long fold would nest too deeply for rustc.
        let may_scale = operation == Arithmetic::Multiply && self.fact(&args[0]).may_be(SEQUENCES);
        if is_many && (!self.is_hot && !all_are(Types::NUMBER) || args.len() > 32 || may_scale && !self.is_hot) {
            return None;
        }
        // Every operand runs before any step that might fail.
        let is_total = match operation {
            Arithmetic::Add => all_are(Types::NUMBER) || all_are(Types::STRING),
            Arithmetic::Subtract | Arithmetic::Multiply => all_are(Types::NUMBER),
            _ => false,
        };
        let (setup, operands) = self.operands(args, is_many && !is_total);
        Some(operands.into_iter().reduce(|left, right| self.step(operation, left, right, expr.span))?.after(setup))
    }

    fn step(&mut self, operation: Arithmetic, left: Code, right: Code, span: Span) -> Code {
        let numbers = operation.of_numbers(&left.fact, &right.fact);
        let are_numbers = left.fact.is(Types::NUMBER) && right.fact.is(Types::NUMBER);
        let overloads = &self.analysis.facts.overloads;
        let is_overloaded = operation.operator().is_some_and(|it| overloads.may_apply(it, &left.fact, &right.fact));
        let has_double = (left.fact.is(Types::DOUBLE) || right.fact.is(Types::DOUBLE)) && !is_overloaded;
        if let Some((operator, precedence)) = operator(operation).filter(|_| operation.is_contagious() && has_double) {
            if are_numbers {
                return left.into_double().binary(operator, precedence, right.into_double());
            }
            // Only `*` takes a collection and then a double.
            if self.is_hot && (operation != Arithmetic::Multiply || !left.fact.may_be(SEQUENCES)) {
                let name = Self::path(&format!("{}_doubles", function_name(operation)));
                let (left, right) = (left.unboxed().operand(false), right.unboxed().operand(false));
                return self.checked(Repr::Double, quote!(fast::#name(#left, #right)), span);
            }
        }
        let is_shift = matches!(operation, Arithmetic::ShiftLeft | Arithmetic::ShiftRight);
        if is_int(&left.fact)
            && is_int(&right.fact)
            && is_int(&numbers)
            && (!is_shift || right.fact.range.is_within(0, 63))
        {
            return self.int_step(operation, left.unboxed(), right.unboxed(), span).knowing(&numbers);
        }
        let is_bounded = |fact: &Fact| fact.ints().is_some_and(Range::is_bounded);
        let is_division = matches!(operation, Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo);
        let cannot_fail =
            (!is_shift || right.fact.range.is_within(0, 126)) && (!is_division || right.fact.range.low() > 0);
        if is_bounded(&left.fact) && is_bounded(&right.fact) && is_bounded(&numbers) && cannot_fail {
            return wide_step(operation, left.to(Repr::Wide), right.to(Repr::Wide)).knowing(&numbers).unboxed();
        }
        let are_strings = left.fact.is(Types::STRING) || right.fact.is(Types::STRING);
        let name = Self::path(if are_strings && self.is_hot && operation == Arithmetic::Add {
            "concatenate"
        } else {
            function_name(operation)
        });
        let fact = if left.fact.is(Types::NUMBER) && !is_overloaded {
            numbers
        } else if left.fact.is(Types::STRING) {
            left.fact.clone()
        } else {
            Fact::ANY
        };
        let call = if self.is_hot {
            let (left, right) = (left.operand(true), right.operand(true));
            quote!(fast::#name(#left, #right))
        } else {
            let (left, right) = (left.owned(), right.owned());
            quote!(ops::#name(#left, #right))
        };
        self.checked(Repr::Owned, call, span).knowing(&fact)
    }

    fn int_step(&mut self, operation: Arithmetic, left: Code, right: Code, span: Span) -> Code {
        let name = Self::path(function_name(operation));
        let never_negative = left.fact.range.low() >= 0 && right.fact.range.low() >= 0;
        if matches!(operation, Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo)
            && right.fact.range.contains(0)
        {
            let function = fast_path(&format!("checked_{name}"));
            return self.checked(Repr::Int, quote!(#function(#left, #right)), span);
        }
        match operator(if operation == Arithmetic::Modulo && never_negative {
            Arithmetic::Remainder
        } else {
            operation
        }) {
            Some((operator, Precedence::Bitwise)) => left.typed().binary(operator, Precedence::Bitwise, right),
            Some((operator, precedence)) => left.binary(operator, precedence, right),
            None if operation == Arithmetic::Modulo => {
                Code::new(Repr::Int, quote!(fast::floored_remainder(#left, #right)))
            }
            None => Code::new(Repr::Int, quote!(i64::#name(#left, #right))),
        }
    }

    /// A built-in of one number.
    pub fn numeric_function(&mut self, expr: &Expr, name: &str, arg: &'p Expr) -> Option<Code> {
        let fact = self.fact(arg);
        let (is_double, is_native) =
            (fact.is(Types::DOUBLE), fact.is(Types::DOUBLE) || is_int(fact) && is_int(self.fact(expr)));
        let rounding = matches!(name, "as-int" | "math/floor" | "math/ceil" | "math/round");
        let of_double = name.strip_prefix("math/").filter(|_| fact.is(Types::NUMBER)).and_then(|name| match name {
            "sqrt" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "exp" => Some(name),
            "log" => Some("ln"),
            _ => None,
        });
        let is_known = match name {
            "1+" | "1-" | "-" | "abs" => is_native || self.is_hot,
            "as-double" => fact.is(Types::NUMBER),
            "math/sqrt" => self.is_hot && self.fact(expr).is(Types::DOUBLE) || of_double.is_some(),
            _ => of_double.is_some() || rounding && (fact.is(Types::INT) || is_double && self.is_hot),
        };
        if !is_known {
            return None;
        }
        let (setup, [value]) = self.operands_of([arg], false);
        let mut code = match (name, of_double) {
            (_, Some(method)) => {
                let (method, value) = (Self::path(method), value.into_double());
                // Rust would fold a constant with the compiler's own maths library, which may round differently.
                match name {
                    "math/sqrt" => Code::new(Repr::Double, quote!(f64::sqrt(#value))),
                    _ => Code::new(Repr::Double, quote!(f64::#method(std::hint::black_box(#value)))),
                }
            }
            ("as-double", _) => value.into_double(),
            ("1+", _) if fact.is(Types::NUMBER) => self.step(Arithmetic::Add, value, Code::int(1), expr.span),
            ("1-", _) if fact.is(Types::NUMBER) => self.step(Arithmetic::Subtract, value, Code::int(1), expr.span),
            ("-", _) if is_native => value.unboxed().prefixed(quote!(-)),
            ("abs", _) if is_native => {
                let (repr, value) = (Repr::of(fact), value.unboxed());
                Code::new(repr, quote!(#repr::abs(#value)))
            }
            _ if rounding && !is_double => {
                if is_int(fact) {
                    value.unboxed()
                } else {
                    value.owned()
                }
            }
            _ => {
                let (function, repr) = match name {
                    "1+" => ("increment", Repr::Owned),
                    "1-" => ("decrement", Repr::Owned),
                    "-" => ("negate", Repr::Owned),
                    "as-int" => ("truncate", Repr::Owned),
                    "math/sqrt" => ("sqrt", Repr::Double),
                    _ => (name.trim_start_matches("math/"), Repr::Owned),
                };
                let (function, value) =
                    (Self::path(function), if rounding { value.unboxed() } else { value.operand(true) });
                self.checked(repr, quote!(fast::#function(#value)), expr.span)
            }
        };
        // Even where it is spelled as its operand, it must be evaluated in its turn.
        (code.is_stable, code.reads) = (false, None);
        Some(code.after(setup))
    }
}
