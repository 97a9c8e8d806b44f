//! The results of arithmetic.

use semblance_runtime::__private::value::Types;

use super::{Fact, Range};

/// The built-ins that fold their operands from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Modulo,
    Min,
    Max,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

impl Arithmetic {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "+" => Self::Add,
            "-" => Self::Subtract,
            "*" => Self::Multiply,
            "/" => Self::Divide,
            "quot" => Self::Quotient,
            "%" => Self::Remainder,
            "mod" => Self::Modulo,
            "min" => Self::Min,
            "max" => Self::Max,
            "bit-and" => Self::BitAnd,
            "bit-or" => Self::BitOr,
            "bit-xor" => Self::BitXor,
            "shift-left" => Self::ShiftLeft,
            "shift-right" => Self::ShiftRight,
            _ => return None,
        })
    }

    /// Its name, if it is one of the four that objects may have too.
    pub fn operator(self) -> Option<&'static str> {
        ["+", "-", "*", "/"].into_iter().find(|name| Self::named(name) == Some(self))
    }

    /// Whether a double among the operands makes the result one.
    pub fn is_contagious(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }

    /// The results that come of the numbers among the operands.
    pub fn of_numbers(self, left: &Fact, right: &Fact) -> Fact {
        if !left.may_be(Types::NUMBER) || !right.may_be(Types::NUMBER) {
            return Fact::NEVER;
        }
        let both_ints = left.may_be(Types::INT) && right.may_be(Types::INT);
        let any_double = left.may_be(Types::DOUBLE) || right.may_be(Types::DOUBLE);
        if matches!(self, Self::Min | Self::Max) && any_double {
            return left.only(Types::NUMBER).join(&right.only(Types::NUMBER));
        }
        let ints = if both_ints { Fact::int(self.of_ranges(left.range, right.range)) } else { Fact::NEVER };
        let doubles = self == Self::Divide || any_double && self.is_contagious();
        ints.join(&Fact::of(if doubles { Types::DOUBLE } else { Types::NONE }))
    }

    fn of_ranges(self, left: Range, right: Range) -> Range {
        match self {
            Self::Add => left.add(right),
            Self::Subtract => left.subtract(right),
            Self::Multiply => left.multiply(right),
            Self::Divide | Self::Quotient => left.quotient(right),
            Self::Remainder => left.remainder(right),
            Self::Modulo => Range::modulo(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            Self::BitAnd => left.bit_and(right),
            Self::BitOr | Self::BitXor => left.bit_or(right),
            Self::ShiftLeft => left.shift_left(right),
            Self::ShiftRight => left.shift_right(right),
        }
    }
}
