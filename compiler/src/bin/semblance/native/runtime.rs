//! Has Cargo build the runtime, once for each toolchain and target, and keeps its libraries in the cache.

use std::fs;
use std::path::{Path, PathBuf};

use super::cargo::{Artifact, Cargo, PROFILE, library_flags, messages};
use super::project::{Library, Project};
use super::toolchain::{Toolchain, output_of};
use crate::cache::{Cache, Key, Shelf, Workshop};
use crate::failure::{Context, Problem, Result};
use crate::files;
use crate::terminal::Progress;

/// The runtime's own files within its cache entry, less their extension. The libraries it depends on lie beside them.
pub const LIBRARY: &str = "libsemblance_runtime";

/// This runtime is for finding faults, so its checks and a short build matter more than its speed.
const SYSTEM_HEAP: &[&str] = &[
    "--cfg=semblance_system_heap",
    "-Copt-level=1",
    "-Ccodegen-units=16",
    "-Cdebug-assertions=on",
    "-Cdebuginfo=line-tables-only",
];

pub struct Runtime<'a> {
    toolchain: &'a Toolchain,
    target: &'a str,
    library: Library,
    project: Project,
    flags: Vec<&'static str>,
}

impl<'a> Runtime<'a> {
    pub fn new(toolchain: &'a Toolchain, target: &'a str, library: Library, system_heap: bool) -> Result<Self> {
        let flags = [library_flags(target).as_slice(), if system_heap { SYSTEM_HEAP } else { &[] }].concat();
        Ok(Self { toolchain, target, library, project: Project::new("script", PROFILE, library, &[])?, flags })
    }

    pub fn key(&self) -> Key {
        Key::of((self.project.key(), &self.toolchain.version, self.target, &self.flags))
    }

    /// The folder of the libraries.
    pub fn libraries(&self, cache: &Cache) -> Result<PathBuf> {
        if let Some(libraries) = cache.get(Shelf::Runtime, self.key()) {
            return Ok(libraries);
        }
        // Started here, so that it also shows while another process does the building.
        let release = &self.toolchain.release;
        let runtime = match self.library {
            Library::Plain => "Semblance runtime",
            Library::Full => "full Semblance runtime",
        };
        let _progress = Progress::start(&format!("Building the {runtime}, once for Rust {release}..."));
        cache.get_or_make(Shelf::Runtime, self.key(), |workshop| self.build(workshop))
    }

    fn build(&self, workshop: &Workshop) -> Result {
        let (toolchain, target, folder) = (self.toolchain, self.target, workshop.scratch);
        self.project.write(folder)?;
        files::write(&folder.join("src/lib.rs"), "")?;
        let cargo = Cargo { toolchain, target, folder, flags: self.flags.clone() };
        fetch(&cargo)?;

        let built = output_of(cargo.build()?.arg("--offline"))?;
        if !built.status.success() {
            let problem = Problem::toolchain("Cargo could not build the Semblance runtime").with_detail(&built.stderr);
            return Err(problem.into());
        }
        messages(&built).try_for_each(|artifact| move_libraries(&artifact, workshop.output))?;
        // An entry without it would be whole as far as the cache can tell, and fail every build.
        if !workshop.output.join(LIBRARY).with_extension("rlib").is_file() {
            return Err(Problem::toolchain("Cargo did not say where it put the Semblance runtime").into());
        }
        Ok(())
    }
}

/// Gets the runtime's dependencies, without the network if it can. Installing `semblance` downloaded them, though
/// perhaps in later versions than the pinned ones, and those are the last resort.
fn fetch(cargo: &Cargo) -> Result {
    let options = ["--target", cargo.target];
    let pinned = cargo.offline_if_possible("fetch", &options)?;
    if pinned.status.success() {
        return Ok(());
    }
    let is_unpinned = fs::remove_file(cargo.folder.join("Cargo.lock")).is_ok();
    if is_unpinned && output_of(cargo.command("fetch")?.args(options).arg("--offline"))?.status.success() {
        return Ok(());
    }
    let problem = Problem::toolchain("Cargo could not get the crates that the Semblance runtime depends on");
    Err(problem.with_detail(&pinned.stderr).with_help("they are downloaded once; `semblance eval` needs none").into())
}

/// rustc reads the procedural macros that a library used, as well as the libraries.
fn move_libraries(artifact: &Artifact, output: &Path) -> Result {
    if artifact.is_a("custom-build") {
        return Ok(());
    }
    for file in &artifact.filenames {
        let name = match &*artifact.target.name {
            "semblance_runtime" => Path::new(LIBRARY).with_extension(file.extension().unwrap_or_default()),
            _ => file.file_name().unwrap_or_default().into(),
        };
        fs::rename(file, output.join(name)).cannot("move", file)?;
    }
    Ok(())
}
