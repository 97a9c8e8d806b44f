//! `semblance run`: starts a script's cached executable, compiling it first if anything changed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use semblance_runtime::__private::diagnostic::Severity;
use serde::{Deserialize, Serialize};

use crate::cache::{Cache, Key};
use crate::failure::{Context, Result};
use crate::messages::Messages;
use crate::native::toolchain::Choice;
use crate::native::{self, Executable, Options, Watched};
use crate::script::{Included, Script};

/// What a script was last compiled to, and from. With it an unchanged script needs neither translating nor rustc.
/// Its name covers what is known beforehand; it holds what only compiling finds out.
#[derive(Serialize, Deserialize)]
struct Receipt {
    executable: Key,
    included: Vec<Included>,
    watched: Vec<Watched>,
    compiler: PathBuf,
    compiler_key: Key,
}

pub fn run(file: &Path, folders: &[PathBuf], options: Options, arguments: &[OsString]) -> Result<ExitCode> {
    let executable = up_to_date(&Script::read(file, folders)?, file, options)?;
    let mut command = Command::new(&executable.path);
    hand_over(command.args(arguments), file).cannot("run", &executable.path)
}

pub fn up_to_date(script: &Script, file: &Path, options: Options) -> Result<Executable> {
    let (choice, cache) = (Choice::from_environment()?, Cache::open()?);
    // Two builds of one version can translate differently, so our own executable counts as well.
    let ourselves = (env!("CARGO_PKG_VERSION"), env::current_exe().ok().map(|path| Key::of_installed(&path)));
    // A receipt from a run that allowed warnings does not show that there are none.
    let settings = (choice.key(), options, Messages::chosen().deny_warnings);
    let name = format!("receipt-{}", Key::of((script, fs::canonicalize(file).ok(), settings, ourselves)));
    if let Some(executable) = redeem(&cache, &name) {
        return Ok(executable);
    }

    let translation = script.translate(Severity::Error)?;
    let toolchain = choice.resolve()?;
    let compiler = toolchain.witness();
    let compiler_key = Key::of_installed(&compiler);
    let executable = native::compile(&translation, options, &toolchain, &cache)?;
    let receipt = Receipt {
        executable: executable.key,
        included: translation.included,
        watched: executable.watched.clone(),
        compiler,
        compiler_key,
    };
    // Without a receipt the next run is slower, and no less right.
    if let Ok(receipt) = serde_json::to_vec(&receipt) {
        let _ = cache.write_note(&name, &receipt);
    }
    Ok(executable)
}

fn redeem(cache: &Cache, name: &str) -> Option<Executable> {
    let receipt: Receipt = serde_json::from_slice(&cache.read_note(name)?).ok()?;
    let is_current = Key::of_installed(&receipt.compiler) == receipt.compiler_key
        && receipt.included.iter().all(Included::is_unchanged)
        && receipt.watched.iter().all(Watched::is_unchanged);
    is_current.then(|| Executable::cached(cache, receipt.executable, receipt.watched))?
}

/// The script takes over this process, so that signals and the exit status are its own.
#[cfg(unix)]
fn hand_over(command: &mut Command, file: &Path) -> std::io::Result<ExitCode> {
    use std::os::unix::process::CommandExt;
    Err(command.arg0(file).exec())
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command, _: &Path) -> std::io::Result<ExitCode> {
    // `ExitCode` holds only a byte, and a status here has four.
    std::process::exit(command.status()?.code().unwrap_or(1))
}
