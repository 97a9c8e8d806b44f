//! `semblance emit`: shows the Rust, or writes it as a Cargo project.

use std::path::Path;
use std::{fs, io};

use semblance_runtime::__private::diagnostic::Severity;

use crate::failure::{Context, Problem, Result};
use crate::native::project::{self, Project};
use crate::script::Script;
use crate::{files, terminal};

const MAIN: &str = "src/main.rs";

pub fn emit(script: &Script, folder: Option<&Path>) -> Result {
    let translation = script.translate(Severity::Error)?;
    let Some(folder) = folder else { return terminal::print(&translation.rust) };
    let project = Project::new(&script.stem().to_string_lossy(), "release", translation.library, &translation.crates)?;
    // Until it exists, there is no telling where a path such as `new/..` leads.
    let is_free = fs::create_dir_all(folder).and_then(|()| is_free(folder)).cannot("write a project to", folder)?;
    let objection = if !is_free {
        "it holds other files"
    } else if script.made_from(&translation).any(|source| is_replaced(source, folder)) {
        "that would overwrite a source file"
    } else {
        project.write(folder)?;
        return files::write(&folder.join(MAIN), &translation.rust);
    };
    Err(Problem::io("write a project to", folder, objection).with_help("name a new or empty folder").into())
}

/// Whether a folder is empty, apart from what a killed `emit` leaves, or a project that we wrote.
fn is_free(folder: &Path) -> io::Result<bool> {
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    let is_partial = |file: fs::DirEntry| file.file_name().as_encoded_bytes().starts_with(files::PARTIAL.as_bytes());
    Ok(manifest.starts_with(project::MARK.trim_end()) || fs::read_dir(folder)?.all(|file| file.is_ok_and(is_partial)))
}

fn is_replaced(file: &Path, folder: &Path) -> bool {
    let within = fs::canonicalize(file).ok().zip(fs::canonicalize(folder.join(project::RUNTIME)).ok());
    within.is_some_and(|(file, runtime)| file.starts_with(runtime))
        || ["Cargo.toml", "Cargo.lock", MAIN].iter().any(|name| files::is_same_file(file, &folder.join(name)))
}
