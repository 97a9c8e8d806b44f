//! `semblance build`: compiles a script and delivers the executable.

use std::fs;
use std::path::{Path, PathBuf};

use semblance_runtime::__private::diagnostic::Severity;

use crate::arguments::Build;
use crate::cache::Cache;
use crate::failure::{Context, Problem, Result};
use crate::files::{self, Mode};
use crate::native::toolchain::Choice;
use crate::native::{self, Options, Watched};
use crate::script::Script;

pub fn build(arguments: &Build, folders: &[PathBuf]) -> Result {
    let options =
        Options { target: arguments.target.as_deref(), debug: arguments.debug, system_heap: arguments.system_heap };
    let script = Script::read(&arguments.file, folders)?;
    let translation = script.translate(Severity::Warning)?;
    let output = arguments.output.clone().unwrap_or_else(|| {
        let mut name = script.stem().to_owned();
        name.push(options.suffix());
        name.into()
    });
    // Before the wait for rustc.
    destination(&output, script.made_from(&translation))?;

    let (toolchain, cache) = (Choice::from_environment()?.resolve()?, Cache::open()?);
    let executable = native::compile(&translation, options, &toolchain, &cache)?;
    let destination = destination(&output, executable.watched.iter().map(Watched::path))?;
    let contents = fs::read(&executable.path).cannot("read", &executable.path)?;
    // A device or a pipe is written to. Renaming a file over it would destroy it.
    let is_special = fs::metadata(&destination).is_ok_and(|file| !file.is_file());
    let written = if is_special {
        fs::write(&destination, contents)
    } else {
        files::replace(&destination, &contents, Mode::Executable)
    };
    written.cannot("write", &output)
}

/// The file that `output` stands for, once it is known to be a fit place for an executable.
fn destination<'a>(output: &Path, mut sources: impl Iterator<Item = &'a Path>) -> Result<PathBuf> {
    let resolved = fs::canonicalize(output).unwrap_or_else(|_| output.into());
    let is_named_as_script = |path: &Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("smbl"));
    let is_script = resolved.exists() && (is_named_as_script(output) || is_named_as_script(&resolved));
    let objection = if is_script || sources.any(|source| files::is_same_file(source, &resolved)) {
        "that would overwrite a source file"
    } else if resolved.is_dir() {
        "it is a folder"
    } else if !files::folder_of(&resolved).is_dir() {
        "its folder does not exist"
    } else {
        return Ok(resolved);
    };
    Err(Problem::io("write the executable to", output, objection).with_help("name another file with `-o`").into())
}
