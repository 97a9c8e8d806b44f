//! `semblance repl`: evaluates forms as they arrive, under one top level.

mod editor;
mod interpreter;
mod nesting;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use semblance_runtime::__private::engine::Session;
use semblance_runtime::__private::fault::Outcome;
use semblance_runtime::__private::library::calls::io_read_line;
use semblance_runtime::__private::value::Val;
use semblance_runtime::__private::{output, program};

use editor::Editor;
use interpreter::{AfterError, Interpreter};
use nesting::Nesting;

use crate::script::Script;

const BANNER: &str =
    concat!("Semblance ", env!("CARGO_PKG_VERSION"), ". Tab completes, (doc name) explains, Ctrl-D leaves.\n");

pub fn repl(folders: &[PathBuf]) -> ExitCode {
    let mut has_failed = false;
    let status = program::run_program(Vec::new(), || {
        let session = Session::trusted();
        let interrupter = session.interrupter();
        // Without the handler Ctrl-C ends the process, and all else works.
        let _ = ctrlc::set_handler(move || {
            if io::stderr().is_terminal() {
                // The terminal has echoed `^C`.
                output::write_error("\n");
            }
            interrupter.interrupt();
        });
        #[cfg(unix)]
        program::poll_input_with(has_input);

        let script = Script::expression(String::new(), folders);
        let files = script.files_for_evaluator();
        let mut interpreter = Interpreter::new(&session, &files);
        if io::stdin().is_terminal() {
            converse(&mut interpreter, &mut Editor::new(&session)?)?;
            // Whoever leaves does not want to wait for futures.
            program::exit(0);
        }
        follow_pipe(&mut interpreter)?;
        has_failed = interpreter.has_failed();
        // The futures that are left still need their top level.
        std::mem::forget(session);
        Ok(Val::NIL)
    });
    if has_failed { ExitCode::FAILURE } else { status }
}

fn converse(interpreter: &mut Interpreter, editor: &mut Editor) -> Outcome<()> {
    output::write(BANNER)?;
    while let Some(entry) = editor.read()? {
        interpreter.run("<repl>", &entry, AfterError::Stop)?;
    }
    Ok(())
}

fn follow_pipe(interpreter: &mut Interpreter) -> Outcome<()> {
    let (mut entry, mut nesting) = (String::new(), Nesting::default());
    // The code shares this reader, so `io/read-line` gives it the line after its own.
    while let Some(line) = io_read_line(&[])?.as_str() {
        entry.extend([line, "\n"]);
        nesting.add_line(line);
        if !nesting.needs_more() {
            interpreter.run("<stdin>", &std::mem::take(&mut entry), AfterError::GoOn)?;
            nesting = Nesting::default();
        }
    }
    interpreter.run("<stdin>", &entry, AfterError::GoOn)
}

/// Whether a read of standard input would return at once.
#[cfg(unix)]
fn has_input() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let answer = poll(&mut [PollFd::new(&io::stdin(), PollFlags::IN)], Some(&Timespec::default()));
    !matches!(answer, Ok(0) | Err(rustix::io::Errno::INTR))
}
