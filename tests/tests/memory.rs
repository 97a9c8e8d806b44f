//! Runs the programs under `tests/language/` compiled with `--system-heap`, under valgrind.
//!
//! Those that lean hardest on the heap always run, and the others with `--include-ignored`. Without valgrind, all are
//! reported as ignored.

use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Arguments, Trial};
use semblance_tests::{Expectation, Scratch, Verdict, files_under, finish, memcheck, read, semblance, workspace_root};

const ALWAYS: [&str; 6] =
    ["aliasing", "array-views", "changing-while-walking", "cycles", "exits", "threads-under-stress"];
/// Valgrind takes too long over a thousand threads or a gigabyte of stack, and hides that a program failed to start.
const NEVER: [&str; 4] = ["channels", "errors", "tour/depth", "system"];

fn main() {
    let root = workspace_root();
    let has_valgrind = Command::new("valgrind").arg("--version").output().is_ok();
    let mut trials =
        vec![Trial::test("valgrind_sees_each_block", || Ok(sees_each_block()?)).with_ignored_flag(!has_valgrind)];
    for program in files_under(&root.join("tests/language"), "smbl") {
        let name = program.strip_prefix(root).expect("a file of the project").display().to_string();
        let is_among =
            |stems: &[&str]| stems.iter().any(|stem| program == root.join(format!("tests/language/{stem}.smbl")));
        let is_ignored = !has_valgrind || !is_among(&ALWAYS);
        if !is_among(&NEVER) {
            trials.push(Trial::test(name, move || Ok(runs_clean(&program)?)).with_ignored_flag(is_ignored));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn build(program: &Path, scratch: &Scratch) -> Result<PathBuf, String> {
    let executable = scratch.path().join("checked");
    let built = finish(semblance().args(["build", "--system-heap"]).arg(program).arg("-o").arg(&executable));
    if built.status == Some(0) { Ok(executable) } else { Err(built.stderr) }
}

fn runs_clean(program: &Path) -> Verdict {
    let scratch = Scratch::new();
    let runs = Expectation::all_in(&program.file_name().expect("a file").to_string_lossy(), &read(program));
    let executable = build(program, &scratch)?;
    runs.iter().try_for_each(|expected| expected.verify(&finish(memcheck(&executable).args(&expected.args))))
}

/// With the free lists, one block of memory would serve for all these pairs, and a use after its end would not show.
fn sees_each_block() -> Verdict {
    let scratch = Scratch::new();
    let program = scratch.write("pairs.smbl", "(set1 last {}) (do-times 5000 i (last :pair (list i)))");
    let report = finish(Command::new("valgrind").arg(build(&program, &scratch)?)).stderr.replace(',', "");
    let count = report.split("total heap usage: ").nth(1).and_then(|rest| rest.split(' ').next()?.parse::<u32>().ok());
    if count >= Some(5000) { Ok(()) } else { Err(report) }
}
