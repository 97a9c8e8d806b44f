//! Compiling scripts into a crate, from its build script.

mod cargo;
mod inputs;
mod interface;
mod names;
mod script;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use cargo::Directives;
use inputs::{Input, Request};
use script::Script;
use semblance_runtime::__private::stack;

/// Compiles Semblance files to Rust modules, from a `build.rs`.
///
/// ```no_run
/// fn main() -> Result<(), semblance_compiler::BuildError> {
///     semblance_compiler::Build::new().file("src/rules.smbl").compile()
/// }
/// ```
///
/// That writes `rules.rs` to Cargo's `OUT_DIR`. The crate depends on `semblance-runtime`, and takes the file in with
/// `mod rules { include!(concat!(env!("OUT_DIR"), "/rules.rs")); }`.
///
/// Each name in an `(export …)` form becomes a `pub fn` that returns `Result<Value, Error>`, and a doc string becomes
/// its rustdoc. The file's top level runs once, at the first call, and all threads share its state.
///
/// | Semblance | Rust |
/// |---|---|
/// | `net-price`, `shop/total`, `list->text` | `net_price`, `shop_total`, `list_to_text` |
/// | `empty?`, `has-key?`, `reset!` | `is_empty`, `has_key`, `reset` |
/// | `type`, `self` | `r#type`, `self_` |
/// | two exports with one Rust name | an error |
/// | a required parameter | `impl IntoValue` |
/// | an `&optional` or `&key` parameter | `Option<impl IntoValue>`, where `None::<()>` asks for the default |
/// | a `&rest` parameter | `impl IntoIterator<Item = impl IntoValue>` |
/// | a variable | a function without parameters, which gives its present value |
#[derive(Clone, Debug, Default)]
pub struct Build {
    requests: Vec<Request>,
    include_dirs: Vec<PathBuf>,
}

impl Build {
    /// A build with no files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file: `src/rules.smbl` becomes `rules.rs`. A relative path starts at the crate's `Cargo.toml`.
    pub fn file(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.requests.push(Request::File(path.as_ref().into()));
        self
    }

    /// Adds every `.smbl` file under a folder: from `scripts`, `scripts/tax/vat.smbl` becomes `tax/vat.rs`.
    ///
    /// It leaves out names that start with a dot, and a file that exports nothing and that another includes or imports.
    pub fn dir(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.requests.push(Request::Folder(path.as_ref().into()));
        self
    }

    /// Adds a folder in which `import`, `include` and `embed` look for a file that is not beside the one that asks.
    ///
    /// Folders are searched in the order they were added. Their files get no Rust module of their own.
    pub fn include_dir(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.include_dirs.push(path.as_ref().into());
        self
    }

    /// Writes each module that has changed, passes warnings to Cargo, and tells it which files to watch.
    ///
    /// # Errors
    ///
    /// A syntax error, an unbound name or a wrong argument count in a script; two files with one output, or two
    /// exports with one Rust name; a file that cannot be read or written; or an `OUT_DIR` that is not set.
    pub fn compile(&self) -> Result<(), BuildError> {
        let unset = || BuildError("`OUT_DIR` is not set: call `Build::compile` from a build script".into());
        let out_dir = env::var_os("OUT_DIR").ok_or_else(unset)?;
        let mut cargo = Directives::default();
        let compiled = self.compile_into(out_dir.as_ref(), &mut cargo);
        print!("{cargo}");
        compiled
    }

    fn compile_into(&self, out_dir: &Path, cargo: &mut Directives) -> Result<(), BuildError> {
        let inputs = inputs::find(&self.requests, out_dir, cargo)?;
        let compile = |input| Script::compile(input, &self.include_dirs);
        // The front end recurses as deeply as a script nests.
        let scripts: Vec<Script> = stack::on_large_stack(|| inputs.iter().map(compile).collect());
        scripts.iter().flat_map(|script| &script.watched).for_each(|path| cargo.watch(path));

        let included = scripts.iter().flat_map(|script| &script.watched[1..]);
        let included: HashSet<PathBuf> = included.map(|path| inputs::identity(path)).collect();
        let is_part = |input: &Input, script: &Script| {
            !input.is_named && !script.has_exports && included.contains(&inputs::identity(&input.path))
        };
        let named = inputs.iter().map(|input| inputs::identity(&input.path));
        let sources: HashSet<PathBuf> = named.chain(included.iter().cloned()).collect();
        let mut errors = Vec::new();
        for (input, script) in inputs.iter().zip(&scripts).filter(|(input, script)| !is_part(input, script)) {
            script.warnings.iter().for_each(|warning| cargo.warn(warning));
            match &script.rust {
                Ok(_) if sources.contains(&inputs::identity(&input.output)) => {
                    errors.push(BuildError(format!("cannot write `{}`: it is a source file", input.output.display())));
                }
                Ok(rust) => errors.extend(write_if_changed(&input.output, rust).err()),
                Err(error) => errors.push(error.clone()),
            }
        }
        let errors: Vec<String> = errors.into_iter().map(|error| error.0).collect();
        if errors.is_empty() { Ok(()) } else { Err(BuildError(errors.join("\n\n"))) }
    }
}

fn write_if_changed(path: &Path, text: &str) -> Result<(), BuildError> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text));
    written.map_err(|error| BuildError::cannot("write", path, &error))
}

/// Why a [`Build`] failed, with every error's place and source line.
///
/// `Debug` gives the same text as `Display`, so it reads well when `main` returns it or unwraps it.
#[derive(Clone)]
pub struct BuildError(String);

impl BuildError {
    fn cannot(verb: &str, path: &Path, cause: &std::io::Error) -> Self {
        Self(format!("cannot {verb} `{}`: {cause}", path.display()))
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for BuildError {}
