//! The cache and the toolchain, watched through a stand-in for rustc.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use semblance_tests::{Finished, Scratch, finish, read};

use crate::{ECHO, assert_says, command_in, output, semblance_in, with_echo};

/// A script that is new to the cache, and a `rustc` that logs its calls.
struct Watched {
    scratch: Scratch,
    script: PathBuf,
}

impl Watched {
    /// The stand-in runs `before`, and then the real compiler.
    fn new(before: &str) -> Self {
        let scratch = with_echo();
        // Builds the runtime, so that only the script's own calls are logged.
        output(semblance_in(&scratch, &["echo.smbl"]));
        let watched = Self { script: scratch.write("new.smbl", ECHO), scratch };
        watched.install(before);
        watched
    }

    /// A shell writes the file. Were it open in this process, another test's child could inherit it and keep it busy.
    fn install(&self, before: &str) {
        let text = format!("#!/bin/sh\necho \"$*\" >> \"$0.log\"\n{before}\nexec rustc \"$@\"\n");
        let mut shell = Command::new("sh");
        shell.current_dir(self.scratch.path()).args(["-c", "printf %s \"$0\" > stand-in; chmod +x stand-in", &text]);
        output(finish(&mut shell));
    }

    fn command(&self) -> Command {
        let mut command = command_in(self.scratch.path(), &[]);
        command.arg(&self.script).env("RUSTC", "./stand-in");
        command
    }

    fn run(&self) -> Finished {
        finish(&mut self.command())
    }

    fn log(&self) -> String {
        read(&self.scratch.path().join("stand-in.log"))
    }

    fn compilations(&self) -> usize {
        self.log().matches("--crate-name=script").count()
    }
}

/// Shell text that runs `action` when rustc is asked to compile a script.
fn on_compiling(action: &str) -> String {
    format!("case \"$*\" in *--crate-name=script*) {action};; esac")
}

#[test]
fn many_runs_at_once_compile_once_and_later_runs_start_no_tool() {
    let watched = Watched::new("");
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| assert_eq!(output(watched.run()), "[]\n"));
        }
    });
    assert_eq!(watched.compilations(), 1);
    let log = watched.log();
    assert_eq!(output(watched.run()), "[]\n");
    assert_eq!(watched.log(), log);
}

#[test]
fn a_killed_build_does_not_block_the_next() {
    let watched = Watched::new(&on_compiling("[ -e \"$0.once\" ] || { : > \"$0.once\"; kill -9 $PPID; exit; }"));
    assert_eq!(watched.run().status, None);
    assert_eq!(output(watched.run()), "[]\n");
}

#[test]
fn a_change_of_compiler_is_noticed() {
    let watched = Watched::new("");
    output(watched.run());
    watched.install("[ \"$1\" = -vV ] && { echo 'release: 1.70.0'; echo 'host: some-host'; exit; }");
    assert_says(&watched.run(), 1, &["error[toolchain]", "this is 1.70.0", "rustup update"]);
}

#[test]
fn rejected_code_is_our_bug_and_is_kept() {
    let watched = Watched::new(&on_compiling("for a; do case \"$a\" in *.rs) echo 'fn (' >> \"$a\";; esac; done"));
    let finished = watched.run();
    assert_says(&finished, 1, &["error[internal]", "a bug in Semblance", "semblance eval"]);
    let kept = finished.stderr.split('`').find(|quoted| quoted.contains("rejected-")).unwrap();
    assert!(read(kept.as_ref()).contains("fn main"));
}

#[test]
fn a_missing_linker_is_not_called_our_bug() {
    let finished = Watched::new(&on_compiling("exec rustc \"$@\" -Clinker=no-such-linker")).run();
    assert_says(&finished, 1, &["error[toolchain]", "no-such-linker"]);
    assert!(!finished.stderr.contains("bug"), "{}", finished.stderr);
}

/// The stand-in fails at once, which is after the cache is chosen and before a runtime is built in it.
#[test]
fn the_cache_is_private_wherever_it_is() {
    let watched = Watched::new("exit 1");
    let folder = watched.scratch.path();
    let cache_in = |parent: &Path, command: &mut Command| {
        assert_says(&finish(command), 1, &["does not work"]);
        let mut folders = fs::read_dir(parent).unwrap().map(|file| file.unwrap().path());
        let cache = folders.find(|path| path.join("store-v1").is_dir()).unwrap();
        assert_eq!(fs::metadata(cache.join("store-v1")).unwrap().permissions().mode() & 0o077, 0);
    };
    cache_in(&folder.join("named"), watched.command().env("SEMBLANCE_CACHE", "named/cache"));

    let mut homeless = watched.command();
    homeless.env_remove("SEMBLANCE_CACHE").env_remove("XDG_CACHE_HOME").env("HOME", folder.join("gone"));
    cache_in(folder, homeless.env("TMPDIR", folder));
    assert!(!folder.join("gone").exists());

    let finished = finish(watched.command().env("SEMBLANCE_CACHE", "echo.smbl"));
    assert_says(&finished, 1, &["cannot use the cache folder `echo.smbl`", "SEMBLANCE_CACHE"]);
}
