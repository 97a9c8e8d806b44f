//! A user's text stays text, wherever in the generated Rust or on a command line it lands.

use std::fmt::Write;

use semblance_tests::{Scratch, finish};

use crate::{command_in, output, semblance_in};

/// Keywords, names that Rust's prelude or generated code uses, and names that differ only in what Rust cannot spell.
const NAMES: &str = "self Self crate super type match impl static gen async dyn _ __ Some None Ok Err Val Outcome \
    main this args fault drop prepare top-level run allocator signature functions library fast ops data program stack \
    source part-1 std i64 a-b a_b A-B a-b-2 a-b_2 */ /* // r#x 1x é e\u{301} 日本 ☃ a\u{202e}b a\\b $x";

/// What could end a literal or a comment, or that rustc refuses in one.
const TEXTS: &[&str] = &[
    "*/ /* // \\ \"# \\u{41} {} {0} '",
    "a\rb\nc\0d\u{1b}e\u{85}f\u{2028}g\u{feff}h",
    "\u{202e}\u{202a}\u{2066}\u{2069}",
    "\u{202e}",
    "/!",
    "x\n```\nnot Rust\n```\n\n    nor this",
];

fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r"))
}

/// Each name is a function, a parameter, a variable, a label, a symbol, a keyword and a member. Each line ends in `ok`.
fn program() -> String {
    let mut program = String::from("(set1 n (length sys/args))\n");
    for name in NAMES.split(' ') {
        let function = format!("(defun {name} (x) (block {name} (if (= x 0) (return-from {name} '{name})) x))");
        writeln!(program, "(let () {function} (println ([n] :map {name}) :{name} ((fn ({name}) {name}) 'ok)))")
            .unwrap();
    }
    for name in ["Self", "None", "allocator", "signature", "source", "*/", "a\u{202e}b"] {
        writeln!(program, "(defclass {name} () (defun {name} () '{name})) (defun use () {name})").unwrap();
        writeln!(program, "(println (((use)) :{name}) (use) 'ok)").unwrap();
    }
    for text in TEXTS.iter().map(|text| literal(text)) {
        writeln!(program, "(let () (defun f () {text} [{text} n]) (println (repr [(f) f '({text})]) 'ok))").unwrap();
    }
    program + &format!("; {}\n(car n)", TEXTS[2])
}

#[test]
fn names_strings_and_docs_mean_the_same_compiled() {
    let scratch = Scratch::new();
    let name = if cfg!(unix) { "-@a \"b\"\n*\\=,'\u{202e}.smbl" } else { "-@a b=,'.smbl" };
    scratch.write(name, program());
    let evaluated = semblance_in(&scratch, &["eval", "--", name]);
    assert_eq!(evaluated.stdout.matches(" ok\n").count(), NAMES.split(' ').count() + 7 + TEXTS.len(), "{evaluated:?}");
    assert!(evaluated.stderr.contains(name), "{}", evaluated.stderr);
    assert_eq!(semblance_in(&scratch, &["run", "--", name]), evaluated);

    // `run` turns rustc's lints off, but one of them denies these characters to whoever builds the emitted Rust.
    output(semblance_in(&scratch, &["emit", "--crate=-x y", "--", name]));
    let rust = semblance_tests::read(&scratch.path().join("-x y/src/main.rs"));
    assert_eq!(rust.chars().find(|&c| c != '\n' && (c.is_control() || TEXTS[2].contains(c))), None);
    let mut cargo = std::process::Command::new(env!("CARGO"));
    cargo.current_dir(scratch.path().join("-x y")).args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
    assert!(output(finish(&mut cargo)).contains(r#""name":"a-b""#));
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_whose_name_is_not_utf_8_holds_scripts_and_modules() {
    use std::os::unix::ffi::OsStrExt;
    let scratch = Scratch::new();
    let path = |bytes: &'static [u8]| std::ffi::OsStr::from_bytes(bytes);
    scratch.write(path(b"a\xff/b\xfe.smbl"), "(include \"beside\") (include \"apart\")");
    scratch.write(path(b"a\xff/beside.smbl"), "(print 1)");
    scratch.write(path(b"c\xff/apart.smbl"), "(print 2)");
    for command in ["eval", "run"] {
        let mut command = command_in(scratch.path(), &[command, "-I"]);
        assert_eq!(output(finish(command.args([path(b"c\xff"), path(b"a\xff/b\xfe.smbl")]))), "12");
    }
}

#[test]
fn a_folder_that_looks_like_an_option_reaches_the_tests() {
    let scratch = Scratch::new();
    scratch.write("--lib/part.smbl", "(set1 x 1)");
    scratch.write("main.smbl", "(include \"part\") (deftest \"t\" (assert (= x 1)))");
    assert!(output(semblance_in(&scratch, &["test", "-I--lib", "main.smbl"])).contains("1 passed"));
}

#[test]
fn a_crates_name_version_and_features_hold_nothing_that_means_more_to_cargo_or_rustc() {
    let forms = [r#""a=b" "1""#, r#""a\"\n[patch]" "1""#, r#""a" "1\", git = \"x""#, r#""a" "1" :features ["b/c"]"#];
    for form in forms {
        let scratch = Scratch::new();
        scratch.write("main.smbl", format!("(rust/crate {form})"));
        crate::assert_says(&semblance_in(&scratch, &["emit", "main.smbl"]), 1, &["cannot hold the character"]);
    }
}
