//! Standard output and standard error.
//!
//! A program that owns its process buffers its output, unless that goes to a terminal. Inside a Rust host, output
//! goes straight to `std::io::stdout`, so that it keeps its order with `println!`.

use std::cell::Cell;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::fault::{Fault, Kind, Outcome};
use crate::sandbox;

const BUFFER_BYTES: usize = 64 << 10;

struct Output {
    owns_process: bool,
    /// Has no capacity unless output is buffered, and never grows.
    buffer: Vec<u8>,
    /// The last text that was sent had no line end.
    is_mid_line: bool,
}

static OUTPUT: Mutex<Output> = Mutex::new(Output { owns_process: false, buffer: Vec::new(), is_mid_line: false });

thread_local! {
    static IS_UNBUFFERED: Cell<bool> = const { Cell::new(false) };
}

fn output() -> MutexGuard<'static, Output> {
    OUTPUT.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Output {
    fn would_be_mid_line(&self, more: &[u8]) -> bool {
        more.last().or(self.buffer.last()).map_or(self.is_mid_line, |&last| last != b'\n')
    }

    fn send(&mut self, more: &[u8]) -> Outcome<()> {
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(&self.buffer).and_then(|()| stdout.write_all(more));
        self.is_mid_line = self.would_be_mid_line(more);
        self.buffer.clear();
        match written.and_then(|()| if self.owns_process || more.is_empty() { stdout.flush() } else { Ok(()) }) {
            // Whoever reads the output has all they want, as `head` does.
            Err(error) if error.kind() == ErrorKind::BrokenPipe && self.owns_process => std::process::exit(0),
            Err(error) => Err(Fault::new(Kind::Io, format!("cannot write to standard output: {error}"))),
            Ok(()) => Ok(()),
        }
    }
}

pub(crate) fn own_process() {
    // Makes the standard library allocate its own buffer now, rather than when memory has run out.
    let capacity = if io::stdout().is_terminal() { 0 } else { BUFFER_BYTES };
    *output() = Output { owns_process: true, buffer: Vec::with_capacity(capacity), is_mid_line: false };
}

/// Writes text in one piece, whatever other threads write.
pub fn write(text: &str) -> Outcome<()> {
    if let Some(printer) = sandbox::printer() {
        return printer(text);
    }
    let mut output = output();
    if text.len() > output.buffer.capacity() - output.buffer.len() || IS_UNBUFFERED.get() {
        return output.send(text.as_bytes());
    }
    output.buffer.extend_from_slice(text.as_bytes());
    Ok(())
}

/// Ends the line that output has left open, if it has.
pub fn end_line() -> Outcome<()> {
    let is_mid_line = output().would_be_mid_line(&[]);
    if is_mid_line { write("\n") } else { Ok(()) }
}

pub fn flush() -> Outcome<()> {
    output().send(&[])
}

/// As [`flush`], but it leaves a host's own buffer alone.
pub(crate) fn flush_pending() -> Outcome<()> {
    let mut output = output();
    if output.buffer.is_empty() { Ok(()) } else { output.send(&[]) }
}

/// Runs code that writes to standard output by itself, so that all output keeps its order, that of callbacks too.
pub(crate) fn unbuffered(work: impl FnOnce() -> Outcome) -> Outcome {
    flush_pending()?;
    let outer = IS_UNBUFFERED.replace(true);
    let outcome = work();
    IS_UNBUFFERED.set(outer);
    outcome
}

/// Flushes without waiting or allocating, for when memory has run out.
pub(crate) fn flush_in_emergency() {
    if let Ok(output) = OUTPUT.try_lock() {
        let _ = io::stdout().write_all(&output.buffer).and_then(|()| io::stdout().flush());
    }
}

pub(crate) fn owns_process() -> bool {
    OUTPUT.try_lock().map_or(true, |output| output.owns_process)
}

/// As [`owns_process`], but it does not guess while another thread is writing.
pub(crate) fn owns_process_for_certain() -> bool {
    OUTPUT.try_lock().is_ok_and(|output| output.owns_process)
}

/// Writes to standard error, after all earlier output. There is nowhere to report a failure of that.
pub fn write_error(text: &str) {
    let _ = flush();
    let _ = io::stderr().write_all(text.as_bytes());
    // On a terminal the two streams share their lines.
    let is_mid_line = !text.ends_with('\n');
    let mut output = output();
    if output.is_mid_line != is_mid_line && !text.is_empty() && io::stderr().is_terminal() && io::stdout().is_terminal()
    {
        output.is_mid_line = is_mid_line;
    }
}
