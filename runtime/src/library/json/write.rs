//! Values to JSON text.

use super::trail::{Problem, Traced};
use crate::fault::{Kind, Outcome};
use crate::library::enumerations::EnumMember;
use crate::library::options::Options;
use crate::library::sets::Set;
use crate::library::text_builder::TextBuilder;
use crate::limits;
use crate::value::{Remaining, Val, View, revisits};

pub fn write(value: &Val, options: &[Val]) -> Outcome {
    let is_pretty = Options::new("json/write", &["pretty"], options)?.get("pretty")? == Some(true);
    let mut writer = Writer { text: TextBuilder::default(), is_pretty, open: Vec::new() };
    match writer.document(value) {
        Ok(()) => Ok(writer.text.finish()),
        Err(problem) => {
            let steps = writer.open.into_iter().rev().filter_map(|open| open.step);
            Err(steps.fold(problem, Problem::within).into_fault("cannot write JSON"))
        }
    }
}

struct Writer {
    text: TextBuilder,
    is_pretty: bool,
    /// Outermost first.
    open: Vec<Open>,
}

/// A collection that is partly written.
struct Open {
    collection: Val,
    /// Of a map, its keys and values in turn.
    items: Remaining,
    /// The key or the index of the item that is being written.
    step: Option<Val>,
}

impl Writer {
    fn document(&mut self, value: &Val) -> Traced<()> {
        self.start(value)?;
        while let Some(open) = self.open.last_mut() {
            let (is_map, index) = (open.collection.is_map(), open.items.taken());
            open.step = None;
            let key = if is_map { open.items.next() } else { None };
            let Some(item) = open.items.next() else {
                self.open.pop();
                if index > 0 {
                    self.new_line()?;
                }
                self.text.push(if is_map { "}" } else { "]" })?;
                continue;
            };
            self.text.push(if index > 0 { "," } else { "" })?;
            self.new_line()?;
            key.iter().try_for_each(|key| self.key(key))?;
            if let Some(open) = self.open.last_mut() {
                open.step = key.or(Some(Val::small(index as i64)));
            }
            self.start(&item)?;
        }
        Ok(())
    }

    /// Writes all of a simple value, or the opening of a collection.
    fn start(&mut self, value: &Val) -> Traced<()> {
        limits::spend(1)?;
        match value.view() {
            _ if value.is(&Val::NIL) => self.text.push("null")?,
            View::Bool(flag) => self.text.push(if flag { "true" } else { "false" })?,
            View::Double(double) if !double.is_finite() => {
                return Err(Problem::new(Kind::Value, format!("JSON has no number {}", value.brief())));
            }
            View::Int(_) | View::Big | View::Double(_) => self.text.display(value)?,
            View::Str(text) | View::Symbol(text) | View::Keyword(text) => self.string(text)?,
            View::List(_) | View::Vector(_) => self.enter(value, value.clone())?,
            View::Array(array) => self.enter(value, array.snapshot())?,
            View::Map(map) => self.enter(value, map.keys_and_values())?,
            _ if let Some(set) = value.downcast::<Set>() => self.enter(value, Val::vector(set.members()))?,
            _ if let Some(member) = value.downcast::<EnumMember>() => self.string(&member.name)?,
            _ => return Err(Problem::new(Kind::Type, format!("JSON has nothing like {}", value.described()))),
        }
        Ok(())
    }

    fn enter(&mut self, collection: &Val, items: Val) -> Traced<()> {
        if revisits::is_open(collection, &self.open, |open| &open.collection) {
            return Err(Problem::new(Kind::Value, format!("this {} contains itself", collection.type_name())));
        }
        self.open.push(Open { collection: collection.clone(), items: Remaining::of(items), step: None });
        Ok(self.text.push(if collection.is_map() { "{" } else { "[" })?)
    }

    fn new_line(&mut self) -> Outcome<()> {
        if self.is_pretty {
            self.text.push("\n")?;
            self.open.iter().try_for_each(|_| self.text.push("  "))?;
        }
        Ok(())
    }

    fn key(&mut self, key: &Val) -> Traced<()> {
        match key.view() {
            View::Str(text) | View::Symbol(text) | View::Keyword(text) => self.string(text)?,
            View::Int(_) | View::Big | View::Double(_) => {
                self.text.push("\"")?;
                self.text.display(key)?;
                self.text.push("\"")?;
            }
            _ if let Some(member) = key.downcast::<EnumMember>() => self.string(&member.name)?,
            _ => return Err(Problem::new(Kind::Type, format!("{} cannot be a key", key.described()))),
        }
        Ok(self.text.push(if self.is_pretty { ": " } else { ":" })?)
    }

    fn string(&mut self, mut text: &str) -> Outcome<()> {
        self.text.push("\"")?;
        while let Some(at) = text.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
            self.text.push(&text[..at])?;
            match text.as_bytes()[at] {
                b'"' => self.text.push("\\\""),
                b'\\' => self.text.push("\\\\"),
                b'\n' => self.text.push("\\n"),
                b'\r' => self.text.push("\\r"),
                b'\t' => self.text.push("\\t"),
                control => self.text.push(&format!("\\u{control:04x}")),
            }?;
            text = &text[at + 1..];
        }
        self.text.push(text)?;
        self.text.push("\"")
    }
}
