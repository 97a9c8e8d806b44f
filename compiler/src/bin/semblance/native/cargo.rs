//! Runs Cargo on a project of our own, and reads what it says that it built.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::toolchain::{Toolchain, output_of};
use crate::failure::Result;

/// A profile that no user's Cargo configuration mentions.
pub const PROFILE: &str = "semblance";

pub struct Cargo<'a> {
    pub toolchain: &'a Toolchain,
    pub target: &'a str,
    /// The project's. What is built goes into `target` there.
    pub folder: &'a Path,
    pub flags: Vec<&'static str>,
}

/// The part of Cargo's `compiler-artifact` message that we need.
#[derive(Deserialize)]
pub struct Artifact {
    pub package_id: String,
    pub target: ArtifactTarget,
    pub filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
pub struct ArtifactTarget {
    pub name: String,
    kind: Vec<String>,
}

impl Artifact {
    pub fn is_a(&self, kind: &str) -> bool {
        self.target.kind.iter().any(|own| own == kind)
    }
}

/// For rustc, as it compiles libraries that scripts link.
pub fn library_flags(target: &str) -> Vec<&'static str> {
    let mut flags = vec!["--cap-lints=allow"];
    // Code that is known to end up in an executable reaches its thread-locals, and with them the allocator's free
    // lists, at a fixed offset rather than through a call.
    if target.contains("-linux-") {
        flags.push("-Crelocation-model=pie");
    }
    flags
}

impl Cargo<'_> {
    /// The user's own Cargo configuration still names registries and proxies, but has no say in what is built.
    pub fn command(&self, action: &str) -> Result<Command> {
        let mut cargo = self.toolchain.cargo()?;
        cargo.args([action, "--quiet", "--color=never"]).arg("--manifest-path").arg(self.folder.join("Cargo.toml"));
        cargo.env("CARGO_ENCODED_RUSTFLAGS", self.flags.join("\x1f")).env("CARGO_INCREMENTAL", "0");
        cargo.env("CARGO_TARGET_DIR", self.folder.join("target"));
        cargo.env("CARGO_BUILD_BUILD_DIR", "{workspace-root}/target");
        cargo.env("CARGO_BUILD_DEP_INFO_BASEDIR", self.folder);
        cargo.env("RUSTC_WRAPPER", "").env("RUSTC_WORKSPACE_WRAPPER", "");
        if !has_home() {
            cargo.env("CARGO_HOME", self.folder.join("cargo-home"));
        }
        Ok(cargo)
    }

    /// Uses the network only if it cannot do without.
    pub fn offline_if_possible(&self, action: &str, options: &[&str]) -> Result<Output> {
        let offline = output_of(self.command(action)?.args(options).arg("--offline"))?;
        if offline.status.success() { Ok(offline) } else { output_of(self.command(action)?.args(options)) }
    }

    pub fn build(&self) -> Result<Command> {
        let mut build = self.command("build")?;
        build.args(["--target", self.target, "--profile", PROFILE, "--message-format=json-render-diagnostics"]);
        Ok(build)
    }
}

/// Whether Cargo has a place for its downloads, which it lacks where the user's home is missing or read-only.
fn has_home() -> bool {
    let usual = || dirs::home_dir().map(|home| home.join(".cargo"));
    env::var_os("CARGO_HOME").is_some_and(|named| !named.is_empty())
        || usual().is_some_and(|folder| fs::create_dir(&folder).is_ok() || folder.is_dir())
}

/// The messages of a build that have the given shape.
pub fn messages<M: DeserializeOwned>(built: &Output) -> impl Iterator<Item = M> {
    built.stdout.split(|byte| *byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok())
}
