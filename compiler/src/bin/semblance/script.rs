//! The script that a command is given, and its way through the front end and the translator.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use semblance_compiler::__private::{Generated, Origins, executable, needs_optional_crates, read_rust};
use semblance_runtime::__private::diagnostic::Severity;
use semblance_runtime::__private::front::{self, Disk, Files, Lowered, RustReader};
use semblance_runtime::__private::ir::{Program, RustCrate};
use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::{stack, syntax};
use serde::{Deserialize, Serialize};

use crate::cache::Key;
use crate::failure::{Context, Failure, Problem, Result};
use crate::messages::Messages;
use crate::native::project::Library;
use crate::terminal;

const STANDARD_INPUT: &str = "<stdin>";

#[derive(Hash)]
pub struct Script {
    /// What messages call it, and what its includes are relative to.
    name: PathBuf,
    bytes: Vec<u8>,
    /// Those of `-I`.
    folders: Vec<PathBuf>,
    has_tests: bool,
}

pub struct Translation {
    /// The text of a `main.rs`.
    pub rust: String,
    pub origins: Origins,
    pub sources: Vec<Arc<Source>>,
    pub library: Library,
    pub crates: Vec<RustCrate>,
    pub included: Vec<Included>,
}

impl Script {
    /// Reads a file, or standard input for `-`.
    pub fn read(file: &Path, folders: &[PathBuf]) -> Result<Self> {
        if file != "-" {
            return Ok(Self::new(file, Disk.read(file).cannot("read", file)?, folders));
        }
        let mut script = Self::new(Path::new(STANDARD_INPUT), Vec::new(), folders);
        io::stdin().read_to_end(&mut script.bytes).cannot("read", &script.name)?;
        Ok(script)
    }

    pub fn expression(text: String, folders: &[PathBuf]) -> Self {
        Self::new(Path::new("<expression>"), text.into(), folders)
    }

    fn new(name: &Path, bytes: Vec<u8>, folders: &[PathBuf]) -> Self {
        Self { name: name.into(), bytes, folders: folders.into(), has_tests: false }
    }

    /// Keeps its `deftest` forms.
    pub fn with_tests(self) -> Self {
        Self { has_tests: true, ..self }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Its file name without the extension.
    pub fn stem(&self) -> &OsStr {
        self.name.file_stem().unwrap_or_default()
    }

    /// The files that went into its translation, and those that were looked for.
    pub fn made_from<'a>(&'a self, translation: &'a Translation) -> impl Iterator<Item = &'a Path> {
        let own = if self.name == Path::new(STANDARD_INPUT) { Path::new("/dev/stdin") } else { &self.name };
        translation.included.iter().map(|file| &*file.path).chain([own])
    }

    pub fn files(&self) -> Recorder<'_> {
        let names = self.folders.iter().chain([&self.name]).flatten();
        Recorder {
            odd_names: names.filter(|name| name.to_str().is_none()).collect(),
            folders: &self.folders,
            has_tests: self.has_tests,
            rust_reader: Some(read_rust),
            asked: RefCell::default(),
        }
    }

    /// With these, `rust` forms are errors.
    pub fn files_for_evaluator(&self) -> Recorder<'_> {
        Recorder { rust_reader: None, ..self.files() }
    }

    /// Shows the diagnostics that are at least as severe as `shown`, and fails if there is an error among them.
    /// The front end recurses as deeply as the script nests, so call this on a large stack.
    pub fn lower(&self, files: &dyn Files, shown: Severity) -> Result<(Program, Lowered)> {
        let name = self.name.to_string_lossy();
        let text = syntax::decode(&self.bytes).map_err(|error| {
            terminal::show_diagnostic(&error.diagnostic(0), &[Arc::new(Source::new(&*name, error.lossy))]);
            Failure::Reported
        })?;
        let mut lowered = front::lower(Source::new(name, text), files);
        let denies = Messages::chosen().deny_warnings;
        let shown = if denies { shown.min(Severity::Warning) } else { shown };
        for diagnostic in lowered.diagnostics.iter().filter(|diagnostic| diagnostic.severity >= shown) {
            terminal::show_diagnostic(diagnostic, &lowered.sources);
        }
        let program = lowered.program.take().ok_or(Failure::Reported)?;
        if denies && lowered.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Warning) {
            let message = format!("`{}` has warnings, and `--deny-warnings` allows none", self.name.display());
            terminal::show_problem(&Problem::new("warnings", message));
            return Err(Failure::Reported);
        }
        Ok((program, lowered))
    }

    pub fn translate(&self, shown: Severity) -> Result<Translation> {
        stack::on_large_stack(|| {
            let files = self.files();
            let (program, _) = self.lower(&files, shown)?;
            let Generated { rust, origins } = executable(&program);
            let library = if needs_optional_crates(&program) { Library::Full } else { Library::Plain };
            let (sources, crates) = (program.sources, program.rust.crates);
            Ok(Translation { rust, origins, sources, library, crates, included: files.asked.take() })
        })
    }
}

/// A file that the front end asked for. One that was missing counts too, since creating it changes the program.
#[derive(Serialize, Deserialize)]
pub struct Included {
    pub path: PathBuf,
    answer: Key,
}

impl Included {
    pub fn is_unchanged(&self) -> bool {
        key_of(&self.path, &Disk.read(&self.path)) == self.answer
    }
}

/// Where the path leads counts, because a crate's manifest stands for all that lies beside it.
fn key_of(path: &Path, answer: &io::Result<Vec<u8>>) -> Key {
    Key::of((Disk.identity(path), answer.as_ref().map_err(io::Error::kind)))
}

/// Reads from the disk, and remembers what it read.
pub struct Recorder<'a> {
    /// The names in the user's paths that are not UTF-8, which the front end knows only as messages show them.
    odd_names: Vec<&'a OsStr>,
    folders: &'a [PathBuf],
    has_tests: bool,
    rust_reader: Option<RustReader>,
    asked: RefCell<Vec<Included>>,
}

impl Recorder<'_> {
    fn on_disk(&self, path: &Path) -> PathBuf {
        if self.odd_names.is_empty() {
            return path.into();
        }
        let real = |name: &OsStr| self.odd_names.iter().copied().find(|odd| *name == *odd.to_string_lossy());
        path.iter().map(|name| real(name).unwrap_or(name)).collect()
    }
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let path = self.on_disk(path);
        let answer = Disk.read(&path);
        self.asked.borrow_mut().push(Included { answer: key_of(&path, &answer), path });
        answer
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Disk.identity(&self.on_disk(path))
    }

    fn folders(&self) -> &[PathBuf] {
        self.folders
    }

    fn wants_tests(&self) -> bool {
        self.has_tests
    }

    fn rust_reader(&self) -> Option<RustReader> {
        self.rust_reader
    }
}
