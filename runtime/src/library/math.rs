//! The `math` namespace.

use std::f64::consts;

use super::builtins;
use super::complex::Complex;
use super::numbers::rounded;
use crate::fault::{Fault, Outcome};
use crate::ops::arith;
use crate::value::Val;

builtins! {
    /// The ratio of a circle's circumference to its diameter.
    /// math/pi ; => 3.141592653589793
    "math/pi" => pi() Pure -> DOUBLE = constant;
    /// The base of the natural logarithm.
    /// math/e ; => 2.718281828459045
    "math/e" => e() Pure -> DOUBLE = constant;
    /// The square root, or NaN for a negative number that is not complex.
    /// (math/sqrt 16) ; => 4.0
    "math/sqrt" => sqrt(number) Pure -> DOUBLE | OBJECT;
    /// The sine of an angle.
    /// (math/sin (/ math/pi 2)) ; => 1.0
    "math/sin" => sin(radians) Pure -> DOUBLE;
    /// The cosine of an angle.
    /// (math/cos math/pi) ; => -1.0
    "math/cos" => cos(radians) Pure -> DOUBLE;
    /// The tangent of an angle.
    /// (math/tan 0) ; => 0.0
    "math/tan" => tan(radians) Pure -> DOUBLE;
    /// The angle, in radians, that has this sine.
    /// (math/asin 1) ; => 1.5707963267948966
    "math/asin" => asin(sine) Pure -> DOUBLE;
    /// The angle, in radians, that has this cosine.
    /// (math/acos 1) ; => 0.0
    "math/acos" => acos(cosine) Pure -> DOUBLE;
    /// The angle, in radians, that has this tangent.
    /// (math/atan 1) ; => 0.7853981633974483
    "math/atan" => atan(tangent) Pure -> DOUBLE;
    /// The angle, in radians, from the x axis to a point.
    /// (math/atan2 0 -1) ; => 3.141592653589793
    "math/atan2" => atan2(y x) Pure -> DOUBLE;
    /// `math/e` to a power.
    /// (math/exp 0) ; => 1.0
    "math/exp" => exp(exponent) Pure -> DOUBLE;
    /// The natural logarithm.
    /// (math/log math/e) ; => 1.0
    "math/log" => log(number) Pure -> DOUBLE;
    /// An angle in degrees, in radians.
    /// (math/to-radians 180) ; => 3.141592653589793
    "math/to-radians" => to_radians(degrees) Pure -> DOUBLE;
    /// An angle in radians, in degrees.
    /// (math/to-degrees math/pi) ; => 180.0
    "math/to-degrees" => to_degrees(radians) Pure -> DOUBLE;
    /// The greatest integer that is at most the number.
    /// (math/floor -1.5) ; => -2
    "math/floor" => floor(number) Pure -> INT;
    /// The least integer that is at least the number.
    /// (math/ceil 1.2) ; => 2
    "math/ceil" => ceil(number) Pure -> INT;
    /// The nearest integer. Halves go away from zero.
    /// (math/round -2.5) ; => -3
    "math/round" => round(number) Pure -> INT;
    /// A power: exact for an integer to an integer that is not negative, else a double.
    /// [(math/pow 10 20) (math/pow 2 -1)] ; => [100000000000000000000 0.5]
    "math/pow" => pow(base exponent) Pure -> NUMBER;
}

macro_rules! on_doubles {
    ($($function:ident => $method:ident),+) => {$(
        #[inline]
        fn $function(x: f64) -> f64 {
            x.$method()
        }
    )+};
}

on_doubles! {
    sin => sin, cos => cos, tan => tan, asin => asin, acos => acos, atan => atan, exp => exp, log => ln,
    to_radians => to_radians, to_degrees => to_degrees
}

fn sqrt(number: &Val) -> Outcome {
    match (number.to_double(), number.downcast::<Complex>()) {
        (Some(real), _) => Ok(Val::double(real.sqrt())),
        (_, Some(complex)) => Ok(Val::object(complex.square_root())),
        _ => Err(Fault::expected("math/sqrt", "a number for `number`", number)),
    }
}

fn pi() -> f64 {
    consts::PI
}

fn e() -> f64 {
    consts::E
}

fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

fn floor(number: &Val) -> Outcome {
    rounded("math/floor", number, f64::floor)
}

fn ceil(number: &Val) -> Outcome {
    rounded("math/ceil", number, f64::ceil)
}

fn round(number: &Val) -> Outcome {
    rounded("math/round", number, f64::round)
}

fn pow(base: &Val, exponent: &Val) -> Outcome {
    arith::power(base, exponent)
        .unwrap_or_else(|| Ok(Val::double(arith::double("math/pow", base)?.powf(arith::double("math/pow", exponent)?))))
}
