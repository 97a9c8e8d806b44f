//! Writing to standard error, and the `log/` namespace.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::builtins;
use super::text_builder::TextBuilder;
use crate::fault::{Fault, Kind, Outcome};
use crate::value::Val;
use crate::{output, sandbox};

builtins! {
    /// As `println`, to standard error, after all earlier output.
    /// (eprintln "no such user:" 7) ; => NIL
    /// ; stderr: no such user: 7
    "eprintln" => eprintln(&values) Io -> NIL;
    /// As `eprintln`, after `[debug]`, if the level is `:debug`.
    /// (log/debug "not shown") ; => NIL
    "log/debug" => log_debug(&values) Io -> NIL;
    /// As `eprintln`, after `[info]`, unless the level is higher.
    /// (log/info "read" 3 "files") ; => NIL
    /// ; stderr: [info] read 3 files
    "log/info" => log_info(&values) Io -> NIL;
    /// As `eprintln`, after `[warn]`, unless the level is higher.
    /// (log/warn "disk is filling") ; => NIL
    /// ; stderr: [warn] disk is filling
    "log/warn" => log_warn(&values) Io -> NIL;
    /// As `eprintln`, after `[error]`, unless the level is `:off`.
    /// (log/error "disk is full") ; => NIL
    /// ; stderr: [error] disk is full
    "log/error" => log_error(&values) Io -> NIL;
    /// Gives the lowest level that is shown, and sets it if asked: `:debug`, `:info` (at first), `:warn`, `:error` or `:off`.
    /// (list (log/level :warn) (log/level)) ; => (:info :warn)
    "log/level" => log_level([level]) Io -> KEYWORD;
}

#[derive(Clone, Copy)]
enum Level {
    Debug,
    Info,
    Warn,
    Error,
}

/// In the order of [`Level`].
const NAMES: [&str; 5] = ["debug", "info", "warn", "error", "off"];

/// The lowest level that is shown, as an index of [`NAMES`]. A program has one, and so has each engine.
pub(crate) struct Threshold(AtomicUsize);

impl Default for Threshold {
    fn default() -> Self {
        Self::new()
    }
}

impl Threshold {
    const fn new() -> Self {
        Self(AtomicUsize::new(Level::Info as usize))
    }

    fn with<R>(action: impl FnOnce(&AtomicUsize) -> R) -> R {
        static PROGRAM: Threshold = Threshold::new();
        action(&sandbox::current().as_ref().map_or(&PROGRAM, |sandbox| &sandbox.log_threshold).0)
    }
}

fn write_line(prefix: &str, values: &[Val]) -> Outcome<()> {
    let mut text = TextBuilder::default();
    text.push(prefix)?;
    text.display_all(values.iter(), " ")?;
    text.push("\n")?;
    match sandbox::printer() {
        Some(printer) => printer(text.as_str()),
        None => output::flush().map(|()| output::write_error(text.as_str())),
    }
}

fn eprintln(values: &[Val]) -> Outcome<()> {
    write_line("", values)
}

fn log(level: Level, values: &[Val]) -> Outcome<()> {
    let is_shown = level as usize >= Threshold::with(|threshold| threshold.load(Relaxed));
    if is_shown { write_line(&format!("[{}] ", NAMES[level as usize]), values) } else { Ok(()) }
}

fn log_debug(values: &[Val]) -> Outcome<()> {
    log(Level::Debug, values)
}

fn log_info(values: &[Val]) -> Outcome<()> {
    log(Level::Info, values)
}

fn log_warn(values: &[Val]) -> Outcome<()> {
    log(Level::Warn, values)
}

fn log_error(values: &[Val]) -> Outcome<()> {
    log(Level::Error, values)
}

fn log_level(level: Option<&Val>) -> Outcome {
    let index_of = |level: &Val| {
        let unknown = || format!("{} is not one of the levels :{}", level.brief(), NAMES.join(" :"));
        let index = NAMES.iter().position(|&name| level.as_keyword() == Some(name));
        index.ok_or_else(|| Fault::new(Kind::Value, unknown()))
    };
    let new = level.map(index_of).transpose()?;
    let old = Threshold::with(|it| new.map_or_else(|| it.load(Relaxed), |new| it.swap(new, Relaxed)));
    Ok(Val::keyword(NAMES[old]))
}
