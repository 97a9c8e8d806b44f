//! A Cargo project that holds its own copy of the runtime. `emit --crate` writes one, and the cache builds one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use semblance_runtime::__private::ir::RustCrate;
use semblance_runtime::__private::own_source;
use toml::{Table, Value, toml};

use super::cargo::PROFILE;
use crate::cache::Key;
use crate::failure::{Context, Problem, Result};
use crate::files;

/// The runtime's package, and the folder of its copy.
pub const RUNTIME: &str = "semblance-runtime";
/// The package through which the crates that scripts declare are built.
pub const BENCH: &str = "semblance_script";
pub const EDITION: &str = "2024";

/// The first line of the manifest, by which a project is known to be ours to overwrite.
pub const MARK: &str = "# Written by `semblance emit`, which replaces this project when run again.\n";

/// How much of the library a runtime has. There are only two kinds, so that a machine builds at most two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    /// All that needs none of the optional crates.
    Plain,
    Full,
}

pub struct Project {
    manifest: String,
    runtime_manifest: String,
    lock: String,
}

impl Project {
    /// The package's name is as near to `name` as Cargo allows. `profile` is built with the settings that scripts get.
    pub fn new(name: &str, profile: &str, library: Library, crates: &[RustCrate]) -> Result<Self> {
        let pinned = pinned_packages();
        let name = package_name(name, pinned.iter().map(name_of).chain(crates.iter().map(|it| &*it.name)));
        let mut dependencies = Table::from_iter([(RUNTIME.into(), runtime_dependency(library).into())]);
        dependencies.extend(declared(crates)?);
        Ok(Self {
            manifest: format!("{MARK}{}", manifest(&name, dependencies, profile, settings())),
            runtime_manifest: runtime_manifest().to_string(),
            lock: lock(&name, pinned).to_string(),
        })
    }

    pub fn key(&self) -> Key {
        Key::of((own_source::HASH, &self.manifest, &self.runtime_manifest, &self.lock))
    }

    /// Writes everything but the project's own `src`. The manifest comes first, since it marks the folder as ours.
    pub fn write(&self, folder: &Path) -> Result {
        files::write(&folder.join("Cargo.toml"), &self.manifest)?;
        files::write(&folder.join("Cargo.lock"), &self.lock)?;
        let runtime = folder.join(RUNTIME);
        // The files of another version would clash, as `a.rs` does with `a/mod.rs`.
        if runtime.exists() {
            std::fs::remove_dir_all(&runtime).cannot("replace", &runtime)?;
        }
        files::write(&runtime.join("Cargo.toml"), &self.runtime_manifest)?;
        own_source::FILES.iter().try_for_each(|(path, contents)| files::write(&runtime.join(path), contents))
    }
}

fn package(name: &str) -> Table {
    toml! {
        name = name
        version = (env!("CARGO_PKG_VERSION"))
        edition = EDITION
        rust-version = (env!("CARGO_PKG_RUST_VERSION"))
        publish = false
    }
}

/// Every setting is spelled out, so that none is inherited from what the user configured for `release`.
fn settings() -> Table {
    toml! {
        opt-level = 3
        codegen-units = 1
        panic = "abort"
        lto = false
        debug = false
        debug-assertions = false
        overflow-checks = false
        strip = true
    }
}

fn manifest(name: &str, dependencies: Table, profile: &str, mut settings: Table) -> Table {
    if profile != "release" {
        settings.insert("inherits".into(), "release".into());
    }
    let profiles = Table::from_iter([(profile.into(), settings.into())]);
    toml! {
        package = (package(name))
        dependencies = dependencies
        profile = profiles
        // Its own workspace, wherever it lies. Were the runtime a member, its optional crates would be fetched too.
        workspace = { exclude = [RUNTIME] }
    }
}

/// The manifest of a project that depends on a script's crates and on nothing else.
pub fn bench_manifest(crates: &[RustCrate]) -> Result<String> {
    let mut settings = settings();
    // Any difference from the runtime's settings keeps rustc from confusing the procedural macros of the two.
    settings.insert("build-override".into(), toml! { codegen-units = 64 }.into());
    Ok(manifest(BENCH, declared(crates)?, PROFILE, settings).to_string())
}

fn runtime_dependency(library: Library) -> Table {
    let mut runtime = toml! {
        path = RUNTIME
        default-features = false
    };
    if library == Library::Full {
        runtime.insert("features".into(), vec!["full"].into());
    }
    runtime
}

/// The same table for the same crates, in whatever order they are declared and from whatever folder.
fn declared(crates: &[RustCrate]) -> Result<Table> {
    let mut dependencies = BTreeMap::new();
    for RustCrate { name, version, features, path, .. } in crates {
        let mut dependency = Table::new();
        dependency.extend(version.as_deref().map(|version| ("version".into(), version.into())));
        if !features.is_empty() {
            let features: BTreeSet<&str> = features.iter().map(String::as_str).collect();
            dependency.insert("features".into(), Vec::from_iter(features).into());
        }
        if let Some(path) = path {
            let folder = Path::new(".").join(path);
            // A canonical path on Windows starts with `\\?\`, after which rustc cannot follow a `/` or a `..`.
            let folder = if cfg!(windows) { std::path::absolute(folder) } else { folder.canonicalize() };
            let folder = folder.cannot("find", path)?;
            // Cargo lists a crate's sources in lines.
            let text = folder.to_str().filter(|text| !text.contains(char::is_control));
            let text = text.ok_or_else(|| {
                Problem::io("use", &folder, "Cargo needs a path in UTF-8, without control characters")
            })?;
            dependency.insert("path".into(), text.into());
        }
        dependencies.insert(name.clone(), dependency.into());
    }
    Ok(dependencies.into_iter().collect())
}

/// The runtime's manifest, less all that only makes sense in its workspace.
fn runtime_manifest() -> Table {
    let mut manifest: Table = own_source::MANIFEST.parse().expect("Cargo has read this manifest");
    manifest.retain(|key, _| ["dependencies", "features", "target"].contains(&key));
    let mut package = package(RUNTIME);
    package.insert("license".into(), env!("CARGO_PKG_LICENSE").into());
    // Cargo hides a registry crate's warnings but not a copy's, and they are no concern of the user's.
    let mut copy = toml! {
        package = package
        lints = { rust = { warnings = "allow" } }
    };
    copy.extend(manifest);
    copy
}

/// The lock file's entries for the runtime and all that it depends on.
fn pinned_packages() -> Vec<Value> {
    let lock: Table = own_source::LOCK.parse().expect("Cargo has read this lock file");
    let packages = items(lock.get("package"));
    let mut reached = BTreeSet::from([RUNTIME]);
    let mut waiting = vec![RUNTIME];
    while let Some(name) = waiting.pop() {
        let versions = packages.iter().filter(|package| name_of(package) == name);
        let dependencies = versions.flat_map(|package| items(package.get("dependencies")));
        // A dependency is its name, followed by its version where there are several.
        let names = dependencies.filter_map(|dependency| dependency.as_str()?.split(' ').next());
        waiting.extend(names.filter(|name| reached.insert(name)));
    }
    packages.iter().filter(|package| reached.contains(name_of(package))).cloned().collect()
}

fn lock(name: &str, mut packages: Vec<Value>) -> Table {
    let own = toml! {
        name = name
        version = (env!("CARGO_PKG_VERSION"))
        dependencies = [RUNTIME]
    };
    packages.push(own.into());
    toml! {
        version = 4
        package = packages
    }
}

fn items(array: Option<&Value>) -> &[Value] {
    array.and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

fn name_of(package: &Value) -> &str {
    package.get("name").and_then(Value::as_str).unwrap_or_default()
}

fn package_name<'a>(wanted: &str, packages: impl Iterator<Item = &'a str>) -> String {
    let words = wanted.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    // Cargo makes longer file names from it.
    let name: String = words.collect::<Vec<_>>().join("-").chars().take(64).collect();
    // Cargo's own folders, the devices of Windows, and the libraries that every crate links.
    let reserved = ["build", "deps", "examples", "incremental", "aux", "con", "nul", "prn", "core", "std", RUNTIME];
    // Many file systems ignore case.
    let plain = |name: &str| name.replace('_', "-").to_ascii_lowercase();
    let is_taken = reserved.into_iter().chain(packages).any(|taken| plain(taken) == plain(&name));
    match name.chars().next() {
        None => "script".into(),
        Some(first) if is_taken || !first.is_ascii_alphabetic() => format!("script-{name}"),
        Some(_) => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_file_name_gives_a_package_name() {
        let cases = [
            ("word-count", "word-count"),
            ("my \"best\"\n[one]", "my-best-one"),
            ("2048", "script-2048"),
            ("build", "script-build"),
            ("num_bigint", "script-num_bigint"),
            ("日本", "script"),
            ("Deps", "script-Deps"),
            ("nul", "script-nul"),
            (&"x".repeat(250), &"x".repeat(64)),
        ];
        for (file, package) in cases {
            assert_eq!(package_name(file, pinned_packages().iter().map(name_of)), package);
        }
    }

    #[test]
    fn the_runtimes_dependencies_are_pinned_and_ours_are_left_out() {
        let pinned = pinned_packages();
        let is_pinned = |name| pinned.iter().any(|package| name_of(package) == name);
        assert!(is_pinned("num-bigint") && is_pinned("autocfg") && !is_pinned("clap"));
    }

    #[test]
    fn no_text_breaks_out_of_its_place_in_a_manifest() {
        let text = "\"\"\"'\n[patch]\\";
        let (name, version, features) = (text.into(), Some(text.into()), vec![text.into()]);
        let odd = RustCrate { name, version, features, path: None, span: Default::default() };
        let manifest: Table = bench_manifest(&[odd]).unwrap().parse().unwrap();
        assert_eq!(manifest["dependencies"][text], toml! { version = text features = [text] }.into());
        assert!(!manifest.contains_key("patch"));
    }

    #[test]
    fn the_runtimes_manifest_needs_nothing_from_its_workspace() {
        let manifest = runtime_manifest().to_string();
        assert!(!manifest.contains("workspace =") && !manifest.contains("path ="), "{manifest}");
    }
}
