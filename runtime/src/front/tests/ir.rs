//! Ordinary programs pay nothing for the rules that only unusual ones need.

use super::{check, with_lowered};
use crate::ir::Expr;

#[test]
fn variables_are_declared_with_their_values() {
    check("(set (a 1) (b a)) (let ((a b)) (set* (a 2)) a)", "(do (let $a 1) (let $b $a) (let a2 $b) (set a2 2) a2)");
    check("(set1 a 1) (set1 a 2) a", "(do (let $a 1) (set $a 2) $a)");
    check("math/pi", "(math/pi)");
}

#[test]
fn only_uncertain_bindings_are_tested() {
    check(
        "(fn (c x) (progn (if c (set1 x 1)) x))",
        "(fn (c x) (do (let x2 unbound) (if c (set x2 1) NIL) (if (bound? x2) x2 x)))",
    );
    check("(fn (c) (if c (set1 x 1) (set1 x 2)) x)", "(fn (c) (do (let x unbound) (if c (set x 1) (set x 2)) x))");
}

#[test]
fn functions_see_what_is_defined_before_their_first_use() {
    check(
        "(defun f () (g) (m)) (defun g () (f) n) (defmacro m () 2) (set1 n 1) (f)",
        "(do (let $f (fn () (do (call $g) 2))) (let $g (fn () (do (call $f) $n))) (let $n 1) (call $f))",
    );
    check(
        "(defun f () n) (f) (set1 n 1) 0",
        "(do (let $n unbound) (let $f (fn () (if (bound? $n) $n (#unbound 'n)))) (call $f) (set $n 1) 0)",
    );
}

#[test]
fn a_local_function_does_not_capture_itself() {
    check("(progn (defun f () [(f)]) f)", "(do (let f (fn () (vector (call current)))) f)");
    check("(progn (defun f () (fn () f)) f)", "(do (let f (fn () (do (let this current) (fn () this)))) f)");
}

#[test]
fn loops_keep_only_what_they_must() {
    check("(do-times 3 i (set1 x i) (print x))", "(each-times i 3 (do (let x i) (print x)))");
    check("(do-times 3 i (set1 x i) (fn () x))", "(do (let x unbound) (each-times i 3 (do (set x i) (fn () x))))");
    check("(do-list (range 1 5) i (break))", "(block repeat (each-range i 1 5 (exit repeat NIL)))");
    check("(fn (c) (loop c (c)) 1)", "(fn (c) (do (block repeat (loop (if c (call c) (exit repeat NIL)))) 1))");
}

#[test]
fn tail_calls_restart_the_function() {
    check("(defun f (n) (when n (f 1))) 0", "(do (let $f (fn (n) (if n (recur 1) NIL))) 0)");
    check("(defun f (&rest r) (f 1 2)) 0", "(do (let $f (fn (r) (recur '(1 2)))) 0)");
    check("(defun f () (try (f) (finally 1))) 0", "(do (let $f (fn () (try (call $f) 1))) 0)");
    check(
        "(defun f () (f)) (set* (f 1))",
        "(do (let $f (fn () (do (let callee $f) (if (#same callee current) (recur) (call callee))))) (set $f 1))",
    );
}

#[test]
fn exits_unwind_only_across_functions() {
    check("(block b (print 1) (block c (return-from b 2)))", "(block b (do (print 1) (exit b 2)))");
    check("(block b (fn () (return-from b 2)))", "(landing activation (fn () (#exit-to activation 2)))");
    check(
        "(defun f () (return-from b 1)) (block b (f))",
        "(do (let $f (fn () (#exit-named 'b 1))) (landing 'b (call $f)))",
    );
}

#[test]
fn namespaces_and_includes_join_the_top_level() {
    check("(namespace a (set1 x 1) (defun f () x)) (use a f)", "(do (let $a/x 1) (let $a/f (fn () $a/x)) $a/f)");
    check("(include \"lib/outer\") inner", "(do (let $inner 1) (let $outer 2) $inner)");
}

#[test]
fn quoted_data_is_constant_apart_from_maps() {
    check("`(a [1 (b)] ,2)", "'(a [1 (b)] 2)");
    check("'(1 {:a (b)})", "(list 1 (map :a '(b)))");
    check("(fn (x) `(a ,x @x))", "(fn (x) (#join-lists (list 'a x) (#splice x)))");
}

#[test]
fn a_map_literal_passes_through_a_macro_as_written() {
    check("(defmacro m (x) x) (m {(print) 1 (print) 2})", "(map (print) 1 (print) 2)");
    check("(defmacro m (x) (x :b 2) x) (m {:a 1})", "(map :a 1 :b 2)");
}

#[test]
fn long_programs_do_not_make_deep_ir() {
    fn depth(expr: &Expr) -> usize {
        let mut deepest = 0;
        expr.for_each_child(|child| deepest = deepest.max(depth(child)));
        deepest + 1
    }
    let chain: String = (0..3000).map(|n| format!("(defun f{n} () (f{}))", (n + 1) % 3000)).collect();
    let input = format!("{chain} (or {0}) (cond {0}) (select {0})", "(f0) ".repeat(3000));
    let deepest = with_lowered(&input, |lowered| {
        let functions = lowered.program.iter().flat_map(|program| &program.functions);
        format!("{:?}", functions.map(|function| depth(&function.body)).max())
    });
    assert_eq!(deepest, "Some(6)");
}
