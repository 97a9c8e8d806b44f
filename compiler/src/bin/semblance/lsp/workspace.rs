//! The texts that the editor has open, in front of the files on the disk.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use semblance_runtime::__private::front::normalised;

use super::lines::Lines;
use super::protocol::{Change, OpenedDocument};
use super::uri;

const LARGEST_FILE_MIB: u64 = 64;

#[derive(Clone)]
pub struct Document {
    pub uri: String,
    pub path: PathBuf,
    pub identity: PathBuf,
    pub version: Option<i64>,
    pub text: String,
}

impl Document {
    pub fn apply(&mut self, change: Change) {
        let Some(range) = change.range else {
            self.text = change.text;
            return;
        };
        let lines = Lines::new(&self.text, false);
        let (start, end) = (lines.offset(range.start), lines.offset(range.end));
        self.text.replace_range(start.min(end)..start.max(end), &change.text);
    }
}

#[derive(Clone)]
pub struct Workspace {
    /// By URI.
    pub documents: BTreeMap<String, Arc<Document>>,
    /// Where a text that has no file is taken to be.
    pub root: PathBuf,
    /// Those of `-I`.
    pub folders: Vec<PathBuf>,
}

impl Workspace {
    pub fn new(folders: &[PathBuf]) -> Self {
        let root = std::env::current_dir().unwrap_or_default();
        Self { documents: BTreeMap::new(), folders: folders.iter().map(|folder| root.join(folder)).collect(), root }
    }

    pub fn open(&mut self, OpenedDocument { uri, version, text }: OpenedDocument) {
        let path = uri::to_path(&uri).unwrap_or_else(|| self.root.join(uri.replace(['/', '\\'], "-")));
        self.documents.insert(uri.clone(), Arc::new(Document { uri, identity: identity(&path), path, version, text }));
    }

    pub fn document_at(&self, path: &Path) -> Option<&Document> {
        let identity = identity(path);
        self.documents.values().map(Arc::as_ref).find(|document| document.identity == identity)
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.document_at(path).map_or_else(|| read_plain_file(path), |document| Ok(document.text.clone().into()))
    }
}

/// The same for every way of writing a path, even one of a file that has yet to be saved.
pub fn identity(path: &Path) -> PathBuf {
    let in_its_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| normalised(path))
}

/// A pipe or a device could keep the server waiting for ever, or feed it without end.
fn read_plain_file(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > LARGEST_FILE_MIB << 20 {
        return Err(io::Error::other(format!("the language server reads no file of over {LARGEST_FILE_MIB} MiB")));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok(bytes)
}
