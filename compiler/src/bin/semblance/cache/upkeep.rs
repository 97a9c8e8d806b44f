//! `semblance cache info` and `semblance cache clean`.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use super::trim::{GRACE, Item, SIZE_LIMIT, items};
use super::{LOCKS, location, lock_file, remove};
use crate::failure::{Problem, Result};
use crate::terminal;

/// Keeps `clean` from what this process may use, until it ends or hands over to a script.
pub(super) fn announce_use(store: &Path) {
    static HELD: OnceLock<Option<File>> = OnceLock::new();
    HELD.get_or_init(|| users_lock(store).filter(|file| file.lock_shared().is_ok()));
}

fn users_lock(store: &Path) -> Option<File> {
    let locks = store.join(LOCKS);
    if locks.is_file() {
        remove(&locks);
    }
    std::fs::create_dir_all(&locks).and_then(|()| lock_file(&locks.join("users"))).ok()
}

pub fn info() -> Result {
    let store = location::find()?;
    let items = items(&store);
    let (folder, count) = (store.parent().unwrap_or(&store).display(), items.len());
    let (size, limit) = (amount(bytes_of(&items)), amount(SIZE_LIMIT));
    terminal::print(&format!("folder:  {folder}\nentries: {count}\nsize:    {size}\nlimit:   {limit}\n"))
}

pub fn clean() -> Result {
    let store = location::find()?;
    let users = users_lock(&store);
    let is_alone = users.as_ref().is_some_and(|lock| !matches!(lock.try_lock(), Err(TryLockError::WouldBlock)));
    let grace = if is_alone { Duration::ZERO } else { GRACE };
    let (unused, kept): (Vec<_>, Vec<_>) = items(&store).into_iter().partition(|item| item.remove_if_idle(grace));
    // A running build may have made one again.
    if let Some(item) = unused.iter().find(|item| is_alone && item.path.exists()) {
        return Err(Problem::io("remove", &item.path, "it is in use, or may not be changed").into());
    }
    terminal::print(&format!("removed {}, {}\n", entries(&unused), amount(bytes_of(&unused))))?;
    if kept.is_empty() { Ok(()) } else { terminal::print(&format!("kept {} for a running build\n", entries(&kept))) }
}

fn bytes_of(items: &[Item]) -> u64 {
    items.iter().map(|item| item.bytes).sum()
}

fn entries(items: &[Item]) -> String {
    format!("{} {}", items.len(), if items.len() == 1 { "entry" } else { "entries" })
}

pub(super) fn amount(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}
