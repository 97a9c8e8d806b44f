//! `semblance eval`: runs a script in the evaluator.

use std::ffi::OsString;
use std::process::ExitCode;

use semblance_runtime::__private::diagnostic::Severity;
use semblance_runtime::__private::{eval, output, program, unwind};

use crate::script::Script;

/// What becomes of the value of the last form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LastValue {
    Dropped,
    Printed,
}

pub fn evaluate(script: &Script, arguments: &[OsString], last_value: LastValue) -> ExitCode {
    let arguments = arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect();
    program::run_program(arguments, || {
        // Values belong to the thread that made them, so the front end runs on the program's.
        let Ok((program, _)) = script.lower(&script.files_for_evaluator(), Severity::Error) else { program::exit(1) };
        let value = unwind::contain(eval::run(&program))?;
        if last_value == LastValue::Printed && !value.is_nil() {
            output::write(&format!("{}\n", value.repr()))?;
        }
        Ok(value)
    })
}
