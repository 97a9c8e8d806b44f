//! Why a command could not do its job.

use std::fmt::Display;
use std::io;
use std::path::Path;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The script has errors, and they have been shown.
    Reported,
    /// Trouble that has no place in the script.
    Problem(Problem),
}

#[derive(Debug)]
pub struct Problem {
    /// The word in brackets, as in `error[io]`.
    pub kind: &'static str,
    pub message: String,
    /// What another tool had to say.
    pub detail: String,
    pub help: Option<String>,
}

impl Problem {
    pub fn new(kind: &'static str, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), detail: String::new(), help: None }
    }

    /// Reads as "cannot `action` `path`: `cause`".
    pub fn io(action: &str, path: &Path, cause: impl Display) -> Self {
        Self::new("io", format!("cannot {action} `{}`: {cause}", path.display()))
    }

    pub fn toolchain(message: impl Into<String>) -> Self {
        Self::new("toolchain", message)
    }

    pub fn with_detail(self, output: &[u8]) -> Self {
        Self { detail: String::from_utf8_lossy(output).trim_end().into(), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Problem(problem)
    }
}

/// Adds to a system error what was being done, and to which file.
pub trait Context<T> {
    fn cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|error| Problem::io(action, path, error).into())
    }
}
