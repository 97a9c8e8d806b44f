//! Turns generated Rust into an executable, with one call of rustc against the cached runtime.

mod cargo;
mod crates;
pub mod project;
mod rejection;
mod runtime;
pub mod toolchain;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use self::crates::Crates;
pub use self::crates::Watched;
use self::project::Library;
use self::runtime::Runtime;
use self::toolchain::{Toolchain, find_program, output_of};
use crate::cache::{Cache, Key, Shelf};
use crate::failure::{Context, Result};
use crate::files;
use crate::script::Translation;

const OPTIMISED: &[&str] = &["-Copt-level=3", "-Cstrip=symbols"];
const OPTIMISED_WITH_NAMES: &[&str] = &["-Copt-level=3", "-Cdebuginfo=line-tables-only"];
/// From this many bytes of Rust on, its modules are optimised in parallel.
const LARGE: usize = 100_000;
const WHOLE: &[&str] = &["-Ccodegen-units=1"];
const IN_PARALLEL: &[&str] = &["-Ccodegen-units=64", "-Clto=off"];
const DEBUG: &[&str] = &["-Copt-level=0", "-Cdebuginfo=2", "-Cdebug-assertions=off"];
const ALWAYS: &[&str] = &["--crate-name=script", "--edition", project::EDITION, "-Cpanic=abort"];

#[derive(Clone, Copy, Default, Hash)]
pub struct Options<'a> {
    /// The toolchain's own platform, if none.
    pub target: Option<&'a str>,
    pub debug: bool,
    /// Bypasses the runtime's free lists, so that a memory checker sees every block.
    pub system_heap: bool,
}

impl Options<'_> {
    fn flags(&self) -> &'static [&'static str] {
        match self {
            Self { debug: true, .. } => DEBUG,
            Self { system_heap: true, .. } => OPTIMISED_WITH_NAMES,
            _ => OPTIMISED,
        }
    }

    /// Of an executable's file name, with its dot.
    pub fn suffix(&self) -> &'static str {
        match self.target {
            Some(target) if target.contains("-windows") => ".exe",
            Some(_) => "",
            None => env::consts::EXE_SUFFIX,
        }
    }

    fn file_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!("script{}", self.suffix()))
    }
}

/// A compiled script in the cache.
pub struct Executable {
    pub key: Key,
    pub path: PathBuf,
    /// The sources of the crates in it that have a path.
    pub watched: Vec<Watched>,
}

impl Executable {
    /// One that was compiled earlier for this platform, if it is still there.
    pub fn cached(cache: &Cache, key: Key, watched: Vec<Watched>) -> Option<Self> {
        Some(Self { key, path: Options::default().file_in(&cache.get(Shelf::Script, key)?), watched })
    }
}

pub fn compile(script: &Translation, options: Options, toolchain: &Toolchain, cache: &Cache) -> Result<Executable> {
    if let Some(target) = options.target {
        toolchain.check_target(target)?;
    }
    let target = options.target.unwrap_or(&toolchain.host);
    // Size is no concern when looking for faults, so one runtime serves every script.
    let library = if options.system_heap { Library::Full } else { script.library };
    let (rust, runtime) = (&script.rust, Runtime::new(toolchain, target, library, options.system_heap)?);
    let crates = Crates::of(script, toolchain, target, cache)?;
    let mut rustc = toolchain.rustc();
    rustc.args(ALWAYS).args(options.flags()).args(["--target", target]);
    rustc.args(if rust.len() < LARGE { WHOLE } else { IN_PARALLEL });
    // Lints that are errors by default find real faults in Rust that a person wrote.
    rustc.args(script.origins.is_empty().then_some("--cap-lints=allow"));
    rustc.args(linker(target).map(|linker| joined("-Clinker=", &linker)));

    let key =
        Key::of((rust, runtime.key(), crates.as_ref().map(|crates| crates.key), rustc.get_args().collect::<Vec<_>>()));
    let entry = cache.get_or_make(Shelf::Script, key, |workshop| {
        let libraries = runtime.libraries(cache)?;
        // A debugger needs the Rust, so then it stays in the entry.
        let (folder, lasting) = if options.flags() == OPTIMISED {
            (workshop.scratch, None)
        } else {
            (workshop.output, Some(workshop.destination))
        };
        // What the executable and rustc's messages call the folder. rustc splits the option at its last `=`.
        let shown = lasting.filter(|path| !path.to_string_lossy().contains('=')).unwrap_or(Path::new(""));
        let mut remap = joined("--remap-path-prefix=", folder);
        remap.push(joined("=", shown));
        let main = folder.join("main.rs");
        files::write(&main, rust)?;
        let executable = options.file_in(workshop.scratch);
        add_files(rustc.arg(remap), &main, &libraries).arg("-o").arg(&executable);
        crates.iter().for_each(|crates| crates.add_to(&mut rustc));
        let compiled = output_of(rustc.arg("--error-format=json"))?;
        if !compiled.status.success() {
            let keep_rust = || cache.write_file(&format!("rejected-{key}.rs"), rust.as_bytes()).ok();
            return Err(rejection::explain(&compiled, script, &shown.join("main.rs"), keep_rust));
        }
        fs::rename(&executable, options.file_in(workshop.output)).cannot("move", &executable)
    })?;
    let watched = crates.map(|crates| crates.watched).unwrap_or_default();
    Ok(Executable { key, path: options.file_in(&entry), watched })
}

fn add_files<'c>(rustc: &'c mut Command, main: &Path, libraries: &Path) -> &'c mut Command {
    rustc.arg(joined("-Ldependency=", libraries));
    let runtime = ["rlib", "rmeta"].map(|extension| libraries.join(runtime::LIBRARY).with_extension(extension));
    let externs = runtime.iter().filter(|file| file.exists()).map(|file| joined("--extern=semblance_runtime=", file));
    rustc.args(externs).arg(main)
}

/// The linker for a target is named as it is for Cargo.
fn linker(target: &str) -> Option<PathBuf> {
    let name = env::var_os(format!("CARGO_TARGET_{}_LINKER", target.to_uppercase().replace(['-', '.'], "_")))?;
    Some(find_program(&name).unwrap_or_else(|| name.into()))
}

fn joined(option: &str, path: &Path) -> OsString {
    let mut joined = OsString::from(option);
    joined.push(path);
    joined
}
