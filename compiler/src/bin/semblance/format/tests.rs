//! The style, and what formatting must keep.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use semblance_runtime::__private::syntax::{self, Form, Shape};
use semblance_runtime::__private::{limits, stack};

use super::{formatted, restyle};

#[track_caller]
fn assert_becomes(text: &str, expected: &str) {
    assert_eq!(formatted(text).as_deref(), Some(expected), "from {text:?}");
    assert_eq!(formatted(expected).as_deref(), Some(expected));
}

#[test]
fn indentation_comes_from_the_forms_alone() {
    for expected in [
        "(defun f (a\n          b)\n  (g)\n  (h))",
        "(defun f\n    (a b)\n  a)",
        "(let ((a 1) (b 2)\n      (c\n       3))\n  a)",
        "(fn named (a b\n           c)\n  a)",
        "(if a\n    b\n    c)",
        "(cond (a b\n         c)\n      ((d)\n       e))",
        "(match x\n  (1 a\n     b)\n  (_\n   c))",
        "(for (a b)\n    (c d)\n  e)",
        "(dlet [a b] c\n  d)",
        "(defclass A ()\n  (x 1))",
        "(defrules r\n  ((_ a)\n   a))",
        "(binding ((a 1))\n  a)",
        "(deftest \"t\"\n  (assert-error :type\n    (f)))",
        "(db/with-lock\n  a\n  b)",
        "(do-rows a b\n  c)",
        "(default-of a\n            b)",
        "(progn\n  a)",
        "(try (a)\n     (catch e\n       b))",
        "(f\n  a\n  b)",
        "(table :set! 1\n       2)",
        "((table 0) :set! 1\n  2)",
        "(show (xs :map (fn (x)\n  x)))",
        "(f (fn (x)\n     x)\n   1)",
        "[1 2\n 3]",
        "{:a 1\n :b [2\n     3]}",
        "'(1 2\n  3)",
        "`(when ,a\n   ,@b)",
        "(漢字 a\n      b)",
        "(when a\n  ; why\n  b\n  ; last\n  )",
    ] {
        for margin in ["\n", "\n\t       "] {
            let lines: Vec<_> = expected.lines().map(str::trim_start).collect();
            assert_becomes(&lines.join(margin), &format!("{expected}\n"));
        }
    }
}

#[test]
fn white_space_is_normalised() {
    for (text, expected) in [
        ("", ""),
        (" \n\n", ""),
        ("\n\n( a   b\t[ ] )  \n\n\n\n(c)(d)\"e\"f\n\n", "(a b [])\n\n(c) (d) \"e\" f\n"),
        ("[\n\n  1\n  2\n\n]", "[1\n 2]\n"),
        ("[1 ,2\n,3 ,]", "[1, 2, 3,]\n"),
        ("' x '\n(y)", "'x '(y)\n"),
        ("`(a,b , c ,@ d @e)", "`(a ,b ,c ,@d @e)\n"),
        ("(a)\r\n  (b)", "(a)\r\n(b)\r\n"),
        ("(a)\r(b)\r", "(a)\n(b)\n"),
    ] {
        assert_becomes(text, expected);
    }
}

#[test]
fn what_has_meaning_stays() {
    for text in [
        "#!/usr/bin/env  semblance\n(a)\n",
        "(0xFF +7 1_000 1. 2.5E-3 nil (quote a) \"a  \\d ;\")\n",
        "(f \"\"\"a  \n\n\n\t b \"\"\" c)\n",
        "`(, @x @ y)\n",
        "`@ , x\n",
        "`(@;c\n   x)\n",
    ] {
        assert_becomes(text, text);
    }
}

#[test]
fn comments_stay_on_their_lines() {
    for (text, expected) in [
        ("(a)    ;; b  ", "(a) ;; b\n"),
        ("(a;b\n)", "(a ;b\n  )\n"),
        ("(a  b)  ; 1\n(c)     ; 2\n        ; 3\n  ; 4", "(a b)   ; 1\n(c)     ; 2\n        ; 3\n; 4\n"),
        ("(when a ; 1\n(b c d) ; 2\n e)", "(when a   ; 1\n  (b c d) ; 2\n  e)\n"),
        ("(a)\t; 1\n(bc)\t; 2", "(a)     ; 1\n(bc)    ; 2\n"),
    ] {
        assert_becomes(text, expected);
    }
}

#[test]
fn text_that_does_not_parse_is_refused() {
    for text in ["(a", "a)", "(a]", "\"a", "'", "#t", &"(".repeat(1_000_000)] {
        assert_eq!(formatted(text), None);
    }
}

#[test]
fn the_deepest_nesting_is_formatted() {
    let depth = limits::MAX_NESTING;
    assert_becomes(&("( ".repeat(depth) + &" )".repeat(depth)), &("(".repeat(depth) + &")".repeat(depth) + "\n"));
}

const WORDS: &[&str] = &[
    "a",
    "if",
    "let",
    "fn",
    "cond",
    "defun",
    "match",
    "with-x",
    "naïve",
    "漢",
    "@",
    "@x",
    "a'",
    ":k",
    "0xff",
    "1.",
    "T",
    "nil",
    "\"\"",
    "\" ; ( \"",
    "\"\\\"\"",
    "\"\"\"a \n\n\n  ;b \"\"\"",
];
const PREFIXES: &[&str] = &["'", "`", "`", ",", ",@", "@"];
const GAPS: &[&str] = &[
    "",
    " ",
    " ",
    " ",
    "   ",
    "\t",
    "\n",
    "\n",
    "\n    ",
    " \n\n\n",
    ",",
    " , ",
    "\u{a0}",
    "\r",
    ";c\n",
    "  ; (\" \n",
    "\n  ;; d\n",
];

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn add_forms(random: &mut Rng, depth: usize, text: &mut String) {
    for _ in 0..random.usize(..6) {
        text.push_str(pick(random, GAPS));
        while random.u8(..5) == 0 {
            text.extend([pick(random, PREFIXES), pick(random, GAPS)]);
        }
        if depth > 0 && random.bool() {
            let (open, close) = pick(random, &["()", "()", "()", "[]", "{}"]).split_at(1);
            text.push_str(open);
            add_forms(random, depth - 1, text);
            text.push_str(close);
        } else {
            text.push_str(pick(random, WORDS));
        }
    }
    text.push_str(pick(random, GAPS));
}

/// Finds the comments without the formatter's help: a `;` starts one unless it is in a string.
fn comments<'a>(text: &'a str, forms: &[Form]) -> Vec<&'a str> {
    let mut outside_strings = text.as_bytes().to_vec();
    let mut pending: Vec<_> = forms.iter().collect();
    while let Some(form) = pending.pop() {
        pending.extend(form.items());
        if form.as_str().is_some() {
            outside_strings[form.span().start as usize..form.span().end as usize].fill(b'x');
        }
    }
    let (mut found, mut start) = (Vec::new(), 0);
    for line in outside_strings.split_inclusive(|&byte| byte == b'\n') {
        let comment = line.iter().position(|&byte| byte == b';');
        found.extend(comment.map(|column| text[start + column..start + line.len()].trim_end()));
        start += line.len();
    }
    found
}

/// The forms without their places.
fn written(forms: &[Form]) -> Vec<String> {
    let write = |form: &Form| match form.shape() {
        Shape::List(items) => format!("({})", written(items).join(" ")),
        Shape::Vector(items) => format!("[{}]", written(items).join(" ")),
        Shape::Map(items) => format!("{{{}}}", written(items).join(" ")),
        leaf => format!("{leaf:?}"),
    };
    forms.iter().map(write).collect()
}

/// Tells whether the text parses.
fn assert_properties(text: &str) -> bool {
    let text = &text.replace("\r\n", "\n");
    let before = syntax::read(text, 0);
    if before.first_error().is_some() {
        assert!(restyle(text).is_err(), "{text:?}");
        return false;
    }
    let styled = restyle(text).unwrap_or_else(|refusal| panic!("{refusal:?}: {text:?}"));
    let after = syntax::read(&styled, 0);
    assert_eq!(written(&before.forms), written(&after.forms), "{text:?}");
    assert_eq!(comments(text, &before.forms), comments(&styled, &after.forms), "{text:?}");
    let marks = |text: &str| text.split_whitespace().collect::<String>();
    assert_eq!(marks(text), marks(&styled));
    assert_eq!(restyle(&styled).ok().as_ref(), Some(&styled), "not idempotent: {text:?}");
    true
}

#[test]
fn random_programs_keep_their_forms_and_comments_and_settle_at_once() {
    let parses = |&seed: &u64| {
        let mut text = String::new();
        add_forms(&mut Rng::with_seed(seed), seed as usize % 4, &mut text);
        assert_properties(&text)
    };
    assert!(stack::on_large_stack(|| (0..10_000).filter(parses).count()) > 5_000);
}

#[test]
fn mutated_programs_keep_their_forms_and_comments_and_settle_at_once() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let entries = ["examples", "tests/language"].map(|folder| fs::read_dir(root.join(folder)).expect("a folder"));
    let paths = entries.into_iter().flatten().map(|entry| entry.expect("an entry").path());
    let programs: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "smbl")).collect();
    let parses = |path: &Path, seed: u64| {
        let (mut text, mut random) = (fs::read_to_string(path).expect("a program"), Rng::with_seed(seed));
        for _ in 0..12 {
            let at = text.floor_char_boundary(random.usize(..text.len()));
            let end = at + text[at..].len() - text[at..].trim_start().len();
            let choices = if random.u8(..4) == 0 { PREFIXES } else { GAPS };
            text.replace_range(at..end, pick(&mut random, choices));
        }
        assert_properties(&text)
    };
    let parsed = stack::on_large_stack(|| {
        programs.iter().map(|path| (0..6).filter(|&seed| parses(path, seed)).count()).sum::<usize>()
    });
    assert!(parsed > programs.len(), "only {parsed} mutations parse");
}
