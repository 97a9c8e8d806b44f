//! What is fuzzed, and what must hold for any input. libFuzzer runs these, and so does the test suite.

mod engine;
mod expander;
mod format;
mod material;
mod mutation;
mod reader;
mod tokens;

use std::path::Path;

pub use mutation::Stock;

pub struct Target {
    pub name: &'static str,
    /// Panics at a fault.
    pub check: fn(&[u8]),
    /// How many mutations in a hundred change a whole form, rather than bytes.
    pub form_percentage: u8,
    /// Inputs to start from, given the project's folder.
    seeds: fn(&Path) -> Vec<String>,
    /// Pieces that are worth putting into an input.
    words: fn() -> Vec<String>,
}

impl Target {
    pub fn stock(&self, project: &Path) -> Stock {
        Stock { seeds: (self.seeds)(project), words: (self.words)() }
    }
}

pub const ALL: [&Target; 5] = [&reader::TARGET, &tokens::TARGET, &format::TARGET, &expander::TARGET, &engine::TARGET];
