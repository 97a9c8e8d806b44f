//! Forms to values and back, for macros, `eval` and `read`.

use std::collections::HashMap;

use super::{FORM_BYTES, Form, Name, Shape};
use crate::fault::{Fault, Kind, Outcome};
use crate::limits::{self, MAX_EXPANSION_SIZE, MAX_NESTING};
use crate::source::Span;
use crate::stack;
use crate::value::Val;

/// Remembers which form each value came from, so that what a macro passes through keeps its place.
#[derive(Default)]
pub struct Quoter {
    /// By the value's word. Holding the value keeps its address from being reused.
    origins: HashMap<u64, (Val, Form)>,
    /// Each map that it has made, with the entries that it had then.
    maps: Vec<(Val, Vec<(Val, Val)>)>,
    made_values: Vec<Val>,
    quoted: usize,
    unquoted: usize,
    /// The entries of the maps that are being converted. Each is a copy, so a cycle must not run to the full depth.
    open_entries: usize,
}

/// Whether a value is one that the reader could give for a word or a string.
pub fn is_literal_atom(value: &Val) -> bool {
    let is_name = value.is_symbol() || value.is_keyword();
    is_name || value.is_number() || value.is_string() || value.as_bool().is_some() || value.is(&Val::NIL)
}

fn entries(map: &Val) -> Vec<(Val, Val)> {
    map.as_map().map(|map| map.entries()).unwrap_or_default()
}

fn too_large() -> Fault {
    Fault::new(Kind::Limit, format!("code made by a program has at most {MAX_EXPANSION_SIZE} forms"))
}

impl Quoter {
    /// How many nodes it has converted, counting only the last call of [`Self::unquote`].
    pub fn size(&self) -> usize {
        self.quoted + self.unquoted
    }

    /// Whether the values that it has made are all immutable.
    pub fn is_reusable(&self) -> bool {
        self.maps.is_empty()
    }

    /// The values in the last form that no literal can spell, and that came from no form.
    pub fn made_values(&self) -> &[Val] {
        &self.made_values
    }

    pub fn quote_all(&mut self, forms: &[Form]) -> Outcome<Vec<Val>> {
        forms.iter().map(|form| self.quote(form)).collect()
    }

    pub fn quote(&mut self, form: &Form) -> Outcome {
        stack::check()?;
        limits::spend(1)?;
        self.quoted += 1;
        let value = match form.shape() {
            Shape::Atom(value) => value.clone(),
            Shape::Symbol(name) => name.to_val(),
            Shape::List(items) => Val::list(self.quote_all(items)?),
            Shape::Vector(items) => Val::vector(self.quote_all(items)?),
            Shape::Map(items) => {
                let map = Val::map_of_items(self.quote_all(items)?)?;
                self.maps.push((map.clone(), entries(&map)));
                map
            }
        };
        if value.is_counted() || value.is_symbol() {
            self.origins.entry(value.word()).or_insert_with(|| (value.clone(), form.clone()));
        }
        Ok(value)
    }

    /// The parts of a value that came from no form get the given place.
    pub fn unquote(&mut self, value: &Val, span: Span) -> Outcome<Form> {
        let unchanged = |(map, before): &(Val, Vec<(Val, Val)>)| {
            let now = entries(map);
            now.len() == before.len() && now.iter().zip(before).all(|(a, b)| a.0.is(&b.0) && a.1.is(&b.1))
        };
        if !self.maps.iter().all(unchanged) {
            self.origins.clear();
        }
        self.unquoted = 0;
        self.made_values.clear();
        let form = self.form_of(value, span, 0)?;
        // What came from a form was not walked, but will be lowered once for each place that it is in.
        if form.size() > MAX_EXPANSION_SIZE {
            return Err(too_large());
        }
        limits::reserve(form.size(), FORM_BYTES)?;
        limits::spend(form.size()).map(|()| form)
    }

    fn form_of(&mut self, value: &Val, span: Span, depth: usize) -> Outcome<Form> {
        self.unquoted += 1;
        if depth > MAX_NESTING || stack::check().is_err() {
            return Err(Fault::new(Kind::Limit, super::nesting_message(depth)));
        }
        if self.unquoted.max(self.open_entries) > MAX_EXPANSION_SIZE {
            return Err(too_large());
        }
        if self.unquoted.is_multiple_of(1024) {
            limits::spend(64).and_then(|()| limits::afford(self.unquoted * FORM_BYTES))?;
        }
        if let Some((_, form)) = self.origins.get(&value.word()) {
            return Ok(form.clone());
        }
        let mut forms = |items: &mut dyn Iterator<Item = &Val>| -> Outcome<Vec<Form>> {
            items.map(|item| self.form_of(item, span, depth + 1)).collect()
        };
        let shape = if let Some(name) = Name::of(value) {
            Shape::Symbol(name)
        } else if is_literal_atom(value) {
            Shape::Atom(value.clone())
        } else if let Some(mut items) = value.as_list() {
            Shape::List(forms(&mut items)?)
        } else if let Some(items) = value.as_vector() {
            Shape::Vector(forms(&mut items.iter())?)
        } else if let Some(map) = value.as_map() {
            let entries = map.entries();
            self.open_entries += entries.len();
            let items = entries.iter().flat_map(|(key, value)| [key, value]);
            let forms: Outcome<_> = items.map(|item| self.form_of(item, span, depth + 1)).collect();
            self.open_entries -= entries.len();
            Shape::Map(forms?)
        } else {
            self.made_values.push(value.clone());
            Shape::Atom(value.clone())
        };
        Ok(Form::new(shape, span))
    }
}

impl Val {
    /// A map of alternating keys and values. A last key alone gets NIL.
    pub(crate) fn map_of_items(items: impl IntoIterator<Item = Val>) -> Outcome {
        let mut items = items.into_iter();
        Val::map(std::iter::from_fn(|| Some((items.next()?, items.next().unwrap_or_default()))))
    }
}
