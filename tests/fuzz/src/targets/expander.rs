//! Any text, as a program. It gets diagnostics that can be shown, or else becomes Rust that parses.
//!
//! The front end runs only macros that have no side effects, so no input reaches a file or a process.

use std::io;
use std::path::{Path, PathBuf};

use semblance_compiler::__private::{Style, executable, read_rust, render};
use semblance_runtime::__private::front::{self, Files, RustReader};
use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::{limits, stack};

use super::{Target, material};

pub const TARGET: Target = Target { name: "expander", check, form_percentage: 90, seeds, words };

/// For all the macros of an input. Endless ones are common, and the usual allowance would take most of the time.
const STEPS: u64 = 50_000;

/// Parts the main file from the one other file, `lib.smbl`.
const NEXT_FILE: char = '\u{c}';

struct Library<'a>(&'a str);

impl Files for Library<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.identity(path).map(|_| self.0.into()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Some(front::normalised(path)).filter(|path| path == Path::new("lib.smbl"))
    }

    fn wants_tests(&self) -> bool {
        true
    }

    fn rust_reader(&self) -> Option<RustReader> {
        Some(read_rust)
    }
}

fn check(input: &[u8]) {
    let Ok(text) = str::from_utf8(input) else { return };
    let (main, library) = text.split_once(NEXT_FILE).unwrap_or((text, ""));
    stack::on_large_stack(|| {
        let lowered = limits::with_fuel(STEPS, || front::lower(Source::new("main.smbl", main), &Library(library)));
        for diagnostic in lowered.diagnostics.iter().take(3) {
            render(diagnostic, &lowered.sources, Style::Plain);
        }
        let Some(program) = &lowered.program else {
            return assert!(!lowered.diagnostics.is_empty(), "it is refused for no reason");
        };
        lowered.expanded_text();
        let rust = executable(program).rust;
        if let Err(error) = syn::parse_file(&rust) {
            panic!("{error}, in {rust}");
        }
    });
}

fn seeds(project: &Path) -> Vec<String> {
    let mut seeds = material::programs(project);
    let library = "(export f m) (set1 k 2) (defun f (x) (* k x)) (defmacro m (x) `(f ,x))";
    let mains = [r#"(import "lib") (lib/m (lib/f 1))"#, r#"(include "lib") (m k)"#];
    seeds.extend(mains.map(|main| format!("{main}{NEXT_FILE}{library}")));
    seeds
}

fn words() -> Vec<String> {
    [material::language(), vec![NEXT_FILE.to_string(), r#"(import "lib")"#.to_owned()]].concat()
}
