//! Finding scripts, and writing files so that a failure never leaves half of one.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::failure::{Context, Result};

/// Starts the name of a file or folder that is still being written.
pub const PARTIAL: &str = ".partial-";

/// The permissions that a new file asks for, before the user's umask.
#[derive(Clone, Copy)]
pub enum Mode {
    Data = 0o666,
    Executable = 0o777,
}

/// Replaces a file in one step.
pub fn replace(path: &Path, contents: &[u8], mode: Mode) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode as u32));
    let mut partial = builder.prefix(PARTIAL).tempfile_in(folder_of(path))?;
    partial.as_file_mut().write_all(contents)?;
    // Some file systems tell of a full disk only now. Data can be made again, and there is much of it.
    if matches!(mode, Mode::Executable) {
        partial.as_file().sync_all()?;
    }
    partial.persist(path)?;
    Ok(())
}

/// Writes a file, and the folders that lead to it.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result {
    fs::create_dir_all(folder_of(path))
        .and_then(|()| replace(path, contents.as_ref(), Mode::Data))
        .cannot("write", path)
}

/// Whether two paths lead to one regular file, by any kind of link.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    first.is_file() && identity(first).is_some_and(|first| Some(first) == identity(second))
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The files that are named, and the `.smbl` files in the folders that are, in order. The search passes over hidden
/// entries, `target`, and links to folders.
pub fn scripts_in(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut scripts = Vec::new();
    for path in paths {
        if path.is_dir() { search(path, &mut scripts)? } else { scripts.push(path.clone()) }
    }
    let mut seen = std::collections::HashSet::new();
    scripts.retain(|script| seen.insert(script.clone()));
    Ok(scripts)
}

fn search(folder: &Path, scripts: &mut Vec<PathBuf>) -> Result {
    let mut entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>).cannot("read", folder)?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = if folder == Path::new(".") { entry.file_name().into() } else { entry.path() };
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && entry.file_name() != "target" {
            search(&path, scripts)?;
        } else if path.extension().is_some_and(|extension| extension == "smbl") && path.is_file() {
            scripts.push(path);
        }
    }
    Ok(())
}
