//! The `semblance` command, used as people use it.

mod build;
#[cfg(unix)]
mod cache;
mod format;
mod front;
mod lsp;
#[cfg(unix)]
mod mock;
mod modules;
#[cfg(unix)]
mod outputs;
mod package;
mod repl;
mod run;
mod rust;
mod saved_files;
mod small;
#[cfg(unix)]
mod system;
#[cfg(unix)]
mod terminal;
mod testing;
mod text;
#[cfg(unix)]
mod trouble;
mod usage;

use std::path::Path;
use std::process::Command;

use semblance_tests::{Finished, Scratch, finish, semblance};

/// Prints its arguments. Tests share it, so that it is compiled once.
const ECHO: &str = "(println (repr sys/args))\n";

/// A folder that holds `echo.smbl`.
fn with_echo() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("echo.smbl", ECHO);
    scratch
}

fn command_in(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = semblance();
    command.current_dir(folder).args(arguments);
    command
}

fn semblance_in(scratch: &Scratch, arguments: &[&str]) -> Finished {
    finish(&mut command_in(scratch.path(), arguments))
}

/// The output of a command that must succeed in silence.
#[track_caller]
fn output(finished: Finished) -> String {
    assert_eq!((finished.status, &*finished.stderr), (Some(0), ""), "{finished:?}");
    finished.stdout
}

#[track_caller]
fn assert_says(finished: &Finished, status: i32, phrases: &[&str]) {
    assert_eq!(finished.status, Some(status), "{finished:?}");
    for phrase in phrases {
        assert!(finished.stderr.contains(phrase), "no `{phrase}` in:\n{}", finished.stderr);
    }
}
