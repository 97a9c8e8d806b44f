//! Complex numbers, whose parts are doubles.

use std::fmt;

use super::builtins;
use crate::fault::{Fault, Outcome};
use crate::value::{Object, Val};

builtins! {
    /// A complex number. It works with `+ - * / = 1+ 1- abs math/sqrt`, and mixes with other numbers.
    /// (* (math/complex 1 2) (math/complex 0 1)) ; => -2.0+1.0i
    "math/complex" => complex(re im) Pure -> OBJECT;
    /// The real part of a number, as a double.
    /// (math/re (math/complex 3 4)) ; => 3.0
    "math/re" => real_part(number) Pure -> DOUBLE;
    /// The imaginary part of a number, as a double.
    /// [(math/im (math/complex 3 4)) (math/im 5)] ; => [4.0 0.0]
    "math/im" => imaginary_part(number) Pure -> DOUBLE;
}

#[derive(Clone, Copy, PartialEq)]
pub struct Complex {
    pub re: f64,
    pub im: f64,
}

fn complex(re: f64, im: f64) -> Val {
    Val::object(Complex { re, im })
}

fn real_part(number: &Val) -> Outcome<f64> {
    Complex::of("math/re", number).map(|number| number.re)
}

fn imaginary_part(number: &Val) -> Outcome<f64> {
    Complex::of("math/im", number).map(|number| number.im)
}

impl Complex {
    /// Any number, as a complex one.
    pub fn of(who: &str, number: &Val) -> Outcome<Self> {
        let real = || number.to_double().map(|re| Self { re, im: 0.0 });
        number.downcast().copied().or_else(real).ok_or_else(|| Fault::expected(who, "a number", number))
    }

    pub fn is(value: &Val) -> bool {
        value.downcast::<Self>().is_some()
    }

    /// Without an imaginary part, it equals the real number of the same exact value.
    pub fn equals(self, other: &Val) -> bool {
        match other.downcast::<Self>() {
            Some(other) => self == *other,
            None => self.im == 0.0 && Val::double(self.re).compare_numbers(other).is_some_and(|order| order.is_eq()),
        }
    }

    pub fn sum(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    pub fn difference(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }

    pub fn product(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }

    /// Scales by the divisor's larger part, whose square could overflow.
    pub fn ratio(self, other: Self) -> Self {
        if other.im == 0.0 {
            return Self { re: self.re / other.re, im: self.im / other.re };
        }
        if other.re.abs() < other.im.abs() {
            let turned = |number: Self| Self { re: number.im, im: -number.re };
            return turned(self).ratio(turned(other));
        }
        let slope = other.im / other.re;
        let scale = other.re + other.im * slope;
        Self { re: (self.re + self.im * slope) / scale, im: (self.im - self.re * slope) / scale }
    }

    pub fn magnitude(self) -> f64 {
        self.re.hypot(self.im)
    }

    /// The root whose real part is not negative. The smaller part comes from a division, which loses no digits.
    pub fn square_root(self) -> Self {
        let larger = (self.magnitude() / 2.0 + self.re.abs() / 2.0).sqrt();
        let smaller = if larger == 0.0 { 0.0 } else { self.im.abs() / (2.0 * larger) };
        let (re, im) = if self.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
        Self { re, im: im.copysign(self.im) }
    }
}

impl Object for Complex {
    fn type_name(&self) -> &'static str {
        "complex"
    }

    fn print(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let sign = if self.im < 0.0 { '-' } else { '+' };
        write!(out, "{:?}{sign}{:?}i", Val::double(self.re), Val::double(self.im.abs()))
    }
}
