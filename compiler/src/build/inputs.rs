//! Which files a build compiles, and where each goes.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use super::BuildError;
use super::cargo::Directives;

#[derive(Clone, Debug)]
pub enum Request {
    File(PathBuf),
    Folder(PathBuf),
}

pub struct Input {
    pub path: PathBuf,
    pub output: PathBuf,
    /// It was asked for by name, rather than found in a folder.
    pub is_named: bool,
}

/// The same for every way of writing a file's path.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

pub fn find(requests: &[Request], out_dir: &Path, cargo: &mut Directives) -> Result<Vec<Input>, BuildError> {
    let mut inputs = Vec::new();
    for request in requests {
        match request {
            Request::File(path) => {
                let output = out_dir.join(Path::new(path.file_name().unwrap_or_default()).with_extension("rs"));
                inputs.push(Input { path: path.clone(), output, is_named: true });
            }
            Request::Folder(folder) => {
                cargo.watch(folder);
                let before = inputs.len();
                walk(folder, out_dir, &[], &mut inputs)?;
                if inputs.len() == before {
                    cargo.warn(&format!("`{}` holds no `.smbl` file", folder.display()));
                }
            }
        }
    }
    inputs.iter().try_for_each(claim_output)?;
    inputs.sort_by(|a, b| a.output.cmp(&b.output).then(b.is_named.cmp(&a.is_named)));
    inputs.dedup_by(|a, b| a.output == b.output);
    Ok(inputs)
}

/// `around` holds the folders that led here, since a link may lead back to one.
fn walk(folder: &Path, out_dir: &Path, around: &[PathBuf], inputs: &mut Vec<Input>) -> Result<(), BuildError> {
    let here = identity(folder);
    if around.contains(&here) {
        return Ok(());
    }
    let around = [around, &[here]].concat();
    let names = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    let names: Vec<_> = names.map_err(|error: io::Error| BuildError::cannot("read the folder", folder, &error))?;
    for name in names.iter().filter(|name| !name.as_encoded_bytes().starts_with(b".")) {
        let (path, output) = (folder.join(name), out_dir.join(name));
        if path.is_dir() {
            walk(&path, &output, &around, inputs)?;
        } else if path.extension().is_some_and(|extension| extension == "smbl") {
            inputs.push(Input { path, output: output.with_extension("rs"), is_named: false });
        }
    }
    Ok(())
}

/// Refuses an output that another file has, even in another `Build` of the same build script.
fn claim_output(input: &Input) -> Result<(), BuildError> {
    static CLAIMS: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());
    match CLAIMS.lock().unwrap_or_else(PoisonError::into_inner).entry(input.output.clone()) {
        Entry::Vacant(free) => _ = free.insert(input.path.clone()),
        Entry::Occupied(taken) if identity(taken.get()) == identity(&input.path) => {}
        Entry::Occupied(taken) => {
            let (first, second) = (taken.get().display(), input.path.display());
            let output = input.output.file_name().unwrap_or_default().display();
            return Err(BuildError(format!("`{first}` and `{second}` would both become `{output}`; rename one")));
        }
    }
    Ok(())
}
