//! `rust` and `rust/crate`.

use std::fs::{self, File};
use std::time::SystemTime;

use semblance_runtime::Engine;
use semblance_tests::{Finished, Scratch, finish, finish_with_input, read, reported_in, workspace_root};

use crate::{assert_says, command_in, output, semblance_in};

fn on_text(command: &str, program: &str) -> Finished {
    let scratch = Scratch::new();
    scratch.write("main.smbl", program);
    semblance_in(&scratch, &[command, "main.smbl"])
}

/// The line and column of each message, all of which must be of that kind and in `main.smbl`.
#[track_caller]
fn places(finished: &Finished, kind: &str) -> Vec<(usize, usize)> {
    let reported = reported_in(&finished.stderr);
    assert!(reported.iter().all(|it| it.kind == kind && it.file == "main.smbl"), "{}", finished.stderr);
    reported.iter().map(|it| (it.line, it.column)).collect()
}

const FUNCTIONS: &str = r#"(rust """
  fn helper() -> i64 { 1 }
  pub fn explode(at: usize) -> i64 { [helper()][at] }
  pub fn first_word<'a>(text: &'a str, or: Option<&'a str>) -> Result<&'a str, String> {
      text.split_whitespace().next().or(or).ok_or("no words".to_owned())
  }
""")
(rust """
  use semblance_runtime::Value;
  pub fn lines(numbers: &[i64]) -> i64 { numbers.iter().sum::<i64>() + unsafe { helper().unchecked_add(0) } }
  pub fn on_thread(work: Value) {
      print!("a");
      std::thread::spawn(move || work.call(()).map(drop)).join().unwrap().unwrap();
  }
  pub fn around(work: Value) { work.call(()).unwrap(); println!("d") }
""")
(import "other")
(set1 letter "b")
(set* (letter (+ letter (car (+ sys/args [""])))))
(println (first-word "one two" NIL) (first-word "" "none") ([[1 2]] :map lines) (other/lines))
(println (try (first-word "" NIL) (catch e [(e :kind) (e :message)])))
(println (try (lines ["x"]) (catch e (e :kind))) (try (apply* lines []) (catch e (e :kind))))
(on-thread (fn () (print letter)))
(around (fn () (print "c")))
(print "last")
(explode 1)
"#;

#[test]
fn functions_convert_fail_print_and_panic() {
    let scratch = Scratch::new();
    scratch.write("main.smbl", FUNCTIONS);
    scratch.write("other.smbl", r#"(rust "fn helper() -> u8 { 7 } pub fn lines() -> u8 { helper() }")"#);
    let run = semblance_in(&scratch, &["main.smbl"]);
    assert_says(&run, 1, &["Rust code panicked: index out of bounds", "pub fn explode"]);
    assert_eq!(run.stdout, "one none [4] 7\n[:rust no words]\n:type :arity\nabcd\nlast");
    assert_eq!(places(&run, "rust"), [(3, 38)]);
}

#[test]
fn rustcs_errors_are_at_the_scripts_lines() {
    let program = r#"(println "é") (rust """pub fn a() -> i64 { "one" }
  pub fn b(file: std::fs::File) {}
  pub fn c() { println!("é{}", missing::it()); }
""")
(rust "fn d() {\n\t\"\".nothing() }")
"#;
    let run = on_text("run", &program.replace('\n', "\r\n"));
    assert_says(&run, 1, &["expected `i64`, found `&str`", "cannot be converted to `File`", "rust/crate"]);
    assert_eq!(places(&run, "rust"), [(1, 44), (2, 10), (3, 32), (5, 25)]);
    assert_eq!(run.stdout, "");
}

#[test]
fn check_knows_names_and_counts() {
    let check = on_text("check", "(rust \"pub fn add_up(a: u8, b: u8) {} fn own() {}\")\n(add-up 1 2)\n(add-up 1)");
    assert_eq!(places(&check, "arity"), [(3, 1)]);
    assert_eq!(places(&on_text("check", "(rust \"fn own() {}\")\n(own)"), "unbound"), [(2, 2)]);
}

#[test]
fn a_malformed_form_is_refused_with_its_cause() {
    let cases = [
        (r#"(rust "} fn main() {")"#, "unmatched bracket"),
        (r#"(rust "pub fn f() { let }")"#, "not well formed"),
        (r#"(rust "pub fn f<T>(x: T) {}")"#, "`f`, which is generic"),
        (r#"(rust "pub async fn f() {}")"#, "`async`"),
        (r#"(rust "pub fn a_b() {} pub fn aB() {}")"#, "would both be `a-b`"),
        (r#"(rust (+ "a" "b"))"#, "a literal string"),
        (r#"(rust/crate "a")"#, "a version or a `:path`"),
        (r#"(rust/crate "a = 1\n[patch]" "1")"#, "a crate's name cannot hold"),
        (r#"(rust/crate "a" "1\"")"#, "a version cannot hold"),
        (r#"(rust/crate "a" "1" :features ["b\"]"])"#, "a feature cannot hold"),
        (r#"(rust/crate "a" "1" :git "b")"#, "`:features` or `:path`"),
        (r#"(rust/crate "a" :path "gone")"#, "there is no crate here"),
        (r#"(rust/crate "semblance_runtime" "1")"#, "cannot be declared"),
    ];
    for (program, phrase) in cases {
        assert_says(&on_text("check", program), 1, &[phrase, "main.smbl:1:"]);
    }
}

#[test]
fn the_evaluator_refuses_before_it_runs_anything() {
    for form in [r#"(rust "pub fn f() {}")"#, r#"(defun unused () (rust/crate "sha2" "0.10"))"#] {
        let eval = on_text("eval", &format!("(println 1)\n{form}"));
        assert_says(&eval, 1, &["error[rust]", "`semblance run`", "main.smbl:2:"]);
        assert_eq!(eval.stdout, "");
        let error = Engine::new().eval(&format!("(car 1) {form}")).unwrap_err();
        assert_eq!(error.kind(), "rust", "{error}");
    }
}

const GREETER: &str = r#"(rust/crate "my-greeter" :path "../a crate" :features ["loud"])
(rust "pub fn greet() -> &'static str { greeter::WORD }")
(println (greet))
"#;

#[test]
fn a_crate_with_a_path_is_shared_and_watched() {
    let scratch = Scratch::new();
    let manifest = "[package]\nname = 'my-greeter'\nedition = '2024'\n[lib]\nname = 'greeter'\n[features]\nloud = []\n";
    scratch.write("a crate/Cargo.toml", manifest);
    let write = |word: &str| {
        scratch.write("a crate/src/lib.rs", format!("#[cfg(feature = \"loud\")] pub const WORD: &str = {word};"))
    };
    write("\"one\"");
    scratch.write("scripts/main.smbl", GREETER);
    let run = || semblance_in(&scratch, &["scripts/main.smbl"]);
    assert_eq!(output(run()), "one\n");

    // With a setting that Cargo rejects, only what needs no Cargo can succeed.
    let without_cargo = |script| finish(command_in(scratch.path(), &[script]).env("CARGO_BUILD_JOBS", "0"));
    scratch.write("scripts/other.smbl", format!("{GREETER}(println 2)"));
    assert_eq!(output(without_cargo("scripts/main.smbl")), "one\n");
    assert_eq!(output(without_cargo("scripts/other.smbl")), "one\n2\n");

    let changed = File::options().write(true).open(write("\"two\"")).unwrap();
    changed.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_says(&without_cargo("scripts/main.smbl"), 1, &["Cargo could not"]);
    assert_eq!(output(run()), "two\n");

    assert_says(&semblance_in(&scratch, &["build", "scripts/main.smbl", "-o", "a crate/src/lib.rs"]), 1, &["a source"]);

    write("3");
    assert_says(&run(), 1, &["could not build the crate `my-greeter`", "main.smbl:1:1", "mismatched types"]);

    output(semblance_in(&scratch, &["emit", "scripts/main.smbl", "--crate", "out"]));
    let emitted = read(&scratch.path().join("out/Cargo.toml"));
    assert!(["my-greeter", "a crate", "\"loud\""].iter().all(|part| emitted.contains(part)), "{emitted}");
}

#[test]
fn the_duplicate_finder_hashes_with_a_registry_crate() {
    let scratch = Scratch::new();
    for (name, contents) in [("a", "same"), ("b", "size"), ("deep/er/c", "same"), ("d", "longer")] {
        scratch.write(format!("files/{name}"), contents);
    }
    fs::create_dir(scratch.path().join("files/empty")).unwrap();
    let finder = workspace_root().join("examples/duplicates.smbl");
    let found = output(semblance_in(&scratch, &[finder.to_str().unwrap(), "files"]));
    assert_eq!(
        found.replace('\\', "/"),
        "2 copies of 4 bytes:\n  files/a\n  files/deep/er/c\n4 bytes could be freed\n"
    );
}

#[test]
fn rustcs_errors_are_the_users_in_a_debug_build_too() {
    let scratch = Scratch::new();
    scratch.write("main.smbl", "(rust \"pub fn f() -> u8 { () }\")");
    assert_eq!(places(&semblance_in(&scratch, &["build", "--debug", "main.smbl"]), "rust"), [(1, 27)]);
}

#[test]
fn rust_that_is_too_deep_to_parse_is_refused() {
    for run in ["-", "|a, b|", "return ", "A::<B,"] {
        let program = format!("(rust \"fn f() {{ {} }}\")", run.repeat(10_001));
        assert_says(&on_text("check", &program), 1, &["error[rust]", "more than 10000 deep"]);
    }
    let long = format!("(rust \"const A: &[i8] = &[{}]; {}\")", "-1,".repeat(10_001), "mod a {} ".repeat(4000));
    output(on_text("check", &long));
}

/// Every copy has the same text, and so has each crate's manifest.
#[test]
fn builds_at_once_each_get_the_crate_beside_them() {
    let scratch = &Scratch::new();
    let program = br#"(rust/crate "own" :path "own") (rust "pub fn n() -> u8 { own::N }") (print (n))"#;
    let run = |number: u8| {
        let mut command = command_in(&scratch.path().join(number.to_string()), &["-"]);
        assert_eq!(output(finish_with_input(&mut command, program)), number.to_string());
    };
    for number in 0..3 {
        scratch.write(format!("{number}/own/Cargo.toml"), "[package]\nname = 'own'\nedition = '2024'\n");
        scratch.write(format!("{number}/own/src/lib.rs"), format!("pub const N: u8 = {number};"));
    }
    std::thread::scope(|scope| (0..2).for_each(|number| _ = scope.spawn(move || run(number))));
    run(2);
}
