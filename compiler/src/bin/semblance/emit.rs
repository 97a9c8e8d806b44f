//! `semblance emit`: shows the Rust, or writes it as a Cargo project.

use std::path::Path;
use std::{fs, io};

use semblance_runtime::__private::diagnostic::Severity;

use crate::failure::{Context, Problem, Result};
use crate::native::project::{self, Project};
use crate::script::{Script, Translation};
use crate::{files, terminal};

pub fn emit(script: &Script, folder: Option<&Path>) -> Result {
    let Translation { rust, library, crates, .. } = script.translate(Severity::Error)?;
    let Some(folder) = folder else { return terminal::print(&rust) };
    if !is_free(folder).cannot("write a project to", folder)? {
        let problem = Problem::io("write a project to", folder, "it holds other files");
        return Err(problem.with_help("name a new or empty folder").into());
    }
    Project::new(&script.stem().to_string_lossy(), "release", library, &crates)?.write(folder)?;
    files::write(&folder.join("src/main.rs"), rust)
}

/// Whether a folder is missing, empty, or a project that we wrote.
fn is_free(folder: &Path) -> io::Result<bool> {
    let is_ours = || fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.starts_with(project::MARK));
    match fs::read_dir(folder) {
        Ok(mut files) => Ok(files.next().is_none() || is_ours()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(true),
        Err(error) => Err(error),
    }
}
