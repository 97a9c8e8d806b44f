//! `semblance run`, and how a script gets its arguments.

use semblance_tests::{Scratch, finish, finish_with_input, semblance};

use crate::{ECHO, command_in, output, semblance_in, with_echo};

#[test]
fn everything_after_the_file_is_the_scripts() {
    let scratch = with_echo();
    for command in [&["run"][..], &["eval"], &[]] {
        for arguments in [&["--help", "-e", "a b", ""][..], &["--", "--version"], &["build"]] {
            let finished = semblance_in(&scratch, &[command, &["echo.smbl"], arguments].concat());
            let quoted: Vec<_> = arguments.iter().map(|argument| format!("{argument:?}")).collect();
            assert_eq!(output(finished), format!("[{}]\n", quoted.join(" ")));
        }
    }
}

#[test]
fn a_dash_reads_the_script_from_standard_input() {
    for command in [&["run", "-", "x"][..], &["eval", "-", "x"], &["-", "x"]] {
        assert_eq!(output(finish_with_input(semblance().args(command), ECHO.as_bytes())), "[\"x\"]\n");
    }
}

#[cfg(unix)]
#[test]
fn a_script_without_an_extension_runs_and_keeps_its_exit_status() {
    let scratch = Scratch::new();
    scratch.write("tool", "#!/usr/bin/env semblance\n(print \"bye\")\n(sys/exit 7)\n");
    let finished = semblance_in(&scratch, &["tool"]);
    assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (Some(7), "bye", ""));
}

#[test]
fn a_change_to_an_included_file_is_noticed() {
    let scratch = Scratch::new();
    scratch.write("app/main.smbl", "(include \"part\")\n");
    for word in ["one", "two", "one"] {
        scratch.write("app/part.smbl", format!("(println \"{word}\")\n"));
        assert_eq!(output(semblance_in(&scratch, &["app/main.smbl"])), format!("{word}\n"));
    }
}

#[test]
fn the_folders_own_rust_settings_are_ignored() {
    let scratch = Scratch::new();
    scratch.write("Cargo.toml", "[workspace]\nmembers = [\"not there\"]\n");
    scratch.write("rust-toolchain.toml", "[toolchain]\npath = \"/no/such/toolchain\"\n");
    scratch.write(".cargo/config.toml", "[build]\nrustc = \"no-such-rustc\"\nrustflags = [\"--no-such-flag\"]\n");
    let script = scratch.write("a folder with spaces/it's here.smbl", ECHO);
    let mut command = command_in(script.parent().unwrap(), &[]);
    assert_eq!(output(finish(command.arg(&script).env_remove("RUSTUP_TOOLCHAIN"))), "[]\n");
}

#[test]
fn a_cached_script_is_still_refused_for_its_warnings() {
    let folder = Scratch::new();
    let script = folder.write("spare.smbl", "(set1 spare 1)\n(println 2)\n");
    let run = |options: &[&str]| finish(semblance().args(options).arg(&script));
    assert_eq!(run(&[]).stdout, "2\n");
    let denied = run(&["--deny-warnings"]);
    assert_eq!((denied.status, &*denied.stdout), (Some(1), ""));
    assert!(denied.stderr.starts_with("warning[unused]"), "{}", denied.stderr);
}
