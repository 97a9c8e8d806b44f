//! Arithmetic and order on objects: instances with such methods, complex numbers, sets and members of enumerations.

use std::cmp::Ordering;

use crate::classes::{self, LESS};
use crate::fault::{Fault, Kind, Outcome};
use crate::library::complex::Complex;
use crate::library::enumerations::EnumMember;
use crate::library::sets::Set;
use crate::value::{Keyword, Val};

#[derive(Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
        }
    }

    fn keyword(self) -> Keyword {
        Keyword::constant(self.name())
    }

    /// `None` unless the operands are objects that have this operator.
    #[cold]
    pub fn on_objects(self, left: &Val, right: &Val) -> Option<Outcome> {
        if left.by_ref().as_instance().is_some() {
            return Some(self.of_instance(left, &mut [right.clone()]));
        }
        if let Some(result) = left.as_object().and_then(|object| object.operate(self, right)) {
            return Some(result);
        }
        (Complex::is(left) || left.is_number() && Complex::is(right)).then(|| {
            let (left, right) = (Complex::of(self.name(), left)?, Complex::of(self.name(), right)?);
            Ok(Val::object(match self {
                Self::Add => left.sum(right),
                Self::Subtract => left.difference(right),
                Self::Multiply => left.product(right),
                Self::Divide => left.ratio(right),
            }))
        })
    }

    /// The operator with one operand, if that is an object that has it. Only `-` changes such an operand.
    pub fn on_object(self, only: &Val) -> Option<Outcome> {
        match (self, only.downcast::<Complex>()) {
            (Self::Subtract, Some(&Complex { re, im })) => Some(Ok(Val::object(Complex { re: -re, im: -im }))),
            (Self::Subtract, _) if only.by_ref().as_instance().is_some() => Some(self.of_instance(only, &mut [])),
            (_, complex) => {
                let is_set = only.downcast::<Set>().is_some() && !matches!(self, Self::Divide);
                (complex.is_some() || is_set || classes::has_method(only, self.keyword())).then(|| Ok(only.clone()))
            }
        }
    }

    fn of_instance(self, instance: &Val, args: &mut [Val]) -> Outcome {
        classes::serve(self.keyword(), instance, args)
            .unwrap_or_else(|| Err(no_method(self.name(), self.name(), instance)))
    }
}

fn no_method(who: &str, method: &str, instance: &Val) -> Fault {
    let class = classes::class_name(instance.by_ref());
    Fault::new(Kind::Type, format!("`{who}` needs a method `{method}` for this {class}, but its class has none"))
}

/// Whether one operand of a comparison is less than the other, if either is an instance or the member of an enumeration.
#[cold]
pub fn is_less(who: &str, lesser: &Val, greater: &Val) -> Option<Outcome<bool>> {
    if lesser.by_ref().as_instance().is_some() {
        let answer = classes::serve(LESS, lesser, &mut [greater.clone()]);
        return Some(answer.unwrap_or_else(|| Err(no_method(who, "<", lesser))).map(|answer| answer.is_true()));
    }
    if greater.by_ref().as_instance().is_some() {
        let message = format!("`{who}` would ask {} for its method `<`, but that is no instance", lesser.described());
        return Some(Err(Fault::new(Kind::Type, message)));
    }
    let (member, other) = [(lesser, greater), (greater, lesser)]
        .into_iter()
        .find_map(|(member, other)| Some((member.downcast::<EnumMember>()?, other)))?;
    let stranger = || Fault::expected(who, &format!("another member of `{}`", member.family()), other);
    Some(EnumMember::order(lesser, greater).map(Ordering::is_lt).ok_or_else(stranger))
}

/// Whether `:sort` can order a value, as an object.
pub fn is_ordered(value: &Val) -> bool {
    value.downcast::<EnumMember>().is_some() || classes::has_method(value, LESS)
}

/// `None` unless both are instances that have `<`, or members of one enumeration.
pub fn order(left: &Val, right: &Val) -> Outcome<Option<Ordering>> {
    if !(classes::has_method(left, LESS) && classes::has_method(right, LESS)) {
        return Ok(EnumMember::order(left, right));
    }
    let precedes = |first, second| is_less("<", first, second).unwrap_or(Ok(false));
    Ok(Some(if precedes(left, right)? { Ordering::Less } else { precedes(right, left)?.cmp(&false) }))
}
