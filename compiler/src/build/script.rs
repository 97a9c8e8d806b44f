//! One file's way through the front end and the translator.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::front::{self, Disk, Files};
use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::syntax;

use super::inputs::Input;
use super::{BuildError, interface, names};
use crate::report::{Style, is_fatal_in_crate, render};

pub struct Script {
    pub rust: Result<String, BuildError>,
    pub warnings: Vec<String>,
    /// The file itself, then those that it includes, imports or embeds.
    pub watched: Vec<PathBuf>,
    pub has_exports: bool,
}

impl Script {
    pub fn compile(input: &Input, folders: &[PathBuf]) -> Self {
        let files = Recorder { folders, asked: RefCell::default() };
        let (mut warnings, mut has_exports) = (Vec::new(), false);
        let rust = read(&input.path).and_then(|source| {
            let (mut lowered, exports) = front::lower_library(source, &files);
            has_exports = !exports.is_empty();
            let names = names::of_exports(&exports, &mut lowered.diagnostics);
            let (errors, others): (Vec<_>, Vec<_>) = lowered.diagnostics.into_iter().partition(is_fatal_in_crate);
            let shown = others.iter().filter(|diagnostic| diagnostic.severity == Severity::Warning);
            warnings.extend(shown.map(|warning| render(warning, &lowered.sources, Style::Plain)));
            let Some(program) = lowered.program.filter(|_| errors.is_empty()) else {
                return Err(failure(&input.path, errors, &lowered.sources));
            };
            if !has_exports {
                warnings.push(format!("`{}` has no `(export …)` that Rust can call", input.path.display()));
            }
            Ok(interface::file(&program, &exports, &names))
        });
        let watched = [input.path.clone()].into_iter().chain(files.asked.into_inner()).collect();
        Self { rust, warnings, watched, has_exports }
    }
}

fn read(path: &Path) -> Result<Source, BuildError> {
    let bytes = Disk.read(path).map_err(|error| BuildError::cannot("read", path, &error))?;
    let name = path.to_string_lossy();
    match syntax::decode(&bytes) {
        Ok(text) => Ok(Source::new(name, text)),
        Err(error) => Err(failure(path, vec![error.diagnostic(0)], &[Source::new(name, error.lossy).into()])),
    }
}

/// The first line follows the `Error: ` that Rust prints, which leaves each report its own lines.
fn failure(path: &Path, errors: Vec<Diagnostic>, sources: &[Arc<Source>]) -> BuildError {
    let mut paragraphs = vec![format!("cannot compile `{}`", path.display())];
    let errors = errors.into_iter().map(|error| Diagnostic { severity: Severity::Error, ..error });
    paragraphs.extend(errors.map(|error| render(&error, sources, Style::Plain)));
    BuildError(paragraphs.join("\n\n"))
}

/// Reads from the disk, and remembers what it was asked for. A missing file counts, since creating it matters.
struct Recorder<'a> {
    folders: &'a [PathBuf],
    asked: RefCell<Vec<PathBuf>>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let answer = Disk.read(path);
        let mut asked = self.asked.borrow_mut();
        // Cargo would run the build every time if it watched the places that were tried before the right one.
        let file = |path: &Path| path.file_prefix().map(OsStr::to_owned);
        while asked.pop_if(|tried| answer.is_ok() && file(tried) == file(path) && !tried.is_file()).is_some() {}
        asked.push(path.into());
        answer
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Disk.identity(path)
    }

    fn folders(&self) -> &[PathBuf] {
        self.folders
    }
}
