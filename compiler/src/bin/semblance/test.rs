//! `semblance test`: finds the files with tests, and runs each in a process of its own.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use clap::Args;
use semblance_runtime::__private::diagnostic::Severity;
use semblance_runtime::__private::front;
use semblance_runtime::__private::ir::{Node, Program};
use semblance_runtime::__private::library::testing::{FAILED, FILTER_VARIABLE, PASSED, VERDICTS_VARIABLE};
use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::{stack, syntax};

use crate::evaluate::{LastValue, evaluate};
use crate::failure::{Context, Failure, Result};
use crate::native::Options;
use crate::script::Script;
use crate::{files, run, terminal};

#[derive(Args)]
pub struct Test {
    /// Scripts, or folders to search for them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests whose names contain TEXT
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    filter: String,
    /// Compile each file, rather than run it in the evaluator
    #[arg(long)]
    compiled: bool,
    /// How the command runs one file in the evaluator.
    #[arg(long, hide = true)]
    in_this_process: bool,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    filtered_out: usize,
    /// Written, but under a condition that did not hold, or after the top level's end.
    not_reached: usize,
    /// Files that did not compile, or whose process did not end well.
    broken_files: usize,
}

/// What the front end finds in a file.
struct Survey {
    names: Vec<String>,
    has_rust: bool,
}

pub fn test(arguments: &Test, folders: &[PathBuf]) -> Result<ExitCode> {
    if arguments.in_this_process {
        return Ok(evaluate(&Script::read(&arguments.paths[0], folders)?.with_tests(), &[], LastValue::Dropped));
    }
    let mut tally = Tally::default();
    for file in files::scripts_in(&arguments.paths)? {
        if let Err(failure) = test_file(&file, arguments, folders, &mut tally) {
            if let Failure::Problem(problem) = failure {
                terminal::show_problem(&problem);
            }
            tally.broken_files += 1;
        }
    }
    terminal::print(&tally.summary())?;
    Ok(if tally.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn test_file(file: &Path, arguments: &Test, folders: &[PathBuf], tally: &mut Tally) -> Result {
    let is_named = arguments.paths.iter().any(|path| path == file);
    let script = Script::read(file, folders)?.with_tests();
    let Survey { names, has_rust } = stack::on_large_stack(|| survey(&script, file, is_named))?;
    let wanted = names.iter().filter(|name| name.contains(&arguments.filter)).count();
    tally.filtered_out += names.len() - wanted;
    // A script without tests must not be run by accident.
    if wanted == 0 {
        return Ok(());
    }
    terminal::print(&format!("running {} in {}\n", counted(wanted, "test"), file.display()))?;
    let mut command = match arguments.compiled || has_rust {
        true => Command::new(run::up_to_date(&script, file, Options::default())?.path),
        false => evaluator(file, folders)?,
    };
    let verdicts = tempfile::NamedTempFile::new().cannot("make a file in", &env::temp_dir())?;
    command.env(FILTER_VARIABLE, &arguments.filter).env(VERDICTS_VARIABLE, verdicts.path());
    let status = command.status().cannot("run", file)?;
    let verdicts = fs::read(verdicts.path()).cannot("read", verdicts.path())?;
    let count = |wanted: u8| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    tally.passed += count(PASSED);
    tally.failed += count(FAILED);
    tally.not_reached += wanted.saturating_sub(verdicts.len());
    if verdicts.is_empty() || !status.success() {
        let when = if verdicts.is_empty() { "before any test ran" } else { "early" };
        terminal::print(&format!("{} ended {when}, with {status}\n", file.display()))?;
        tally.broken_files += 1;
    }
    terminal::print("\n")
}

/// The problems of a file that was only found in a folder are shown if it has tests, or seems to.
fn survey(script: &Script, file: &Path, is_named: bool) -> Result<Survey> {
    let files = script.files();
    if !is_named {
        let text = syntax::decode(script.bytes()).unwrap_or_else(|error| error.lossy);
        let mentions_tests = text.contains("(deftest");
        let program = front::lower(Source::new(file.to_string_lossy(), text), &files).program;
        if program.map_or(!mentions_tests, |program| test_names(&program).is_empty()) {
            return Ok(Survey { names: Vec::new(), has_rust: false });
        }
    }
    let (program, _) = script.lower(&files, Severity::Warning)?;
    Ok(Survey { names: test_names(&program), has_rust: !program.rust.blocks.is_empty() })
}

fn test_names(program: &Program) -> Vec<String> {
    let mut names = Vec::new();
    for function in &program.functions {
        function.body.walk(&mut |expr| {
            if let Node::CallBuiltin(builtin, args) = &expr.node
                && let ("#test", Some(Node::Const(name))) = (builtin.name, args.first().map(|name| &name.node))
            {
                names.extend(name.as_str().map(str::to_owned));
            }
        });
    }
    names
}

fn evaluator(file: &Path, folders: &[PathBuf]) -> Result<Command> {
    let mut command = Command::new(env::current_exe().cannot("find", Path::new("semblance"))?);
    command.args(["test", "--in-this-process"]);
    // As one word, or a folder that starts with a dash would be taken for an option.
    command.args(folders.iter().map(|folder| [OsStr::new("-I="), folder.as_os_str()].join(OsStr::new(""))));
    command.arg("--").arg(file);
    Ok(command)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Tally {
    fn is_success(&self) -> bool {
        self.failed + self.broken_files == 0
    }

    fn summary(&self) -> String {
        let mut parts = vec![format!("{} passed", self.passed), format!("{} failed", self.failed)];
        parts.extend((self.filtered_out > 0).then(|| format!("{} filtered out", self.filtered_out)));
        parts.extend((self.not_reached > 0).then(|| format!("{} not reached", self.not_reached)));
        parts.extend((self.broken_files > 0).then(|| format!("{} could not run", counted(self.broken_files, "file"))));
        format!("test result: {}. {}\n", if self.is_success() { "ok" } else { "FAILED" }, parts.join("; "))
    }
}
