//! Turns generated Rust into an executable, with one call of rustc against the cached runtime.

pub mod project;
mod runtime;
pub mod toolchain;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use serde::Deserialize;

use self::runtime::Runtime;
use self::toolchain::{Toolchain, find_program, output_of};
use crate::cache::{Cache, Key, Shelf, Workshop};
use crate::failure::{Context, Problem, Result};
use crate::files;
use crate::script::Translation;

const OPTIMISED: &[&str] = &["-Copt-level=3", "-Cstrip=symbols"];
/// From this many bytes of Rust on, its modules are optimised in parallel.
const LARGE: usize = 100_000;
const WHOLE: &[&str] = &["-Ccodegen-units=1"];
const IN_PARALLEL: &[&str] = &["-Ccodegen-units=64", "-Clto=off"];
const DEBUG: &[&str] = &["-Copt-level=0", "-Cdebuginfo=2", "-Cdebug-assertions=off"];
const ALWAYS: &[&str] = &["--crate-name=script", "--edition", project::EDITION, "-Cpanic=abort", "--cap-lints=allow"];

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// The toolchain's own platform, if none.
    pub target: Option<&'a str>,
    pub debug: bool,
}

impl Options<'_> {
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
}

impl Executable {
    /// One that was compiled earlier with the default options, if it is still there.
    pub fn cached(cache: &Cache, key: Key) -> Option<Self> {
        Some(Self { key, path: Options::default().file_in(&cache.get(Shelf::Script, key)?) })
    }
}

pub fn compile(script: &Translation, options: Options, toolchain: &Toolchain, cache: &Cache) -> Result<Executable> {
    if let Some(target) = options.target {
        toolchain.check_target(target)?;
    }
    let target = options.target.unwrap_or(&toolchain.host);
    let (rust, runtime) = (&script.rust, Runtime::new(toolchain, target, script.library));
    let mut rustc = toolchain.rustc();
    rustc.args(ALWAYS).args(if options.debug { DEBUG } else { OPTIMISED }).args(["--target", target]);
    rustc.args(if rust.len() < LARGE { WHOLE } else { IN_PARALLEL });
    rustc.args(linker(target).map(|linker| joined("-Clinker=", &linker)));

    let key = Key::of((rust, runtime.key(), rustc.get_args().collect::<Vec<_>>()));
    let entry = cache.get_or_make(Shelf::Script, key, |workshop| {
        let libraries = runtime.libraries(cache)?;
        // A debugger needs the Rust, so then it stays in the entry.
        let main = if options.debug { workshop.output } else { workshop.scratch }.join("main.rs");
        files::write(&main, rust)?;
        let executable = options.file_in(workshop.scratch);
        add_files(&mut rustc, &main, &libraries, workshop).arg("-o").arg(&executable);
        let compiled = output_of(rustc.arg("--error-format=json"))?;
        if !compiled.status.success() {
            let keep_rust = || cache.write_note(&format!("rejected-{key}.rs"), rust.as_bytes()).ok();
            return Err(explain(&compiled, keep_rust).into());
        }
        fs::rename(&executable, options.file_in(workshop.output)).cannot("move", &executable)
    })?;
    Ok(Executable { key, path: options.file_in(&entry) })
}

fn add_files<'c>(rustc: &'c mut Command, main: &Path, libraries: &Path, workshop: &Workshop) -> &'c mut Command {
    let mut remap = joined("--remap-path-prefix=", workshop.output);
    remap.push(joined("=", workshop.destination));
    rustc.arg(remap).arg(joined("-Ldependency=", libraries));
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

/// The part of rustc's JSON diagnostic that we need.
#[derive(Deserialize)]
struct Message {
    level: String,
    rendered: String,
    spans: Vec<serde::de::IgnoredAny>,
}

/// An error with a place in the generated code is our fault. Others, such as a missing linker or a full disk, are not.
fn explain(compiled: &Output, keep_rust: impl FnOnce() -> Option<PathBuf>) -> Problem {
    const SHOWN_LINES: usize = 60;
    let mut is_our_fault = false;
    let mut detail = String::new();
    for line in String::from_utf8_lossy(&compiled.stderr).split_inclusive('\n') {
        match serde_json::from_str::<Message>(line) {
            Ok(message) => {
                is_our_fault |= message.level == "error" && !message.spans.is_empty();
                detail += &message.rendered;
            }
            Err(_) => detail += line,
        }
    }
    let problem = if is_our_fault {
        let file = keep_rust().map_or("what `semblance emit` prints".into(), |path| format!("`{}`", path.display()));
        Problem::new("internal", "rustc rejected the generated code; this is a bug in Semblance, not in your script")
            .with_help(format!("please report it with {file}; meanwhile `semblance eval` runs the script"))
    } else {
        Problem::toolchain(format!("rustc could not make the executable ({})", compiled.status))
    };
    problem.with_detail(detail.split_inclusive('\n').take(SHOWN_LINES).collect::<String>().as_bytes())
}
