//! The commands that need no Rust toolchain.

use std::io::Read;
use std::process::Stdio;

use semblance_tests::{Scratch, finish, finish_with_input, semblance};

use crate::{assert_says, command_in, output, semblance_in, with_echo};

#[test]
fn an_expression_prints_its_value_unless_that_is_nil() {
    let cases = [
        ("(+ 1 2)", "3\n"),
        ("-7", "-7\n"),
        ("(set1 x \"a\") [x :b]", "[\"a\" :b]\n"),
        ("(println 1)", "1\n"),
        ("(println 1) F", "1\nF\n"),
        ("", ""),
    ];
    for (expression, expected) in cases {
        assert_eq!(output(finish(semblance().args(["eval", "-e", expression]))), expected);
    }
    assert_eq!(output(finish(semblance().args(["eval", "-e", "sys/args", "a", "-b"]))), "[\"a\" \"-b\"]\n");
    assert_says(&finish(semblance().args(["eval", "-e", " (/ 1 0)"])), 1, &["division-by-zero", "<expression>:1:2"]);
}

#[test]
fn a_syntax_error_stops_every_command_before_anything_runs() {
    let scratch = Scratch::new();
    scratch.write("bad.smbl", "(println 1)\n(println \"open)\n");
    for command in ["run", "build", "emit", "eval", "check", "expand"] {
        let finished = semblance_in(&scratch, &[command, "bad.smbl"]);
        assert_says(&finished, 1, &["error[syntax]", "bad.smbl:2:10", "2 | (println \"open)", "^"]);
        assert_eq!(finished.stdout, "");
        assert!(!finished.stderr.contains('\x1b'), "colours are for terminals");
    }
}

#[test]
fn text_that_is_not_utf8_is_a_syntax_error_at_its_line() {
    let scratch = Scratch::new();
    scratch.write("latin.smbl", b"(println 1)\n(println \"caf\xe9\")\n");
    assert_says(&semblance_in(&scratch, &["check", "latin.smbl"]), 1, &["error[syntax]", "latin.smbl:2"]);
}

#[test]
fn only_check_and_build_show_warnings() {
    let scratch = Scratch::new();
    scratch.write("warns.smbl", "(defun unused () (missing))\n(println 1)\n");
    for command in ["check", "build"] {
        let finished = semblance_in(&scratch, &[command, "warns.smbl"]);
        assert_says(&finished, 0, &["warning[unbound]", "warns.smbl:1:"]);
        assert_eq!(finished.stdout, "");
    }
    for command in ["run", "eval"] {
        assert_eq!(output(semblance_in(&scratch, &[command, "warns.smbl"])), "1\n");
    }
}

#[test]
fn check_notes_what_needs_the_evaluator() {
    let finished = finish_with_input(semblance().args(["check", "-"]), b"\n(eval (read (sys/args 0)))");
    assert_says(&finished, 0, &["note[fallback]", "<stdin>:2:"]);
}

#[test]
fn expand_shows_what_a_macro_made() {
    let program = b"(defmacro twice (x) `(+ ,x ,x))\n(println (twice 21))";
    let expanded = output(finish_with_input(semblance().args(["expand", "-"]), program));
    assert!(expanded.contains("(println (+ 21 21))"), "{expanded}");
}

#[test]
fn without_rustc_the_message_points_to_eval() {
    let scratch = with_echo();
    let without_rustc = |command| {
        finish(command_in(scratch.path(), &[command, "echo.smbl"]).env("PATH", scratch.path()).env_remove("RUSTC"))
    };
    for command in ["run", "build"] {
        assert_says(&without_rustc(command), 1, &["cannot find `rustc`", "rustup.rs", "semblance eval"]);
    }
    assert_eq!(output(without_rustc("eval")), "[]\n");
    assert!(output(without_rustc("emit")).contains("fn main"));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let scratch = Scratch::new();
    scratch.write("long.smbl", format!("(println \"{}\")\n", "long ".repeat(50_000)));
    for command in ["emit", "expand", "eval", "run"] {
        let mut command = command_in(scratch.path(), &[command, "long.smbl"]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let finished = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&finished.stderr), "", "{command:?}");
    }
}
