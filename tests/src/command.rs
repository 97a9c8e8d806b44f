//! Running the `semblance` binary.

use std::env;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::workspace_root;

/// Turns a hang into a failure. It leaves room for the first `run`, which builds the runtime.
const PATIENCE: Duration = Duration::from_secs(600);

/// The two ways to run a program, which must always agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Evaluated,
    Compiled,
}

impl Mode {
    pub const BOTH: [Self; 2] = [Self::Evaluated, Self::Compiled];

    /// Whether it can run a program. One with a line that starts a `rust` form is only ever compiled.
    pub fn can_run(self, program: &str) -> bool {
        self == Self::Compiled || !program.lines().any(|line| line.starts_with("(rust "))
    }

    /// The first part of a test's name, so that `cargo test evaluated` leaves rustc out.
    pub fn label(self) -> &'static str {
        match self {
            Self::Evaluated => "evaluated",
            Self::Compiled => "compiled",
        }
    }

    /// Runs `program` to its end, with empty standard input.
    pub fn run(self, program: &Path, args: &[String]) -> Finished {
        let subcommand = match self {
            Self::Evaluated => "eval",
            Self::Compiled => "run",
        };
        finish(semblance().arg(subcommand).arg(program).args(args))
    }
}

/// What a process left behind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finished {
    /// `None` when a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The binary under test: the one that `SEMBLANCE_BIN` names, else this workspace's, brought up to date.
pub fn binary() -> &'static Path {
    static BINARY: LazyLock<PathBuf> = LazyLock::new(|| match env::var_os("SEMBLANCE_BIN") {
        Some(path) => workspace_root().join(path),
        None => build_binary(),
    });
    &BINARY
}

/// The cache that all tests share, so that the runtime is built once.
pub fn shared_cache() -> PathBuf {
    target_folder().join("semblance-cache")
}

/// A `semblance` command that uses the shared cache.
pub fn semblance() -> Command {
    let mut command = Command::new(binary());
    command.env("SEMBLANCE_CACHE", shared_cache());
    command
}

/// A command that runs an executable under valgrind, which ends it with status 99 after a bad access or a leak.
pub fn memcheck(executable: &Path) -> Command {
    let mut command = Command::new("valgrind");
    command.args(["--quiet", "--error-exitcode=99", "--fair-sched=yes", "--max-threads=2000"]);
    command.args(["--leak-check=full", "--show-leak-kinds=definite", "--errors-for-leak-kinds=definite"]);
    command.arg(executable);
    command
}

/// Runs `command` to its end, with empty standard input.
pub fn finish(command: &mut Command) -> Finished {
    finish_with_input(command, b"")
}

/// Runs `command` to its end, with `input` as its standard input.
pub fn finish_with_input(command: &mut Command, input: &[u8]) -> Finished {
    // Files, unlike pipes, never fill up while we wait.
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().expect("a temporary file"));
    stdin.write_all(input).and_then(|()| stdin.rewind()).expect("the input is written");
    let share = |file: &File| file.try_clone().expect("a second handle");
    command.stdin(stdin).stdout(share(&stdout)).stderr(share(&stderr));

    let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let Some(status) = child.wait_timeout(PATIENCE).expect("the child can be waited for") else {
        child.kill().and_then(|()| child.wait()).expect("the child can be stopped");
        panic!("{command:?} gave no answer in {PATIENCE:?}");
    };
    Finished { status: status.code(), stdout: contents(stdout), stderr: contents(stderr) }
}

fn contents(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("the output can be read");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Cargo builds a binary only for the tests of its own package, so this one has to ask.
fn build_binary() -> PathBuf {
    let profile = profile_folder();
    let mut cargo = Command::new(env!("CARGO"));
    // `--workspace` selects the same features as `cargo test --workspace`, so no dependency is built twice.
    cargo.current_dir(workspace_root()).args(["build", "--quiet", "--workspace", "--bin", "semblance"]);
    cargo.arg("--target-dir").arg(target_folder());
    if profile.ends_with("release") {
        cargo.arg("--release");
    }
    let build = finish(&mut cargo);
    assert_eq!(build.status, Some(0), "cannot build the semblance binary:\n{}", build.stderr);
    profile.join("semblance").with_extension(env::consts::EXE_EXTENSION)
}

/// A test runs as `TARGET/PROFILE/deps/NAME`.
fn profile_folder() -> PathBuf {
    let test = env::current_exe().expect("the test knows its path");
    test.ancestors().nth(2).expect("the test is in a target folder").to_owned()
}

fn target_folder() -> PathBuf {
    profile_folder().parent().expect("the profile is in a target folder").to_owned()
}
