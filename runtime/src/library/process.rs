//! The environment, and other programs.

use std::io::{self, ErrorKind, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::{env, thread};

use super::builtins;
use super::fs::path_value;
use super::io::{failure, on_file, quoted};
use super::options::{Options, argument};
use super::sequence::Sequence;
use crate::fault::{Fault, Kind, Outcome};
use crate::sandbox::{self, Capability};
use crate::value::{Map, Val};
use crate::{futures, limits, output};

builtins! {
    /// The value of an environment variable, or the default (else NIL). Without a name, a map of them all.
    /// (sys/env "NO_SUCH_VARIABLE" "none") ; => "none"
    "sys/env" => sys_env([name default]) Io -> ANY;
    /// The absolute path of the current folder.
    /// (fs/dir? (sys/cwd)) ; => T
    "sys/cwd" => sys_cwd() Io -> STRING;
    /// Runs a program, without a shell, and gives `{:status :out :err}`. It takes `:in` (text), `:dir` and `:env` (a map).
    /// (sys/run "tr" ["a-z" "A-Z"] :in "quiet") ; => {:status 0 :out "QUIET" :err ""}
    "sys/run" => sys_run(program [args] &options) Io -> MAP;
}

fn sys_env(name: Option<&str>, default: Option<Val>) -> Outcome {
    sandbox::require(Capability::Environment)?;
    match name {
        Some(name) => Ok(env::var_os(name).map(path_value).or(default).unwrap_or_default()),
        None => Val::map(env::vars_os().map(|(name, value)| (path_value(name), path_value(value)))),
    }
}

fn sys_cwd() -> Outcome {
    on_file("find the current folder", ".", |_| env::current_dir()).map(path_value)
}

fn sys_run<'a>(program: &str, mut args: Option<&'a Val>, options: &'a [Val]) -> Outcome {
    sandbox::require(Capability::Processes)?;
    let options = Options::after("sys/run", &["in", "dir", "env"], &mut args, options)?;
    let mut command = Command::new(program);
    for arg in argument::<Sequence>("sys/run", "args", args.unwrap_or(&Val::NIL))?.iter() {
        command.arg(word(arg, "args")?);
    }
    for (name, value) in options.get::<&Map>("env")?.map(Map::entries).unwrap_or_default() {
        let name = variable_name(&name)?;
        if value.is_nil() {
            command.env_remove(name)
        } else {
            command.env(name, word(&value, ":env")?)
        };
    }
    if let Some(folder) = options.get::<&str>("dir")? {
        // The system would report a missing folder as a missing program.
        std::fs::metadata(folder).map_err(|error| failure("run a program in", &quoted(folder), &error))?;
        command.current_dir(folder);
    }
    let input = options.get::<&str>("in")?;
    command.stdin(if input.is_some() { Stdio::piped() } else { Stdio::null() });
    output::flush()?;
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(|error| {
        let is_command_line = error.kind() == ErrorKind::NotFound && program.contains(' ');
        let advice = if is_command_line { "; there is no shell, so give the arguments in a vector" } else { "" };
        Fault::new(Kind::Io, format!("cannot run {}: {error}{advice}", quoted(program)))
    })?;
    futures::blocking(|| Running { child, program }.finish(input.unwrap_or_default()))
}

fn word(value: &Val, parameter: &str) -> Outcome<String> {
    if !value.is_string() && !value.is_number() {
        return Err(Fault::expected("sys/run", &format!("strings or numbers in `{parameter}`"), value));
    }
    let word = value.display().to_string();
    limits::reserve(word.len(), 1).map(|()| word)
}

fn variable_name(key: &Val) -> Outcome<&str> {
    let name = key.as_str().or(key.as_keyword()).filter(|name| !name.is_empty() && !name.contains('='));
    name.ok_or_else(|| Fault::new(Kind::Value, format!("{} cannot name an environment variable", key.brief())))
}

/// Some of what a program wrote.
struct Piece {
    is_error: bool,
    bytes: io::Result<Vec<u8>>,
}

/// A program that is ended if we stop waiting for it, as at an engine's limit.
struct Running<'a> {
    child: Child,
    program: &'a str,
}

impl Running<'_> {
    fn finish(mut self, input: &str) -> Outcome {
        let pieces = self.attend(input).map_err(|error| self.failure(&error))?;
        let (mut out, mut err) = (Vec::new(), Vec::new());
        while let Some(Piece { is_error, bytes }) = next_piece(&pieces)? {
            let (bytes, kept) =
                (bytes.map_err(|error| self.failure(&error))?, if is_error { &mut err } else { &mut out });
            if kept.len() + bytes.len() > kept.capacity() {
                limits::reserve(2 * (kept.len() + bytes.len()), 2)?;
            }
            kept.extend(bytes);
        }
        if sandbox::is_active() {
            sandbox::wait_until(|| !matches!(self.child.try_wait(), Ok(None)))?;
        }
        let status = self.child.wait().map_err(|error| self.failure(&error))?;
        let text = |bytes| Val::string(&String::from_utf8_lossy(bytes));
        let fields = [("status", Val::int(code_of(status).into())), ("out", text(&out)), ("err", text(&err))];
        Val::map(fields.map(|(name, value)| (Val::keyword(name), value)))
    }

    /// Gives each pipe a thread, so that the program never waits on one while we wait on another.
    fn attend(&mut self, input: &str) -> io::Result<Receiver<Piece>> {
        if let Some(mut pipe) = self.child.stdin.take() {
            let input = input.to_owned();
            // A program need not read its input.
            thread::Builder::new().spawn(move || drop(pipe.write_all(input.as_bytes())))?;
        }
        let (sender, pieces) = mpsc::sync_channel(16);
        self.child.stdout.take().map(|pipe| forward(pipe, false, sender.clone())).transpose()?;
        self.child.stderr.take().map(|pipe| forward(pipe, true, sender)).transpose()?;
        Ok(pieces)
    }

    fn failure(&self, error: &io::Error) -> Fault {
        failure("run", &quoted(self.program), error)
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        // Neither does anything to a program that has been waited for.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn forward(mut pipe: impl Read + Send + 'static, is_error: bool, sender: SyncSender<Piece>) -> io::Result<()> {
    let work = move || {
        loop {
            let mut bytes = Vec::new();
            let count = pipe.by_ref().take(64 << 10).read_to_end(&mut bytes);
            let has_ended = !matches!(count, Ok(1..));
            if sender.send(Piece { is_error, bytes: count.map(|_| bytes) }).is_err() || has_ended {
                return;
            }
        }
    };
    thread::Builder::new().spawn(work).map(drop)
}

/// `None` once both pipes are closed.
fn next_piece(pieces: &Receiver<Piece>) -> Outcome<Option<Piece>> {
    if !sandbox::is_active() {
        return Ok(pieces.recv().ok());
    }
    let mut received = Err(TryRecvError::Empty);
    sandbox::wait_until(|| {
        received = pieces.try_recv();
        !matches!(received, Err(TryRecvError::Empty))
    })?;
    Ok(received.ok())
}

/// As a shell reports it.
fn code_of(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(-1)
}
