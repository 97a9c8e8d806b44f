//! The files that a macro reads, which Cargo must be told of.

use std::cell::RefCell;
use std::io;
use std::path::{self, Path, PathBuf};

use proc_macro2::Span;
use semblance_runtime::__private::front::{Disk, Files, normalised};

/// Finds files from a folder that messages call by another name, so that no path of the build reaches an executable.
#[derive(Default)]
pub struct Folder {
    shown: PathBuf,
    real: Option<PathBuf>,
    read: RefCell<Vec<PathBuf>>,
}

impl Folder {
    pub fn at(real: PathBuf) -> Self {
        Self { real: Some(real), ..Self::default() }
    }

    /// One from which no path leads to a file.
    pub fn nowhere() -> Self {
        Self::default()
    }

    /// The folder of the Rust file that a token is in.
    pub fn around(span: Span) -> Self {
        let shown = PathBuf::from(span.file());
        let real = span.local_file().unwrap_or_else(|| shown.clone());
        let [shown, real] = [shown, real].map(|file| file.parent().map(Path::to_owned).unwrap_or_default());
        Self { shown: normalised(&shown), ..Self::at(real) }
    }

    fn locate(&self, path: &Path) -> io::Result<PathBuf> {
        let start = self.real.as_ref().ok_or(io::ErrorKind::NotFound)?;
        let mut real = start.clone();
        for shown in self.shown.ancestors() {
            if let Ok(rest) = path.strip_prefix(shown) {
                return path::absolute(real.join(rest));
            }
            real.push("..");
        }
        path::absolute(start.join(path))
    }

    /// The absolute path of each file that has been read.
    pub fn into_read(self) -> Vec<PathBuf> {
        self.read.into_inner()
    }
}

impl Files for Folder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let path = self.locate(path)?;
        Disk.read(&path).inspect(|_| self.read.borrow_mut().push(path))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Disk.identity(&self.locate(path).ok()?)
    }
}
