//! What the manual says of each built-in, keyword operation and special form.

use semblance_runtime::__private::front::forms;
use semblance_runtime::__private::library;

pub struct Entry {
    /// How a call is written.
    pub usage: String,
    /// One line on what it does.
    pub summary: &'static str,
    /// Lines of code. A special form has none.
    pub examples: Vec<&'static str>,
}

/// A keyword operation's name starts with its colon.
pub fn entry(name: &str) -> Option<Entry> {
    let builtin = library::lookup(name).filter(|builtin| !builtin.is_hidden());
    let examples = builtin.iter().flat_map(|builtin| builtin.examples()).collect();
    match forms::lookup(name).filter(|_| !name.starts_with('#')) {
        Some(special) => Some(Entry { usage: special.usage.into(), summary: special.doc, examples }),
        None => builtin.map(|builtin| Entry { usage: builtin.usage(), summary: builtin.summary(), examples }),
    }
}

/// Every name that has an entry, once.
pub fn names() -> impl Iterator<Item = &'static str> {
    let builtins = library::all().map(|builtin| builtin.name).filter(|name| forms::lookup(name).is_none());
    forms::all().map(|special| special.name).chain(builtins).filter(|name| !name.starts_with('#'))
}
