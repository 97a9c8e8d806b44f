//! What `build`, `emit` and `fmt` write: never over a source, and never half a file.

use std::fs;
use std::os::unix::fs::symlink;

use semblance_tests::{finish, read};

use crate::mock::{Mock, RAN};
use crate::{ECHO, assert_says, output};

#[test]
fn no_way_of_naming_a_source_lets_build_overwrite_it() {
    let mock = Mock::new();
    let sources = [("main", "(import \"module\") (embed \"data\")"), ("lib/module", "1"), ("data", "text")];
    sources.iter().for_each(|(name, text)| _ = mock.scratch.write(name, text));
    fs::hard_link(mock.path("main"), mock.path("hard")).unwrap();
    symlink("lib", mock.path("linked")).unwrap();
    for target in ["hard", "lib/module", "linked/module", "lib/../data"] {
        assert_says(&mock.semblance(&["build", "-Ilib", "main", "-o", target]), 1, &["overwrite a source"]);
    }
    let from_input = finish(&mut mock.shell(r#""$SEMBLANCE" build -Ilib - -o main < main"#));
    assert_says(&from_input, 1, &["overwrite a source"]);
    sources.iter().for_each(|(name, text)| assert_eq!(read(&mock.path(name)), *text));
}

#[test]
fn emit_overwrites_neither_a_source_nor_another_project() {
    let mock = Mock::new();
    output(mock.semblance(&["emit", "echo.smbl", "--crate", "out"]));
    for name in ["out/src/main.rs", "out/semblance-runtime/mine.smbl"] {
        let script = mock.scratch.write(name, ECHO);
        assert_says(&mock.semblance(&["emit", name, "--crate", "out"]), 1, &["overwrite a source"]);
        assert_eq!(read(&script), ECHO);
    }
    let manifest = mock.scratch.write("Cargo.toml", "[package]\n");
    assert_says(&mock.semblance(&["emit", "echo.smbl", "--crate", "new/.."]), 1, &["holds other files"]);
    assert_eq!(read(&manifest), "[package]\n");
}

#[test]
fn emit_leaves_nothing_of_an_older_runtime() {
    let mock = Mock::new();
    output(mock.semblance(&["emit", "echo.smbl", "--crate", "out"]));
    let stale = mock.scratch.write("out/semblance-runtime/src/value.rs", "");
    let own = mock.scratch.write("out/notes.txt", "");
    output(mock.semblance(&["emit", "echo.smbl", "--crate", "out"]));
    assert_eq!((stale.exists(), own.exists()), (false, true));
}

#[test]
fn a_full_disk_is_an_error_that_leaves_every_file_whole() {
    let mock = Mock::new();
    // No file can pass a few blocks, and writing more fails as it does on a full disk.
    let cramped = |words: &str| finish(&mut mock.shell(&format!("trap '' XFSZ; ulimit -f 4; \"$SEMBLANCE\" {words}")));
    assert_says(&cramped("echo.smbl"), 1, &["error[io]: cannot write"]);
    assert_eq!(mock.names("cache/store-v1", ""), ["locks"]);

    let padding = r#"release=$(cat "$runtime"); printf '#!/bin/sh\necho %s\n%9999s' "$release" '' > "$out"
        chmod +x "$out"; exit"#;
    assert_eq!(output(finish(mock.command(&["echo.smbl"]).env("IN_RUSTC", padding))), RAN);
    let untidy = "(println   1)\n".repeat(1000);
    let (executable, script) = (mock.scratch.write("echo", "old"), mock.scratch.write("untidy.smbl", &untidy));
    assert_says(&cramped("build echo.smbl"), 1, &["cannot write `echo`"]);
    assert_says(&cramped("fmt untidy.smbl"), 1, &["cannot write `untidy.smbl`"]);
    assert_eq!((read(&executable), read(&script)), ("old".into(), untidy));
    assert!(mock.names(".", ".partial-").is_empty());

    assert_says(&cramped("emit echo.smbl --crate out"), 1, &["cannot write `out/"]);
    output(mock.semblance(&["emit", "echo.smbl", "--crate", "out"]));
}

#[test]
fn an_executable_may_have_any_name() {
    let mock = Mock::new();
    let names = r#"'a b' '"' "'" '
' -x @x a=b,c '$(x)' '*' é"#;
    let each = r#""$SEMBLANCE" build echo.smbl --output="$name" && "./$name""#;
    assert_eq!(output(finish(&mut mock.shell(&format!("for name in {names}; do {each}; done")))), RAN.repeat(10));
    assert_eq!(mock.calls("rustc").len(), 1);
}
