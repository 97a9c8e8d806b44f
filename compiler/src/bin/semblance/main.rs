//! The `semblance` command.

mod arguments;
mod build;
mod cache;
mod emit;
mod evaluate;
mod failure;
mod files;
mod native;
mod run;
mod script;
mod terminal;

use std::path::Path;
use std::process::ExitCode;

use semblance_runtime::__private::diagnostic::Severity;
use semblance_runtime::__private::front::Disk;
use semblance_runtime::__private::stack::on_large_stack;
use semblance_runtime::__private::value::Allocator;

use crate::arguments::Command;
use crate::evaluate::{LastValue, evaluate};
use crate::failure::{Failure, Result};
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

fn carry_out(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run { words } => return run::run(words[0].as_ref(), &words[1..]),
        Command::Eval { expression: Some(text), words } => {
            return Ok(evaluate(&Script::expression(text), &words, LastValue::Printed));
        }
        Command::Eval { expression: None, words } => {
            return Ok(evaluate(&Script::read(words[0].as_ref())?, &words[1..], LastValue::Dropped));
        }
        Command::Build(arguments) => build::build(&arguments)?,
        Command::Emit { file, folder } => emit::emit(&file, folder.as_deref())?,
        Command::Check { file } => on_large_stack(|| check(&file))?,
        Command::Expand { file } => on_large_stack(|| expand(&file))?,
    }
    Ok(ExitCode::SUCCESS)
}

fn check(file: &Path) -> Result {
    Script::read(file)?.lower(&Disk, Severity::Note).map(drop)
}

fn expand(file: &Path) -> Result {
    let (_, lowered) = Script::read(file)?.lower(&Disk, Severity::Error)?;
    terminal::print(&lowered.expanded_text())
}
