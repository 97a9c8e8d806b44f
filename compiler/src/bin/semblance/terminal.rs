//! What the command itself prints. Failures to write to standard error are dropped, as there is nowhere to tell of them.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;

use annotate_snippets::{Group, Level, Renderer};
use semblance_compiler::__private::{Style, render};
use semblance_runtime::__private::diagnostic::Diagnostic;
use semblance_runtime::__private::source::Source;

use crate::failure::{Problem, Result};
use crate::messages::{Format, Messages, as_json};

/// Writes a command's result. A reader that has gone away is not an error.
pub fn print(text: &str) -> Result {
    print_bytes(text.as_bytes())
}

pub fn print_bytes(bytes: &[u8]) -> Result {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::new("io", format!("cannot write to standard output: {error}")).into())
        }
        _ => Ok(()),
    }
}

pub fn show_diagnostic(diagnostic: &Diagnostic, sources: &[Arc<Source>]) {
    match Messages::chosen().message_format {
        Format::Human => show(&(render(diagnostic, sources, Style::Coloured) + "\n")),
        Format::Json => _ = print(&format!("{}\n", as_json(diagnostic, sources))),
    }
}

pub fn show_problem(problem: &Problem) {
    let detail = Some(&problem.detail).filter(|detail| !detail.is_empty());
    let report = Group::with_title(Level::ERROR.primary_title(&problem.message).id(problem.kind))
        .elements(detail.map(|detail| Level::NOTE.message(detail)))
        .elements(problem.help.iter().map(|help| Level::HELP.message(help)));
    show(&Renderer::styled().render(&[report]));
}

/// The stream drops the colours unless a terminal wants them.
pub fn show(report: &str) {
    let _ = writeln!(anstream::stderr().lock(), "{report}");
}

/// A line that tells someone at a terminal what they are waiting for, and is erased when dropped.
pub struct Progress {
    width: usize,
}

impl Progress {
    pub fn start(line: &str) -> Option<Self> {
        let mut stderr = io::stderr();
        stderr.is_terminal().then(|| {
            let _ = write!(stderr, "{line}");
            Self { width: line.chars().count() }
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        let _ = write!(io::stderr(), "\r{}\r", " ".repeat(self.width));
    }
}
