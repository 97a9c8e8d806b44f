//! The `fs/` namespace: files and folders, and their paths.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::io::{failure, on_file, open, quoted, writing};
use super::options::{Options, argument};
use super::sequence::Shape;
use super::{builtins, random, with_feature};
use crate::fault::Outcome;
use crate::sandbox::{self, Capability};
use crate::value::Val;
use crate::{limits, output};

#[cfg(feature = "glob")]
mod globbing;

builtins! {
    /// Makes a new, private folder among the system's temporary files, and gives its path. It stays until it is removed.
    /// (set1 top (fs/temp-dir))
    /// (fs/list top) ; => []
    "fs/temp-dir" => fs_temp_dir() Io -> STRING;
    /// Makes a folder and any that are missing above it. One that exists is left as it is.
    /// (fs/make-dir (fs/join top "logs" "old")) ; => NIL
    "fs/make-dir" => fs_make_dir(path) Io -> NIL;
    /// Whether there is anything at the path. Like the next three, it follows symbolic links.
    /// (fs/exists? (fs/join top "logs")) ; => T
    "fs/exists?" => fs_exists(path) Io -> BOOL;
    /// Whether there is a folder at the path.
    /// (fs/dir? top) ; => T
    "fs/dir?" => fs_is_dir(path) Io -> BOOL;
    /// Whether there is an ordinary file at the path.
    /// (fs/file? top) ; => F
    "fs/file?" => fs_is_file(path) Io -> BOOL;
    /// The size of a file in bytes.
    /// (io/write-file (fs/join top "a.txt") "naïve")
    /// (fs/size (fs/join top "a.txt")) ; => 6
    "fs/size" => fs_size(path) Io -> INT;
    /// Copies a file to the path `to`, which is replaced as by `io/write-file`.
    /// (fs/copy (fs/join top "a.txt") (fs/join top "b.txt")) ; => NIL
    "fs/copy" => fs_copy(from to) Io -> NIL;
    /// Moves a file or folder to the path `to`, and replaces any file there.
    /// (fs/rename (fs/join top "b.txt") (fs/join top "logs" "c.txt")) ; => NIL
    "fs/rename" => fs_rename(from to) Io -> NIL;
    /// A sorted vector of the names in a folder.
    /// (fs/list top) ; => ["a.txt" "logs"]
    "fs/list" => fs_list(path) Io -> VECTOR;
    /// A sorted vector of the paths that match a pattern with `*`, `?`, `[a-z]`, or `**` for any depth of folders.
    /// ((fs/glob (fs/join top "**" "*.txt")) :map fs/name) ; => ["a.txt" "c.txt"]
    "fs/glob" => fs_glob(pattern) Io -> VECTOR;
    /// Removes a file, a link or an empty folder, or with `:recursive T` a folder and all that it holds.
    /// (fs/remove top :recursive T) ; => NIL
    "fs/remove" => fs_remove(path &options) Io -> NIL;
    /// Joins paths with the system's separator. An absolute one replaces what came before it.
    /// (fs/join "logs" "may.txt") ; => "logs/may.txt"
    "fs/join" => fs_join(path &more) Pure -> STRING;
    /// The path without its last part: `"."` for a bare name, and NIL for a root.
    /// (fs/parent "logs/may.txt") ; => "logs"
    "fs/parent" => fs_parent(path) Pure -> STRING | NIL;
    /// The last part of a path, or NIL if it has none.
    /// (fs/name "logs/may.txt") ; => "may.txt"
    "fs/name" => fs_name(path) Pure -> STRING | NIL;
    /// What follows the last dot in a file's name, or NIL.
    /// (fs/extension "logs/may.tar.gz") ; => "gz"
    "fs/extension" => fs_extension(path) Pure -> STRING | NIL;
}

pub(super) fn path_value(path: impl AsRef<Path>) -> Val {
    Val::string(&path.as_ref().to_string_lossy())
}

fn fs_temp_dir() -> Outcome {
    let path = std::env::temp_dir().join(format!("semblance-{:016x}", random::entropy()));
    let builder = &mut DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
    on_file("make the folder", &path.to_string_lossy(), |_| builder.create(&path)).map(|()| path_value(path))
}

fn fs_make_dir(path: &str) -> Outcome<()> {
    on_file("make the folder", path, |path| fs::create_dir_all(path))
}

fn fs_exists(path: &str) -> Outcome<bool> {
    on_file("find", path, |path| Ok(path.exists()))
}

fn fs_is_dir(path: &str) -> Outcome<bool> {
    on_file("find", path, |path| Ok(path.is_dir()))
}

fn fs_is_file(path: &str) -> Outcome<bool> {
    on_file("find", path, |path| Ok(path.is_file()))
}

fn fs_size(path: &str) -> Outcome {
    on_file("find the size of", path, |path| Ok(Val::wide(path.metadata()?.len().into())))
}

fn fs_copy(from: &str, to: &str) -> Outcome<()> {
    let mut source = open(from)?;
    let metadata = source.metadata().ok();
    limits::spend(metadata.as_ref().map_or(0, |metadata| (metadata.len() / 16) as usize))?;
    output::flush()?;
    on_file(&format!("copy {} to", quoted(from)), to, |to| writing::replace(to, &mut source, metadata))
}

fn fs_rename(from: &str, to: &str) -> Outcome<()> {
    on_file(&format!("move {} to", quoted(from)), to, |to| match fs::rename(from, to) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices && fs::symlink_metadata(from)?.is_file() => {
            writing::replace(to, &mut fs::File::open(from)?, fs::metadata(from).ok())?;
            fs::remove_file(from)
        }
        renamed => renamed,
    })
}

fn fs_remove(path: &str, options: &[Val]) -> Outcome<()> {
    let is_recursive = Options::new("fs/remove", &["recursive"], options)?.get("recursive")? == Some(true);
    on_file("remove", path, |path| match path.symlink_metadata()?.is_dir() {
        // There, a link to a folder is removed as a folder is.
        false if cfg!(windows) && path.is_dir() => fs::remove_dir(path),
        false => fs::remove_file(path),
        true if is_recursive => fs::remove_dir_all(path),
        true => fs::remove_dir(path).map_err(|error| match error.kind() {
            ErrorKind::DirectoryNotEmpty => io::Error::other("the folder is not empty; `:recursive T` removes it all"),
            _ => error,
        }),
    })
}

fn sorted(paths: impl Iterator<Item = Outcome<PathBuf>>) -> Outcome {
    let mut found = Vec::new();
    for path in paths {
        let path = path?.to_string_lossy().into_owned();
        limits::spend(1 + path.len() / 16)?;
        found.push(path);
    }
    found.sort_unstable();
    Shape::Vector.reserve(found.len()).map(|()| Val::vector(found.iter().map(|path| Val::string(path))))
}

fn fs_list(path: &str) -> Outcome {
    let entries = on_file("list", path, Path::read_dir)?;
    sorted(entries.map(|entry| Ok(entry.map_err(|error| failure("list", &quoted(path), &error))?.file_name().into())))
}

fn fs_glob(pattern: &str) -> Outcome {
    sandbox::require(Capability::Files)?;
    with_feature!("glob", matching(pattern))
}

#[cfg(feature = "glob")]
fn matching(pattern: &str) -> Outcome {
    use crate::fault::{Fault, Kind};

    glob::glob(pattern).map_err(|error| {
        let message = format!("the pattern {} is wrong at index {}: {}", quoted(pattern), error.pos, error.msg);
        Fault::new(Kind::Value, message)
    })?;
    sorted(globbing::matches(pattern)?.into_iter().map(Ok))
}

fn fs_join(first: &str, more: &[Val]) -> Outcome {
    let (mut path, mut length) = (PathBuf::from(first), first.len());
    for part in more {
        let part: &str = argument("fs/join", "more", part)?;
        length += part.len() + 1;
        limits::reserve(length, 2)?;
        path.push(part);
    }
    Ok(path_value(path))
}

fn fs_parent(path: &str) -> Option<Val> {
    Path::new(path).parent().map(|parent| if parent == "" { Val::string(".") } else { path_value(parent) })
}

fn fs_name(path: &str) -> Option<Val> {
    Path::new(path).file_name().map(path_value)
}

fn fs_extension(path: &str) -> Option<Val> {
    Path::new(path).extension().map(path_value)
}
