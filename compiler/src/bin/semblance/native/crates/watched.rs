//! The files of crates that have a path, whose changes must be noticed without running Cargo.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::cache::Key;

/// A file, or a folder that a build script watches. It need not exist.
#[derive(Clone, Hash, Serialize, Deserialize)]
pub struct Watched {
    path: PathBuf,
    contents: Key,
}

impl Watched {
    /// A file that was saved during the build may not be what was built, so it counts as changed.
    pub fn since(started: SystemTime, path: PathBuf) -> Self {
        let contents = contents(&path);
        let modified = fs::metadata(&path).and_then(|file| file.modified());
        let is_doubtful = modified.is_ok_and(|time| (started..=SystemTime::now()).contains(&time));
        Self { path, contents: if is_doubtful { Key::of(started) } else { contents } }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_unchanged(&self) -> bool {
        contents(&self.path) == self.contents
    }
}

fn contents(path: &Path) -> Key {
    let Ok(entries) = fs::read_dir(path) else {
        // Reading a pipe would never end.
        return Key::of(path.is_file().then(|| fs::read(path).ok()));
    };
    // A link to a folder could lead round in a circle.
    let is_followed = |path: &PathBuf| !(path.is_symlink() && path.is_dir());
    let paths: BTreeSet<_> = entries.flatten().map(|entry| entry.path()).filter(is_followed).collect();
    Key::of(paths.iter().map(|path| (path, contents(path))).collect::<Vec<_>>())
}

/// The sources in one of Cargo's dep-info files, which is a rule as `make` writes them.
pub fn listed_in(dep_info: &str) -> BTreeSet<PathBuf> {
    // No path holds a NUL, so that can stand for a space within one.
    let rule = dep_info.lines().next().unwrap_or_default().replace("\\ ", "\0");
    rule.split(' ').skip(1).map(|path| path.replace('\0', " ").into()).collect()
}

/// What dep-info leaves out: a crate's manifest, any workspace's that it inherits from, and a build script to come.
pub fn settings_of(manifest: &Path) -> impl Iterator<Item = PathBuf> {
    let manifests = manifest.ancestors().skip(1).map(|folder| folder.join("Cargo.toml"));
    manifests.chain([manifest.with_file_name("build.rs")])
}
