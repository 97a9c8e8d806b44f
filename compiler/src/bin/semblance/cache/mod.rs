//! The cache of built runtimes, crates and compiled scripts.
//!
//! An entry is a folder, named by the key of all that went into it. It is filled under another name, sealed with a
//! digest of its files and then renamed, so a reader finds it whole or not at all, and notices later damage. Locks
//! only save work: without them two processes would build the same entry, and one result would be dropped.

mod key;
mod location;
mod trim;
mod upkeep;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub use key::Key;
pub use upkeep::{clean, info};

use crate::failure::{Context, Result};
use crate::files::{self, Mode, PARTIAL};

/// The file in an entry that holds the digest of the others. Its time is the entry's last use.
const SEAL: &str = "seal";
/// The file that a build keeps locked in its scratch folder.
const BUSY: &str = "busy";
const LOCKS: &str = "locks";

pub struct Cache {
    store: PathBuf,
}

#[derive(Clone, Copy)]
pub enum Shelf {
    Runtime,
    Crates,
    Script,
}

impl Shelf {
    fn name(self) -> &'static str {
        match self {
            Self::Runtime => "runtime",
            Self::Crates => "crates",
            Self::Script => "script",
        }
    }
}

/// Where an entry is made.
pub struct Workshop<'a> {
    /// Deleted afterwards.
    pub scratch: &'a Path,
    /// The files put here become the entry.
    pub output: &'a Path,
    /// Where they will then be.
    pub destination: &'a Path,
}

/// A folder that lasts from one build to the next, and is ours alone until this is dropped. Unlike an entry it is not
/// sealed, so it is for a tool that keeps its own files in order.
pub struct Bench {
    pub folder: PathBuf,
    _busy: File,
}

impl Cache {
    pub fn open() -> Result<Self> {
        let store = location::find()?;
        upkeep::announce_use(&store);
        Ok(Self { store })
    }

    /// The folder of an entry, if it is there and undamaged.
    pub fn get(&self, shelf: Shelf, key: Key) -> Option<PathBuf> {
        let entry = self.entry(shelf, key);
        let seal = entry.join(SEAL);
        // First, so that no other process trims the entry between our check and our use.
        mark_used(&seal);
        (fs::read_to_string(&seal).ok()? == digest(&entry).ok()?.to_string()).then_some(entry)
    }

    /// The folder of an entry, which `make` fills if it is missing or damaged.
    pub fn get_or_make(&self, shelf: Shelf, key: Key, make: impl FnOnce(&Workshop) -> Result) -> Result<PathBuf> {
        if let Some(entry) = self.get(shelf, key) {
            return Ok(entry);
        }
        let _turn = self.wait_for_turn(shelf, key);
        if let Some(entry) = self.get(shelf, key) {
            return Ok(entry);
        }
        // Before the build, so that a full disk gets room.
        trim::trim(&self.store, trim::SIZE_LIMIT);

        let scratch =
            tempfile::Builder::new().prefix(PARTIAL).tempdir_in(&self.store).cannot("write to", &self.store)?;
        let _busy = lock(&scratch.path().join(BUSY));
        let (output, entry) = (scratch.path().join("output"), self.entry(shelf, key));
        fs::create_dir(&output).cannot("write to", &self.store)?;
        make(&Workshop { scratch: scratch.path(), output: &output, destination: &entry })?;
        files::write(&output.join(SEAL), digest(&output).cannot("read", &output)?.to_string())?;

        if self.get(shelf, key).is_none() {
            remove(&entry);
            if let Err(error) = fs::rename(&output, &entry) {
                self.get(shelf, key).ok_or(error).cannot("write", &entry)?;
            }
        }
        Ok(entry)
    }

    /// Waits until no other process has the bench.
    pub fn bench(&self, key: Key) -> Result<Bench> {
        let folder = self.store.join(format!("bench-{key}"));
        // First, so that no other process trims it while we wait.
        files::write(&folder.join(SEAL), "")?;
        let busy = File::create(folder.join(BUSY)).and_then(|busy| busy.lock().map(|()| busy));
        Ok(Bench { _busy: busy.cannot("lock", &folder)?, folder })
    }

    /// A single file, which unlike an entry may be replaced. Its reader must cope with damage.
    pub fn read_note(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.store.join(name);
        mark_used(&path);
        fs::read(path).ok()
    }

    pub fn write_note(&self, name: &str, contents: &[u8]) -> io::Result<PathBuf> {
        let path = self.store.join(name);
        files::replace(&path, contents, Mode::Data)?;
        Ok(path)
    }

    fn entry(&self, shelf: Shelf, key: Key) -> PathBuf {
        self.store.join(format!("{}-{key}", shelf.name()))
    }

    /// Keys share a fixed set of lock files, which therefore never need to be deleted.
    fn wait_for_turn(&self, shelf: Shelf, key: Key) -> Option<File> {
        let locks = self.store.join(LOCKS);
        fs::create_dir_all(&locks).ok()?;
        lock(&locks.join(format!("{}-{:.2}", shelf.name(), key.to_string())))
    }
}

/// The system releases the lock however the process ends.
fn lock(path: &Path) -> Option<File> {
    File::create(path).ok().filter(|file| file.lock().is_ok())
}

fn mark_used(path: &Path) {
    let _ = File::options().write(true).open(path).and_then(|file| file.set_modified(SystemTime::now()));
}

fn remove(path: &Path) {
    let _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
}

fn digest(entry: &Path) -> io::Result<Key> {
    let mut digests = Vec::new();
    for file in fs::read_dir(entry)? {
        let file = file?;
        if file.file_name() != SEAL {
            digests.push((file.file_name(), Key::of((is_executable(&file.metadata()?), fs::read(file.path())?))));
        }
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

#[cfg(test)]
mod tests;
