//! The `semblance` command.

mod about;
mod arguments;
mod build;
mod cache;
mod doc;
mod emit;
mod evaluate;
mod failure;
mod files;
mod format;
mod lsp;
mod messages;
mod native;
mod reference;
mod repl;
mod run;
mod script;
mod terminal;
mod test;

use std::path::Path;
use std::process::ExitCode;

use semblance_runtime::__private::diagnostic::Severity;
use semblance_runtime::__private::stack::on_large_stack;
use semblance_runtime::__private::value::Allocator;

use crate::arguments::{Arguments, CacheCommand, Command};
use crate::evaluate::{LastValue, evaluate};
use crate::failure::{Failure, Result};
use crate::native::Options;
use crate::script::Script;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> ExitCode {
    carry_out(arguments::parse()).unwrap_or_else(|failure| {
        if let Failure::Problem(problem) = failure {
            terminal::show_problem(&problem);
        }
        ExitCode::FAILURE
    })
}

fn carry_out(Arguments { command, folders, messages }: Arguments) -> Result<ExitCode> {
    messages.choose();
    let read = |file: &Path| Script::read(file, &folders);
    match command {
        Command::Run { system_heap, words } => {
            return run::run(words[0].as_ref(), &folders, Options { system_heap, ..Options::default() }, &words[1..]);
        }
        Command::Eval { expression: Some(text), words } => {
            return Ok(evaluate(&Script::expression(text, &folders), &words, LastValue::Printed));
        }
        Command::Eval { expression: None, words } => {
            return Ok(evaluate(&read(words[0].as_ref())?, &words[1..], LastValue::Dropped));
        }
        Command::Test(arguments) => return test::test(&arguments, &folders),
        Command::Repl => return Ok(repl::repl(&folders)),
        Command::Doc { name } => doc::doc(&name)?,
        Command::Cache(CacheCommand::Info) => cache::info()?,
        Command::Cache(CacheCommand::Clean) => cache::clean()?,
        Command::Completions { shell } => about::completions(shell)?,
        Command::Lsp { .. } => return lsp::serve(&folders),
        Command::Build(arguments) => build::build(&arguments, &folders)?,
        Command::Emit { file, folder } => emit::emit(&read(&file)?, folder.as_deref())?,
        Command::Check { files } => {
            on_large_stack(|| check(files.iter().map(|file| read(file).map(Script::with_tests))))?
        }
        Command::Fmt { paths, check } => format::run(&paths, check)?,
        Command::Expand { file } => on_large_stack(|| expand(&read(&file)?))?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Goes on after a script that fails.
fn check(scripts: impl Iterator<Item = Result<Script>>) -> Result {
    let mut outcome = Ok(());
    for script in scripts {
        if let Err(failure) = script.and_then(|script| script.lower(&script.files(), Severity::Note)) {
            if let Failure::Problem(problem) = failure {
                terminal::show_problem(&problem);
            }
            outcome = Err(Failure::Reported);
        }
    }
    outcome
}

fn expand(script: &Script) -> Result {
    let (_, lowered) = script.lower(&script.files(), Severity::Error)?;
    terminal::print(&lowered.expanded_text())
}
