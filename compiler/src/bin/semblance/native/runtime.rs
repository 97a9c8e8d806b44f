//! Has Cargo build the runtime, once for each toolchain and target, and keeps its libraries in the cache.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde::Deserialize;

use super::project::{Library, Project};
use super::toolchain::{Toolchain, output_of};
use crate::cache::{Cache, Key, Shelf, Workshop};
use crate::failure::{Context, Problem, Result};
use crate::files;
use crate::terminal::Progress;

/// The runtime's own files within its cache entry, less their extension. The libraries it depends on lie beside them.
pub const LIBRARY: &str = "libsemblance_runtime";

/// A profile that no user's Cargo configuration mentions.
const PROFILE: &str = "semblance";

pub struct Runtime<'a> {
    toolchain: &'a Toolchain,
    target: &'a str,
    library: Library,
    project: Project,
}

/// The part of Cargo's `compiler-artifact` message that we need.
#[derive(Deserialize)]
struct Artifact {
    target: ArtifactTarget,
    filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct ArtifactTarget {
    name: String,
    kind: Vec<String>,
}

impl<'a> Runtime<'a> {
    pub fn new(toolchain: &'a Toolchain, target: &'a str, library: Library) -> Self {
        Self { toolchain, target, library, project: Project::new("script", PROFILE, library) }
    }

    pub fn key(&self) -> Key {
        Key::of((self.project.key(), &self.toolchain.version, self.target, self.flags()))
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

    fn flags(&self) -> Vec<&'static str> {
        let mut flags = vec!["--cap-lints=allow"];
        // Code that is known to end up in an executable reaches its thread-locals, and with them the allocator's free
        // lists, at a fixed offset rather than through a call.
        if self.target.contains("-linux-") {
            flags.push("-Crelocation-model=pie");
        }
        flags
    }

    fn build(&self, workshop: &Workshop) -> Result {
        let folder = workshop.scratch;
        self.project.write(folder)?;
        files::write(&folder.join("src/lib.rs"), "")?;
        self.fetch(folder)?;

        let mut build = self.cargo("build", folder)?;
        build.args(["--offline", "--profile", PROFILE, "--message-format=json-render-diagnostics"]);
        let built = output_of(&mut build)?;
        if !built.status.success() {
            let problem = Problem::toolchain("Cargo could not build the Semblance runtime").with_detail(&built.stderr);
            return Err(problem.into());
        }
        let messages = built.stdout.split(|byte| *byte == b'\n');
        let mut artifacts = messages.filter_map(|line| serde_json::from_slice::<Artifact>(line).ok());
        artifacts.try_for_each(|artifact| artifact.move_libraries(workshop.output))
    }

    /// Gets the runtime's dependencies, without the network if it can. Installing `semblance` downloaded them, though
    /// perhaps in later versions than the pinned ones, and those are the last resort.
    fn fetch(&self, folder: &Path) -> Result {
        let fetch = |options: &[&str]| -> Result<Output> { output_of(self.cargo("fetch", folder)?.args(options)) };
        if fetch(&["--offline"])?.status.success() {
            return Ok(());
        }
        let online = fetch(&[])?;
        if online.status.success() {
            return Ok(());
        }
        if fs::remove_file(folder.join("Cargo.lock")).is_ok() && fetch(&["--offline"])?.status.success() {
            return Ok(());
        }
        let problem = Problem::toolchain("Cargo could not get the crates that the Semblance runtime depends on");
        Err(problem
            .with_detail(&online.stderr)
            .with_help("they are downloaded once; `semblance eval` needs none")
            .into())
    }

    /// The user's own Cargo configuration still names registries and proxies, but has no say in what is built.
    fn cargo(&self, action: &str, folder: &Path) -> Result<Command> {
        let mut cargo = self.toolchain.cargo()?;
        cargo.args([action, "--quiet", "--color=never", "--target", self.target]);
        cargo.arg("--manifest-path").arg(folder.join("Cargo.toml"));
        cargo.env("CARGO_ENCODED_RUSTFLAGS", self.flags().join("\x1f")).env("CARGO_INCREMENTAL", "0");
        cargo.env("CARGO_TARGET_DIR", folder.join("target"));
        cargo.env("CARGO_BUILD_BUILD_DIR", "{workspace-root}/target");
        cargo.env("RUSTC_WRAPPER", "").env("RUSTC_WORKSPACE_WRAPPER", "");
        Ok(cargo)
    }
}

impl Artifact {
    /// rustc reads the procedural macros that a library used, as well as the libraries.
    fn move_libraries(&self, output: &Path) -> Result {
        if self.target.kind.iter().any(|kind| kind == "custom-build") {
            return Ok(());
        }
        for file in &self.filenames {
            let name = match &*self.target.name {
                "semblance_runtime" => Path::new(LIBRARY).with_extension(file.extension().unwrap_or_default()),
                _ => file.file_name().unwrap_or_default().into(),
            };
            fs::rename(file, output.join(name)).cannot("move", file)?;
        }
        Ok(())
    }
}
