//! `semblance build` and `semblance emit`.

use std::env::consts::EXE_EXTENSION;
use std::fs;
use std::process::Command;

use semblance_tests::{Scratch, finish, read, shared_cache};

use crate::{ECHO, assert_says, output, semblance_in, with_echo};

fn names_in(scratch: &Scratch) -> Vec<String> {
    let names = fs::read_dir(scratch.path()).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

#[test]
fn the_executable_is_small_and_needs_nothing_else() {
    let scratch = with_echo();
    assert_eq!(output(semblance_in(&scratch, &["build", "echo.smbl"])), "");
    fs::remove_file(scratch.path().join("echo.smbl")).unwrap();
    assert_eq!(names_in(&scratch).len(), 1);
    let executable = scratch.path().join("echo").with_extension(EXE_EXTENSION);
    assert_eq!(output(finish(Command::new(&executable).env_clear().arg("x"))), "[\"x\"]\n");
    let size = fs::metadata(executable).unwrap().len();
    assert!(size < 600_000, "{size} bytes");
}

#[cfg(target_os = "linux")]
#[test]
fn only_a_debug_build_has_debug_information() {
    let scratch = with_echo();
    for (options, expected) in [(&["--debug"][..], true), (&[], false)] {
        output(semblance_in(&scratch, &[&["build", "echo.smbl", "-o", "out"], options].concat()));
        let executable = scratch.path().join("out");
        assert_eq!(output(finish(&mut Command::new(&executable))), "[]\n");
        let contents = fs::read(executable).unwrap();
        assert_eq!(contents.windows(7).any(|bytes| bytes == b".symtab"), expected);
    }
}

#[test]
fn a_source_is_never_overwritten() {
    let scratch = with_echo();
    scratch.write("part.txt", ECHO);
    scratch.write("main.smbl", "(include \"part.txt\")");
    for target in ["main.smbl", "./main.smbl", "part.txt", "echo.smbl"] {
        assert_says(&semblance_in(&scratch, &["build", "main.smbl", "-o", target]), 1, &["overwrite a source"]);
    }
    assert_eq!(read(&scratch.path().join("part.txt")), ECHO);
}

#[cfg(unix)]
#[test]
fn a_source_is_not_overwritten_by_default_or_through_a_link() {
    let scratch = Scratch::new();
    let script = scratch.write("tool", ECHO);
    std::os::unix::fs::symlink(&script, scratch.path().join("link")).unwrap();
    assert_says(&semblance_in(&scratch, &["build", "tool"]), 1, &["overwrite a source", "-o"]);
    assert_says(&semblance_in(&scratch, &["build", "tool", "-o", "link"]), 1, &["overwrite a source"]);
    assert_eq!(read(&script), ECHO);
}

#[test]
fn a_build_that_fails_says_why_and_keeps_the_old_executable() {
    let scratch = with_echo();
    let old = scratch.write("old", "old");
    let cases: [(&[&str], &str); 4] = [
        (&["-o", "."], "it is a folder"),
        (&["-o", "gone/out"], "its folder does not exist"),
        (&["-o", "old", "--target", "no-such-target"], "knows no target"),
        (&["-o", "old", "--target", "powerpc-unknown-linux-gnu"], "rustup target add powerpc-unknown-linux-gnu"),
    ];
    for (options, phrase) in cases {
        assert_says(&semblance_in(&scratch, &[&["build", "echo.smbl"], options].concat()), 1, &[phrase]);
    }
    assert_eq!(read(&old), "old");
    assert_eq!(names_in(&scratch), ["echo.smbl", "old"]);
}

#[test]
fn an_emitted_crate_builds_by_itself_without_warnings() {
    let scratch = with_echo();
    scratch.write("Cargo.toml", "[workspace]\n");
    for _ in 0..2 {
        assert_eq!(output(semblance_in(&scratch, &["emit", "echo.smbl", "--crate", "my crate"])), "");
    }
    let project = scratch.path().join("my crate");
    assert_eq!(read(&project.join("src/main.rs")), output(semblance_in(&scratch, &["emit", "echo.smbl"])));
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(project).env("CARGO_TARGET_DIR", shared_cache().with_file_name("emitted"));
    cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
    assert_eq!(output(finish(cargo.args(["run", "--quiet", "--offline", "--", "x"]))), "[\"x\"]\n");
}

#[test]
fn only_a_script_that_needs_optional_crates_gets_the_full_runtime() {
    let cases = [
        (ECHO, false),
        ("(println (split (car sys/args)))", false),
        ("(println (split (car sys/args) \"a+\"))", true),
        ("(println (sys/args :map json/parse))", true),
        ("(eval (read (car sys/args)))", true),
    ];
    for (program, is_full) in cases {
        let scratch = Scratch::new();
        scratch.write("main.smbl", program);
        output(semblance_in(&scratch, &["emit", "main.smbl", "--crate", "out"]));
        assert_eq!(read(&scratch.path().join("out/Cargo.toml")).contains("\"full\""), is_full, "{program}");
    }
}

#[test]
fn a_crate_is_not_written_over_other_files() {
    let scratch = with_echo();
    let manifest = scratch.write("theirs/Cargo.toml", "[package]\n");
    assert_says(&semblance_in(&scratch, &["emit", "echo.smbl", "--crate", "theirs"]), 1, &["holds other files"]);
    assert_eq!(read(&manifest), "[package]\n");
}
