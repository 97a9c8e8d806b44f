//! The `io/` namespace: the contents of files, and standard input.

mod encoding;
mod input;
mod reader;
pub(super) mod writing;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding::Encoding;
use input::{Lines, with_input};
use reader::{CHUNK_BYTES, Reader};

use super::builtins;
use super::options::{Options, argument};
use super::sequence::{Sequence, Shape};
use crate::fault::{Fault, Kind, Outcome};
use crate::sandbox::{self, Capability};
use crate::value::Val;
use crate::{limits, output};

builtins! {
    /// Makes the text a file's contents, or leaves the old ones whole if that fails. It takes `:encoding`.
    /// (set1 notes (fs/join (fs/temp-dir) "notes.txt"))
    /// (io/write-file notes "one\n") ; => NIL
    "io/write-file" => io_write_file(path text &options) Io -> NIL;
    /// Adds text to the end of a file, which is made if need be. It takes `:encoding`.
    /// (io/append-file notes "two\n") ; => NIL
    "io/append-file" => io_append_file(path text &options) Io -> NIL;
    /// The text of a file, without a byte-order mark and with LF for each CRLF. It takes `:encoding`.
    /// (io/read-file notes) ; => "one\ntwo\n"
    "io/read-file" => io_read_file(path &options) Io -> STRING;
    /// A stream of the lines of a file, or else of standard input, without their ends. It takes `:encoding`.
    /// (do-list (io/lines notes) line (print (length line) "")) (println "letters") ; => 3 3 letters
    /// ((io/lines notes) :map to-upper) ; => ["ONE" "TWO"]
    "io/lines" => io_lines([path] &options) Io -> OBJECT;
    /// As `io/write-file`, for a list, vector or array of integers from 0 to 255.
    /// (io/write-bytes notes [0 127 255]) ; => NIL
    "io/write-bytes" => io_write_bytes(path bytes) Io -> NIL;
    /// The bytes of a file, as a vector of integers.
    /// (io/read-bytes notes) ; => [0 127 255]
    /// (fs/remove (fs/parent notes) :recursive T)
    "io/read-bytes" => io_read_bytes(path) Io -> VECTOR;
    /// The next line of standard input without its end, or NIL if there is none. It takes `:encoding`.
    /// (io/read-line) ; => NIL
    "io/read-line" => io_read_line(&options) Io -> STRING | NIL;
    /// The rest of standard input, read as `io/read-file` reads a file. It takes `:encoding`.
    /// (io/read-all) ; => ""
    "io/read-all" => io_read_all(&options) Io -> STRING;
    /// Sends on what has been printed, which otherwise waits in a buffer unless it goes to a terminal.
    /// (io/flush) ; => NIL
    "io/flush" => io_flush() Io -> NIL;
}

/// A path, as a message names it.
pub(super) fn quoted(path: &str) -> String {
    format!("`{path}`")
}

/// `deed` reads as in "cannot read".
#[cold]
pub(super) fn failure(deed: &str, subject: &str, error: &io::Error) -> Fault {
    Fault::new(Kind::Io, format!("cannot {deed} {subject}: {error}"))
}

/// The way to a file for every built-in: it asks the sandbox, and names the path in an error.
pub(super) fn on_file<R>(deed: &str, path: &str, action: impl FnOnce(&Path) -> io::Result<R>) -> Outcome<R> {
    sandbox::require(Capability::Files)?;
    action(Path::new(path)).map_err(|error| failure(deed, &quoted(path), &error))
}

pub(super) fn open(path: &str) -> Outcome<File> {
    on_file("read", path, |path| {
        let file = File::open(path)?;
        if file.metadata()?.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { Ok(file) }
    })
}

fn encoding_in(who: &'static str, options: &[Val]) -> Outcome<Option<Encoding>> {
    Encoding::chosen(&Options::new(who, &["encoding"], options)?)
}

fn io_read_file(path: &str, options: &[Val]) -> Outcome {
    let encoding = encoding_in("io/read-file", options)?;
    Reader::new(open(path)?, quoted(path), encoding).rest()
}

fn io_lines<'a>(mut path: Option<&'a Val>, options: &'a [Val]) -> Outcome {
    let encoding = Encoding::chosen(&Options::after("io/lines", &["encoding"], &mut path, options)?)?;
    let path = path.map(|path| argument("io/lines", "path", path)).transpose()?;
    Lines::of(path, encoding).map(Val::object)
}

fn io_read_line(options: &[Val]) -> Outcome<Option<Val>> {
    with_input(encoding_in("io/read-line", options)?, Reader::line)
}

fn io_read_all(options: &[Val]) -> Outcome {
    with_input(encoding_in("io/read-all", options)?, Reader::rest)
}

fn io_flush() -> Outcome<()> {
    output::flush()
}

fn io_read_bytes(path: &str) -> Outcome {
    let (file, mut bytes) = (open(path)?, Vec::new());
    loop {
        // A device or a pipe has no size to ask for, and may never end.
        let portion = bytes.len().max(CHUNK_BYTES);
        let count = on_file("read", path, |_| (&file).take(portion as u64).read_to_end(&mut bytes))?;
        Shape::Vector.reserve(bytes.len())?;
        if count < portion {
            return Ok(Val::vector(bytes.into_iter().map(|byte| Val::small(byte.into()))));
        }
    }
}

#[derive(Clone, Copy)]
enum Mode {
    Replace,
    Append,
}

fn io_write_file(path: &str, text: &str, options: &[Val]) -> Outcome<()> {
    write_text(path, text, encoding_in("io/write-file", options)?, Mode::Replace)
}

fn io_append_file(path: &str, text: &str, options: &[Val]) -> Outcome<()> {
    let chosen = encoding_in("io/append-file", options)?;
    write_text(path, text, marked_encoding(path).or(chosen), Mode::Append)
}

/// What the byte-order mark of a file says, if it has one. A pipe or a device is not read, which would take its bytes.
fn marked_encoding(path: &str) -> Option<Encoding> {
    let mut start = Vec::new();
    let read_start = |path: &Path| match fs::metadata(path)?.is_file() {
        true => File::open(path)?.take(3).read_to_end(&mut start),
        false => Ok(0),
    };
    on_file("read", path, read_start).ok().and_then(|_| Encoding::marked_in(&start))
}

fn io_write_bytes(path: &str, bytes: Sequence) -> Outcome<()> {
    let byte = |(index, item): (usize, &Val)| {
        item.as_small().and_then(|number| u8::try_from(number).ok()).ok_or_else(|| {
            let found = item.described();
            let message = format!("`io/write-bytes` expects integers from 0 to 255, found {found} at index {index}");
            Fault::new(if item.is_int() { Kind::Value } else { Kind::Type }, message)
        })
    };
    write(path, &[], &bytes.iter().enumerate().map(byte).collect::<Outcome<Vec<u8>>>()?, Mode::Replace)
}

fn write_text(path: &str, text: &str, encoding: Option<Encoding>, mode: Mode) -> Outcome<()> {
    let encoding = encoding.unwrap_or(Encoding::Utf8);
    let bytes = encoding.encode(text).map_err(|character| {
        Fault::new(Kind::Value, format!("cannot write {}: its encoding has no `{character}`", quoted(path)))
    })?;
    write(path, if encoding.is_utf16() { encoding.mark() } else { &[] }, &bytes, mode)
}

/// The byte-order mark is written only at the start of the file.
fn write(path: &str, mark: &[u8], mut bytes: &[u8], mode: Mode) -> Outcome<()> {
    limits::spend(bytes.len() / 16)?;
    // The file may be where the output goes.
    output::flush()?;
    let has_contents = |path| fs::metadata(path).is_ok_and(|metadata| metadata.len() > 0);
    match mode {
        Mode::Replace => on_file("write", path, |path| writing::replace(path, &mut mark.chain(bytes), None)),
        Mode::Append => on_file("append to", path, |file| match mark {
            [_, ..] if !has_contents(path) => writing::append(file, &mut mark.chain(bytes)),
            _ => writing::append(file, &mut bytes),
        }),
    }
}
