//! Calls what `Build` made of `scripts/`.

use std::thread;

use semblance_build_host::{awkward, late, shapes, state, unfinished};
use semblance_runtime::{Error, Value};

const DEFAULT: Option<()> = None;

#[track_caller]
fn gives(result: Result<Value, Error>, expected: &str) {
    assert_eq!(result.unwrap().to_string(), expected);
}

#[track_caller]
fn fails(result: Result<Value, Error>, kind: &str) -> String {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error.to_string()
}

#[test]
fn a_function_takes_any_value_whatever_the_script_passes_it() {
    gives(shapes::twice(1.5), "3.0");
    gives(shapes::twice(i64::MAX), "18446744073709551614");
    assert!(fails(shapes::twice("x"), "type").contains("shapes.smbl:3:18"));
}

#[test]
fn names_are_mapped() {
    gives(shapes::is_empty(""), "T");
    gives(shapes::r#type(1, 2, 3), "1");
    gives(shapes::self_(4), "4");
    gives(shapes::shop_price(), "3");
    gives(shapes::square(5), "25");
}

#[test]
fn none_asks_for_the_default() {
    gives(shapes::greet("Ada", DEFAULT, DEFAULT), "[Hello Ada ! F]");
    gives(shapes::greet("Ada", DEFAULT, Some("?")), "[Hello Ada ? T]");
    gives(shapes::greet("Ada", Some(()), DEFAULT), "[NIL Ada ! F]");
    gives(shapes::paint(DEFAULT, DEFAULT, Some(9)), "[1 :red 9]");
    gives(shapes::paint(Some(2), Some("blue"), DEFAULT), "[2 blue NIL]");
    gives(shapes::total(1, Some(2), [0; 0]), "3");
    gives(shapes::total(1, DEFAULT, 1..=3), "17");
}

#[test]
fn a_call_ends_with_a_value_or_an_error() {
    gives(shapes::leave(), "7");
    fails(shapes::never(), "unbound");
    let small = thread::Builder::new().stack_size(128 << 10);
    fails(small.spawn(|| shapes::endless(1)).unwrap().join().unwrap(), "stack-overflow");
}

#[test]
fn threads_share_one_top_level() {
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..500).for_each(|_| drop(state::count_up().unwrap())));
        }
    });
    gives(state::count(), "2000");
}

#[test]
fn a_call_reaches_the_present_definition() {
    gives(state::step(1), "2");
    state::speed_up().unwrap();
    gives(state::step(1), "11");

    gives(late::pair(DEFAULT, Some(5)), "[1 5]");
    late::run("(set* (pair (fn (a b) (list a b))))").unwrap();
    gives(late::pair(Some(4), Some(5)), "(4 5)");
    fails(late::pair(DEFAULT, Some(5)), "arity");
}

#[test]
fn every_caller_hears_of_an_unfinished_top_level() {
    for _ in 0..2 {
        assert!(fails(unfinished::failed(), "setup").contains("fails.smbl:3:1"));
        assert!(fails(unfinished::returned(), "value").contains("returns.smbl"));
    }
}

#[test]
fn an_export_may_be_named_as_anything_in_rust() {
    gives(awkward::Some(1, 2), "[1 2 */ \r\"\\]");
    gives(awkward::None(1), "1");
    gives(awkward::Ok(1, 2), "[1 2]");
    let variables = [awkward::Result, awkward::Self_, awkward::compiled, awkward::drop, awkward::other];
    assert_eq!(variables.map(|read| read().unwrap().to_string()), ["1", "2", "3", "4", "5"]);
}
