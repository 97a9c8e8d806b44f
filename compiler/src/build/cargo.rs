//! What a build script tells Cargo. Each directive is one line, so no text may bring a line end into one.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

#[derive(Default)]
pub struct Directives {
    watched: BTreeSet<String>,
    warnings: Vec<String>,
}

impl Directives {
    /// For a path that a directive cannot hold, watches the nearest folder around it that one can.
    pub fn watch(&mut self, path: &Path) {
        let fits = |text: &&str| !text.is_empty() && text.trim() == *text && !text.contains(char::is_control);
        let nearest = path.ancestors().filter_map(Path::to_str).find(fits);
        self.watched.insert(nearest.unwrap_or(".").to_owned());
    }

    /// A file that several scripts include is warned of once.
    pub fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|known| known == warning) {
            self.warnings.push(warning.to_owned());
        }
    }
}

/// Cargo refuses the newer `cargo::` from a package whose `rust-version` is older than that.
impl fmt::Display for Directives {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.watched.iter().try_for_each(|path| writeln!(out, "cargo:rerun-if-changed={path}"))?;
        let mut lines = self.warnings.iter().flat_map(|warning| warning.split(['\n', '\r']));
        lines.try_for_each(|line| writeln!(out, "cargo:warning={line}"))
    }
}
