//! Text that cannot be read, and malformed special forms, stop a program before it starts.

use semblance_tests::{Expectation, Failure, Mode, Scratch, finish, semblance};

/// Each case follows a line that would print, and must be refused at that `LINE[:COLUMN]` by all three commands.
fn refused(cases: &[(&str, &str)]) {
    let scratch = Scratch::new();
    let mut problems = Vec::new();
    for (source, place) in cases {
        let program = scratch.write("bad.smbl", format!("(println :started)\n{source}\n"));
        let expected = Expectation::failing(Failure::parse("bad.smbl", &format!("syntax {place}")));
        let [evaluated, compiled] = Mode::BOTH.map(|mode| mode.run(&program, &[]));
        let checked = finish(semblance().arg("check").arg(&program));
        if let Err(problem) = expected.verify(&evaluated).and(expected.verify(&checked)) {
            problems.push(format!("{source}\n{problem}"));
        } else if compiled != evaluated {
            problems.push(format!("{source}\ncompiled: {compiled:?}\nevaluated: {evaluated:?}"));
        }
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn brackets_must_match() {
    refused(&[
        ("(defun broken (x)\n  (+ x 1)", "2:1"),
        ("[1 2", "2:1"),
        ("{:a 1", "2:1"),
        ("(list [1 2))", "2:11"),
        ("(list 1]", "2:8"),
        ("{:a 1)", "2:6"),
        ("(list 1))", "2:9"),
        ("(list \"é🙂\"}", "2:11"),
    ]);
}

#[test]
fn strings_must_end() {
    refused(&[
        ("(list \"open", "2:7"),
        ("(list \"two\nlines\")", "2:7"),
        ("(list \"\"\"open\n\")", "2:7"),
        ("\"a\\\"", "2:1"),
    ]);
}

#[test]
fn prefixes_need_a_form_and_a_leading_hash_is_reserved() {
    refused(&[("'", "2"), ("(list ')", "2"), ("`", "2"), ("`(a ,)", "2"), ("(list #t)", "2:7"), ("#!/bin/sh", "2:1")]);
}

#[test]
fn special_forms_must_be_well_formed() {
    let forms = "(if) | (if T) | (if T 1 2 3) | (quote) | (quote a b) | (when) | (cond 1) | (select 1) | (loop) \
        | (let) | (let 1 2) | (let ((1 2)) 3) | (let ((a 1 2)) a) | (let (a b) a) \
        | (set1) | (set1 a) | (set1 a 1 2) | (set1 1 2) | (set1 :k 2) | (set1 T 2) | (set (1 2)) | (set* a b) \
        | (fn) | (fn x x) | (defun) | (defun f) | (defun 1 ()) | (defmacro m) | (block) | (block 1) | (return-from) \
        | (return 1 2 3) | (do-list [1]) | (do-list [1] 2) | (do-times 3) | (do-times 3 4) | (namespace) | (use) \
        | (try 1 (catch)) | (try 1 (catch 2)) | (resolve) | (include) | (->) | (-> 1 2) | (-> 1 ()) \
        | (for (x)) | (for x ([1])) | (for (x) xs) | (for () ()) | (for (x y) ([1])) | (for (1) ([1])) | (for (x x) (a b)) \
        | (funcall + xs) | (funcall + [1 2]) | (apply + xs) | (funcall +) | (async/go + xs)";
    refused(&forms.split(" | ").map(|form| (form, "2")).collect::<Vec<_>>());
}

#[test]
fn parameter_lists_must_be_well_formed() {
    let forms =
        ["(fn (1))", "(fn (:k))", "(fn (&rest))", "(fn (&rest a b))", "(fn ((a 1)))", "(fn (&optional (a 1 b c)))"];
    refused(&forms.map(|form| (form, "2")));
}

#[test]
fn patterns_must_be_well_formed() {
    refused(&[
        ("(match)", "2:1"),
        ("(match 1 2)", "2:10"),
        ("(match 1 ())", "2:10"),
        ("(match 1 'a 2)", "2:10"),
        ("(match 1 (x :when))", "2:13"),
        ("(match 1 ((a [a])))", "2:15"),
        ("(match 1 (&rest))", "2:11"),
        ("(match 1 ((a &rest)))", "2:14"),
        ("(match 1 ([&rest a b]))", "2:12"),
        ("(match 1 ({&rest a}))", "2:12"),
        ("(match 1 ((&optional a)))", "2:12"),
        ("(match 1 ({a :k}))", "2:12"),
        ("(match 1 (`a))", "2:11"),
        ("(dlet a)", "2:1"),
        ("(dlet [a &rest a] 1)", "2:16"),
    ]);
}

#[test]
fn rules_must_be_well_formed() {
    refused(&[
        ("(defrules)", "2:1"),
        ("(defrules m)", "2:1"),
        ("(defrules 1 (() 1))", "2:11"),
        ("(defrules m (()))", "2:13"),
        ("(defrules m (() 1 2))", "2:13"),
        ("(defrules m (?x 1))", "2:14"),
        ("(defrules m ((?x) [?y]))", "2:20"),
        ("(defrules m ((&rest xs) 1))", "2:21"),
        ("(defrules m ((&rest ?xs) ?xs))", "2:26"),
        ("(defrules m ((?x &rest ?x) 1))", "2:24"),
    ]);
}

#[test]
fn break_and_recur_need_a_target() {
    refused(&[
        ("(break)", "2:1"),
        ("(recur)", "2:1"),
        ("(defun f () (break 1))", "2:13"),
        ("(loop T (fn () (break)))", "2:16"),
        ("(loop T (recur 1))", "2:9"),
        ("(loop T (async/run (break)))", "2:20"),
    ]);
}

#[test]
fn code_that_never_runs_is_checked_too() {
    refused(&[("(if F (let))", "2:7"), ("(defun unused ()\n  (if))", "3:3"), ("(defmacro m (x) x)\n(m (if))", "3:4")]);
}

#[test]
fn classes_and_enumerations_must_be_well_formed() {
    refused(&[
        ("(defclass a)", "2:1"),
        ("(defclass a b)", "2:13"),
        ("(defclass a (b c))", "2:16"),
        ("(defclass a () (println 1))", "2:16"),
        ("(defclass a () (set1 x 1) (defun x () 2))", "2:34"),
        ("(defclass a () (defun m (self) 1))", "2:26"),
        ("(defclass a () (defun m () (super :m)))", "2:28"),
        ("(super :m)", "2:1"),
        ("(defclass a (defun m () 1))", "2:1"),
        ("(defenum e a a)", "2:14"),
        ("(defenum e all)", "2:12"),
        ("(defenum e 1)", "2:12"),
    ]);
}

#[test]
fn constants_cannot_change() {
    refused(&[
        ("(defconst c 1) (set* c 2)", "2:22"),
        ("(defconst c 1) (set1 c 2)", "2:22"),
        ("(set1 c 2) (defconst c 1)", "2:7"),
        ("(defconst c 1) (defconst c 1)", "2:26"),
        ("(defconst c 1) (defun c () 1)", "2:23"),
        ("(defconst c 1) (defdynamic c 1)", "2:28"),
        ("(defun f () (set* c 2)) (defconst c 1)", "2:19"),
        ("(list (fn () (set* c 2))) (defconst c 1)", "2:20"),
        ("(namespace n (defconst c 1)) (set* n/c 2)", "2:36"),
        ("(defun f (c) (defconst c 1))", "2:24"),
        ("(defconst c)", "2:1"),
    ]);
}

#[test]
fn only_dynamic_variables_are_rebound() {
    refused(&[
        ("(set1 x 1) (binding ((x 2)) x)", "2:23"),
        ("(binding ((x 2)) 1)", "2:12"),
        ("(binding ((car 2)) 1)", "2:12"),
        ("(defdynamic x 1) (let ((x 2)) (binding ((x 3)) x))", "2:42"),
        ("(set1 x 1) (defdynamic x 2)", "2:24"),
        ("(defdynamic x 1) (binding (x) 1)", "2:28"),
        ("(binding)", "2:1"),
    ]);
}

#[test]
fn forms_about_values_need_their_operands() {
    refused(&[("(delay)", "2:1"), ("(doc)", "2:1"), ("(with-bindings)", "2:1"), ("(loop T (delay (break)))", "2:16")]);
}
