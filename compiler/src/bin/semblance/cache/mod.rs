//! The cache of built runtimes, crates and compiled scripts.
//!
//! An entry is a folder, named by the key of all that went into it. It is filled under another name, sealed with a
//! digest of its files and then renamed, so a reader finds it whole or not at all, and notices later damage. Locks
//! only save work: without them two processes would build the same entry, and one result would be dropped.
//! A reader also keeps a shared lock on the seal, and no entry is deleted under one.

mod bench;
mod digest;
mod key;
mod location;
mod space;
mod trim;
mod upkeep;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use digest::digest;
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
    /// The seals of the entries that were handed out.
    in_use: Mutex<Vec<File>>,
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

impl Cache {
    pub fn open() -> Result<Self> {
        let store = location::find()?;
        upkeep::announce_use(&store);
        Ok(Self::at(store))
    }

    fn at(store: PathBuf) -> Self {
        Self { store, in_use: Mutex::default() }
    }

    /// The folder of an entry, if it is there and undamaged. It stays for as long as `self` does, and a while after.
    pub fn get(&self, shelf: Shelf, key: Key) -> Option<PathBuf> {
        let entry = self.entry(shelf, key);
        let seal = entry.join(SEAL);
        // First, so that no other process trims the entry between our check and our use.
        let claim = File::open(&seal).ok()?;
        let _ = claim.lock_shared();
        mark_used(&seal);
        (fs::read_to_string(&seal).ok()? == digest(&entry).ok()?.to_string()).then_some(())?;
        self.in_use.lock().unwrap_or_else(PoisonError::into_inner).push(claim);
        Some(entry)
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
        make(&Workshop { scratch: scratch.path(), output: &output, destination: &entry })
            .map_err(|failure| space::blame_disk(failure, space::free_bytes(&self.store)))?;
        files::write(&output.join(SEAL), digest(&output).cannot("read", &output)?.to_string())?;

        if self.get(shelf, key).is_none() {
            remove(&entry);
            let moved = fs::rename(&output, &entry);
            if self.get(shelf, key).is_none() {
                moved.cannot("write", &entry)?;
            }
        }
        Ok(entry)
    }

    /// A single file, which unlike an entry may be replaced. A damaged one counts as missing.
    pub fn read_note(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.store.join(name);
        mark_used(&path);
        let note = fs::read(path).ok()?;
        let (digest, contents) = note.split_at(note.iter().position(|&byte| byte == b'\n')? + 1);
        (digest == heading(contents).as_bytes()).then(|| contents.into())
    }

    pub fn write_note(&self, name: &str, contents: &[u8]) -> io::Result<PathBuf> {
        self.write_file(name, &[heading(contents).as_bytes(), contents].concat())
    }

    /// A file for a person to read.
    pub fn write_file(&self, name: &str, contents: &[u8]) -> io::Result<PathBuf> {
        trim::trim(&self.store, trim::SIZE_LIMIT);
        let path = self.store.join(name);
        if path.is_dir() {
            remove(&path);
        }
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

/// The first line of a note.
fn heading(contents: &[u8]) -> String {
    format!("{}\n", Key::of(contents))
}

/// The system releases the lock however the process ends.
fn lock(path: &Path) -> Option<File> {
    lock_file(path).ok().filter(|file| file.lock().is_ok())
}

/// Some systems want a file open for reading to share its lock, and open for writing to have it alone.
fn lock_file(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}

fn mark_used(path: &Path) {
    let _ = File::options().write(true).open(path).and_then(|file| file.set_modified(SystemTime::now()));
}

fn remove(path: &Path) {
    let _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
}

#[cfg(test)]
mod tests;
