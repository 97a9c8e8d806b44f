//! Runs each program under `tests/language/` evaluated, compiled and through `check`, against its comments.

use std::path::Path;

use libtest_mimic::{Arguments, Trial};
use semblance_tests::{Advice, Expectation, Mode, Verdict, files_under, finish, read, semblance, workspace_root};

fn main() {
    let root = workspace_root();
    let mut trials = Vec::new();
    for program in files_under(&root.join("tests/language"), "smbl") {
        let name = program.strip_prefix(root).expect("a file of the project").display().to_string();
        for mode in Mode::BOTH {
            let program = program.clone();
            trials.push(Trial::test(format!("{}::{name}", mode.label()), move || Ok(run(&program, mode)?)));
        }
        trials.push(Trial::test(format!("checked::{name}"), move || Ok(check(&program)?)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn run(program: &Path, mode: Mode) -> Verdict {
    let file = program.file_name().expect("a file").to_string_lossy();
    for expected in Expectation::all_in(&file, &read(program)) {
        let finished = mode.run(program, &expected.args);
        expected.verify(&finished)?;
        // The comments fix an error's kind and place. Its wording and trace must agree too.
        if mode == Mode::Compiled && !finished.stderr.is_empty() {
            let evaluated = Mode::Evaluated.run(program, &expected.args);
            if finished.stderr != evaluated.stderr {
                return Err(format!("compiled:\n{}\nevaluated:\n{}", finished.stderr, evaluated.stderr));
            }
        }
    }
    Ok(())
}

fn check(program: &Path) -> Verdict {
    Advice::of(&read(program)).verify(&finish(semblance().arg("check").arg(program)))
}
