//! `semblance test`.

use semblance_tests::{Finished, Scratch};

use crate::{assert_says, output, semblance_in};

const SUMS: &str = r#"(deftest "adds" (assert-equal 3 (add 1 2)))
(deftest "is wrong"
  (println "on the way")
  (assert-equal [4 "x"] [(add 1 2) "x"]))
(deftest "raises" (assert-equal "no" ((assert-error :user (throw "no")) :message)))
(deftest "does not raise" (assert-error :type (add 1 1)))
(deftest "exits" (sys/exit 0))
(deftest "recurses" (defun deep (n) (1+ (deep n))) (assert-error :stack-overflow (deep 0)))
(defun add (a b) (+ a b))
(println "top level")
"#;

const SUMS_REPORT: &str = r#"running 6 tests in sums.smbl
top level
test adds ... ok
on the way
test is wrong ... FAILED
error[assert]: expected [4 "x"], but got [3 "x"]
 --> sums.smbl:4:3
  |
4 |   (assert-equal [4 "x"] [(add 1 2) "x"]))
  |   ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^

test raises ... ok
test does not raise ... FAILED
error[assert]: expected an error of kind :type, but got the value 2
 --> sums.smbl:6:27
  |
6 | (deftest "does not raise" (assert-error :type (add 1 1)))
  |                           ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^

test exits ... FAILED
error[assert]: this called `sys/exit` with status 0
 --> sums.smbl:7:18
  |
7 | (deftest "exits" (sys/exit 0))
  |                  ^^^^^^^^^^^^

test recurses ... ok

test result: FAILED. 3 passed; 3 failed
"#;

fn with_files(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, text)| _ = scratch.write(name, text));
    scratch
}

#[track_caller]
fn assert_ends(finished: &Finished, status: i32, summary: &str) {
    assert_eq!((finished.status, finished.stdout.lines().last()), (Some(status), Some(summary)), "{finished:?}");
}

#[test]
fn a_failure_shows_both_values_and_the_place_and_the_rest_go_on() {
    let scratch = with_files(&[("sums.smbl", SUMS)]);
    for arguments in [&["test"][..], &["test", "--compiled", "sums.smbl"]] {
        let finished = semblance_in(&scratch, arguments);
        assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (Some(1), SUMS_REPORT, ""));
    }
}

#[test]
fn a_filter_chooses_by_name() {
    let scratch = with_files(&[("sums.smbl", SUMS)]);
    let filtered = |text| semblance_in(&scratch, &["test", "--filter", text]);
    assert_ends(&filtered("add"), 0, "test result: ok. 1 passed; 0 failed; 5 filtered out");
    assert_eq!(output(filtered("nothing")), "test result: ok. 0 passed; 0 failed; 6 filtered out\n");
}

#[test]
fn ordinary_runs_leave_tests_out_but_check_reads_them() {
    let scratch = with_files(&[("sums.smbl", SUMS), ("typo.smbl", "(deftest \"t\" (unheard-of))")]);
    assert_eq!(output(semblance_in(&scratch, &["eval", "sums.smbl"])), "top level\n");
    let rust = output(semblance_in(&scratch, &["emit", "sums.smbl"]));
    assert!(!rust.contains("assert_equal") && !rust.contains("note_test"), "{rust}");
    assert_says(&semblance_in(&scratch, &["check", "typo.smbl"]), 0, &["`unheard-of` is not bound"]);
}

#[test]
fn a_search_runs_each_file_with_tests_once_and_no_other() {
    let scratch = with_files(&[
        ("lib/twice.smbl", "(export twice) (defun twice (x) (* 2 x)) (deftest \"own\" (assert (= (twice 1) 2)))"),
        ("main.smbl", "(import \"lib/twice\") (deftest \"uses\" (assert (twice/twice 1))) (sys/exit 0)"),
        ("deploy.smbl", "(println \"deployed\")"),
        ("draft.smbl", "(println"),
        (".hidden/a.smbl", "(deftest \"hidden\" (assert F))"),
    ]);
    let report = output(semblance_in(&scratch, &["test"]));
    assert!(report.ends_with("test result: ok. 2 passed; 0 failed\n") && !report.contains("deployed"), "{report}");
}

#[test]
fn a_file_that_cannot_run_its_tests_fails() {
    for (text, summary) in [
        ("(deftest \"a\" T", "0 passed; 0 failed; 1 file could not run"),
        ("(deftest a T)", "0 passed; 0 failed; 1 file could not run"),
        ("(sys/exit 0) (deftest \"a\" T)", "0 passed; 0 failed; 1 not reached; 1 file could not run"),
        ("(deftest \"a\" T) (throw \"no\")", "1 passed; 1 failed"),
        ("(deftest \"a\" T) (sys/exit 2)", "1 passed; 1 failed"),
    ] {
        let finished = semblance_in(&with_files(&[("a.smbl", text)]), &["test"]);
        assert_ends(&finished, 1, &format!("test result: FAILED. {summary}"));
    }
    assert_says(&semblance_in(&Scratch::new(), &["test", "absent.smbl"]), 1, &["cannot read `absent.smbl`"]);
}
