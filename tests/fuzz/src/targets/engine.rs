//! Any text, run by an engine with limits and no grants. It reaches what `expander` cannot: expansion at run time,
//! the evaluator, and each built-in with arguments that it does not expect.

use std::path::Path;

use semblance_runtime::__private::{library, stack};
use semblance_runtime::Engine;

use super::{Target, material};

pub const TARGET: Target = Target { name: "engine", check, form_percentage: 95, seeds, words: material::language };

/// The namespaces that reach outside. An engine refuses them, but a fuzzer must be harmless even if that breaks.
const OUTSIDE: [&str; 6] = ["fs", "io", "sys", "log", "include", "eprintln"];

fn stays_inside(text: &str) -> bool {
    !text.split(|c: char| !c.is_ascii_lowercase()).any(|word| OUTSIDE.contains(&word))
}

fn check(input: &[u8]) {
    let Some(text) = str::from_utf8(input).ok().filter(|text| stays_inside(text)) else { return };
    stack::on_large_stack(|| {
        let mut engine = Engine::new();
        engine.max_steps(20_000).max_memory(16 << 20).on_print(|_| ());
        if let Err(error) = engine.eval(text) {
            assert!(!error.to_string().is_empty());
        }
    });
}

fn seeds(project: &Path) -> Vec<String> {
    let examples = library::all().map(|builtin| Vec::from_iter(builtin.examples()).join("\n"));
    material::programs(project).into_iter().chain(examples).filter(|seed| stays_inside(seed)).collect()
}
