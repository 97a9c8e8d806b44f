//! Holds `semblance` to its whole message for each mistaken program in `tests/mistakes/`.
//!
//! A file there is a program, a line with a command, and what that prints. `UPDATE_SNAPSHOTS=1` rewrites the last part.

use std::path::Path;
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};
use semblance_tests::{Scratch, files_under, finish, read, semblance, workspace_root};

const PROMPT: &str = "\n$ semblance ";
/// What the programs may import.
const MODULE: &str = "(export area)\n(defun area (width height) (* width height))\n(defun secret () 1)\n";

fn main() {
    let mut trials = Vec::new();
    for file in files_under(&workspace_root().join("tests/mistakes"), "txt") {
        let name = file.file_stem().expect("a file").to_string_lossy().into_owned();
        if read(&file).contains(&format!("{PROMPT}eval ")) {
            let file = file.clone();
            trials.push(Trial::test(format!("compiled::{name}"), move || verify(&file, true)));
        }
        trials.push(Trial::test(format!("snapshot::{name}"), move || verify(&file, false)));
    }
    trials.push(Trial::test("correct_programs_give_no_warning", correct_programs_give_no_warning));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn verify(file: &Path, is_compiled: bool) -> Result<(), Failed> {
    let text = read(file);
    let (program, session) = text.split_once(PROMPT).ok_or("it has no command")?;
    let (command, expected) = session.split_once('\n').ok_or("its command has no line end")?;
    let folder = Scratch::new();
    folder.write("main.smbl", program);
    folder.write("shapes.smbl", MODULE);
    let words = command.split(' ').map(|word| if is_compiled && word == "eval" { "run" } else { word });
    let finished = finish(semblance().current_dir(folder.path()).args(words));
    let printed = format!("{}{}[status {}]\n", finished.stdout, finished.stderr, finished.status.ok_or("a signal")?);
    if !is_compiled && env::var_os("UPDATE_SNAPSHOTS").is_some() {
        return Ok(fs::write(file, format!("{program}{PROMPT}{command}\n{printed}"))?);
    }
    if printed == expected { Ok(()) } else { Err(format!("expected:\n{expected}\ngot:\n{printed}").into()) }
}

fn correct_programs_give_no_warning() -> Result<(), Failed> {
    let programs = ["examples", "tests/bench"].map(|folder| files_under(&workspace_root().join(folder), "smbl"));
    let finished = finish(semblance().args(["check", "--deny-warnings"]).args(programs.concat()));
    if finished.status == Some(0) { Ok(()) } else { Err(finished.stderr.into()) }
}
