//! Keeps `docs/library.md` the same as the table of built-ins. The `docs` test runs its examples.

use std::{env, fs};

use semblance_runtime::__private::library::{self, Builtin, GROUPS, Group};
use semblance_tests::workspace_root;

const UPDATE: &str = "UPDATE_DOCS=1 cargo test -p semblance-tests --test library_reference";

const INTRODUCTION: &str = "\
# Library reference

Every built-in function and keyword operation. The [language guide](language.md) has the special forms and indexing.

In a call, `[x]` may be left out and `xs…` stands for any number of arguments. In an example, `; =>` gives a form's
value, or the line that it prints. An operation such as `:map` gives a new collection of its receiver's type, and sees
the items that the receiver had when it started. Only those that end in `!` change their receiver, which is an array.
";

fn is_documented(builtin: &&Builtin) -> bool {
    !builtin.is_hidden()
}

fn section(group: &Group) -> Option<String> {
    let builtins = || group.builtins.iter().filter(is_documented);
    builtins().next()?;
    let row = |builtin: &Builtin| format!("| `{}` | {} |\n", builtin.usage(), builtin.summary().replace('|', "\\|"));
    let rows: String = builtins().map(row).collect();
    let examples: Vec<_> = builtins().flat_map(Builtin::examples).collect();
    let (title, examples) = (group.title, examples.join("\n"));
    Some(format!("\n## {title}\n\n| call | what it does |\n|---|---|\n{rows}\n```lisp\n{examples}\n```\n"))
}

fn reference() -> String {
    let sections: String = GROUPS.iter().filter_map(section).collect();
    format!("<!-- Generated from the table of built-ins by: {UPDATE} -->\n\n{INTRODUCTION}{sections}")
}

#[test]
fn the_reference_is_up_to_date() {
    let (path, expected) = (workspace_root().join("docs/library.md"), reference());
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &expected).expect("the reference is written");
    }
    let found = semblance_tests::read(&path);
    assert!(found.lines().eq(expected.lines()), "docs/library.md is out of date; run `{UPDATE}`");
}

#[test]
fn every_builtin_has_a_summary_and_an_example_of_its_own() {
    for builtin in library::all().filter(is_documented) {
        let name = builtin.name;
        assert!(builtin.summary().ends_with('.'), "`{name}` needs a summary of one line");
        assert!(builtin.examples().any(|line| line.contains(name)), "`{name}` needs an example that uses it");
        let states_result = |line: &str| line.contains("; =>") || line.starts_with("; exit:");
        assert!(builtin.examples().any(states_result), "`{name}` needs an example that states its result");
    }
}

#[test]
fn no_name_is_declared_twice() {
    for builtin in library::all() {
        let twins = library::all().filter(|other| other.name == builtin.name || other.rust_name == builtin.rust_name);
        assert_eq!(twins.count(), 1, "`{}` shares its name, or its name in Rust", builtin.name);
    }
}
