//! The digest of a folder, by which damage to it is noticed.

use std::path::Path;
use std::{fs, io};

use super::{BUSY, Key, SEAL};

/// Leaves out the folder's own seal and lock.
pub fn digest(folder: &Path) -> io::Result<Key> {
    let mut digests = Vec::new();
    for item in fs::read_dir(folder)? {
        let item = item?;
        if item.file_name() == SEAL || item.file_name() == BUSY {
            continue;
        }
        let (path, found) = (item.path(), item.metadata()?);
        let key = match found.file_type() {
            kind if kind.is_dir() => digest(&path)?,
            kind if kind.is_file() => Key::of((is_executable(&found), fs::read(path)?)),
            _ => Key::of(fs::read_link(path).ok()),
        };
        digests.push((item.file_name(), key));
    }
    digests.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(Key::of(digests))
}

#[cfg(unix)]
fn is_executable(file: &fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(file) & 0o100 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &fs::Metadata) -> bool {
    false
}
