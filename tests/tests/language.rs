//! Runs each program under `tests/language/` evaluated, compiled and through `check`, against its comments.

use libtest_mimic::{Arguments, Trial};
use semblance_tests::{Advice, Mode, files_under, read, run_as_commented, workspace_root};

fn main() {
    let root = workspace_root();
    let mut trials = Vec::new();
    for program in files_under(&root.join("tests/language"), "smbl") {
        let name = program.strip_prefix(root).expect("a file of the project").display().to_string();
        for mode in Mode::BOTH {
            let program = program.clone();
            trials
                .push(Trial::test(format!("{}::{name}", mode.label()), move || Ok(run_as_commented(&program, mode)?)));
        }
        trials.push(Trial::test(format!("checked::{name}"), move || Ok(Advice::of(&read(&program)).check(&program)?)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
