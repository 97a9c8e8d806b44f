//! The paths that match a pattern. `**` is walked here, because the `glob` crate follows links round in circles.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::fault::Outcome;
use crate::library::io::{failure, quoted};
use crate::{limits, stack};

/// The pattern must be well formed, so that each `**` is a whole part of it.
pub fn matches(pattern: &str) -> Outcome<BTreeSet<PathBuf>> {
    stack::check()?;
    limits::spend(1 + pattern.len())?;
    let starts_a_part = |at: &usize| *at == 0 || pattern[..*at].ends_with(std::path::is_separator);
    let Some(at) = pattern.match_indices("**").map(|(at, _)| at).find(starts_a_part) else {
        let unreadable =
            |error: glob::GlobError| failure("list", &quoted(&error.path().to_string_lossy()), error.error());
        return glob::glob(pattern).into_iter().flatten().map(|path| path.map_err(unreadable)).collect();
    };
    let (before, after) = (&pattern[..at], pattern[at + 2..].trim_start_matches(std::path::is_separator));
    // A second walk would not know which folders the first came through.
    if after.starts_with("**") {
        return matches(&[before, after].concat());
    }
    let mut found = BTreeSet::new();
    for top in if before.is_empty() { [PathBuf::new()].into() } else { matches(before)? } {
        let mut folders = Vec::new();
        list_folders(top.strip_prefix(".").unwrap_or(&top).into(), &mut Vec::new(), &mut folders)?;
        if after.is_empty() {
            found.extend(folders.into_iter().skip(1));
            continue;
        }
        for folder in folders {
            found.extend(matches(&(glob::Pattern::escape(&folder.join("").to_string_lossy()) + after))?);
        }
    }
    Ok(found)
}

/// A folder, then all below it. `around` holds those that led here, since a link may lead back to one.
fn list_folders(folder: PathBuf, around: &mut Vec<PathBuf>, folders: &mut Vec<PathBuf>) -> Outcome<()> {
    stack::check()?;
    let unreadable = |error| failure("list", &quoted(&folder.to_string_lossy()), &error);
    let here = Path::new(".").join(&folder);
    let Some(real) = here.canonicalize().ok().filter(|real| real.is_dir() && !around.contains(real)) else {
        return Ok(());
    };
    around.push(real);
    folders.push(folder.clone());
    for entry in here.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        limits::spend(1)?;
        // No pattern can hold a name that is not UTF-8.
        if !entry.file_type().is_ok_and(|kind| kind.is_file()) && entry.file_name().to_str().is_some() {
            list_folders(folder.join(entry.file_name()), around, folders)?;
        }
    }
    around.pop();
    Ok(())
}
