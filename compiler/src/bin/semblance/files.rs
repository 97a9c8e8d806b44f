//! Writing files so that a failure never leaves half of one.

use std::io::Write;
use std::path::Path;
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
    #[cfg(not(unix))]
    let _ = mode;
    let mut partial = builder.prefix(PARTIAL).tempfile_in(folder_of(path))?;
    partial.as_file_mut().write_all(contents)?;
    partial.persist(path)?;
    Ok(())
}

/// Writes a file, and the folders that lead to it.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result {
    fs::create_dir_all(folder_of(path))
        .and_then(|()| replace(path, contents.as_ref(), Mode::Data))
        .cannot("write", path)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
