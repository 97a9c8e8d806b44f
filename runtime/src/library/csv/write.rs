//! Writing CSV.

use super::separator::{self, SEPARATORS};
use crate::fault::{Fault, Outcome};
use crate::library::options::Options;
use crate::library::sequence::Sequence;
use crate::library::text_builder::TextBuilder;
use crate::limits;
use crate::value::{Val, View};

pub fn write(rows: Sequence, options: &[Val]) -> Outcome {
    let options = Options::new("csv/write", &["header", "separator"], options)?;
    let mut table = Table { text: TextBuilder::default(), separator: separator::chosen(&options)?.unwrap_or(b',') };
    let header = &options.get("header")?.unwrap_or(Val::T);
    let columns: Vec<Val> = match Sequence::of(header) {
        Some(names) => names.iter().cloned().collect(),
        None if header.as_bool().is_some() => all_keys(&rows)?,
        None => return Err(Fault::expected("csv/write", "T, F or the names of columns for `:header`", header)),
    };
    if header.is_true() && !columns.is_empty() {
        table.row(columns.iter().cloned().map(Ok))?;
    }
    for row in rows.iter() {
        match (row.as_map(), Sequence::of(row)) {
            (Some(map), _) => table.row(columns.iter().map(|name| Ok(map.get(name)?.unwrap_or_default())))?,
            (_, Some(fields)) => table.row(fields.iter().cloned().map(Ok))?,
            _ => return Err(Fault::expected("csv/write", "a list, vector, array or map for each row", row)),
        }
    }
    // A first row that looks like `sep=;` would be lost in reading, unless a true line of that kind comes before it.
    if table.text.as_str().lines().next().and_then(separator::declared).is_some() {
        return Ok(Val::string(&format!("sep={}\n{}", char::from(table.separator), table.text.as_str())));
    }
    Ok(table.text.finish())
}

/// The keys of the rows that are maps, in the order in which they first come.
fn all_keys(rows: &Sequence) -> Outcome<Vec<Val>> {
    let keys = Val::empty_map();
    let Some(keys) = keys.as_map() else { return Ok(Vec::new()) };
    for (key, _) in rows.iter().filter_map(Val::as_map).flat_map(|row| row.entries()) {
        limits::spend(1)?;
        keys.insert(&key, Val::NIL)?;
    }
    Ok(keys.entries().into_iter().map(|(key, _)| key).collect())
}

struct Table {
    text: TextBuilder,
    separator: u8,
}

impl Table {
    fn row(&mut self, fields: impl Iterator<Item = Outcome>) -> Outcome<()> {
        let (start, mut count) = (self.text.as_str().len(), 0);
        for field in fields {
            if count > 0 {
                self.text.push(char::from(self.separator).encode_utf8(&mut [0; 4]))?;
            }
            count += 1;
            self.field(&field?)?;
        }
        // A blank line would be passed over when it is read.
        let is_blank = count == 1 && self.text.as_str().len() == start;
        self.text.push(if is_blank { "\"\"\n" } else { "\n" })
    }

    fn field(&mut self, value: &Val) -> Outcome<()> {
        limits::spend(1)?;
        match value.view() {
            _ if value.is_nil() => Ok(()),
            View::Str(text) | View::Symbol(text) | View::Keyword(text) => self.quote_if_needed(text),
            View::Int(_) | View::Big | View::Double(_) | View::Bool(_) => {
                let mut text = TextBuilder::default();
                text.display(value)?;
                self.quote_if_needed(text.as_str())
            }
            _ => Err(Fault::expected("csv/write", "a string, number, name, T, F or NIL for each field", value)),
        }
    }

    /// Every usual separator is quoted, so that a reader cannot take it for the table's.
    fn quote_if_needed(&mut self, text: &str) -> Outcome<()> {
        let is_special = |byte| byte == self.separator || SEPARATORS.contains(&byte) || b"\"\r\n".contains(&byte);
        let would_be_dropped = text.starts_with('\u{feff}') || !text.is_empty() && text.trim().is_empty();
        if text.bytes().any(is_special) || would_be_dropped {
            return ["\"", &text.replace('"', "\"\""), "\""].into_iter().try_for_each(|part| self.text.push(part));
        }
        self.text.push(text)
    }
}
