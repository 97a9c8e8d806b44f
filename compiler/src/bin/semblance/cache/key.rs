//! Digests that name cache entries and tell whether something changed.

use std::hash::Hash;
use std::path::Path;
use std::{fmt, fs};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key(u128);

impl Key {
    pub fn of(value: impl Hash) -> Self {
        let mut hasher = Xxh3Default::new();
        value.hash(&mut hasher);
        Self(hasher.digest128())
    }

    /// Stands for a program that is too large to read on every run. It changes when the program is replaced.
    pub fn of_installed(path: &Path) -> Self {
        Self::of((path, fs::metadata(path).ok().map(|file| (file.len(), file.modified().ok(), inode(&file)))))
    }
}

/// Some package managers give every file the same time.
#[cfg(unix)]
fn inode(file: &fs::Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::ino(file)
}

#[cfg(not(unix))]
fn inode(_: &fs::Metadata) -> u64 {
    0
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}
