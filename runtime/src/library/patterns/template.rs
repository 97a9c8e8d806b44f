//! The text that replaces a match, in which `$` refers to groups.

use super::pattern::{Groups, Pattern};
use crate::fault::{Fault, Kind, Outcome};
use crate::library::text_builder::TextBuilder;
use crate::limits;

pub(super) struct Template<'a>(Vec<Part<'a>>);

enum Part<'a> {
    Text(&'a str),
    Group(usize),
}

impl<'a> Template<'a> {
    /// A `$` that comes before no digit, brace or second `$` stands for itself.
    pub fn parse(mut rest: &'a str, pattern: &Pattern) -> Outcome<Self> {
        limits::reserve(rest.len(), size_of::<Part>())?;
        let mut parts = Vec::new();
        while let Some((text, after)) = rest.split_once('$') {
            let digits = after.bytes().take_while(u8::is_ascii_digit).count();
            let reference = match after.strip_prefix('{') {
                Some(braced) => Some(braced.split_once('}').ok_or_else(|| refusal("has a `${` that no `}` closes"))?),
                None => (digits > 0).then(|| after.split_at(digits)),
            };
            let (part, after) = match reference {
                Some((name, after)) => (Part::Group(group(name, pattern)?), after),
                None => (Part::Text("$"), after.strip_prefix('$').unwrap_or(after)),
            };
            parts.extend([Part::Text(text), part]);
            rest = after;
        }
        parts.push(Part::Text(rest));
        Ok(Self(parts))
    }

    /// Whether it needs more than the whole match.
    pub fn uses_groups(&self) -> bool {
        self.0.iter().any(|part| matches!(part, Part::Group(1..)))
    }

    pub fn write(&self, out: &mut TextBuilder, found: Groups) -> Outcome<()> {
        limits::spend(self.0.len() / 16)?;
        self.0.iter().try_for_each(|part| match *part {
            Part::Text(text) => out.push(text),
            Part::Group(group) => out.push(found.get(group).unwrap_or_default()),
        })
    }
}

fn group(name: &str, pattern: &Pattern) -> Outcome<usize> {
    let regex = pattern.regex();
    let group = name.parse().ok().filter(|&number| number < regex.group_count()).or_else(|| regex.group_named(name));
    group.ok_or_else(|| refusal(&format!("refers to the group `{name}`, which the pattern lacks")))
}

fn refusal(problem: &str) -> Fault {
    Fault::new(Kind::Value, format!("the replacement {problem}; write `$$` for a dollar sign"))
}
