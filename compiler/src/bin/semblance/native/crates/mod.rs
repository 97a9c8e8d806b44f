//! Has Cargo build the crates that a script declares, apart from the runtime, so that they never make that rebuild.
//!
//! All scripts share one Cargo project, the bench, so a crate is compiled once however it is combined with others.
//! The libraries of each set of crates are then copied to a cache entry, which rustc can read while the bench is reused.

mod watched;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::SystemTime;

use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use serde::{Deserialize, Serialize};

pub use self::watched::Watched;
use super::cargo::{self, Artifact, Cargo, PROFILE};
use super::toolchain::{Toolchain, output_of};
use super::{joined, project};
use crate::cache::{Cache, Key, Shelf};
use crate::failure::{Context, Failure, Problem, Result};
use crate::files;
use crate::script::Translation;
use crate::terminal::{self, Progress};

/// A set of crates, built.
#[derive(Serialize, Deserialize)]
pub struct Crates {
    /// Of the cache entry that holds the libraries.
    pub key: Key,
    /// The sources of the crates that have a path.
    pub watched: Vec<Watched>,
    externs: Vec<Extern>,
    /// Where build scripts say that native libraries are, as rustc's `-L` takes it.
    linked_paths: Vec<String>,
    #[serde(skip)]
    folder: PathBuf,
}

/// A file of a crate that the script declares, and the name that its Rust knows the crate by.
#[derive(Serialize, Deserialize)]
struct Extern {
    name: String,
    file: PathBuf,
}

impl Crates {
    /// Nothing if the script declares none.
    pub fn of(script: &Translation, toolchain: &Toolchain, target: &str, cache: &Cache) -> Result<Option<Self>> {
        if script.crates.is_empty() {
            return Ok(None);
        }
        // The runtime may link a crate of the same version, and rustc must be able to tell the two copies apart.
        let flags = [cargo::library_flags(target), vec!["-Cmetadata=declared"]].concat();
        let manifest = project::bench_manifest(&script.crates)?;
        let platform = Key::of((&toolchain.version, target, &flags));
        let request = Key::of((platform, &manifest));
        let note = format!("declared-{request}");
        if let Some(crates) = Self::recall(cache, &note) {
            return Ok(Some(crates));
        }
        let _progress = Progress::start("Building the script's crates...");
        let bench = cache.bench(platform)?;
        // Another process may have done the work while we waited.
        if let Some(crates) = Self::recall(cache, &note) {
            return Ok(Some(crates));
        }
        let cargo = Cargo { toolchain, target, folder: &bench.folder, flags };
        let crates = Build::run(&cargo, &manifest, script)?.keep(request, cache)?;
        // Without the note the next build is slower, and no less right.
        if let Ok(contents) = serde_json::to_vec(&crates) {
            let _ = cache.write_note(&note, &contents);
        }
        Ok(Some(crates))
    }

    fn recall(cache: &Cache, note: &str) -> Option<Self> {
        let crates: Self = serde_json::from_slice(&cache.read_note(note)?).ok()?;
        crates.watched.iter().all(Watched::is_unchanged).then_some(())?;
        // Those that build scripts made are on the bench, which may have been trimmed.
        crates.linked_paths.iter().all(|path| is_present(path)).then_some(())?;
        Some(Self { folder: cache.get(Shelf::Crates, crates.key)?, ..crates })
    }

    pub fn add_to(&self, rustc: &mut Command) {
        rustc.arg(joined("-Ldependency=", &self.folder));
        rustc.args(self.linked_paths.iter().map(|path| format!("-L{path}")));
        let extern_option = |it: &Extern| joined(&format!("--extern={}=", it.name), &self.folder.join(&it.file));
        rustc.args(self.externs.iter().map(extern_option));
    }
}

/// The parts of `cargo metadata` that we need.
#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
    resolve: Resolve,
    /// The bench, as Cargo writes its path.
    workspace_root: PathBuf,
}

#[derive(Deserialize)]
struct Package {
    id: String,
    /// Absent for a crate that has a path.
    source: Option<String>,
    manifest_path: PathBuf,
}

#[derive(Deserialize)]
struct Resolve {
    root: String,
    nodes: Vec<Node>,
}

#[derive(Deserialize)]
struct Node {
    id: String,
    deps: Vec<Dependency>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    pkg: String,
}

/// Of Cargo's `build-script-executed` message.
#[derive(Deserialize)]
struct BuildScript {
    linked_paths: Vec<String>,
}

/// What Cargo has just left on the bench.
struct Build {
    metadata: Metadata,
    /// Those that rustc reads: libraries for the target, and procedural macros.
    artifacts: Vec<Artifact>,
    linked_paths: Vec<String>,
    watched: Vec<Watched>,
    lock: Vec<u8>,
}

impl Build {
    fn run(cargo: &Cargo, manifest: &str, script: &Translation) -> Result<Self> {
        let (started, lock) = (SystemTime::now(), cargo.folder.join("Cargo.lock"));
        files::write(&cargo.folder.join("Cargo.toml"), manifest)?;
        files::write(&cargo.folder.join("src/lib.rs"), "")?;
        let _ = fs::remove_file(&lock);
        let options = ["--format-version=1", "--filter-platform", cargo.target];
        let resolved = succeeded(cargo.offline_if_possible("metadata", &options)?, "get", script)?;
        let unreadable = |error| Problem::toolchain(format!("cannot read what `cargo metadata` says: {error}"));
        let metadata: Metadata = serde_json::from_slice(&resolved.stdout).map_err(unreadable)?;
        let built = succeeded(output_of(&mut cargo.build()?)?, "build", script)?;

        let for_target = metadata.workspace_root.join("target").join(cargo.target).join(PROFILE);
        let is_for_target = |it: &Artifact| it.filenames.iter().all(|file| file.starts_with(&for_target));
        let is_read =
            |it: &Artifact| it.package_id != metadata.resolve.root && (it.is_a("proc-macro") || is_for_target(it));
        let dep_info = for_target.join(format!("lib{}.d", project::BENCH));
        let mut sources = watched::listed_in(&fs::read_to_string(&dep_info).cannot("read", &dep_info)?);
        sources.extend(metadata.local_packages().flat_map(|package| watched::settings_of(&package.manifest_path)));
        // What build scripts generate is on the bench.
        sources.retain(|path| path.is_absolute() && !path.starts_with(&metadata.workspace_root));
        let linked_paths = cargo::messages(&built).flat_map(|script: BuildScript| script.linked_paths);
        Ok(Self {
            artifacts: cargo::messages(&built).filter(is_read).collect(),
            linked_paths: linked_paths.filter(|path| is_present(path)).collect(),
            watched: sources.into_iter().map(|path| Watched::since(started, path)).collect(),
            lock: fs::read(&lock).cannot("read", &lock)?,
            metadata,
        })
    }

    fn keep(self, request: Key, cache: &Cache) -> Result<Crates> {
        let key = Key::of((request, &self.lock, &self.watched));
        let folder = cache.get_or_make(Shelf::Crates, key, |workshop| {
            let mut files = self.artifacts.iter().flat_map(libraries);
            files
                .try_for_each(|file| fs::copy(file, workshop.output.join(name_of(file))).map(drop).cannot("copy", file))
        });
        // Cargo tells a change by its time, and misses one that brings an older file. It does notice a missing library.
        let is_local = |it: &&Artifact| self.metadata.local_packages().any(|package| package.id == it.package_id);
        self.artifacts.iter().filter(is_local).flat_map(libraries).for_each(|file| _ = fs::remove_file(file));

        let Resolve { root, nodes } = &self.metadata.resolve;
        let mut externs = Vec::new();
        for Dependency { name, pkg } in nodes.iter().filter(|node| node.id == *root).flat_map(|node| &node.deps) {
            let files = self.artifacts.iter().filter(|artifact| artifact.package_id == *pkg).flat_map(libraries);
            externs.extend(files.map(|file| Extern { name: name.clone(), file: name_of(file).into() }));
        }
        Ok(Crates { key, watched: self.watched, externs, linked_paths: self.linked_paths, folder: folder? })
    }
}

impl Metadata {
    fn local_packages(&self) -> impl Iterator<Item = &Package> {
        self.packages.iter().filter(|package| package.source.is_none() && package.id != self.resolve.root)
    }
}

/// Whether a folder for `-L` exists. Its kind may come first.
fn is_present(linked_path: &str) -> bool {
    let kinds = ["dependency=", "crate=", "native=", "framework=", "all="];
    Path::new(kinds.iter().find_map(|kind| linked_path.strip_prefix(kind)).unwrap_or(linked_path)).is_dir()
}

/// A crate may also be built as a library for C, which is of no use here.
fn libraries(artifact: &Artifact) -> impl Iterator<Item = &PathBuf> {
    let kinds = if artifact.is_a("proc-macro") { [std::env::consts::DLL_EXTENSION; 2] } else { ["rlib", "rmeta"] };
    artifact.filenames.iter().filter(move |file| kinds.iter().any(|kind| file.extension() == Some(kind.as_ref())))
}

fn name_of(file: &Path) -> OsString {
    file.file_name().unwrap_or_default().into()
}

/// Shows the declaration of the first crate that Cargo complains of, and then the complaint.
fn succeeded(output: Output, action: &str, script: &Translation) -> Result<Output> {
    if output.status.success() {
        return Ok(output);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let mention = |name: &str| ["`", " "].iter().filter_map(|end| complaint.find(&format!("`{name}{end}"))).min();
    let named = script.crates.iter().filter_map(|it| Some((mention(&it.name)?, it))).min_by_key(|(at, _)| *at);
    let (span, what) = match named {
        Some((_, declared)) => (declared.span, format!("the crate `{}`", declared.name)),
        None => (script.crates[0].span, "the crates that this program declares".to_owned()),
    };
    let error = Diagnostic::new(Severity::Error, "rust", span, format!("Cargo could not {action} {what}"));
    terminal::show_diagnostic(&error, &script.sources);
    terminal::show(complaint.trim_end());
    Err(Failure::Reported)
}
