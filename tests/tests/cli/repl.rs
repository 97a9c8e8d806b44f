//! The REPL with piped input.

use semblance_tests::{Finished, Scratch, finish_with_input};

use crate::{assert_says, command_in, output};

fn repl(input: &str) -> Finished {
    finish_with_input(&mut command_in(Scratch::new().path(), &["repl"]), input.as_bytes())
}

#[test]
fn it_prints_each_result_but_nil_and_nothing_else() {
    let input = "1 \"two\" NIL\n(+ 1 ; (\n\n 2)\n(* _ _)\n\"\"\"(\n\"\"\" '\nx \"\\\"(\"\n(print \"a\") [_]";
    assert_eq!(output(repl(input)), "1\n\"two\"\n3\n9\n\"(\\n\"\nx\n\"\\\"(\"\na\n[NIL]\n");
    assert_eq!(output(repl("")), "");
}

#[test]
fn it_goes_on_after_an_error_and_fails_in_the_end() {
    let finished = repl("(defun half (n)\n  (/ n 0))\n(half 4) 5\n6 )\n\"open\n(+ _ 1)\n(list 1\n2");
    assert_eq!(finished.stdout, "#<fn half>\n5\n6\n7\n");
    let runtime = ["<stdin>:2:3", "2 |   (/ n 0))", "in `half`", "the top level at <stdin>:3:1"];
    assert_says(&finished, 1, &runtime);
    assert_says(&finished, 1, &["<stdin>:4:3", "<stdin>:5:1", "never closed", "7 | (list 1"]);
}

#[test]
fn a_malformed_form_gets_the_help_that_a_script_would() {
    assert_says(&repl("1\n(let x)"), 1, &["<stdin>:2:6", "2 | (let x)", "help: it is written `(let "]);
}

#[test]
fn exit_gives_its_status() {
    let finished = repl("1\n(sys/exit 3)\n2\n");
    assert_eq!((finished.status, &*finished.stdout), (Some(3), "1\n"));
}

#[test]
fn recursion_goes_deep_and_too_deep_is_an_error() {
    let finished = repl("(defun down (n) (if (= n 0) 0 (+ 1 (down (- n 1)))))\n(down -1)\n(down 100000)\n");
    assert_says(&finished, 1, &["error[stack-overflow]"]);
    assert!(finished.stdout.ends_with("\n100000\n"), "{finished:?}");
}

#[test]
fn anything_can_be_defined_again() {
    let input = "(defun caller () (callee))\n(defun callee () 1)\n(defun callee () 2)\n\
                 (defmacro m () 1)\n(m)\n(defmacro m () 3)\n\
                 (defclass c () (defun get () 1))\n(defclass c () (defun get () 4))\n\
                 [(caller) (m) ((c) :get)]\n";
    assert!(output(repl(input)).ends_with("\n[2 3 4]\n"));
}

#[test]
fn files_come_from_the_current_folder_and_further_ones() {
    let scratch = Scratch::new();
    scratch.write("near.smbl", "(set1 one 1)");
    scratch.write("lib/far.smbl", "(defun two () \"Gives two.\" 2)");
    let input =
        b"(include \"near\")\n(import \"far\")\n[one (far/two) (length (io/read-file \"near.smbl\"))]\n(doc far/two)";
    let shown = output(finish_with_input(&mut command_in(scratch.path(), &["repl", "-I", "lib"]), input));
    assert!(shown.ends_with("[1 2 12]\n(far/two)\n  Gives two.\n"), "{shown}");
}

#[test]
fn code_reads_the_lines_after_its_own() {
    assert_eq!(output(repl("(io/read-line)\nno (code\n2\n")), "\"no (code\"\n2\n");
}

#[test]
fn futures_end_before_it_does() {
    assert_eq!(output(repl("(progn (async/run (async/delay 20) (println 1)) NIL)")), "1\n");
}

#[test]
fn doc_alone_shows_a_page() {
    let shown = output(repl("(defun add (a &optional (b 1)) \"Adds.\" (+ a b))\n(doc add)\n[(doc add)]\n"));
    assert!(shown.ends_with("(add a &optional (b 1))\n  Adds.\n[\"Adds.\"]\n"), "{shown}");
    for (name, usage) in [("cons", "(cons item list)\n"), ("'defun", "(defun name"), (":take", "(items :take count)\n")]
    {
        assert!(output(repl(&format!("(doc {name})"))).starts_with(usage), "{name}");
    }
    assert!(output(repl("(defun f (a) a) (set1 f 1) (doc f)")).ends_with("1\nf\n"));
    let members = output(repl("(namespace n (defmacro m (x) \"Gives x.\" x) (set1 g (fn (y) y))) (doc n)"));
    assert!(members.ends_with("(n/g y)\n(n/m x)\n  Gives x.\n"), "{members}");
    assert_says(&repl("(doc nothing)"), 1, &["error[unbound]"]);
}
