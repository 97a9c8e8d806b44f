//! Keeps the cache within its size, by deleting what was used longest ago.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::{BUSY, LOCKS, SEAL, remove};
use crate::files::PARTIAL;

pub const SIZE_LIMIT: u64 = 512 << 20;

/// The least that an item counts for, which bounds their number and so the time to look through them.
pub const SMALLEST_SIZE: u64 = 128 << 10;

/// What was used this recently may be about to run, or about to be locked.
pub const GRACE: Duration = Duration::from_secs(10 * 60);

pub struct Item {
    pub path: PathBuf,
    pub bytes: u64,
    used: SystemTime,
}

impl Item {
    fn read(path: PathBuf) -> Option<Self> {
        let own = fs::symlink_metadata(&path).ok()?;
        Some(Self { bytes: own.len() + size_within(&path), used: last_use(&path)?, path })
    }

    /// What it counts for against the limit.
    fn size(&self) -> u64 {
        self.bytes.max(SMALLEST_SIZE)
    }

    fn is_partial(&self) -> bool {
        self.path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(PARTIAL.as_bytes()))
    }

    /// Tries to delete it, unless a process has it locked or has used it within `grace`. `false` if it was spared.
    pub fn remove_if_idle(&self, grace: Duration) -> bool {
        let open = |name| File::options().write(true).open(self.path.join(name)).ok();
        // Held until the end, so that a process that comes now finds nothing rather than half.
        let locks = [BUSY, SEAL].map(open);
        let is_locked = locks.iter().flatten().any(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)));
        let age = |used: SystemTime| used.elapsed().unwrap_or_else(|in_the_future| in_the_future.duration());
        let is_idle = !is_locked && last_use(&self.path).is_none_or(|used| age(used) >= grace);
        if is_idle {
            remove(&self.path);
        }
        is_idle
    }
}

fn last_use(item: &Path) -> Option<SystemTime> {
    fs::metadata(item.join(SEAL)).or_else(|_| fs::symlink_metadata(item)).ok()?.modified().ok()
}

fn size_within(folder: &Path) -> u64 {
    let size = |item: fs::DirEntry| {
        let found = item.metadata().ok()?;
        Some(if found.is_dir() { size_within(&item.path()) } else { found.len() })
    };
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(size).sum()
}

pub fn items(store: &Path) -> Vec<Item> {
    let paths = fs::read_dir(store).into_iter().flatten().flatten().map(|item| item.path());
    paths.filter(|path| !path.ends_with(LOCKS)).filter_map(Item::read).collect()
}

/// Also deletes what killed builds left behind.
pub fn trim(store: &Path, limit: u64) {
    let mut items = items(store);
    items.sort_by_key(|item| (!item.is_partial(), item.used));
    let mut total: u64 = items.iter().map(Item::size).sum();
    for item in items {
        if (item.is_partial() || total > limit) && item.remove_if_idle(GRACE) {
            total -= item.size();
        }
    }
}
