//! `semblance doc`: the reference, a name at a time.

use semblance_runtime::__private::front;

use crate::failure::{Problem, Result};
use crate::{reference, terminal};

pub fn doc(name: &str) -> Result {
    terminal::print(&page(name).ok_or_else(|| unknown(name))?)
}

/// All that a name may stand for: a function or a special form, a keyword operation, and a namespace.
pub fn page(name: &str) -> Option<String> {
    let parts: Vec<_> = [entry(name), entry(&format!(":{name}")), members(name)].into_iter().flatten().collect();
    (!parts.is_empty()).then(|| parts.join("\n"))
}

pub fn describe(usage: &str, text: &str) -> String {
    format!("{usage}\n{}", indented(text.lines()))
}

fn indented<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    lines.into_iter().flat_map(|line| ["  ", line, "\n"]).collect()
}

fn entry(name: &str) -> Option<String> {
    let reference::Entry { usage, summary, examples } = reference::entry(name)?;
    let gap = if examples.is_empty() { "" } else { "\n" };
    Some(describe(&usage, summary) + gap + &indented(examples))
}

/// The namespace may be written with its slash.
pub fn is_member(name: &str, namespace: &str) -> bool {
    name.strip_prefix(namespace.trim_end_matches('/')).is_some_and(|rest| rest.len() > 1 && rest.starts_with('/'))
}

fn members(namespace: &str) -> Option<String> {
    let names = reference::names().filter(|name| is_member(name, namespace));
    let list: String = names.filter_map(reference::entry).map(|entry| describe(&entry.usage, entry.summary)).collect();
    (!list.is_empty()).then_some(list)
}

fn unknown(name: &str) -> Problem {
    let problem = Problem::new("unbound", format!("there is no built-in, special form or namespace `{name}`"));
    let namespaces = reference::names().filter_map(|name| Some(name.split_once('/')?.0));
    let known: Vec<_> = reference::names().chain(namespaces).filter(|name| !name.is_empty()).collect();
    match front::help_for_name(name, &known) {
        Some(help) => problem.with_help(help),
        None => problem,
    }
}
