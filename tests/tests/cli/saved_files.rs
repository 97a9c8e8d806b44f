//! Sources and data as editors, Windows and spreadsheets save them.

use semblance_tests::{Scratch, finish_with_input};

use crate::{assert_says, command_in, output, semblance_in};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Ways to save a text that ends in a line end.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r\n").into(),
        format!("\u{feff}{text}").into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(windows.trim_end(), u16::to_be_bytes),
    ]
}

/// Bytes that are refused, with the line and the encoding that the message names.
fn misfits() -> Vec<(Vec<u8>, &'static str, &'static str)> {
    let unmarked = "UTF-16 without a byte-order mark";
    vec![
        (b"; a\r\n; caf\xe9\r\n".into(), "line 2", "Windows-1252"),
        (b"\n\n; \xcf\xf0\xe8\xe2\xe5\xf2\n".into(), "line 3", "Windows-1251"),
        (utf16("; a\n", u16::to_le_bytes), "line 1", unmarked),
        (utf16(";Привет\n", u16::to_le_bytes), "line 1", unmarked),
        (utf16("名前,年齢\n", u16::to_be_bytes), "line 1", unmarked),
        ("; a\n".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), "line 1", "UTF-32"),
        (b"\xff\xfe\n\0a".into(), "line 2", "not valid UTF-16"),
    ]
}

const MAIN: &str = r#"#!/usr/bin/env semblance
; A comment.
(include "part")
(import "module")
(set1 text """é
b""")
(deftest "lines" (assert-equal "é\nb" text))
(println (repr [text part module/text (embed "note.txt")]))
"#;

#[test]
fn sources_mean_the_same_however_they_were_saved() {
    let scratch = Scratch::new();
    let files = [
        ("main.smbl", MAIN),
        ("part.smbl", "(set1 part \"\"\"c\nd\"\"\")\n"),
        ("module.smbl", "; e\n(set1 text \"ü\")\n"),
    ];
    let versions = |text: &str| {
        let blanks = [" (", "\t(", "\u{a0}("].map(|blank| text.replace(" (", blank).into_bytes());
        [savings(text), vec![text.replace('\n', "\r").into()], blanks.into()].concat()
    };
    let notes = savings("f\ng\n").into_iter().enumerate().filter(|(index, _)| ![1, 5].contains(index));
    for (index, (_, note)) in (0..versions(MAIN).len()).zip(notes.cycle()) {
        files.iter().for_each(|(name, text)| drop(scratch.write(name, &versions(text)[index])));
        scratch.write("note.txt", note);
        let says = |command| output(semblance_in(&scratch, &[command, "main.smbl"]));
        let expected = "[\"é\\nb\" \"c\\nd\" \"ü\" \"f\\ng\\n\"]\n";
        assert_eq!((says("eval"), says("check")), (expected.into(), String::new()), "version {index}");
        assert_eq!(semblance_in(&scratch, &["fmt", "main.smbl"]).status, Some(0), "version {index}");
        assert_eq!(says("eval"), expected, "version {index}, formatted");
    }
}

#[test]
fn a_source_in_another_encoding_is_a_syntax_error() {
    let scratch = Scratch::new();
    scratch.write("includes.smbl", "(include \"bad\")");
    scratch.write("imports.smbl", "(import \"bad\")");
    scratch.write("embeds.smbl", "(embed \"bad.smbl\")");
    for (bytes, line, encoding) in misfits() {
        scratch.write("bad.smbl", bytes);
        for command in ["eval bad", "run bad", "check bad", "fmt bad", "eval includes", "eval imports"] {
            let finished = semblance_in(&scratch, &format!("{command}.smbl").split(' ').collect::<Vec<_>>());
            assert_says(&finished, 1, &["error[syntax]", "bad.smbl", line, encoding]);
        }
        assert_says(&semblance_in(&scratch, &["eval", "embeds.smbl"]), 1, &["`bad.smbl`", line, encoding]);
    }
}

/// Each is a text, an expression of `(all)` or `(each)` that reads it, and what that gives.
const READINGS: [(&str, &str, &str); 5] = [
    ("é\n\nb\n", "(lines (all))", r#"["é" "" "b"]"#),
    ("é\n\nb\n", "(as-vector (each))", r#"["é" "" "b"]"#),
    ("{\"é\":\n [1]}\n", "(json/parse (all))", r#"{"é" [1]}"#),
    ("{\"é\": 1}\n[2]\n", "((each) :map json/parse)", r#"[{"é" 1} [2]]"#),
    ("é;b\n\n1,5;\"x\ny\"\n", "(csv/parse (all) :header T)", r#"[{"é" "1,5" "b" "x\ny"}]"#),
];

#[test]
fn data_reads_the_same_however_it_was_saved() {
    let scratch = Scratch::new();
    for (text, reading, expected) in READINGS {
        let western = text.chars().map(|c| c as u8).collect();
        let named = [(western, ":encoding \"windows-1252\""), (utf16(text, u16::to_be_bytes), ":encoding :utf-16be")];
        for (bytes, option) in savings(text).into_iter().map(|bytes| (bytes, "")).chain(named) {
            let with = |all: &str, each: &str| {
                reading.replace("(all)", &format!("({all} {option})")).replace("(each)", &format!("({each} {option})"))
            };
            let (file, input) = (with("io/read-file \"data\"", "io/lines \"data\""), with("io/read-all", "io/lines"));
            scratch.write("read.smbl", format!("(println (repr {file}) (repr {input}))"));
            scratch.write("data", &bytes);
            let finished = finish_with_input(&mut command_in(scratch.path(), &["eval", "read.smbl"]), &bytes);
            assert_eq!(output(finished), format!("{expected} {expected}\n"), "{bytes:?}");
        }
    }
}

#[test]
fn data_in_another_encoding_is_an_error() {
    let scratch = Scratch::new();
    for (bytes, line, encoding) in misfits() {
        scratch.write("data", &bytes);
        for (reading, name) in [("(io/read-file \"data\")", "`data`"), ("(as-vector (io/lines))", "standard input")] {
            scratch.write("read.smbl", reading);
            let finished = finish_with_input(&mut command_in(scratch.path(), &["eval", "read.smbl"]), &bytes);
            assert_says(&finished, 1, &[&format!("error[value]: {line} of {name}"), encoding]);
        }
    }
}

#[test]
fn curly_quotes_get_a_hint_whatever_error_they_cause() {
    let scratch = Scratch::new();
    let errors = |source: &str| {
        scratch.write("quotes.smbl", source);
        let finished = semblance_in(&scratch, &["eval", "quotes.smbl"]);
        assert_says(&finished, 1, &[]);
        finished.stderr
    };
    let mistakes = [
        "(println “a b”)",
        "(println „a“)",
        "(println ‘(1 2))",
        "(println \"a”)",
        "(println “a\")",
        "(defun f ()\n  (println “a; b”))",
        "(println “a :)”)",
        "(set1 x “a b”)",
        "(import “a”)",
    ];
    for source in mistakes {
        assert!(errors(source).contains("this is a curly quote"), "{source}");
    }
    for source in ["(set1 \"“a”\") ; “b”", "(set1 \"\"\"\n“a”\"\"\")", "(set1 it’s)\n(quote “a”)"] {
        assert!(!errors(source).contains("curly"), "{source}");
    }
}
