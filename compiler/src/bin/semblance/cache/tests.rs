use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use tempfile::TempDir;

use super::trim::{SMALLEST_SIZE, trim};
use super::*;
use crate::failure::Failure;

fn empty_cache() -> (TempDir, Cache) {
    let folder = TempDir::new().unwrap();
    let store = folder.path().into();
    (folder, Cache::at(store))
}

fn entry_holding(cache: &Cache, key: u32, text: &str) -> PathBuf {
    cache.get_or_make(Shelf::Script, Key::of(key), |shop| files::write(&shop.output.join("file"), text)).unwrap()
}

fn contents(entry: &Path) -> String {
    fs::read_to_string(entry.join("file")).unwrap()
}

fn age(path: &Path, hours: u64) {
    File::open(path).unwrap().set_modified(SystemTime::now() - Duration::from_secs(hours * 3600)).unwrap();
}

#[test]
fn many_builders_make_an_entry_once() {
    let (_folder, cache) = empty_cache();
    let builds = AtomicUsize::new(0);
    let make = |shop: &Workshop| {
        builds.fetch_add(1, Ordering::Relaxed);
        files::write(&shop.output.join("file"), "made")
    };
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert_eq!(contents(&cache.get_or_make(Shelf::Script, Key::of(1), make).unwrap()), "made"));
        }
    });
    assert_eq!(builds.into_inner(), 1);
}

#[test]
fn a_damaged_entry_is_made_again() {
    let damages: [fn(&Path) -> io::Result<()>; 4] = [
        |entry| fs::write(entry.join("file"), "fir5t"),
        |entry| fs::remove_file(entry.join("file")),
        |entry| fs::remove_file(entry.join(SEAL)),
        |entry| fs::remove_dir_all(entry).and_then(|()| fs::write(entry, "no folder")),
    ];
    for damage in damages {
        let (_folder, cache) = empty_cache();
        let entry = entry_holding(&cache, 1, "first");
        assert_eq!(contents(&entry_holding(&cache, 1, "second")), "first");
        damage(&entry).unwrap();
        assert_eq!(contents(&entry_holding(&cache, 1, "third")), "third");
    }
}

#[test]
fn a_failed_build_leaves_nothing() {
    let (folder, cache) = empty_cache();
    let fail = |shop: &Workshop| files::write(&shop.output.join("file"), "half").and(Err(Failure::Reported));
    assert!(cache.get_or_make(Shelf::Script, Key::of(1), fail).is_err());
    let left: Vec<_> = fs::read_dir(&folder).unwrap().map(|item| item.unwrap().file_name()).collect();
    assert_eq!(left, [LOCKS]);
}

#[cfg(unix)]
#[test]
fn trimming_deletes_what_was_used_longest_ago() {
    let (folder, cache) = empty_cache();
    let entries = [0, 1, 2, 3].map(|key| entry_holding(&cache, key, "x"));
    for (entry, hours) in entries.iter().zip([9, 8, 7, 6]) {
        age(&entry.join(SEAL), hours);
    }
    cache.get(Shelf::Script, Key::of(0u32)).unwrap();
    drop(cache);
    trim(folder.path(), 2 * SMALLEST_SIZE);
    assert_eq!(entries.each_ref().map(|entry| entry.exists()), [true, false, false, true]);
    trim(folder.path(), 0);
    assert_eq!(entries.map(|entry| entry.exists()), [true, false, false, false], "the first may be in use");
}

#[cfg(unix)]
#[test]
fn trimming_deletes_the_scratch_of_a_killed_build_but_not_of_a_slow_one() {
    let (folder, _cache) = empty_cache();
    let [killed, slow] = ["killed", "slow"].map(|name| folder.path().join(format!("{PARTIAL}{name}")));
    for scratch in [&killed, &slow] {
        files::write(&scratch.join(BUSY), "").unwrap();
        age(scratch, 1);
    }
    let _busy = lock(&slow.join(BUSY)).unwrap();
    trim(folder.path(), u64::MAX);
    assert_eq!((killed.exists(), slow.exists()), (false, true));
}

#[cfg(unix)]
#[test]
fn an_entry_outlasts_a_build_that_uses_it_however_slow() {
    let (folder, cache) = empty_cache();
    let entry = entry_holding(&cache, 1, "x");
    age(&entry.join(SEAL), 1);
    trim(folder.path(), 0);
    assert_eq!(contents(&entry), "x");
    drop(cache);
    trim(folder.path(), 0);
    assert!(!entry.exists());
}

#[test]
fn a_damaged_note_is_missing_and_can_be_written_again() {
    let damages: [fn(&Path) -> io::Result<()>; 3] = [
        |note| fs::write(note, fs::read_to_string(note)?.replace("[1]", "[7]")),
        |note| fs::write(note, ""),
        |note| fs::remove_file(note).and_then(|()| fs::create_dir(note)),
    ];
    let (_folder, cache) = empty_cache();
    for damage in damages {
        let note = cache.write_note("note", b"[1]").unwrap();
        assert_eq!(cache.read_note("note").unwrap(), b"[1]");
        damage(&note).unwrap();
        assert_eq!(cache.read_note("note"), None);
    }
    cache.write_note("note", b"[2]").unwrap();
    assert_eq!(cache.read_note("note").unwrap(), b"[2]");
}

#[test]
fn a_bench_keeps_its_work_unless_that_is_damaged() {
    type Trouble = fn(&Path) -> io::Result<()>;
    let cases: [(Trouble, bool); 4] = [
        (|_| Ok(()), true),
        // As a killed build leaves it.
        (|bench| fs::write(bench.join(SEAL), ""), true),
        (|bench| fs::write(bench.join("target/library"), "bu"), false),
        (|bench| fs::remove_dir_all(bench).and_then(|()| fs::write(bench, "no folder")), false),
    ];
    for (trouble, is_kept) in cases {
        let (_folder, cache) = empty_cache();
        let bench = cache.bench(Key::of(1)).unwrap();
        let folder = bench.folder.clone();
        files::write(&folder.join("target/library"), "built").unwrap();
        drop(bench);
        trouble(&folder).unwrap();
        assert_eq!(cache.bench(Key::of(1)).unwrap().folder.join("target/library").exists(), is_kept);
    }
}
