//! Finds the cache's folder, and keeps other users out of it: we run what it holds.

use std::path::{Path, PathBuf};
use std::{env, io};

use crate::failure::{Problem, Result};

/// Our own folder within the one that the user names, which may hold other things.
const STORE: &str = "store-v1";

pub fn find() -> Result<PathBuf> {
    let unusable = |root: &Path, error| {
        Problem::io("use the cache folder", root, error).with_help("set SEMBLANCE_CACHE to a folder of your own").into()
    };
    if let Some(root) = env::var_os("SEMBLANCE_CACHE").filter(|root| !root.is_empty()) {
        return private_store(root.as_ref()).map_err(|error| unusable(root.as_ref(), error));
    }
    if let Some(store) = platform_store() {
        return Ok(store);
    }
    let root = env::temp_dir().join(platform::temporary_name());
    platform::make_private(&root).and_then(|()| private_store(&root)).map_err(|error| unusable(&root, error))
}

/// Nothing if the home folder is missing or read-only, as it is for many services, or is another's, as under `sudo`.
fn platform_store() -> Option<PathBuf> {
    let caches = dirs::cache_dir()?;
    if dirs::home_dir().is_some_and(|home| caches.starts_with(&home) && !platform::is_own_folder(&home)) {
        return None;
    }
    private_store(&caches.join("semblance")).ok().filter(|store| platform::is_writable(store))
}

fn private_store(root: &Path) -> io::Result<PathBuf> {
    let store = std::path::absolute(root)?.join(STORE);
    check_name(&store)?;
    platform::make_private(&store)?;
    platform::check_surroundings(root)?;
    Ok(store)
}

/// rustc takes only UTF-8, and Cargo puts paths in lines, in templates and in the variable that finds shared libraries.
fn check_name(folder: &Path) -> io::Result<()> {
    let objection = match folder.to_str() {
        None => "rustc needs a path in UTF-8",
        Some(text) if text.contains(char::is_control) => "Cargo cannot build in a path with a control character",
        Some(text) if text.contains(['{', '}']) => "Cargo cannot build in a path with a brace",
        Some(text) if cfg!(target_os = "linux") && text.contains('%') => "the linker cannot write to a path with a `%`",
        Some(_) if env::join_paths([folder]).is_err() => "Cargo cannot build in a path with the separator of PATH",
        Some(_) => return Ok(()),
    };
    Err(io::Error::other(objection))
}

#[cfg(unix)]
mod platform {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
    use std::path::Path;
    use std::{fs, io};

    fn user() -> u32 {
        rustix::process::geteuid().as_raw()
    }

    pub fn temporary_name() -> String {
        format!("semblance-{}", user())
    }

    pub fn make_private(folder: &Path) -> io::Result<()> {
        fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
        let found = fs::symlink_metadata(folder)?;
        if !found.is_dir() || found.uid() != user() {
            return Err(io::Error::other("it is a link, or belongs to another user"));
        }
        if found.mode() & 0o022 != 0 {
            let cause = format!("other users can write to `{}`, so what it holds cannot be trusted", folder.display());
            return Err(io::Error::other(cause));
        }
        if found.mode() & 0o077 != 0 {
            fs::set_permissions(folder, fs::Permissions::from_mode(0o700))?;
        }
        Ok(())
    }

    /// Whoever can rename what is in the folder around the store can put another store in its place.
    pub fn check_surroundings(root: &Path) -> io::Result<()> {
        let found = fs::metadata(root)?;
        // Where each user has a group of their own, new folders are often open to it.
        let strangers = if found.gid() == rustix::process::getegid().as_raw() { 0o002 } else { 0o022 };
        let is_sticky = found.mode() & 0o1000 != 0;
        if ![user(), 0].contains(&found.uid()) {
            Err(io::Error::other("it belongs to another user"))
        } else if found.mode() & strangers != 0 && !is_sticky {
            Err(io::Error::other("other users can write to it"))
        } else {
            Ok(())
        }
    }

    pub fn is_own_folder(folder: &Path) -> bool {
        fs::metadata(folder).is_ok_and(|found| found.is_dir() && found.uid() == user())
    }

    pub fn is_writable(folder: &Path) -> bool {
        rustix::fs::access(folder, rustix::fs::Access::WRITE_OK).is_ok()
    }
}

/// On Windows both the cache folder and the temporary folder are within the user's own profile.
#[cfg(not(unix))]
mod platform {
    use std::path::Path;
    use std::{fs, io};

    pub fn temporary_name() -> String {
        "semblance".into()
    }

    pub fn make_private(folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)
    }

    pub fn check_surroundings(_: &Path) -> io::Result<()> {
        Ok(())
    }

    pub fn is_own_folder(folder: &Path) -> bool {
        folder.is_dir()
    }

    pub fn is_writable(folder: &Path) -> bool {
        tempfile::tempfile_in(folder).is_ok()
    }
}
