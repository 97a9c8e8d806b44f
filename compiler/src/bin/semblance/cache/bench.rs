//! A folder for Cargo, which lasts from one build to the next.
//!
//! Cargo recovers from being killed, but trusts a library that was damaged after it was built. So the folder is sealed
//! between builds, and emptied if it no longer matches. A killed build leaves an empty seal, and its work is kept.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{BUSY, Cache, Key, SEAL, digest, lock_file, remove};
use crate::failure::{Context, Result};

/// It is ours alone until this is dropped.
pub struct Bench {
    pub folder: PathBuf,
    _busy: File,
}

impl Cache {
    /// Waits until no other process has the bench.
    pub fn bench(&self, key: Key) -> Result<Bench> {
        let folder = self.store.join(format!("bench-{key}"));
        let busy = wait_for(&folder).cannot("lock", &folder)?;
        let seal = folder.join(SEAL);
        let is_whole =
            |seal: Vec<u8>| seal.is_empty() || digest(&folder).is_ok_and(|it| it.to_string().as_bytes() == seal);
        if !fs::read(&seal).is_ok_and(is_whole) {
            let items = fs::read_dir(&folder).cannot("read", &folder)?.flatten();
            items.filter(|item| item.file_name() != BUSY).for_each(|item| remove(&item.path()));
        }
        fs::write(&seal, "").cannot("write to", &folder)?;
        Ok(Bench { folder, _busy: busy })
    }
}

fn wait_for(folder: &Path) -> io::Result<File> {
    loop {
        if folder.is_file() {
            remove(folder);
        }
        fs::create_dir_all(folder)?;
        let busy = lock_file(&folder.join(BUSY))?;
        busy.lock()?;
        // Whoever had the lock may have been trimming the cache.
        if folder.join(BUSY).exists() {
            return Ok(busy);
        }
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        let _ = digest(&self.folder).and_then(|digest| fs::write(self.folder.join(SEAL), digest.to_string()));
    }
}
