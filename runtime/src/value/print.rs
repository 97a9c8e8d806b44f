//! Values as text. It works without recursion, and shows a mutable value inside itself as `...`.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt::{self, Write};

use num_bigint::BigInt;

use super::{Remaining, Val, View};
use crate::classes::{self, Class};
use crate::fault::{Fault, Outcome};
use crate::library::sets::Set;
use crate::limits;

/// How much of a value an error message shows.
const BRIEF_CHARACTERS: usize = 60;

/// A value, ready for `{}`.
#[derive(Clone, Copy)]
pub struct Printed<'a> {
    value: &'a Val,
    quoted: bool,
    /// Present if instances show as their `as-string` says, to take the fault of that method.
    fault: Option<&'a Cell<Option<Fault>>>,
}

impl Val {
    /// As `repr` shows it, with strings quoted.
    pub fn repr(&self) -> Printed<'_> {
        Printed { value: self, quoted: true, fault: None }
    }

    /// As `print` shows it.
    pub fn display(&self) -> Printed<'_> {
        Printed { value: self, quoted: false, fault: None }
    }

    /// The start of its `repr`, for a message.
    pub fn brief(&self) -> String {
        self.shortened(BRIEF_CHARACTERS)
    }

    /// At most this many characters of its `repr`.
    pub fn shortened(&self, characters: usize) -> String {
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
        let mut text = Shortened(String::new(), characters);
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
    items: Remaining,
    closer: char,
    /// The mutable value that the items are a snapshot of.
    mutable: Option<Val>,
}

impl Printed<'_> {
    /// As [`Self::write_to`], but what is not quoted asks instances for their text. It fails only as those do.
    pub fn write_asking_instances(self, out: &mut dyn Write) -> Outcome<()> {
        let fault = Cell::new(None);
        let _ = Printed { fault: (!self.quoted).then_some(&fault), ..self }.write_to(out);
        fault.take().map_or(Ok(()), Err)
    }

    pub fn write_to(self, out: &mut dyn Write) -> fmt::Result {
        let Some(outermost) = self.start(self.value, out)? else { return Ok(()) };
        let mut inside = BTreeSet::from_iter(outermost.mutable.as_ref().map(Val::word));
        let mut open = vec![outermost];
        while let Some(collection) = open.last_mut() {
            let Some(item) = collection.items.next() else {
                out.write_char(collection.closer)?;
                if let Some(mutable) = open.pop().and_then(|closed| closed.mutable) {
                    inside.remove(&mutable.word());
                }
                continue;
            };
            if collection.items.taken() > 1 {
                out.write_char(' ')?;
            }
            if inside.contains(&item.word()) {
                match item.view() {
                    View::Map(_) => out.write_str("{...}")?,
                    _ if item.by_ref().as_instance().is_some() => {
                        write!(out, "#<{} ...>", classes::class_name(item.by_ref()))?
                    }
                    _ => write!(out, "#{}[...]", item.type_name())?,
                }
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
            View::Map(map) => ("{", map.keys_and_values(), '}', Some(value.clone())),
            _ if let Some(set) = value.downcast::<Set>() => {
                ("#set[", Val::vector(set.members()), ']', Some(value.clone()))
            }
            _ if let Some(class) = Class::of_instance(value.by_ref()) => {
                if let Some(text) = self.own_text(value)? {
                    return out.write_str(text.as_str().unwrap_or_default()).map(|()| None);
                }
                let fields = classes::fields(value.by_ref());
                write!(out, "#<{}", class.name())?;
                (if fields.is_empty() { "" } else { " " }, Val::vector(fields), '>', Some(value.clone()))
            }
            simple => return self.write_simple(value, simple, out).map(|()| None),
        };
        out.write_str(opener)?;
        Ok(Some(Open { items: Remaining::of(items), closer, mutable }))
    }

    fn own_text(self, instance: &Val) -> Result<Option<Val>, fmt::Error> {
        let Some(place) = self.fault else { return Ok(None) };
        classes::text_of(instance).map_err(|fault| {
            place.set(Some(fault));
            fmt::Error
        })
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
            _ if let Some(class) = Class::new(value.by_ref()) => write!(out, "#<class {}>", class.name()),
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
