//! Writing a file so that a failure leaves what it held: the new contents go into a neighbour, which takes its place.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::library::random;

/// More links in a row than any system follows.
const MOST_LINKS: usize = 64;

/// Where a path leads.
enum Target {
    File(PathBuf),
    /// Something that the process already has open. It may be a file, but is not ours to replace or empty.
    Output,
    Errors,
    Descriptor,
}

impl Target {
    fn of(path: &Path) -> Self {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            match path.to_str() {
                Some("/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1") => return Self::Output,
                Some("/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2") => return Self::Errors,
                _ if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") => return Self::Descriptor,
                _ => {}
            }
            let Ok(link) = fs::read_link(&path) else { break };
            path.pop();
            path.push(link);
        }
        Self::File(path)
    }
}

/// Adds to a file, which is made if need be.
pub fn append(path: &Path, contents: &mut impl Read) -> io::Result<()> {
    let mut sink: Box<dyn Write> = match Target::of(path) {
        Target::Output => Box::new(io::stdout().lock()),
        Target::Errors => Box::new(io::stderr().lock()),
        _ => Box::new(OpenOptions::new().append(true).create(true).open(path)?),
    };
    io::copy(contents, &mut sink).and_then(|_| sink.flush())
}

/// A file that exists keeps its permissions. A new one gets those of `model`, or else the usual ones.
pub fn replace(path: &Path, contents: &mut impl Read, model: Option<Metadata>) -> io::Result<()> {
    let Target::File(path) = Target::of(path) else { return append(path, contents) };
    // Opening it is what refuses a file that may not be written, which a rename would not.
    let old = match OpenOptions::new().write(true).open(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        opened => {
            let mut file = opened?;
            let metadata = file.metadata()?;
            if !metadata.is_file() || path.starts_with("/proc") || path.starts_with("/sys") {
                return io::copy(contents, &mut file).map(drop);
            }
            Some(metadata)
        }
    };
    let draft = path.with_file_name(format!(".semblance-{:016x}", random::entropy()));
    let mut file = create(&draft, old.is_some() || model.is_some()).map_err(|error| match old {
        Some(_) => io::Error::new(error.kind(), format!("its folder takes no new file to replace it with: {error}")),
        None => error,
    })?;
    let written = io::copy(contents, &mut file).and_then(|_| match (old, model) {
        (Some(old), _) => inherit(&file, &old).and_then(|()| file.sync_data()),
        (_, Some(model)) => file.set_permissions(model.permissions()),
        _ => Ok(()),
    });
    drop(file);
    written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// A file whose permissions come later is private until then.
#[cfg_attr(not(unix), allow(unused_variables))]
fn create(path: &Path, is_private: bool) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_private { 0o600 } else { 0o666 });
    options.write(true).create_new(true).open(path)
}

fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only the superuser may give a file away, but others may still keep its group.
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}
