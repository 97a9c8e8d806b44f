//! What the command says of itself: its version, and how a shell completes it.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::arguments::Arguments;
use crate::failure::{Failure, Result};
use crate::native::toolchain::Choice;
use crate::terminal;

pub fn version() -> String {
    let toolchain = match Choice::from_environment().and_then(|choice| choice.resolve()) {
        Ok(toolchain) => format!("rustc {} for {}", toolchain.release, toolchain.host),
        Err(Failure::Problem(problem)) => format!("none ({})", problem.message),
        Err(Failure::Reported) => "none".into(),
    };
    format!("semblance {}\ntoolchain: {toolchain}\n", env!("CARGO_PKG_VERSION"))
}

pub fn completions(shell: Shell) -> Result {
    // The generator panics if it cannot write, as to a pipe that has been closed.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "semblance", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}
