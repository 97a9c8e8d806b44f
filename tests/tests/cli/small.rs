//! `doc`, `completions`, `cache` and `--version`.

use std::fs::File;

use semblance_tests::{Scratch, finish, semblance};

use crate::{assert_says, command_in, output, semblance_in};

fn answer(arguments: &[&str]) -> String {
    output(finish(semblance().args(arguments)))
}

#[test]
fn doc_knows_every_kind_of_name() {
    for (name, part) in [
        ("cons", "(cons 1 '(2 3)) ; => (1 2 3)"),
        ("-", "Subtracts"),
        ("->", "(-> value"),
        (":sort-by", "(items :sort-by key [order])"),
        ("sort-by", "(items :sort-by key [order])"),
        ("defun", "(defun name"),
        ("sys", "(sys/exit [status])"),
        ("sys/", "sys/args"),
    ] {
        assert!(answer(&["doc", name]).contains(part), "{name}");
    }
}

#[test]
fn doc_suggests_near_names() {
    for (name, phrase) in [
        ("prinltn", "`println`"),
        (":lenght", "`:length`"),
        ("read-file", "`io/read-file`"),
        ("#eval", "no built-in"),
        ("lambda", "Semblance has `fn` for this"),
        ("setq", "`(set1 name value)`"),
        ("sortby", "`:sort-by`"),
        ("raed-file", "`io/read-file`"),
        ("maht", "`math`"),
    ] {
        assert_says(&finish(semblance().args(["doc", name])), 1, &[phrase]);
    }
}

#[test]
fn completions_cover_the_commands() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(answer(&["completions", shell]).contains("expand"), "{shell}");
    }
    assert_says(&finish(semblance().args(["completions", "sh"])), 2, &["bash"]);
}

#[test]
fn the_version_names_the_toolchain_or_its_lack() {
    let start = format!("semblance {}\ntoolchain: ", env!("CARGO_PKG_VERSION"));
    assert!(answer(&["--version"]).starts_with(&format!("{start}rustc 1.")));
    let without = output(finish(semblance().arg("-V").env("PATH", "").env_remove("RUSTC")));
    assert!(without.starts_with(&format!("{start}none (cannot find `rustc`")), "{without}");
}

#[test]
fn clean_removes_only_our_files_and_none_that_a_build_may_need() {
    let scratch = Scratch::new();
    let cache = |action| output(finish(command_in(scratch.path(), &["cache", action]).env("SEMBLANCE_CACHE", ".")));
    let foreign = scratch.write("notes/mine.txt", "mine");
    let entry = scratch.write("store-v1/script-1/program", vec![0; 2 << 20]);
    assert!(cache("info").ends_with("entries: 1\nsize:    2.0 MiB\nlimit:   512.0 MiB\n"));

    let build = File::open(scratch.write("store-v1/locks/users", "")).unwrap();
    build.lock_shared().unwrap();
    assert_eq!(cache("clean"), "removed 0 entries, 0.0 MiB\nkept 1 entry for a running build\n");
    build.unlock().unwrap();
    assert_eq!(cache("clean"), "removed 1 entry, 2.0 MiB\n");
    assert!(foreign.exists() && !entry.exists());
    assert!(cache("info").contains("entries: 0\n"));
}

#[test]
fn a_script_named_like_a_command_runs_through_run() {
    let scratch = Scratch::new();
    scratch.write("repl", "(println 1");
    assert_says(&semblance_in(&scratch, &["run", "repl"]), 1, &["repl:1:"]);
    assert_eq!(output(semblance_in(&scratch, &["repl"])), "");
}
