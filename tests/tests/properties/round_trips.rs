//! `read` turns what `repr` gives back into the same data.

use fastrand::Rng;
use semblance_runtime::__private::value::Val;
use semblance_runtime::{Engine, Value};

use crate::integers::near_a_boundary;
use crate::script::{pick, seeds};

fn string(random: &mut Rng) -> String {
    let awkward =
        ["\"", "\"\"\"", "\\", "\\n", "\n", "\r\n", "\t", "\0", "\u{8}", "\u{c}", "\u{feff}", "\u{2028}", ";", "“"];
    let piece = |random: &mut Rng| match random.u8(..3) {
        0 => random.char(..).to_string(),
        1 => random.char(..'\u{80}').to_string(),
        _ => pick(random, &awkward).to_owned(),
    };
    (0..random.usize(..8)).map(|_| piece(random)).collect()
}

/// A word that comes close to being a number, a constant or a prefix, but can be written as a symbol.
fn name(random: &mut Rng) -> String {
    let start =
        pick(random, &["a", "é", "1+", "-x", ".", "1e_", "0x_", "1.2.", "@", "T-", "nil?", "/", "&", "\\", "_1"]);
    let rest =
        (0..random.usize(..4)).map(|_| pick(random, &["a", "1", "'", "`", "#", ":", "/", "@", "𝄞", "long-name"]));
    [start].into_iter().chain(rest).collect()
}

/// Those from 2^-127 to 2^129 are held in a word, and the rest on the heap.
fn double(random: &mut Rng) -> f64 {
    let edge = pick(random, &[0.0, 5e-324, f64::MIN_POSITIVE, 2_f64.powi(-127), 2_f64.powi(129), 1e-5, 1e16, 1e308]);
    let any = f64::from_bits(random.u64(..f64::INFINITY.to_bits()));
    pick(random, &[any, any, edge, edge.next_up(), edge.next_down()]) * pick(random, &[1.0, -1.0])
}

fn datum(random: &mut Rng, depth: u8) -> Val {
    let items = |random: &mut Rng| Vec::from_iter((0..random.usize(..5)).map(|_| datum(random, depth - 1)));
    match random.u8(..if depth == 0 { 6 } else { 13 }) {
        0 => Val::big(near_a_boundary(random).pow(pick(random, &[1, 1, 1, 3, 90]))),
        1 => Val::double(double(random)),
        2 => Val::string(&string(random)),
        3 => Val::symbol(&name(random)),
        4 => Val::keyword(&if random.bool() { name(random) } else { pick(random, &["1", "T", ":", "'"]).to_owned() }),
        5 => pick(random, &[Val::T, Val::F, Val::NIL]),
        6 | 7 => Val::list(items(random)),
        8 | 9 => Val::vector(items(random)),
        10 | 11 => Val::map(items(random).into_iter().zip(items(random))).expect("a map"),
        _ => {
            let head = Val::symbol(pick(random, &["quote", "backquote", "unquote", "unquote-splicing"]));
            Val::list(vec![head, datum(random, depth - 1)])
        }
    }
}

#[test]
fn data_reads_back_equal_and_of_the_same_types() {
    let mut engine = Engine::new();
    for seed in seeds(8) {
        let mut random = Rng::with_seed(seed);
        for _ in 0..250 {
            let data = Value::from_val(datum(&mut random, 3));
            let text = engine.call("repr", [&data]).expect("a text");
            let again = engine.call("read", [&text]).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(again, data);
            // `=` takes 1 for 1.0, and 0.0 for -0.0.
            assert_eq!(engine.call("repr", [&again]).expect("a text"), text);
        }
    }
}
