//! The life of a program that owns its process: arguments, the main thread, and the ways it ends.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::sync::OnceLock;

use crate::fault::{Fault, Kind, Outcome};
use crate::{output, stack, unwind, value};

static ARGUMENTS: OnceLock<Vec<String>> = OnceLock::new();
static INPUT_POLL: OnceLock<fn() -> bool> = OnceLock::new();
static AT_END: OnceLock<fn()> = OnceLock::new();
static AFTER_TOP_LEVEL: OnceLock<fn(Outcome) -> Outcome> = OnceLock::new();

/// The arguments of the script, without its name. A Rust host has none.
pub fn arguments() -> &'static [String] {
    ARGUMENTS.get().map_or(&[], Vec::as_slice)
}

/// Sets the one thing to do after the top level has ended normally, which is to wait for futures.
pub fn at_end(action: fn()) {
    AT_END.get_or_init(|| action);
}

/// Has tests run once the top level has ended, however it ends.
pub(crate) fn after_top_level(run_tests: fn(Outcome) -> Outcome) {
    AFTER_TOP_LEVEL.get_or_init(|| run_tests);
}

/// `sys/exit`. While tests are to run it ends only the code that calls it, through a fault that nothing catches.
pub(crate) fn request_exit(status: i32) -> Fault {
    if AFTER_TOP_LEVEL.get().is_none() {
        exit(status);
    }
    Fault::fatal(Kind::Assert, exit_message(status))
}

fn exit_message(status: i32) -> String {
    format!("this called `sys/exit` with status {status}")
}

pub(crate) fn is_successful_exit(fault: &Fault) -> bool {
    !fault.is_catchable() && fault.error().is_some_and(|error| error.message == exit_message(0))
}

/// Lets an interrupt end a wait for standard input, given a way to tell that a read would not block.
pub fn poll_input_with(has_input: fn() -> bool) {
    INPUT_POLL.get_or_init(|| has_input);
}

pub(crate) fn input_poll() -> Option<fn() -> bool> {
    INPUT_POLL.get().copied()
}

/// The `main` of an executable.
pub fn run_executable(top_level: fn() -> Outcome) -> ExitCode {
    let arguments = std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
    run_program(arguments.collect(), top_level)
}

/// Runs a program's top level on a large stack, and reports an error that it did not catch.
pub fn run_program(arguments: Vec<String>, top_level: impl FnOnce() -> Outcome + Send) -> ExitCode {
    ARGUMENTS.get_or_init(|| arguments);
    output::own_process();
    stack::on_large_stack(|| {
        let outcome = unwind::contain(top_level());
        let outcome = if let Some(run_tests) = AFTER_TOP_LEVEL.get() { run_tests(outcome) } else { outcome };
        let finished = outcome.and_then(|result| {
            // The process is about to end, which is faster than freeing.
            value::note_permanent(result.leak().word());
            AT_END.get().into_iter().for_each(|action| action());
            output::flush()
        });
        if cfg!(semblance_system_heap) {
            // While this thread lives, a memory checker sees that its variables are no leak.
            finished.as_ref().map_or_else(|fault| fail(fault), |()| exit(0))
        }
        value::stop_collecting();
        finished.map_or_else(|fault| report(&fault), |()| ExitCode::SUCCESS)
    })
}

fn report(fault: &Fault) -> ExitCode {
    if let Some(error) = fault.error() {
        let mut report = error.report();
        if let Some(end) = report.bytes().position(|byte| byte == b']').filter(|_| wants_colour()) {
            report = format!("\x1b[1;91m{}\x1b[0m{}", &report[..=end], &report[end + 1..]);
        }
        output::write_error(&report);
    }
    ExitCode::FAILURE
}

/// A Windows console shows colour codes as text unless it is set up for them.
fn wants_colour() -> bool {
    cfg!(unix)
        && std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_some_and(|terminal| terminal != "dumb")
}

/// Ends the process at once, with its output written.
pub fn exit(status: i32) -> ! {
    match output::flush() {
        Ok(()) => std::process::exit(status),
        Err(fault) => fail(&fault),
    }
}

/// Ends the process at once, as an error that nothing catches does.
pub(crate) fn fail(fault: &Fault) -> ! {
    report(fault);
    std::process::exit(1)
}

/// The last resort when an allocation that cannot fail does.
#[cold]
#[inline(never)]
pub(crate) fn out_of_memory(bytes: usize) -> ! {
    if !output::owns_process() {
        let layout = std::alloc::Layout::array::<u8>(bytes).unwrap_or(std::alloc::Layout::new::<u8>());
        std::alloc::handle_alloc_error(layout);
    }
    end_for_lack_of_memory()
}

/// Only for a process that is ours.
#[cold]
pub(crate) fn end_for_lack_of_memory() -> ! {
    output::flush_in_emergency();
    let _ = std::io::stderr().write_all(b"error[limit]: the program has run out of memory\n");
    std::process::exit(1)
}
