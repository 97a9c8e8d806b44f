//! The texts of a program, and where they come from.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use crate::syntax::{self, Form};

/// Supplies the files that a program includes. The front end does no I/O of its own.
pub trait Files {
    /// The path is the written one, joined to the folder in the including source's name.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

/// The file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }
}

/// Reads each text once, however many passes there are.
pub(super) struct Texts<'files> {
    files: &'files dyn Files,
    sources: Vec<Arc<Source>>,
    loaded: HashMap<PathBuf, Result<Rc<[Form]>, String>>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'files> Texts<'files> {
    pub fn new(files: &'files dyn Files, sources: Vec<Arc<Source>>) -> Self {
        Self { files, sources, loaded: HashMap::new(), diagnostics: Vec::new() }
    }

    pub fn sources(&self) -> &[Arc<Source>] {
        &self.sources
    }

    /// Adds a source and gives its forms, or none if it cannot be read.
    pub fn add(&mut self, source: Source) -> Rc<[Form]> {
        let reading = syntax::read(&source.text, self.sources.len() as u32);
        self.sources.push(Arc::new(source));
        let forms = if reading.first_error().is_some() { Rc::default() } else { reading.forms.into() };
        self.diagnostics.extend(reading.diagnostics);
        forms
    }

    /// The forms of the file that an `include` at a place names, or why it cannot be opened.
    pub fn include(&mut self, written: &str, from: Span) -> Result<Rc<[Form]>, String> {
        let including = self.sources.get(from.source as usize).map_or("", |source| &source.name);
        let joined = Path::new(including).parent().unwrap_or(Path::new("")).join(written);
        let path: PathBuf = joined.components().filter(|&part| part != Component::CurDir).collect();
        if let Some(known) = self.loaded.get(&path) {
            return known.clone();
        }
        let loaded = self.load(&path);
        self.loaded.insert(path, loaded.clone());
        loaded
    }

    fn load(&mut self, path: &Path) -> Result<Rc<[Form]>, String> {
        let read = |path: PathBuf| match self.files.read(&path) {
            Ok(bytes) => Ok((path, bytes)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(format!("cannot include `{}`: there is no such file", path.display()))
            }
            Err(error) => Err(format!("cannot include `{}`: {error}", path.display())),
        };
        let (path, bytes) = if path.extension().is_some_and(|extension| extension == "smbl") {
            read(path.to_owned())?
        } else {
            read(path.with_added_extension("smbl")).or_else(|error| read(path.to_owned()).map_err(|_| error))?
        };
        let name = path.display().to_string();
        Ok(match syntax::decode(&bytes) {
            Ok(text) => self.add(Source::new(name, text)),
            Err(error) => {
                self.diagnostics.push(error.diagnostic(self.sources.len() as u32));
                self.sources.push(Arc::new(Source::new(name, error.lossy)));
                Rc::default()
            }
        })
    }
}
