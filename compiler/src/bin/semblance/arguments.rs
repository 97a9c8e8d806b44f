//! The command line.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::messages::Messages;

const AFTER_HELP: &str = "\
FILE may be `-` for standard input.

Examples:
  semblance hello.smbl one two     Compile if needed, then run with two arguments
  semblance build hello.smbl       Write the executable `hello`
  semblance eval -e '(+ 1 2)'      Print 3

Environment:
  SEMBLANCE_CACHE                  The folder for the built runtime and compiled scripts
  RUSTUP_TOOLCHAIN, RUSTC          The Rust compiler to use";

/// Compile and run Semblance, a small Lisp that becomes readable Rust
#[derive(Parser)]
#[command(name = "semblance", version, after_help = AFTER_HELP, arg_required_else_help = true)]
#[command(override_usage = "semblance <FILE> [ARGS]...\n       semblance <COMMAND>")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Also look in DIR for files to import, include or embed; may be repeated
    #[arg(short = 'I', value_name = "DIR", global = true)]
    pub folders: Vec<PathBuf>,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a script if anything changed, then run it
    #[command(override_usage = "semblance run [OPTIONS] <FILE> [ARGS]...")]
    Run {
        /// Allocate from the system's heap and keep symbols, for a memory checker such as valgrind
        #[arg(long)]
        system_heap: bool,
        /// The script, then its arguments: everything after FILE is the script's
        // One list, because clap would otherwise take a `--help` right after FILE for itself.
        #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
        words: Vec<OsString>,
    },
    /// Write a standalone executable
    Build(Build),
    /// Print the Rust that a script becomes
    Emit {
        /// The script
        file: PathBuf,
        /// Write a Cargo project that builds by itself into DIR instead
        #[arg(long = "crate", value_name = "DIR")]
        folder: Option<PathBuf>,
    },
    /// Run a script in the evaluator, which needs no Rust toolchain
    #[command(override_usage = "semblance eval <FILE> [ARGS]...\n       semblance eval -e <EXPR> [ARGS]...")]
    Eval {
        /// Run EXPR instead of a file, and print its value unless that is NIL
        #[arg(short, value_name = "EXPR", allow_hyphen_values = true)]
        expression: Option<String>,
        /// The script, then its arguments: everything after FILE is the script's
        #[arg(value_name = "FILE", required_unless_present = "expression", trailing_var_arg = true)]
        words: Vec<OsString>,
    },
    /// Report errors, warnings and the places that need the evaluator, without running anything
    Check {
        /// The scripts
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Lay out source files in the one style
    Fmt {
        /// Files, or folders to search for .smbl files; `-` formats standard input to standard output
        #[arg(value_name = "PATH", default_value = ".")]
        paths: Vec<PathBuf>,
        /// Write nothing, and fail if a file is not formatted
        #[arg(long)]
        check: bool,
    },
    /// Run the `deftest` forms of scripts
    Test(crate::test::Test),
    /// Serve an editor, with the Language Server Protocol on standard input and output
    Lsp {
        /// Changes nothing; some editors always pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print a script after macro expansion
    Expand {
        /// The script
        file: PathBuf,
    },
    /// Evaluate forms as you type them; `semblance` alone does this on a terminal
    Repl,
    /// Describe a built-in, a keyword operation, a special form or a namespace
    Doc {
        /// Such as `println`, `:map`, `defun` or `fs`
        #[arg(allow_hyphen_values = true)]
        name: String,
    },
    /// Show or empty the cache of compiled scripts
    #[command(subcommand)]
    Cache(CacheCommand),
    /// Print a script with which a shell completes this command
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
pub enum CacheCommand {
    /// Show the cache's folder, its entries, its size and its limit
    Info,
    /// Delete every entry that no running build may need
    Clean,
}

#[derive(Args)]
pub struct Build {
    /// The script
    pub file: PathBuf,
    /// Where to write the executable [default: FILE's name without its extension, in the current folder]
    #[arg(short, long, value_name = "OUT", required_if_eq("file", "-"))]
    pub output: Option<PathBuf>,
    /// Build for another platform, such as x86_64-unknown-linux-musl
    #[arg(long, value_name = "TRIPLE", value_parser = triple)]
    pub target: Option<String>,
    /// Build quickly, without optimisation and with debug symbols
    #[arg(long)]
    pub debug: bool,
    /// Allocate from the system's heap and keep symbols, for a memory checker such as valgrind
    #[arg(long)]
    pub system_heap: bool,
}

/// Reads the process's arguments. Wrong usage ends the process with status 2.
pub fn parse() -> Arguments {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let mut first = 1;
    while let Some(length) = words.get(first).and_then(|word| length_of_global_option(word)) {
        first += length;
    }
    if words.get(first).is_some_and(|word| names_a_script(word)) {
        words.insert(1, "run".into());
    }
    if words.len() == first && io::stdin().is_terminal() && io::stdout().is_terminal() {
        words.push("repl".into());
    }
    Arguments::try_parse_from(words).unwrap_or_else(|error| match error.kind() {
        // Finding the toolchain starts processes, so it waits until somebody asks.
        ErrorKind::DisplayVersion => {
            std::process::exit(crate::terminal::print(&crate::about::version()).is_err().into())
        }
        _ => error.exit(),
    })
}

/// How many words an option takes up, if it is one that may come before the command.
fn length_of_global_option(word: &OsStr) -> Option<usize> {
    match word.as_encoded_bytes() {
        b"-I" | b"--message-format" => Some(2),
        b"--deny-warnings" | [b'-', b'I', ..] => Some(1),
        other => other.starts_with(b"--message-format=").then_some(1),
    }
}

/// A bare word that is no file is left to clap, which suggests the command that was meant.
fn names_a_script(word: &OsStr) -> bool {
    let path = Path::new(word);
    if word.as_encoded_bytes().starts_with(b"-") {
        return word == "-";
    }
    let is_command = || word == "help" || Arguments::command().find_subcommand(word).is_some();
    path.extension().is_some() || path.components().count() > 1 || (path.is_file() && !is_command())
}

fn triple(text: &str) -> Result<String, &'static str> {
    let well_formed = text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    if well_formed { Ok(text.into()) } else { Err("`rustc --print target-list` shows the triples") }
}
