//! Help, wrong usage, and the command reference.

use semblance_tests::{finish, read, semblance, workspace_root};

use crate::{assert_says, output, semblance_in, with_echo};

fn help(command: &[&str]) -> String {
    output(finish(semblance().args(command).arg("--help")))
}

#[test]
fn wrong_usage_has_status_2() {
    let scratch = with_echo();
    let cases: [(&[&str], &str); 8] = [
        (&[], "Usage:"),
        (&["biuld", "echo.smbl"], "'build'"),
        (&["--fast", "echo.smbl"], "--fast"),
        (&["run"], "<FILE>"),
        (&["eval"], "<FILE>"),
        (&["expand", "echo.smbl", "more"], "'more'"),
        (&["build", "-"], "--output"),
        (&["build", "echo.smbl", "--target", "../up"], "target-list"),
    ];
    for (arguments, phrase) in cases {
        assert_says(&semblance_in(&scratch, arguments), 2, &[phrase]);
    }
}

#[test]
fn a_script_that_cannot_be_read_is_named() {
    let scratch = with_echo();
    for command in ["run", "build", "emit", "eval", "check", "expand"] {
        assert_says(&semblance_in(&scratch, &[command, "gone.smbl"]), 1, &["error[io]: cannot read `gone.smbl`"]);
    }
    assert_says(&semblance_in(&scratch, &["gone.smbl"]), 1, &["cannot read `gone.smbl`"]);
}

#[test]
fn the_reference_covers_every_command_and_option() {
    let reference = read(&workspace_root().join("docs/commands.md"));
    let overview = help(&[]);
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"run"), "{overview}");
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(reference.contains(&format!("| `{command}")), "`{command}` is not in the table");
        let help = help(&[command]);
        for option in help.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(reference.contains(option), "`{command} {option}` is not documented");
        }
    }
}

#[cfg(unix)]
#[test]
fn the_references_examples_print_what_it_shows() {
    replay("docs/commands.md", "greet.smbl");
    replay("docs/testing.md", "prices.smbl");
}

/// A page's `console` blocks are one shell session, in a folder that holds its script.
#[cfg(unix)]
fn replay(page: &str, script: &str) {
    use semblance_tests::{Scratch, binary, shared_cache};

    let reference = read(&workspace_root().join(page));
    let blocks = |language| reference.split("```").filter_map(move |block| block.strip_prefix(language));
    let scratch = Scratch::new();
    scratch.write(script, blocks("lisp\n").next().unwrap());
    let examples: Vec<_> = blocks("console\n").flat_map(|block| block.split("$ ").skip(1)).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (line, expected) = example.split_once('\n').unwrap();
        let mut shell = std::process::Command::new("sh");
        shell.arg("-c").arg(format!("semblance() {{ \"$0\" \"$@\"; }}; exec 2>&1; {line}")).arg(binary());
        let finished = finish(shell.current_dir(scratch.path()).env("SEMBLANCE_CACHE", shared_cache()));
        assert_eq!(finished.stdout.trim_end(), expected.trim_end(), "{line}");
    }
}
