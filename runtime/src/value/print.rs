//! Values as text. It works without recursion, and shows a map or array inside itself as `...`.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use num_bigint::BigInt;

use super::{Val, View};
use crate::limits;

/// How much of a value an error message shows.
const BRIEF_CHARACTERS: usize = 60;

/// A value, ready for `{}`.
#[derive(Clone, Copy)]
pub struct Printed<'a> {
    value: &'a Val,
    quoted: bool,
}

impl Val {
    /// As `repr` shows it, with strings quoted.
    pub fn repr(&self) -> Printed<'_> {
        Printed { value: self, quoted: true }
    }

    /// As `print` shows it.
    pub fn display(&self) -> Printed<'_> {
        Printed { value: self, quoted: false }
    }

    /// The start of its `repr`, for a message.
    pub fn brief(&self) -> String {
        struct Shortened(String, usize);

        impl Write for Shortened {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                text.chars().try_for_each(|character| {
                    self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                    self.0.write_char(character)
                })
            }
        }

        if let Some(big) = self.as_big().filter(|big| big.bits() > 100_000) {
            return format!("an integer of {} bits", big.bits());
        }
        let mut text = Shortened(String::new(), BRIEF_CHARACTERS);
        let cut = self.repr().write_to(&mut text).is_err();
        text.0 + if cut { "..." } else { "" }
    }

    /// Its type and the start of its `repr`, for a message: `the string "two"`.
    pub fn described(&self) -> String {
        match self.view() {
            View::Bool(_) | View::Function | View::Object(_) => self.brief(),
            View::List(_) if self.is_nil() => self.brief(),
            View::Int(_) | View::Big => format!("the integer {}", self.brief()),
            _ => format!("the {} {}", self.type_name(), self.brief()),
        }
    }
}

impl fmt::Debug for Val {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.repr().write_to(formatter)
    }
}

impl fmt::Display for Printed<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_to(formatter)
    }
}

/// A collection that is partly written.
struct Open {
    /// What is left of a list, or a vector of all the items.
    items: Val,
    written: usize,
    closer: char,
    /// The map or array that the items are a snapshot of.
    mutable: Option<Val>,
}

impl Open {
    fn next(&mut self) -> Option<Val> {
        self.written += 1;
        let Some((head, tail)) = self.items.by_ref().split_list() else {
            return self.items.as_vector()?.get(self.written - 1).cloned();
        };
        let head = head.owned();
        self.items = tail.owned();
        Some(head)
    }
}

impl Printed<'_> {
    pub fn write_to(self, out: &mut dyn Write) -> fmt::Result {
        let Some(outermost) = self.start(self.value, out)? else { return Ok(()) };
        let mut inside = BTreeSet::from_iter(outermost.mutable.as_ref().map(Val::word));
        let mut open = vec![outermost];
        while let Some(collection) = open.last_mut() {
            let Some(item) = collection.next() else {
                out.write_char(collection.closer)?;
                if let Some(mutable) = open.pop().and_then(|closed| closed.mutable) {
                    inside.remove(&mutable.word());
                }
                continue;
            };
            if collection.written > 1 {
                out.write_char(' ')?;
            }
            if inside.contains(&item.word()) {
                out.write_str(if item.as_map().is_some() { "{...}" } else { "#array[...]" })?;
            } else if let Some(inner) = self.start(&item, out)? {
                inside.extend(inner.mutable.as_ref().map(Val::word));
                open.push(inner);
            }
        }
        Ok(())
    }

    /// Writes all of a simple value, or the opening of a collection.
    fn start(self, value: &Val, out: &mut dyn Write) -> Result<Option<Open>, fmt::Error> {
        let (opener, items, closer, mutable) = match value.view() {
            View::List(_) if value.is_true() => ("(", value.clone(), ')', None),
            View::Vector(_) => ("[", value.clone(), ']', None),
            View::Array(array) => ("#array[", array.snapshot(), ']', Some(value.clone())),
            View::Map(map) => {
                let items = map.entries().into_iter().flat_map(<[Val; 2]>::from);
                ("{", Val::vector(items), '}', Some(value.clone()))
            }
            simple => return self.write_simple(value, simple, out).map(|()| None),
        };
        out.write_str(opener)?;
        Ok(Some(Open { items, written: 0, closer, mutable }))
    }

    fn write_simple(self, value: &Val, view: View, out: &mut dyn Write) -> fmt::Result {
        match view {
            View::Int(n) => write!(out, "{n}"),
            View::Big => value.to_big().map_or(Ok(()), |n| write_big(&n, out)),
            View::Double(x) if x.is_infinite() => out.write_str(if x > 0.0 { "Infinity" } else { "-Infinity" }),
            View::Double(x) => write!(out, "{x:?}"),
            View::Bool(flag) => out.write_str(if flag { "T" } else { "F" }),
            View::Str(text) if self.quoted => write_quoted(text, out),
            View::Str(text) | View::Symbol(text) => out.write_str(text),
            View::Keyword(name) => write!(out, ":{name}"),
            View::Function => match value.description().unwrap_or_default().name {
                "" => out.write_str("#<fn>"),
                name => write!(out, "#<fn {name}>"),
            },
            View::Object(object) => object.print(out),
            View::Internal => out.write_str(if value.is_bound() { "#<cell>" } else { "#<unbound>" }),
            _ => out.write_str("NIL"),
        }
    }
}

/// Finding the digits takes long. Without the steps for it they are left out, and the next step fails.
fn write_big(integer: &BigInt, out: &mut dyn Write) -> fmt::Result {
    let words = integer.iter_u64_digits().len();
    match limits::spend(words.saturating_mul(words) / 64) {
        Ok(()) => write!(out, "{integer}"),
        Err(_) => out.write_str("..."),
    }
}

fn write_quoted(text: &str, out: &mut dyn Write) -> fmt::Result {
    out.write_char('"')?;
    let mut written = 0;
    for (offset, byte) in text.bytes().enumerate() {
        let escape = match byte {
            b'"' => "\\\"",
            b'\\' => "\\\\",
            b'\n' => "\\n",
            b'\r' => "\\r",
            b'\t' => "\\t",
            0x0c => "\\f",
            0x08 => "\\b",
            _ => continue,
        };
        out.write_str(&text[written..offset])?;
        out.write_str(escape)?;
        written = offset + 1;
    }
    out.write_str(&text[written..])?;
    out.write_char('"')
}
