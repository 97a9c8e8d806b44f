//! `semblance fmt`: rewriting or checking files.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::{stack, syntax};

use super::encoding::encode_like;
use super::{Refusal, restyle};
use crate::failure::{Context, Failure, Problem, Result};
use crate::{files, terminal};

/// Goes on after a file that fails, and fails at the end.
pub fn run(paths: &[PathBuf], check: bool) -> Result {
    stack::on_large_stack(|| {
        let mut job = Job { check, has_failed: false };
        for path in files::scripts_in(paths)? {
            let outcome = if path == Path::new("-") { job.standard_input() } else { job.file(&path) };
            job.report(outcome);
        }
        if job.has_failed { Err(Failure::Reported) } else { Ok(()) }
    })
}

struct Job {
    check: bool,
    has_failed: bool,
}

impl Job {
    fn report(&mut self, outcome: Result) {
        if let Err(Failure::Problem(problem)) = &outcome {
            terminal::show_problem(problem);
        }
        self.has_failed |= outcome.is_err();
    }

    fn file(&self, path: &Path) -> Result {
        match self.changed(path, &fs::read(path).cannot("read", path)?)? {
            Some(bytes) => rewrite(path, &bytes).cannot("write", path),
            None => Ok(()),
        }
    }

    fn standard_input(&self) -> Result {
        let (name, mut bytes) = (Path::new("<stdin>"), Vec::new());
        io::stdin().read_to_end(&mut bytes).cannot("read", name)?;
        let changed = self.changed(name, &bytes)?;
        if self.check { Ok(()) } else { terminal::print_bytes(&changed.unwrap_or(bytes)) }
    }

    /// What a file should hold, if that is not what it holds. In a check, that is a failure.
    fn changed(&self, path: &Path, bytes: &[u8]) -> Result<Option<Vec<u8>>> {
        let name = path.to_string_lossy();
        let text = syntax::decode(bytes).map_err(|error| {
            terminal::show_diagnostic(&error.diagnostic(0), &[Arc::new(Source::new(&*name, error.lossy))]);
            Failure::Reported
        })?;
        match restyle(&text) {
            Ok(styled) if styled == text => Ok(None),
            Ok(styled) if self.check => {
                let same = text.bytes().zip(styled.bytes()).take_while(|(old, new)| old == new);
                let line = same.filter(|&(byte, _)| byte == b'\n').count() + 1;
                terminal::print(&format!("{name}:{line}: not formatted\n"))?;
                Err(Failure::Reported)
            }
            Ok(styled) => Ok(Some(encode_like(bytes, &styled))),
            Err(Refusal::Unreadable(errors)) => {
                let sources = [Arc::new(Source::new(&*name, text))];
                errors.iter().for_each(|error| terminal::show_diagnostic(error, &sources));
                Err(Failure::Reported)
            }
            Err(Refusal::Altered) => {
                let problem = Problem::new("internal", format!("formatting would change what `{name}` reads as"));
                Err(problem.with_help("it is left as it is; please report this bug with the file").into())
            }
        }
    }
}

/// Replaces in one step the file that a path leads to, keeping its permissions.
fn rewrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut partial = tempfile::Builder::new().prefix(files::PARTIAL).tempfile_in(files::folder_of(&path))?;
    partial.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Not every user may give a file away, and the text matters more than the owner.
        let _ = fchown(partial.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    partial.as_file().set_permissions(metadata.permissions())?;
    // Some file systems tell of a full disk only now, and after a power cut the file could be empty.
    partial.as_file().sync_all()?;
    partial.persist(path)?;
    Ok(())
}
