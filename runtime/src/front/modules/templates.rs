//! Keeping a module's names apart from those of whoever calls its macros.
//!
//! In an expansion for another file, each name that the module both quotes and has becomes the module's own. Where
//! the call's arguments spell such a name too, they wear a mark while the macro runs, which tells the two apart.

use std::collections::HashSet;

use crate::fault::Outcome;
use crate::stack;
use crate::syntax::{Form, FormId, Name, Shape};
use crate::value::Val;

const MARK: &str = "#caller#";

/// The symbols that a module's text has as data, which are all that its macros can put in an expansion.
#[derive(Default)]
pub(super) struct Vocabulary {
    pub backquoted: Vec<Name>,
    /// A macro may compare its arguments with these, so they are never marked.
    pub quoted: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    Code,
    Quoted,
    Backquoted,
    /// In the template of a rule, where nothing is evaluated.
    Template,
}

impl Vocabulary {
    pub fn add(&mut self, forms: &[Form]) {
        let mut pending: Vec<_> = forms.iter().map(|form| (form, Quoting::Code)).collect();
        while let Some((form, quoting)) = pending.pop() {
            if let Some(name) = form.as_symbol().filter(|_| quoting != Quoting::Code) {
                let names = if quoting == Quoting::Quoted { &mut self.quoted } else { &mut self.backquoted };
                if !names.contains(name) {
                    names.push(name.clone());
                }
            }
            let (items, inside) = match (form.head().map(Name::as_str), quoting) {
                (_, Quoting::Template) => (form.items(), quoting),
                (Some("defrules"), Quoting::Code) => {
                    let rules = form.operands().iter().map(Form::items);
                    pending.extend(rules.flat_map(|rule| rule.iter().zip([Quoting::Quoted, Quoting::Template])));
                    continue;
                }
                (Some("quote"), Quoting::Code) => (form.operands(), Quoting::Quoted),
                (Some("backquote"), _) => (form.operands(), Quoting::Backquoted),
                (Some("unquote" | "unquote-splicing"), Quoting::Backquoted) => (form.operands(), Quoting::Code),
                _ => (form.items(), quoting),
            };
            pending.extend(items.iter().map(|item| (item, inside)));
        }
    }
}

pub(in crate::front) struct Renaming {
    qualifier: Name,
    own: HashSet<Name>,
    quoted: HashSet<Name>,
}

impl Renaming {
    pub(super) fn new(qualifier: &Name, vocabulary: &Vocabulary, mut is_own: impl FnMut(&Name) -> bool) -> Self {
        let own = vocabulary.backquoted.iter().chain(&vocabulary.quoted).filter(|name| is_own(name)).cloned().collect();
        Self { qualifier: qualifier.clone(), own, quoted: vocabulary.quoted.iter().cloned().collect() }
    }

    /// Has a macro expand a call's arguments, and gives an expansion that means the same in any file.
    pub fn around(&self, args: &[Form], expand: impl FnOnce(&[Form]) -> Outcome<Form>) -> Outcome<Form> {
        let shown = args.iter().map(|arg| rewrite(arg, &HashSet::new(), &|word| self.for_the_macro(word)));
        let expansion = expand(&shown.collect::<Outcome<Vec<_>>>()?)?;
        // What has passed through whole is the caller's.
        let (mut passed, mut pending) = (HashSet::new(), Vec::from_iter(args));
        while let Some(form) = pending.pop() {
            if !form.items().is_empty() && passed.insert(form.id()) {
                pending.extend(form.items());
            }
        }
        rewrite(&expansion, &passed, &|word| self.for_the_caller(word))
    }

    fn for_the_macro(&self, word: &Form) -> Option<Shape> {
        let name = word.as_symbol()?;
        // Another of the module's macros wrote this call.
        if name.module().as_ref() == Some(&self.qualifier) {
            return Some(Shape::Symbol(name.without_module()));
        }
        (self.own.contains(name) && !self.quoted.contains(name)).then(|| Shape::Symbol(Name::new(MARK).join(name)))
    }

    fn for_the_caller(&self, word: &Form) -> Option<Shape> {
        // A macro may have made a string, a keyword or a longer name from a marked one.
        let unmarked = |text: &str| text.contains(MARK).then(|| text.replace(MARK, ""));
        match word.shape() {
            Shape::Symbol(name) if self.own.contains(name) => Some(Shape::Symbol(self.qualifier.join(name))),
            Shape::Symbol(name) => Some(Shape::Symbol(Name::new(&unmarked(name.as_str())?))),
            Shape::Atom(value) => Some(Shape::Atom(match value.as_keyword() {
                Some(keyword) => Val::keyword(&unmarked(keyword)?),
                None => Val::string(&unmarked(value.as_str()?)?),
            })),
            _ => None,
        }
    }
}

/// Replaces words. A form with none to replace keeps its identity.
fn rewrite(form: &Form, spared: &HashSet<FormId>, replace: &impl Fn(&Form) -> Option<Shape>) -> Outcome<Form> {
    stack::check()?;
    let rebuild = match form.shape() {
        _ if spared.contains(&form.id()) => return Ok(form.clone()),
        Shape::List(_) => Shape::List,
        Shape::Vector(_) => Shape::Vector,
        Shape::Map(_) => Shape::Map,
        _ => return Ok(replace(form).map_or_else(|| form.clone(), |shape| Form::new(shape, form.span()))),
    };
    let items = form.items().iter().map(|item| rewrite(item, spared, replace)).collect::<Outcome<Vec<_>>>()?;
    let is_unchanged = items.iter().map(Form::id).eq(form.items().iter().map(Form::id));
    Ok(if is_unchanged { form.clone() } else { Form::new(rebuild(items), form.span()) })
}
