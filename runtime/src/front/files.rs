//! The texts of a program, and where they come from.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::ir::RustFunction;
use crate::limits::MAX_SOURCE_BYTES;
use crate::source::{Source, Span};
use crate::syntax::{self, Form};
use crate::value::Val;

/// Supplies the files that a program includes, imports and embeds. The front end does no I/O of its own.
pub trait Files {
    /// The path is the written one, joined to the folder in the asking source's name or to one of [`Self::folders`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The same for every way of writing the path of a file that exists.
    fn identity(&self, path: &Path) -> Option<PathBuf>;

    /// Where to look, in order, for a file that is not beside the one that asks for it.
    fn folders(&self) -> &[PathBuf] {
        &[]
    }

    /// Whether the program is to have its `deftest` forms, to run or to check them.
    fn wants_tests(&self) -> bool {
        false
    }

    /// Only a caller that will compile the program's `rust` forms has one. For any other they are errors.
    fn rust_reader(&self) -> Option<RustReader> {
        None
    }
}

/// Finds the functions that the code of a `rust` form offers. The runtime has no parser for Rust.
pub type RustReader = fn(&str) -> Result<Vec<RustFunction>, RustRefusal>;

/// What is wrong with the code of a `rust` form.
pub struct RustRefusal {
    pub message: String,
    /// Of the code's bytes.
    pub range: Range<usize>,
    pub help: Option<&'static str>,
}

/// The file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > MAX_SOURCE_BYTES {
            let message = format!("a source file holds at most {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        Ok(bytes)
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}

/// A path without `.`, and with `..` only at its start.
pub fn normalised(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match (part, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(part),
        }
    }
    normal
}

/// A file of code.
#[derive(Clone, Debug)]
pub(super) struct Text {
    pub identity: PathBuf,
    /// Its index among the sources.
    pub source: u32,
    pub forms: Rc<[Form]>,
}

/// The path of a file that cannot be used, and why.
type Problem = String;

/// Reads each text once, however many passes there are.
pub(super) struct Texts<'files> {
    files: &'files dyn Files,
    sources: Vec<Arc<Source>>,
    /// These two go by the places that a file may be in.
    programs: HashMap<Vec<PathBuf>, Result<Text, Problem>>,
    data: HashMap<Vec<PathBuf>, Result<Val, Problem>>,
    /// Each place that names a file of code, with the index of its source.
    pub links: BTreeSet<(Span, u32)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'files> Texts<'files> {
    pub fn new(files: &'files dyn Files, sources: Vec<Arc<Source>>) -> Self {
        Self {
            files,
            sources,
            programs: HashMap::new(),
            data: HashMap::new(),
            links: BTreeSet::new(),
            diagnostics: Vec::new(),
        }
    }

    pub fn sources(&self) -> &[Arc<Source>] {
        &self.sources
    }

    pub fn wants_tests(&self) -> bool {
        self.files.wants_tests()
    }

    pub fn rust_reader(&self) -> Option<RustReader> {
        self.files.rust_reader()
    }

    /// The folder that a `rust/crate` at a place names, or why it holds no crate.
    pub fn crate_folder(&self, written: &str, from: Span) -> Result<PathBuf, String> {
        let folder = self.places(written, from).swap_remove(0);
        let manifest = folder.join("Cargo.toml");
        match self.files.read(&manifest) {
            Ok(_) => Ok(folder),
            Err(error) => Err(format!("there is no crate here: cannot read `{}`: {error}", manifest.display())),
        }
    }

    /// Adds a source and gives its forms, or none if it cannot be read.
    pub fn add(&mut self, source: Source) -> Rc<[Form]> {
        let reading = syntax::read(&source.text, self.sources.len() as u32);
        self.sources.push(Arc::new(source));
        let forms = if reading.first_error().is_some() { Rc::default() } else { reading.forms.into() };
        self.diagnostics.extend(reading.diagnostics);
        forms
    }

    pub fn identity_of_first(&self) -> PathBuf {
        self.identity(Path::new(self.sources.first().map_or("", |source| &source.name)))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.files.identity(path).unwrap_or_else(|| normalised(path))
    }

    /// The file of code that a path at a place names.
    pub fn program(&mut self, written: &str, from: Span) -> Result<Text, Problem> {
        let text = self.program_in(self.places(written, from))?;
        self.links.insert((from, text.source));
        Ok(text)
    }

    fn program_in(&mut self, places: Vec<PathBuf>) -> Result<Text, Problem> {
        if let Some(known) = self.programs.get(&places) {
            return known.clone();
        }
        let text = self.find(&places, true).map(|(path, bytes)| self.add_file(&path, &bytes));
        self.programs.insert(places, text.clone());
        text
    }

    /// The contents of the text file that a path at a place names, decoded as a source is.
    pub fn data(&mut self, written: &str, from: Span) -> Result<Val, Problem> {
        let places = self.places(written, from);
        if let Some(known) = self.data.get(&places) {
            return known.clone();
        }
        let text = self.find(&places, false).and_then(|(path, bytes)| {
            let text = syntax::decode(&bytes).map_err(|error| format!("`{}`: {error}", path.display()))?;
            Ok(Val::string(&text))
        });
        self.data.insert(places, text.clone());
        text
    }

    fn places(&self, written: &str, from: Span) -> Vec<PathBuf> {
        let asking = self.sources.get(from.source as usize).map_or("", |source| &source.name);
        let beside = Path::new(asking).parent().unwrap_or(Path::new(""));
        let folders = [beside].into_iter().chain(self.files.folders().iter().map(PathBuf::as_path));
        let mut places: Vec<PathBuf> = folders.map(|folder| self.tidied(folder.join(written))).collect();
        places.dedup();
        places
    }

    /// After a link to a folder, `..` does not undo the step before it, and then the path has to stay as it is.
    fn tidied(&self, path: PathBuf) -> PathBuf {
        let normal = normalised(&path);
        let folder = |path: &Path| self.files.identity(&path.parent()?.join("."));
        let goes_up = path.components().any(|part| part == Component::ParentDir);
        if goes_up && folder(&path).is_some_and(|real| Some(real) != folder(&normal)) { path } else { normal }
    }

    fn find(&self, places: &[PathBuf], is_code: bool) -> Result<(PathBuf, Vec<u8>), Problem> {
        let mut missing = Vec::new();
        for place in places {
            let lacks_extension = is_code && place.extension().is_none_or(|extension| extension != "smbl");
            let path = if lacks_extension { place.with_added_extension("smbl") } else { place.clone() };
            let error = match self.files.read(&path) {
                Ok(bytes) => return Ok((path, bytes)),
                Err(error) => error,
            };
            match lacks_extension.then(|| self.files.read(place)) {
                Some(Ok(bytes)) => return Ok((place.clone(), bytes)),
                Some(Err(error)) if error.kind() == io::ErrorKind::FileTooLarge => {
                    return Err(format!("`{}`: {error}", place.display()));
                }
                _ => {}
            }
            if !matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) {
                return Err(format!("`{}`: {error}", path.display()));
            }
            missing.push(format!("`{}`", path.display()));
        }
        let others: String = missing.iter().skip(1).map(|path| format!(", nor {path}")).collect();
        Err(format!("{}: there is no such file{others}", missing[0]))
    }

    fn add_file(&mut self, path: &Path, bytes: &[u8]) -> Text {
        let (identity, source) = (self.identity(path), self.sources.len() as u32);
        let name = path.display().to_string();
        if let Some(known) = self.programs.values().flatten().find(|it| self.sources[it.source as usize].name == name) {
            return known.clone();
        }
        let forms = match syntax::decode(bytes) {
            Ok(text) => self.add(Source::new(name, text)),
            Err(error) => {
                self.diagnostics.push(error.diagnostic(source));
                self.sources.push(Arc::new(Source::new(name, error.lossy)));
                Rc::default()
            }
        };
        Text { identity, source, forms }
    }
}
