//! Deep and cyclic data on a host's ordinary thread, and keys that are picked to collide.

use std::collections::{BTreeMap, HashSet};
use std::thread;

use semblance_runtime::__private::{eval, front, host, source::Source};
use semblance_runtime::{Error, FromValue, Value};

/// Even the smallest frame for each level would overflow the thread's stack.
const DEPTH: usize = 20_000;
const STACK_BYTES: usize = 512 << 10;

fn evaluate(text: &str) -> Value {
    let lowered = front::lower(Source::new("test.smbl", text), &front::Disk);
    let program = lowered.program.unwrap_or_else(|| panic!("{:?}", lowered.diagnostics));
    host::finish(eval::run(&program)).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).unwrap().join().unwrap();
}

/// The result of an expression of `x`, given its own result `DEPTH` times.
fn nested(wrap: &str) -> Value {
    let class = "(defclass box () (defun init (x) (self :x x)))";
    evaluate(&format!("{class} (defun wrap (x) {wrap}) (set1 x NIL) (do-times {DEPTH} i (set* (x (wrap x)))) x"))
}

#[derive(Debug)]
struct Tree;

impl FromValue for Tree {
    fn from_value(value: &Value) -> Result<Self, Error> {
        match value.as_val().is_map() {
            true => value.to::<BTreeMap<i64, Tree>>().map(|_| Self),
            false => value.to::<Vec<Tree>>().map(|_| Self),
        }
    }
}

#[test]
fn deep_collections_are_shown_compared_hashed_and_dropped() {
    on_small_stack(|| {
        for wrap in ["(list x)", "(cons 1 x)", "[x]", "(array x)", "{x 1}", "{1 x}", "(hash-set x)"] {
            let (one, other) = (nested(wrap), nested(wrap));
            assert!(one == other, "{wrap}");
            assert_eq!(one.as_val().hash().ok(), other.as_val().hash().ok(), "{wrap}");
            assert!(one.to_string().len() > 2 * DEPTH && format!("{other:?}") == one.to_string(), "{wrap}");
            assert!(one.to::<Tree>().is_err(), "{wrap}");
            assert_eq!(serde_json::to_string(&one).is_ok(), wrap == "(cons 1 x)", "{wrap}");
            assert_eq!(one.to_serde::<serde_json::Value>().is_ok(), wrap == "(cons 1 x)", "{wrap}");
        }
    });
}

#[test]
fn deep_chains_of_other_values_are_shared_and_dropped() {
    on_small_stack(|| {
        let wraps = [
            ("(box x)", "#<box :x #<box"),
            ("(fn () x)", "#<fn"),
            ("(partial + x)", "#<fn"),
            ("(try (throw :k \"m\" x) (catch e e))", "#<error"),
            ("(delay x)", "#<promise"),
            ("(iterator [x])", "#<iterator"),
            ("(stream/source x)", "#<stream"),
            ("(if x (stream identity x) (stream/source 1))", "#<stream"),
        ];
        for (wrap, start) in wraps {
            let chain = nested(wrap);
            assert!(chain.to_string().starts_with(start) && chain == chain.clone(), "{wrap}");
        }
    });
}

#[test]
fn deep_data_that_needs_recursion_gives_an_error() {
    on_small_stack(|| {
        let cases = [
            ("[x]", "(* x 2)", "stack-overflow"),
            ("(delay (force x))", "(force x)", "stack-overflow"),
            ("(compose (if x x +))", "(x)", "stack-overflow"),
            ("[x]", "(eval x)", "limit"),
            ("[x]", "(json/parse (json/write x))", "stack-overflow limit"),
        ];
        for (wrap, action, kinds) in cases {
            let kind = evaluate(&format!("(fn (x) (try {action} (catch e (e :kind))))")).call([nested(wrap)]).unwrap();
            assert!(kinds.contains(&kind.to_string()[1..]), "{action}: {kind:.60}");
        }
    });
}

#[test]
fn a_wide_cycle_is_not_copied_until_memory_ends() {
    let array = evaluate("(set1 a (array/make 100000 [])) (a :set! 0 a) a");
    let map = evaluate("(set1 m {}) (m 0 m) (do-times 50000 i (m (1+ i) [])) m");
    for cycle in [&array, &map] {
        let error = cycle.to::<Tree>().unwrap_err();
        assert!(error.message().contains("contains itself"), "{error}");
    }
    assert_eq!(array.to::<Vec<Vec<Value>>>().unwrap()[0].len(), 100_000);
    let error = evaluate("(fn (x) (eval x))").call([map]).unwrap_err();
    assert!(error.message().contains("forms"), "{error}");
}

#[test]
fn keys_picked_to_collide_are_spread_out() {
    const KEYS: usize = 4096;
    // Each bit of `i` picks one of two values, which a careless hash takes for the same.
    let picks = |one: &str, other: &str| {
        format!("((range 12) :map (fn (b) (if (= 0 (bit-and i (shift-left 1 b))) {one} {other})))")
    };
    let patterns = [
        "i",
        "(shift-left i 32)",
        "(shift-left i 50)",
        "(shift-left i 64)",
        "(shift-left 1 (* 64 (% i 64)))",
        "(shift-left i 500)",
        "(* i 1000003)",
        "(+ i 0.5)",
        "(* i 1e300)",
        "(math/complex 1 i)",
        "(as-string i)",
        "(format \"{}{}{}\" (repeat \"a\" 300) i (repeat \"a\" 300))",
        "(repeat (code-char 0) i)",
        "(as-symbol (format \"a-long-name-{}\" i))",
        "[i i]",
        "[i [i]]",
        "(list i (list i))",
        "((array/make 600 0) :append [i])",
        "{i i}",
        "{i 0 0 i}",
        "(hash-set i (- i))",
        "{:a {:b {:c {:d {:e i}}}}}",
        "(array (array (array (array (array i)))))",
        "(let ((m {:id i})) (m :me m) m)",
    ];
    let pairs = [
        ("[1]", "(array 1)"),
        ("{1 T}", "(hash-set 1)"),
        ("(shift-left 1 200)", "(- (shift-left 1 200))"),
        ("1", "1.5e-323"),
        ("[1 [2]]", "[2 [1]]"),
    ];
    for key in patterns.map(String::from).into_iter().chain(pairs.map(|(one, other)| picks(one, other))) {
        let keys: Vec<Value> = evaluate(&format!("(((range {KEYS}) :map (fn (i) {key})) :distinct)")).to().unwrap();
        // As a map's table does it, when it is at its fullest.
        let (mut taken, mut probes) = (HashSet::new(), 0);
        for key in &keys {
            let home = key.as_val().hash().ok().unwrap() as usize;
            probes += (home..).take_while(|slot| !taken.insert(slot % (2 * KEYS))).count();
        }
        assert!(keys.len() >= 64 && probes < 2 * KEYS, "{key}: {probes} extra probes for {} keys", keys.len());
    }
}
