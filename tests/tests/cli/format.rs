//! `semblance fmt`.

use std::fs;

use semblance_tests::{Scratch, finish, finish_with_input, read, workspace_root};

use crate::{assert_says, command_in, output, semblance_in};

const UNTIDY: &str = "; é\n(when T\n(println  1)\n)";
const TIDY: &str = "; é\n(when T\n  (println 1))\n";

#[test]
fn the_projects_own_files_are_formatted() {
    assert_eq!(output(finish(&mut command_in(workspace_root(), &["fmt", "--check"]))), "");
}

#[test]
fn the_current_folder_is_searched_for_sources() {
    let scratch = Scratch::new();
    let found = ["a.smbl", "deep/er/b.smbl"].map(|name| scratch.write(name, UNTIDY));
    let skipped = [".git/c.smbl", "target/d.smbl", "e.txt"].map(|name| scratch.write(name, UNTIDY));
    assert_eq!(output(semblance_in(&scratch, &["fmt"])), "");
    assert_eq!(found.map(|path| read(&path)), [TIDY; 2]);
    assert_eq!(skipped.each_ref().map(|path| read(path)), [UNTIDY; 3]);
    output(semblance_in(&scratch, &["fmt", ".git", "target", "e.txt"]));
    assert_eq!(skipped.map(|path| read(&path)), [TIDY; 3]);
}

#[test]
fn a_check_names_the_first_line_that_differs_and_writes_nothing() {
    let scratch = Scratch::new();
    let untidy = scratch.write("a.smbl", UNTIDY);
    scratch.write("b.smbl", TIDY);
    scratch.write("c.smbl", "(c)");
    let check = semblance_in(&scratch, &["fmt", "--check"]);
    assert_eq!((check.status, &*check.stdout), (Some(1), "a.smbl:3: not formatted\nc.smbl:1: not formatted\n"));
    assert_eq!(read(&untidy), UNTIDY);
}

#[test]
fn bad_files_are_reported_and_the_others_go_on() {
    let scratch = Scratch::new();
    let (open, latin) = (scratch.write("a.smbl", "(a  b"), scratch.write("b.smbl", b"(a  \xe9)"));
    let good = scratch.write("c.smbl", UNTIDY);
    let run = semblance_in(&scratch, &["fmt", "missing.smbl", "."]);
    assert_says(&run, 1, &["cannot read `missing.smbl`", "a.smbl:1:1", "not valid UTF-8"]);
    assert_eq!([read(&open), read(&good)], ["(a  b", TIDY]);
    assert_eq!(fs::read(latin).unwrap(), b"(a  \xe9)");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let scratch = Scratch::new();
    let run = |words, text: &str| finish_with_input(&mut command_in(scratch.path(), words), text.as_bytes());
    assert_eq!([UNTIDY, TIDY].map(|text| output(run(&["fmt", "-"], text))), [TIDY; 2]);
    assert_eq!(run(&["fmt", "--check", "-"], UNTIDY).stdout, "<stdin>:3: not formatted\n");
    let broken = run(&["fmt", "-"], "(a");
    assert_says(&broken, 1, &["<stdin>:1:1"]);
    assert_eq!(broken.stdout, "");
}

#[test]
fn encodings_and_line_ends_stay() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let scratch = Scratch::new();
    for encode in encodings {
        for line_end in ["\n", "\r\n"] {
            let path = scratch.write("a.smbl", encode(&UNTIDY.replace('\n', line_end)));
            output(semblance_in(&scratch, &["fmt"]));
            assert_eq!(fs::read(path).unwrap(), encode(&TIDY.replace('\n', line_end)));
            output(semblance_in(&scratch, &["fmt", "--check"]));
        }
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay_and_a_tidy_file_is_not_rewritten() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let scratch = Scratch::new();
    let (script, link) = (scratch.write("bin/script", UNTIDY), scratch.path().join("link.smbl"));
    fs::set_permissions(&script, fs::Permissions::from_mode(0o751)).unwrap();
    symlink("bin/script", &link).unwrap();
    symlink("..", scratch.path().join("bin/loop")).unwrap();
    output(semblance_in(&scratch, &["fmt"]));
    let written = script.metadata().unwrap();
    assert_eq!((&*read(&script), written.mode() & 0o777, link.is_symlink()), (TIDY, 0o751, true));
    output(semblance_in(&scratch, &["fmt"]));
    assert_eq!(script.metadata().unwrap().ino(), written.ino());

    let locked = scratch.write("locked.smbl", UNTIDY);
    fs::set_permissions(&locked, fs::Permissions::from_mode(0o444)).unwrap();
    assert_says(&semblance_in(&scratch, &["fmt"]), 1, &["cannot write `locked.smbl`: it is read-only"]);
    assert_eq!(read(&locked), UNTIDY);
}
