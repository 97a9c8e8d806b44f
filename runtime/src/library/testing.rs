//! Assertions, and the half of `semblance test` that runs inside the tested program.
//!
//! `deftest` only notes a test. The first one hooks the program's end, so tests run once the whole top level has, and
//! see all that it defines. The command passes its filter, and a file for the verdicts, in the environment.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::Write;

use super::builtins;
use crate::fault::{ErrorValue, Fault, Kind, Outcome};
use crate::value::{Keyword, Val};
use crate::{ops, output, program, unwind};

pub const FILTER_VARIABLE: &str = "SEMBLANCE_TEST_FILTER";
pub const VERDICTS_VARIABLE: &str = "SEMBLANCE_TEST_VERDICTS";
/// In the file of verdicts, one for each test.
pub const PASSED: u8 = b'.';
pub const FAILED: u8 = b'F';
/// How much of each value a failed comparison shows.
const SHOWN_CHARACTERS: usize = 2000;

builtins! {
    /// Raises an `:assert` error that shows both values unless they are equal, and else gives NIL.
    /// (try (assert-equal 4 (+ 1 2)) (catch e (e :message))) ; => "expected 4, but got 3"
    "assert-equal" => assert_equal(expected actual) Pure -> NIL;
    "#assert-error" => assert_error(kind outcome) Pure -> OBJECT;
    "#test" => note_test(name body) Any -> NIL;
}

fn assert_equal(expected: &Val, actual: &Val) -> Outcome<()> {
    if expected.equals(actual)? {
        return Ok(());
    }
    let [expected, actual] = [expected, actual].map(|value| value.shortened(SHOWN_CHARACTERS));
    let message = match expected.len() + actual.len() {
        ..60 => format!("expected {expected}, but got {actual}"),
        _ => format!("the values differ\n  expected: {expected}\n    actual: {actual}"),
    };
    Err(Fault::new(Kind::Assert, message))
}

/// The outcome is the error that a body raised, or a vector of its value.
fn assert_error(kind: &Val, outcome: Val) -> Outcome {
    let kind = Keyword::of(kind).ok_or_else(|| Fault::expected("assert-error", "a keyword for `kind`", kind))?;
    let found = match (outcome.downcast::<ErrorValue>(), outcome.by_ref().vector_item(0)) {
        (Some(error), _) if error.kind == kind => return Ok(outcome),
        (Some(error), _) => format!("one of kind {:?}: {}", error.kind, error.message),
        (_, value) => {
            format!("the value {}", value.map_or_else(String::new, |value| value.shortened(SHOWN_CHARACTERS)))
        }
    };
    Err(Fault::new(Kind::Assert, format!("expected an error of kind {kind:?}, but got {found}")))
}

thread_local! {
    static WAITING: RefCell<VecDeque<(String, Val)>> = const { RefCell::new(VecDeque::new()) };
}

fn note_test(name: &str, body: Val) {
    program::after_top_level(run_tests);
    if name.contains(&std::env::var(FILTER_VARIABLE).unwrap_or_default()) {
        WAITING.with_borrow_mut(|waiting| waiting.push_back((name.to_owned(), body)));
    }
}

fn run_tests(top_level: Outcome) -> Outcome {
    // A script may well end by exiting.
    if let Some(fault) = top_level.err().filter(|fault| !program::is_successful_exit(fault)) {
        record("the top level", Err(fault))?;
    }
    while let Some((name, body)) = WAITING.with_borrow_mut(VecDeque::pop_front) {
        let outcome = unwind::isolated(|| ops::call(body.by_ref(), &mut []));
        record(&format!("test {name}"), outcome)?;
    }
    Ok(Val::NIL)
}

fn record(subject: &str, outcome: Outcome) -> Outcome<()> {
    let error = outcome.as_ref().err().and_then(Fault::error);
    let (verdict, text) = match error {
        None => (PASSED, format!("{subject} ... ok\n")),
        Some(error) => (FAILED, format!("{subject} ... FAILED\n{}\n", error.report())),
    };
    output::write(&text).and_then(|()| output::flush())?;
    let Some(path) = std::env::var_os(VERDICTS_VARIABLE) else { return Ok(()) };
    let written = std::fs::OpenOptions::new().append(true).open(path).and_then(|mut file| file.write_all(&[verdict]));
    written.map_err(|error| Fault::new(Kind::Io, format!("cannot record the verdict of a test: {error}")))
}
