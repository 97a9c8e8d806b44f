//! Finds the Rust compiler, paying no heed to the folder that we are run from.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use crate::cache::Key;
use crate::failure::{Problem, Result};

const HOW_TO_INSTALL: &str = "install Rust from https://rustup.rs, or run the script with `semblance eval`, \
                              which needs no toolchain";

/// The `rustc` that the environment asks for. Finding it starts no process.
pub struct Choice {
    rustc: PathBuf,
}

impl Choice {
    pub fn from_environment() -> Result<Self> {
        let named = env::var_os("RUSTC").filter(|name| !name.is_empty());
        let rustc = find_program(named.as_deref().unwrap_or("rustc".as_ref())).ok_or_else(|| {
            let message = match &named {
                Some(name) => format!("cannot find `{}`, the compiler that RUSTC names", name.display()),
                None => "cannot find `rustc`, the Rust compiler".into(),
            };
            Problem::toolchain(message).with_help(HOW_TO_INSTALL)
        })?;
        Ok(Self { rustc })
    }

    /// Changes with all that could lead to another compiler. Asking rustup would take longer than most scripts do.
    pub fn key(&self) -> Key {
        let rustup = env::var_os("RUSTUP_HOME").map(PathBuf::from).or_else(|| Some(dirs::home_dir()?.join(".rustup")));
        let settings = rustup.as_ref().and_then(|home| fs::read(home.join("settings.toml")).ok());
        Key::of((Key::of_installed(&self.rustc), env::var_os("RUSTUP_TOOLCHAIN"), rustup, settings))
    }

    pub fn resolve(&self) -> Result<Toolchain> {
        let sysroot = PathBuf::from(ask(&self.rustc, &["--print", "sysroot"])?);
        let behind_proxy = Some(tool_in(&sysroot, "rustc")).filter(|real| is_rustup(&self.rustc) && real.is_file());
        let rustc = behind_proxy.unwrap_or_else(|| self.rustc.clone());
        let version = ask(&rustc, &["-vV"])?;
        let field = |name: &str| {
            let unknown = || Problem::toolchain(format!("`{}` does not answer as rustc does", rustc.display()));
            version.lines().find_map(|line| line.strip_prefix(name)).map(String::from).ok_or_else(unknown)
        };
        let (release, host) = (field("release: ")?, field("host: ")?);
        let needed = env!("CARGO_PKG_RUST_VERSION");
        if numbers(&release) < numbers(needed) {
            let problem = Problem::toolchain(format!("Semblance needs Rust {needed} or later, and this is {release}"));
            return Err(problem.with_help("run `rustup update`, or pick a toolchain with RUSTUP_TOOLCHAIN").into());
        }
        Ok(Toolchain { rustc, sysroot, version, release, host })
    }
}

pub struct Toolchain {
    rustc: PathBuf,
    sysroot: PathBuf,
    /// All that `rustc -vV` prints. Libraries link only when it is the same.
    pub version: String,
    pub release: String,
    pub host: String,
}

impl Toolchain {
    /// A file that an upgrade of this toolchain replaces.
    pub fn witness(&self) -> PathBuf {
        tool_in(&self.sysroot, "rustc")
    }

    pub fn rustc(&self) -> Command {
        command(&self.rustc)
    }

    pub fn cargo(&self) -> Result<Command> {
        let own = Some(tool_in(&self.sysroot, "cargo")).filter(|cargo| cargo.is_file());
        let missing = || Problem::toolchain("cannot find `cargo`, which builds the runtime").with_help(HOW_TO_INSTALL);
        let mut cargo = command(&own.or_else(|| find_program("cargo".as_ref())).ok_or_else(missing)?);
        cargo.env("RUSTC", &self.rustc);
        Ok(cargo)
    }

    pub fn check_target(&self, target: &str) -> Result {
        let answer = output_of(self.rustc().args(["--print", "target-libdir", "--target", target]))?;
        let problem = if !answer.status.success() {
            Problem::toolchain(format!("rustc knows no target `{target}`"))
                .with_help("`rustc --print target-list` shows the targets")
        } else if !Path::new(String::from_utf8_lossy(&answer.stdout).trim_end()).is_dir() {
            Problem::toolchain(format!("Rust's standard library for `{target}` is not installed"))
                .with_help(format!("run `rustup target add {target}`"))
        } else {
            return Ok(());
        };
        Err(problem.into())
    }
}

pub fn output_of(command: &mut Command) -> Result<Output> {
    command.output().map_err(|error| {
        Problem::toolchain(format!("cannot run `{}`: {error}", command.get_program().display())).into()
    })
}

/// Cargo and rustup look for settings in the current folder and all above it, so tools start in the topmost one.
fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(program.ancestors().last().unwrap_or(program)).stdin(Stdio::null());
    // The user means these from the folder that we were run in.
    for name in ["CARGO_HOME", "RUSTUP_HOME", "TMPDIR"] {
        if let Some(folder) = env::var_os(name).and_then(|folder| std::path::absolute(folder).ok()) {
            command.env(name, folder);
        }
    }
    command
}

fn ask(rustc: &Path, arguments: &[&str]) -> Result<String> {
    let answer = output_of(command(rustc).args(arguments))?;
    if !answer.status.success() {
        let problem = Problem::toolchain(format!("`{}` does not work", rustc.display()));
        return Err(problem.with_detail(&answer.stderr).with_help(HOW_TO_INSTALL).into());
    }
    Ok(String::from_utf8_lossy(&answer.stdout).trim_end().into())
}

/// The absolute path of a program, which is looked for as a shell would.
pub fn find_program(name: &OsStr) -> Option<PathBuf> {
    std::path::absolute(which::which(name).ok()?).ok()
}

fn tool_in(sysroot: &Path, name: &str) -> PathBuf {
    sysroot.join("bin").join(name).with_extension(env::consts::EXE_EXTENSION)
}

/// rustup installs itself under the name of each tool, as a link or a copy.
fn is_rustup(program: &Path) -> bool {
    let size = |path: &Path| fs::metadata(path).ok().map(|file| file.len());
    size(program) == size(&program.with_file_name("rustup").with_extension(env::consts::EXE_EXTENSION))
}

fn numbers(release: &str) -> Vec<u32> {
    release.split(['.', '-']).map_while(|number| number.parse().ok()).collect()
}
