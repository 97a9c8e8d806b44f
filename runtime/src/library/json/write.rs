//! Values to JSON text.

use super::trail::{Problem, Traced, descend};
use crate::fault::{Kind, Outcome};
use crate::library::enumerations::EnumMember;
use crate::library::options::Options;
use crate::library::sequence::Sequence;
use crate::library::text_builder::TextBuilder;
use crate::limits;
use crate::value::{Val, View};

pub fn write(value: &Val, options: &[Val]) -> Outcome {
    let is_pretty = Options::new("json/write", &["pretty"], options)?.get("pretty")? == Some(true);
    let mut writer = Writer { text: TextBuilder::default(), is_pretty, open: Vec::new() };
    writer.value(value).map_err(|problem| problem.into_fault("cannot write JSON"))?;
    Ok(writer.text.finish())
}

struct Writer {
    text: TextBuilder,
    is_pretty: bool,
    /// The words of the collections that are being written, outermost first.
    open: Vec<u64>,
}

impl Writer {
    fn value(&mut self, value: &Val) -> Traced<()> {
        limits::spend(1)?;
        match value.view() {
            _ if value.is(&Val::NIL) => self.text.push("null")?,
            View::Bool(flag) => self.text.push(if flag { "true" } else { "false" })?,
            View::Double(double) if !double.is_finite() => {
                return Err(Problem::new(Kind::Value, format!("JSON has no number {}", value.brief())));
            }
            View::Int(_) | View::Big | View::Double(_) => self.text.display(value)?,
            View::Str(text) | View::Symbol(text) | View::Keyword(text) => self.string(text)?,
            View::Map(map) => self.collection(value, ["{", "}"], map.entries(), |writer, (key, item)| {
                writer.key(&key)?;
                writer.value(&item).map_err(|problem| problem.within(key))
            })?,
            _ if let Some(member) = value.downcast::<EnumMember>() => self.string(&member.name)?,
            _ => {
                let unfit = || Problem::new(Kind::Type, format!("JSON has nothing like {}", value.described()));
                let items = Sequence::of_members(value).ok_or_else(unfit)?;
                self.collection(value, ["[", "]"], items.iter().zip(0..), |writer, (item, index)| {
                    writer.value(item).map_err(|problem| problem.within(Val::small(index)))
                })?;
            }
        }
        Ok(())
    }

    fn collection<T>(
        &mut self,
        collection: &Val,
        [opening, closing]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Traced<()>,
    ) -> Traced<()> {
        descend(self.open.len())?;
        if (collection.is_map() || collection.is_array()) && self.open.contains(&collection.word()) {
            return Err(Problem::new(Kind::Value, format!("this {} contains itself", collection.type_name())));
        }
        self.open.push(collection.word());
        self.text.push(opening)?;
        let mut is_empty = true;
        for item in items {
            self.text.push(if std::mem::take(&mut is_empty) { "" } else { "," })?;
            self.new_line()?;
            write(self, item)?;
        }
        self.open.pop();
        if !is_empty {
            self.new_line()?;
        }
        Ok(self.text.push(closing)?)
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
