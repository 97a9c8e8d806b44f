//! Standard input, and the lines of it or of a file as a stream.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::sync::{Mutex, PoisonError};

use super::encoding::Encoding;
use super::reader::Reader;
use super::{open, quoted};
use crate::fault::Outcome;
use crate::library::stream;
use crate::ops::{Stream, Walk};
use crate::sandbox::{self, Capability};
use crate::value::{Object, Val};
use crate::{futures, output, program};

struct StandardInput;

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        futures::blocking(|| {
            if let Some(has_input) = program::input_poll().filter(|_| sandbox::is_active()) {
                sandbox::wait_until(has_input).map_err(|_| io::Error::other("the wait was interrupted"))?;
            }
            let mut input = io::stdin().lock();
            if output::owns_process() {
                return input.read(buffer);
            }
            // A host may want the lines that the script does not ask for.
            let mut line = input.fill_buf()?.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
            line.read(buffer).inspect(|&count| input.consume(count))
        })
    }
}

/// All ways of reading standard input share one reader, so they can be mixed.
pub fn with_input<R>(encoding: Option<Encoding>, action: impl FnOnce(&mut Reader) -> Outcome<R>) -> Outcome<R> {
    static INPUT: Mutex<Option<Reader>> = Mutex::new(None);
    sandbox::require(Capability::Input)?;
    let mut input = INPUT.lock().unwrap_or_else(PoisonError::into_inner);
    let reader = input.get_or_insert_with(|| Reader::new(StandardInput, "standard input".into(), None));
    reader.choose(encoding);
    action(reader)
}

/// What `io/lines` gives.
pub struct Lines {
    /// `None` for standard input.
    path: Option<String>,
    encoding: Option<Encoding>,
    /// Opened at once, so that a missing file fails where it is named. The first walk takes it.
    unread: Mutex<Option<File>>,
}

impl Lines {
    pub fn of(path: Option<&str>, encoding: Option<Encoding>) -> Outcome<Self> {
        sandbox::require(if path.is_some() { Capability::Files } else { Capability::Input })?;
        Ok(Self { unread: Mutex::new(path.map(open).transpose()?), path: path.map(str::to_owned), encoding })
    }
}

impl Stream for Lines {
    fn walk(&self) -> Outcome<Walk> {
        let encoding = self.encoding;
        let Some(path) = &self.path else {
            return Ok(Walk::over(std::iter::from_fn(move || with_input(encoding, Reader::line).transpose())));
        };
        let unread = self.unread.lock().unwrap_or_else(PoisonError::into_inner).take();
        let mut reader = Reader::new(unread.map_or_else(|| open(path), Ok)?, quoted(path), encoding);
        Ok(Walk::over(std::iter::from_fn(move || reader.line().transpose())))
    }
}

impl Object for Lines {
    fn type_name(&self) -> &'static str {
        "stream"
    }

    fn print(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        write!(out, "#<lines of {}>", self.path.as_deref().unwrap_or("standard input"))
    }

    fn extra_bytes(&self) -> usize {
        self.path.as_ref().map_or(0, String::len)
    }

    fn as_stream(&self) -> Option<&dyn Stream> {
        Some(self)
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        stream::call(self, this, args)
    }
}
