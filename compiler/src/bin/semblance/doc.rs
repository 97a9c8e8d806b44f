//! `semblance doc`: the reference, a name at a time.

use crate::failure::{Problem, Result};
use crate::{reference, terminal};

const MOST_SUGGESTIONS: usize = 4;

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
    let near: Vec<_> = near(name).iter().map(|name| format!("`{name}`")).collect();
    if near.is_empty() { problem } else { problem.with_help(format!("did you mean {}?", near.join(" or "))) }
}

/// The names that are fewest slips away, where leaving out a colon or a namespace is none.
fn near(wanted: &str) -> Vec<&'static str> {
    let wanted = wanted.trim_start_matches(':').to_lowercase();
    let slips = |name: &str| {
        let bare = name.rsplit([':', '/']).find(|part| !part.is_empty()).unwrap_or(name);
        strsim::osa_distance(&wanted, name).min(strsim::osa_distance(&wanted, bare))
    };
    let namespaces = reference::names().filter_map(|name| Some(name.split_once('/')?.0));
    let mut names: Vec<_> = reference::names().chain(namespaces).filter(|name| !name.is_empty()).collect();
    let fewest = names.iter().map(|name| slips(name)).min().filter(|&fewest| fewest <= wanted.chars().count() / 3);
    names.retain(|name| Some(slips(name)) == fewest);
    names.sort_unstable();
    names.dedup();
    names.truncate(MOST_SUGGESTIONS);
    names
}
