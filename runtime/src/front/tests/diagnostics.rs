use super::check;
use crate::limits::MAX_NESTING;

#[test]
fn one_run_reports_every_malformed_form() {
    check(
        "(if)\n(let (a b))\n(defun f (a a))\n(f (set1 1 2))\n(break)\n(recur)\n(apply f '(1))",
        "error[syntax] 1:1 `if` needs a test and a form to run
         error[syntax] 2:6 `a b` could be one binding or two
         error[syntax] 3:13 two parameters are named `a`
         error[syntax] 4:10 expected a name, found `1`
         error[syntax] 5:1 this `break` is not inside a loop of the same function
         error[syntax] 6:1 this `recur` is not inside a function
         error[syntax] 7:10 expected a written list of arguments, found a quoted form",
    );
    check(
        "(fn (&rest))\n(fn (&key &optional))\n(fn (&body b))\n(try (finally) 1)\n`,@[]",
        "error[syntax] 1:6 `&rest` takes exactly one name
         error[syntax] 2:11 `&optional` is out of place
         error[syntax] 3:6 `&body` is no parameter marker
         error[syntax] 4:6 a `try` ends with at most one `catch`, then at most one `finally`
         error[syntax] 5:2 a splice must be in a list, vector or map",
    );
}

#[test]
fn what_would_fail_when_reached_is_a_warning() {
    check(
        "(defun f (a) (recur))\n(f)\n(car)\n(1 2)\n(use nope)\n(include \"nope\")\nnope",
        "warning[arity] 1:14 `f` takes 1 argument, but got 0
         warning[arity] 2:1 `f` takes 1 argument, but got 0
         warning[arity] 3:1 `car` takes 1 argument, but got 0
         warning[not-callable] 4:1 `1` is not a function
         warning[unbound] 5:6 there is no namespace `nope`
         warning[io] 6:1 cannot include `nope.smbl`: there is no such file
         warning[unbound] 7:1 `nope` is not bound",
    );
}

#[test]
fn a_macro_argument_is_reported_once_at_its_own_place() {
    check("(defmacro twice (x) `[,x ,x])\n(twice\n  nope)", "warning[unbound] 3:3 `nope` is not bound");
}

#[test]
fn each_fall_back_gives_its_reason() {
    let cases = [
        ("(defmacro m () (print))", "it uses `print`"),
        ("(defun f () sys/args) (defmacro m () (f))", "it depends on `f`, which uses `sys/args`"),
        ("(set1 n 1) (set1 n 2) (defmacro m () n)", "it depends on `n`, which can change"),
        ("(set1 n {}) (defmacro m () (n 1))", "it depends on `n`, which holds something that can change"),
        ("(set1 n (gensym)) (defmacro m () `',n)", "it depends on `n`, which holds something that can change"),
        ("(defmacro m ()) (defmacro m ())", "it is defined more than once, or assigned"),
        ("(if sys/args (defmacro m ()))", "whether it is a macro here is known only when the call runs"),
        (
            "(defmacro m () (throw \"no\"))",
            "expanding it ahead of time fails: no warning[macro] 2:1 the macro `m` fails on this call: no",
        ),
        ("(defmacro m () (loop T))", "expanding it ahead of time does not end"),
        ("(defmacro m () '[(m) (m)])", "expanding it ahead of time does not end"),
        ("(defmacro m () (array))", "its expansion holds a value that cannot be written in a program"),
    ];
    for (definitions, reason) in cases {
        check(&format!("{definitions}\n(m)"), &format!("note[fallback] 2:1 `m` is expanded at run time: {reason}"));
    }
    check(
        "(set1 n 1) (defmacro m () n)\n(m)\n(eval 1)",
        "note[fallback] 2:1 `m` is expanded at run time: it depends on `n`, which code made at run time could assign
         note[fallback] 3:1 `eval` needs the evaluator",
    );
}

#[test]
fn an_expansion_that_doubles_at_each_level_is_given_up() {
    let (data, depth) = ("0 ".repeat(20_000), 40);
    let calls = format!("{}[{data}]{}", "(twice ".repeat(depth), ")".repeat(depth));
    check(
        &format!("(defmacro twice (x) `(list ,x ,x))\n{calls}"),
        "note[fallback] 2:1 `twice` is expanded at run time: expanding it ahead of time does not end",
    );
}

#[test]
fn errors_in_included_files_name_those_files() {
    check("(include \"broken\")", "error[syntax] broken.smbl:2:1 this `(` is never closed");
    check(
        "(include \"latin\")",
        "error[syntax] latin.smbl:2:5 line 2 is not valid UTF-8; the file may be in Windows-1252 or Latin-1",
    );
    check(
        "(include \"again\")",
        "error[limit] again.smbl:1:1 files are included more than 100 deep, or more than 100000 times",
    );
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| format!("{}1{}", "(progn ".repeat(depth), ")".repeat(depth));
    check(&nested(MAX_NESTING), "1");
    check(&nested(MAX_NESTING + 1), "error[limit] 1:70002 forms are nested too deeply; the limit is 10000 levels");
}
