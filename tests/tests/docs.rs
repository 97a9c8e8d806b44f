//! Runs every `lisp` code block in the README and under `docs/`.
//!
//! A block is a whole program, and carries the comments of a language test. As a short form, `; => TEXT` after a
//! top-level form that prints nothing itself gives the `repr` of that form's value. A block that opens with
//! `lisp file=PATH` is a file that lies beside each example of its page. One with a `rust` form is run compiled only.
//! `check` may warn only of the lines that are marked `; warns`.

use std::path::Path;

use libtest_mimic::{Arguments, Trial};
use semblance_tests::{Advice, Mode, Scratch, files_under, read, run_as_commented, workspace_root};

struct Example {
    /// The page and line, as in `docs/language.md:12`.
    place: String,
    program: String,
    files: Vec<File>,
}

#[derive(Clone)]
struct File {
    path: String,
    text: String,
}

fn main() {
    let root = workspace_root();
    let mut trials = Vec::new();
    for page in files_under(&root.join("docs"), "md").into_iter().chain([root.join("README.md")]) {
        let name = page.strip_prefix(root).expect("a file of the project");
        let examples = examples_in(name, &read(&page));
        let evaluable = examples.iter().filter(|example| Mode::Evaluated.can_run(&example.program));
        trials.extend(evaluable.map(|example| example.trial(Mode::Evaluated)));
        // rustc runs once for all of a page's examples that can share a program.
        let (alone, together): (Vec<_>, Vec<_>) = examples.iter().partition(|example| example.needs_own_program());
        trials.extend(alone.iter().map(|example| example.trial(Mode::Compiled)));
        if !together.is_empty() {
            let program = together.iter().map(|example| format!("(progn\n{})\n", example.program)).collect();
            let files = together[0].files.clone();
            trials.push(Example { place: name.display().to_string(), program, files }.trial(Mode::Compiled));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn examples_in(page: &Path, markdown: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    let mut lines = markdown.lines().zip(1..);
    while let Some((fence, number)) = lines.find(|(line, _)| line.trim() == "```lisp") {
        let indent = &fence[..fence.len() - fence.trim_start().len()];
        let code = lines.by_ref().map(|(line, _)| line.strip_prefix(indent).unwrap_or(line));
        let program = showing_values(code.take_while(|line| *line != "```"));
        examples.push(Example { place: format!("{}:{number}", page.display()), program, files: files_in(markdown) });
    }
    examples
}

fn files_in(markdown: &str) -> Vec<File> {
    let blocks = markdown.split("```lisp file=").skip(1).filter_map(|rest| rest.split("```").next()?.split_once('\n'));
    blocks.map(|(path, text)| File { path: path.into(), text: text.into() }).collect()
}

/// Makes each form that has a stated value print it. A top-level form starts in the first column.
fn showing_values<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut program = String::new();
    let mut form_start = 0;
    for line in lines {
        if line.starts_with(|first: char| !first.is_whitespace() && first != ';') {
            form_start = program.len();
        }
        let (code, comment) = line.split_at(line.find("; =>").unwrap_or(line.len()));
        program.push_str(code);
        let prints = ["(print", "(writeout"].iter().any(|call| program[form_start..].contains(call));
        if !comment.is_empty() && !prints {
            program.insert_str(form_start, "(println (repr ");
            program.push_str(")) ");
        }
        program.push_str(comment);
        program.push('\n');
    }
    program
}

impl Example {
    /// Whether it relies on being the top level, or on how the process starts or ends.
    fn needs_own_program(&self) -> bool {
        let signs =
            ["#!", "(eval ", "(export ", "(macroexpand ", "(sys/exit ", "; args:", "; error:", "; exit:", "; stderr:"];
        signs.iter().any(|sign| self.program.contains(sign))
    }

    fn trial(&self, mode: Mode) -> Trial {
        let (program, files) = (self.program.clone(), self.files.clone());
        Trial::test(format!("{}::{}", mode.label(), self.place), move || {
            let scratch = Scratch::new();
            for File { path, text } in files {
                scratch.write(&path, text);
            }
            let example = scratch.write("example.smbl", &program);
            if mode == Mode::Evaluated && !program.contains("; error:") {
                Advice::of(&format!("{program}; warnings: none")).check(&example)?;
            }
            Ok(run_as_commented(&example, mode)?)
        })
    }
}
