//! What the front end makes of an open text and the files that it names.

use std::cell::{OnceCell, RefCell};
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use semblance_compiler::__private::read_rust;
use semblance_runtime::__private::front::{self, Files, RustReader, Survey};
use semblance_runtime::__private::source::{Source, Span};
use semblance_runtime::__private::syntax::{self, Form};

use super::lines::{BYTE_ORDER_MARK, Lines};
use super::protocol::Location;
use super::repair::repaired;
use super::uri;
use super::workspace::{Document, Workspace, identity};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    AsWritten,
    Repaired,
}

/// One of the program's sources, as the editor knows it.
pub struct File {
    pub uri: String,
    pub lines: Lines,
    forms: OnceCell<Vec<Form>>,
}

pub struct Analysis {
    pub survey: Survey,
    /// One for each source.
    pub files: Vec<File>,
    /// The identity of each file that the front end asked for, found or not.
    pub asked: HashSet<PathBuf>,
}

impl Analysis {
    /// No macro call starts after the deadline.
    pub fn of(document: &Document, workspace: &Workspace, reading: Reading, deadline: Instant) -> Self {
        let overlay = Overlay { workspace, reading, asked: RefCell::default() };
        let text = document.text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&document.text);
        let text = if reading == Reading::Repaired { repaired(text) } else { text.into() };
        let source = Source::new(document.path.to_string_lossy(), text);
        let survey = front::survey(source, &overlay, deadline);
        let files = survey.sources.iter().enumerate().map(|(index, source)| {
            let path = Path::new(&*source.name);
            let open = if index == 0 { Some(document) } else { workspace.document_at(path) };
            File {
                uri: open.map_or_else(|| uri::from_path(path), |open| open.uri.clone()),
                lines: Lines::new(&source.text, open.is_some_and(|open| open.text.starts_with(BYTE_ORDER_MARK))),
                forms: OnceCell::new(),
            }
        });
        Self { files: files.collect(), survey, asked: overlay.asked.take() }
    }

    /// Those of the open text.
    pub fn lines(&self) -> &Lines {
        &self.files[0].lines
    }

    pub fn text(&self, source: u32) -> &str {
        &self.survey.sources[source as usize].text
    }

    pub fn written(&self, span: Span) -> &str {
        self.text(span.source).get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    pub fn location(&self, span: Span) -> Location {
        let file = &self.files[span.source as usize];
        Location { uri: file.uri.clone(), range: file.lines.range(span) }
    }

    pub fn forms(&self, source: u32) -> &[Form] {
        self.files[source as usize].forms.get_or_init(|| syntax::read(self.text(source), source).forms)
    }

    /// The forms that hold a byte, from the outermost inwards.
    pub fn forms_around(&self, source: u32, offset: u32) -> impl Iterator<Item = &Form> {
        std::iter::successors(holding(self.forms(source), offset), move |form| holding(form.items(), offset))
    }
}

fn holding(forms: &[Form], offset: u32) -> Option<&Form> {
    forms.get(forms.partition_point(|form| form.span().end <= offset)).filter(|form| form.span().start <= offset)
}

struct Overlay<'a> {
    workspace: &'a Workspace,
    reading: Reading,
    asked: RefCell<HashSet<PathBuf>>,
}

impl Files for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.asked.borrow_mut().insert(identity(path));
        let bytes = self.workspace.read(path)?;
        let mends = self.reading == Reading::Repaired && path.extension().is_some_and(|it| it == "smbl");
        let text = mends.then(|| syntax::decode(&bytes).ok()).flatten();
        Ok(text.map_or(bytes, |text| repaired(&text).into()))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Some(identity(path))
    }

    fn folders(&self) -> &[PathBuf] {
        &self.workspace.folders
    }

    fn wants_tests(&self) -> bool {
        true
    }

    fn rust_reader(&self) -> Option<RustReader> {
        Some(read_rust)
    }
}
