//! Patterns, as the tests and reads that take a value apart. `match`, `dlet` and `defrules` share them.
//!
//! The steps of a pattern are one flat sequence of ordinary calls, which inference and the emitter know already.

use std::collections::HashMap;

use super::quote::datum;
use crate::diagnostic::Diagnostic;
use crate::front::build;
use crate::front::lowerer::{Checked, Lowerer};
use crate::ir::Expr;
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};
use crate::value::Val;

/// What the symbols in a pattern mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// A name captures, unless it is `_`, quoted or qualified.
    Values,
    /// Only `?name` captures, and any other symbol matches itself.
    Rules,
}

pub(super) enum Step {
    /// The value fits only if this is true.
    Test(Expr),
    Declare(Expr),
}

pub(super) struct Capture {
    pub name: Name,
    pub span: Span,
    /// Reads the part, once every step has passed. It reads nothing that can change.
    pub value: Expr,
    pub is_rest: bool,
}

/// In the order of the pattern's steps.
#[derive(Default)]
pub(super) struct Captures {
    pub all: Vec<Capture>,
    positions: HashMap<Name, usize>,
}

impl Captures {
    pub fn get(&self, name: &Name) -> Option<&Capture> {
        self.positions.get(name).map(|&position| &self.all[position])
    }

    fn add(&mut self, capture: Capture) {
        self.positions.insert(capture.name.clone(), self.all.len());
        self.all.push(capture);
    }
}

#[derive(Default)]
pub(super) struct Pattern {
    pub steps: Vec<Step>,
    pub captures: Captures,
}

impl Pattern {
    /// The subject is an expression that may be evaluated any number of times.
    pub fn lower(lowerer: &mut Lowerer, dialect: Dialect, form: &Form, subject: Expr) -> Checked<Self> {
        let mut builder = Builder { lowerer, dialect, pattern: Self::default() };
        builder.part(form, subject)?;
        Ok(builder.pattern)
    }
}

pub(super) fn is_rest_marker(form: &Form) -> bool {
    form.as_symbol().is_some_and(|name| name.as_str() == "&rest")
}

/// The name in a rule's `?x`.
pub(super) fn rule_variable(form: &Form) -> Option<&Name> {
    form.as_symbol().filter(|name| name.as_str().len() > 1 && name.as_str().starts_with('?'))
}

pub(super) fn refusal(form: &Form, message: impl Into<String>, help: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::syntax(form.span(), message.into()).with_help(help.into()).into()
}

fn misplaced_rest(marker: &Form) -> Box<Diagnostic> {
    let help = "it stands before the last item of a list or vector pattern";
    refusal(marker, "`&rest` is out of place", help)
}

/// What a pattern asks of a value.
enum Demand<'f> {
    Nothing,
    Capture(&'f Name),
    Empty,
    /// That it equals this form, taken as data.
    Datum(&'f Form),
    /// That it equals what a qualified name holds.
    Named,
    List,
    Vector,
    Map,
}

struct Builder<'l, 'a, 'files> {
    lowerer: &'l mut Lowerer<'a, 'files>,
    dialect: Dialect,
    pattern: Pattern,
}

impl Builder<'_, '_, '_> {
    fn demand<'f>(&self, form: &'f Form) -> Checked<Demand<'f>> {
        let of_values = self.dialect == Dialect::Values;
        Ok(match form.shape() {
            Shape::Symbol(_) if is_rest_marker(form) => return Err(misplaced_rest(form)),
            Shape::Symbol(_) if !of_values => rule_variable(form).map_or(Demand::Datum(form), Demand::Capture),
            Shape::Symbol(name) => match name.without_module() {
                plain if plain.as_str() == "_" => Demand::Nothing,
                plain if plain.as_str().starts_with('&') => {
                    let message = format!("`{name}` has no meaning in a pattern");
                    return Err(refusal(form, message, "the only marker is `&rest`, as in `(first &rest others)`"));
                }
                plain if plain.is_qualified() => Demand::Named,
                _ => Demand::Capture(name),
            },
            Shape::Atom(value) if value.is_nil() => Demand::Empty,
            Shape::Atom(_) => Demand::Datum(form),
            Shape::List(items) | Shape::Vector(items) if items.is_empty() => Demand::Empty,
            Shape::List(_) if of_values && form.operand_of("backquote").is_some() => {
                let help = "write a list of patterns, and quote each symbol, as in `('add a b)`";
                return Err(refusal(form, "a backquote is not a pattern", help));
            }
            Shape::List(_) => form.operand_of("quote").filter(|_| of_values).map_or(Demand::List, Demand::Datum),
            Shape::Vector(_) => Demand::Vector,
            Shape::Map(_) => Demand::Map,
        })
    }

    fn require(&mut self, builtin: &'static str, args: Vec<Expr>, span: Span) {
        self.pattern.steps.push(Step::Test(build::call_named(builtin, args, span)));
    }

    /// Evaluates an expression at this step, and gives one that reads the result.
    fn hold(&mut self, name: &str, value: Expr) -> Expr {
        if build::has_no_effect(&value) {
            return value;
        }
        let span = value.span;
        let held = self.lowerer.temporary(name, span);
        self.pattern.steps.push(Step::Declare(build::declare(held, value)));
        build::get(held, span)
    }

    fn part(&mut self, form: &Form, value: Expr) -> Checked<()> {
        let span = form.span();
        let take_apart = match self.demand(form)? {
            Demand::Nothing => return Ok(()),
            Demand::Capture(name) => return self.capture(form, name, value, false),
            Demand::Empty => Self::empty,
            Demand::Datum(_) | Demand::Named => Self::equal,
            Demand::List => Self::list,
            Demand::Vector => Self::vector,
            Demand::Map => Self::map,
        };
        self.lowerer.check_nesting(span)?;
        self.lowerer.here.nesting += 1;
        let lowered = take_apart(self, form, value);
        self.lowerer.here.nesting -= 1;
        lowered
    }

    fn capture(&mut self, form: &Form, name: &Name, value: Expr, is_rest: bool) -> Checked<()> {
        let span = form.span();
        let Some(earlier) = self.pattern.captures.get(name) else {
            self.pattern.captures.add(Capture { name: name.clone(), span, value, is_rest });
            return Ok(());
        };
        let help = match self.dialect {
            Dialect::Rules if earlier.is_rest == is_rest => {
                self.require("=", vec![earlier.value.clone(), value], span);
                return Ok(());
            }
            Dialect::Rules => "a variable captures either one form or the rest; give the two different names",
            Dialect::Values => "write `_` for a part to ignore; to compare two parts, name each and test them with `=`",
        };
        let error = refusal(form, format!("`{name}` is used twice in this pattern"), help);
        Err(error.with_related(earlier.span, "it is first used here").into())
    }

    fn empty(&mut self, form: &Form, value: Expr) -> Checked<()> {
        self.require("nil?", vec![value], form.span());
        Ok(())
    }

    fn equal(&mut self, form: &Form, value: Expr) -> Checked<()> {
        let expected = self.constant(form)?;
        self.require("=", vec![expected, value], form.span());
        Ok(())
    }

    /// The one value that a pattern stands for.
    fn constant(&mut self, form: &Form) -> Checked {
        match self.demand(form)? {
            Demand::Named => Ok(self.lowerer.operand(form)),
            Demand::Datum(quoted) => datum(self.lowerer, quoted),
            _ if has_no_symbols(form) => datum(self.lowerer, form),
            _ => {
                let message = format!("expected a literal key, found {}", form.describe());
                Err(refusal(form, message, "a map pattern has each key before its pattern, as in `{:size 0}`"))
            }
        }
    }

    fn rest(&mut self, form: &Form, value: Expr) -> Checked<()> {
        match (self.dialect, rule_variable(form)) {
            (Dialect::Values, _) => self.part(form, value),
            (Dialect::Rules, Some(name)) => self.capture(form, name, value, true),
            (Dialect::Rules, None) => {
                let message = format!("expected a variable after `&rest`, found {}", form.describe());
                Err(refusal(form, message, "it is written `&rest ?name`"))
            }
        }
    }

    fn list(&mut self, form: &Form, value: Expr) -> Checked<()> {
        let (span, (items, rest)) = (form.span(), split_rest(form)?);
        let mut list = self.hold("part", value);
        self.require("list?", vec![list.clone()], span);
        for item in items {
            let pair = self.hold("tail", list);
            self.pattern.steps.push(Step::Test(pair.clone()));
            self.part(item, build::call_named("car", vec![pair.clone()], span))?;
            list = build::call_named("cdr", vec![pair], span);
        }
        match rest {
            Some(rest) => self.rest(rest, list),
            None => self.empty(form, list),
        }
    }

    fn vector(&mut self, form: &Form, value: Expr) -> Checked<()> {
        let (span, (items, rest)) = (form.span(), split_rest(form)?);
        let vector = self.hold("part", value);
        let count = build::constant(Val::int(items.len() as i64), span);
        let length = build::call_named("length", vec![vector.clone()], span);
        self.require("vector?", vec![vector.clone()], span);
        self.require(if rest.is_some() { ">=" } else { "=" }, vec![length, count.clone()], span);
        for (index, item) in items.iter().enumerate() {
            self.part(item, build::item(vector.clone(), index, span))?;
        }
        let Some(rest) = rest else { return Ok(()) };
        self.rest(rest, build::call(vector, vec![build::constant(Val::keyword("drop"), span), count], span))
    }

    fn map(&mut self, form: &Form, value: Expr) -> Checked<()> {
        let (entries, unpaired) = form.items().as_chunks();
        if let Some(marker) = form.items().iter().find(|item| is_rest_marker(item)) {
            return Err(misplaced_rest(marker));
        }
        if let [key] = unpaired {
            return Err(refusal(key, "this key has no pattern", "write `_` after it to accept any value"));
        }
        let map = self.hold("part", value);
        self.require("map?", vec![map.clone()], form.span());
        // Literals come first, since they are what usually tells one clause from the next.
        let (literal, others): (Vec<_>, Vec<_>) = entries.iter().partition(|[_, part]| part.as_atom().is_some());
        literal.into_iter().chain(others).try_for_each(|[key, part]| self.entry(&map, key, part))
    }

    /// A key that is absent reads as NIL, so the map is asked whether it has the key only after reading that.
    fn entry(&mut self, map: &Expr, key: &Form, part: &Form) -> Checked<()> {
        let span = key.span();
        let key = self.constant(key)?;
        let key = self.hold("key", key);
        let read = build::call(map.clone(), vec![key.clone()], span);
        if part.as_atom().is_some_and(|literal| !literal.is_nil()) {
            return self.part(part, read);
        }
        let value = self.hold("entry", read);
        let is_not_nil = build::call_named("not", vec![build::call_named("nil?", vec![value.clone()], span)], span);
        let has_key = build::call_named("contains", vec![map.clone(), key], span);
        let is_present = build::branch(is_not_nil, build::constant(Val::T, span), has_key, span);
        self.pattern.steps.push(Step::Test(is_present));
        self.part(part, value)
    }
}

/// The patterns of a list or vector before any `&rest`, and the one after it.
fn split_rest(form: &Form) -> Checked<(&[Form], Option<&Form>)> {
    let items = form.items();
    match items.iter().position(is_rest_marker) {
        None => Ok((items, None)),
        Some(marker) if marker + 2 == items.len() => Ok((&items[..marker], items.last())),
        Some(marker) => Err(misplaced_rest(&items[marker])),
    }
}

fn has_no_symbols(form: &Form) -> bool {
    let mut pending = vec![form];
    while let Some(form) = pending.pop() {
        if form.as_symbol().is_some() {
            return false;
        }
        pending.extend(form.items());
    }
    true
}
