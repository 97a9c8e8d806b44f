//! Chains of arithmetic against `BigInt`, which wander back and forth across every change of representation.

use fastrand::Rng;
use semblance_runtime::BigInt;

use crate::script::{VARIABLES, check_scripts, pick, spaced, truth, two_variables};

pub fn near_a_boundary(random: &mut Rng) -> BigInt {
    let power = BigInt::from(1) << pick(random, &[0, 1, 31, 32, 53, 61, 62, 63, 64, 126, 127, 128, 192]);
    let offset = if random.u8(..4) == 0 { random.i64(..) >> random.u8(..64) } else { random.i64(-2..=2) };
    (power + offset) * pick(random, &[1, -1])
}

/// `None` for a division by zero.
fn calculate(operator: &str, x: &BigInt, y: &BigInt) -> Option<BigInt> {
    Some(match operator {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "bit-and" => x & y,
        "bit-or" => x | y,
        "bit-xor" => x ^ y,
        "min" => x.min(y).clone(),
        "max" => x.max(y).clone(),
        _ if *y == BigInt::ZERO => return None,
        "quot" => x / y,
        "%" => x % y,
        _ => (x % y + y) % y,
    })
}

#[test]
fn integers_agree_with_big_integers() {
    check_scripts(|script, random| {
        let mut model = VARIABLES.map(|_| near_a_boundary(random));
        VARIABLES.iter().zip(&model).for_each(|(name, n)| script.assign(name, n));
        for _ in 0..120 {
            let [(target, name), (other, other_name)] = two_variables(random);
            let x = model[target].clone();
            let literal = |y: BigInt| (y.to_string(), y);
            let (operand, y) = match random.u8(..4) {
                0 => (other_name.to_owned(), model[other].clone()),
                // A sum with this lands on a boundary.
                1 => literal(near_a_boundary(random) - &x),
                _ => literal(near_a_boundary(random)),
            };
            let comparisons = spaced(["<", "<=", "=", "!=", ">=", ">"].map(|it| format!("({it} {name} {operand})")));
            let answers = spaced([x < y, x <= y, x == y, x != y, x >= y, x > y].map(truth));
            script.expect(format!("[{comparisons}]"), format!("[{answers}]"));

            let operators = ["+", "+", "+", "-", "*", "bit-and", "bit-or", "bit-xor", "min", "max", "quot", "%", "mod"];
            let (operator, count) = (pick(random, &operators), pick(random, &[0, 1, 2, 62, 63, 64, 65, 128]));
            let (code, result) = match random.u8(..16) {
                _ if x.bits() > 400 => (format!("(shift-right {name} 300)"), Some(x >> 300)),
                0 => (other_name.to_owned(), Some(model[other].clone())),
                1 => (format!("(1+ {name})"), Some(x + 1)),
                2 => (format!("(1- {name})"), Some(x - 1)),
                3 => (format!("(- {name})"), Some(-x)),
                4 => (format!("(bit-not {name})"), Some(!x)),
                5 => (format!("(shift-left {name} {count})"), Some(x << count)),
                6 => (format!("(shift-right {name} {count})"), Some(x >> count)),
                7 => (format!("(/ (* {name} {operand}) {operand})"), (y != BigInt::ZERO).then_some(x)),
                8 | 9 => (format!("({operator} {operand} {name})"), calculate(operator, &y, &x)),
                _ => (format!("({operator} {name} {operand})"), calculate(operator, &x, &y)),
            };
            let Some(result) = result else {
                script.expect(code, ":division-by-zero");
                continue;
            };
            script.assign(name, code);
            // However it was made, it is the same key as its literal.
            script.expect(format!("(contains (hash-set 1.5 2.5 3.5 4.5 5.5 6.5 7.5 8.5 {result}) {name})"), "T");
            model[target] = result;
            script.expect("[a b c]", format!("[{}]", spaced(&model)));
        }
    });
}

#[test]
fn integers_compare_with_doubles_by_exact_value() {
    check_scripts(|script, random| {
        for _ in 0..60 {
            let n = near_a_boundary(random);
            let nearest: f64 = n.to_string().parse().expect("a double");
            script.expect(format!("(as-double {n})"), format!("{nearest:?}"));
            let x = pick(random, &[nearest, nearest.next_up().ceil(), nearest.next_down().floor()]);
            let exact: BigInt = format!("{x:.0}").parse().expect("an integer");
            let expected = format!("[{} {exact}]", spaced([n < exact, n == exact, exact < n].map(truth)));
            script.expect(format!("[(< {n} {x:?}) (= {n} {x:?}) (< {x:?} {n}) (as-int {x:?})]"), expected);
        }
    });
}
