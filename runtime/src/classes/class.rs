//! A class as a row of values: its name, its doc, the slots that its instances start with, then its members.

use super::layout::{Declared, FIRST_FIELD, Layout, Member, Outline};
use crate::fault::{Fault, Kind, Outcome};
use crate::ops::Arity;
use crate::stack;
use crate::value::{Keyword, Ref, Slots, Val};

const FIRST_MEMBER: usize = 3;
pub const INIT: Keyword = Keyword::constant("init");

#[derive(Clone, Copy)]
pub struct Class<'a> {
    value: Ref<'a>,
    block: &'a Slots,
    row: &'a [Val],
}

/// A member's keyword, then a field's slot or a method's function, then a method's bounds on its arguments.
#[derive(Clone, Copy)]
pub struct Entry<'a>(&'a [Val; 3]);

impl<'a> Entry<'a> {
    #[inline(always)]
    pub fn key(self) -> &'a Val {
        &self.0[0]
    }

    #[inline(always)]
    pub fn slot(self) -> Option<usize> {
        self.0[1].as_small().map(|slot| slot as usize)
    }

    #[inline(always)]
    pub fn function(self) -> Ref<'a> {
        self.0[1].by_ref()
    }

    /// Calls a method. The first argument is `self`, which the method's messages do not count.
    #[inline]
    pub fn call(self, args: &mut [Val]) -> Outcome {
        let bound = |index| self.0[2].by_ref().vector_item(index)?.as_small().map(|bound| bound as usize);
        let (arity, count) = (Arity { min: bound(0).unwrap_or(0), max: bound(1) }, args.len().saturating_sub(1));
        if !arity.accepts(count) {
            return Err(arity.mismatch(self.0[1].description().unwrap_or_default().name, count));
        }
        // Not `ops::call`, which would link the whole library into every program that prints.
        stack::check()?;
        (self.0[1].as_code().ok_or_else(|| Fault::not_callable(&self.0[1]))?.entry)(self.function(), args)
    }
}

impl<'a> Class<'a> {
    #[inline(always)]
    pub fn new(value: Ref<'a>) -> Option<Self> {
        let (block, row) = value.class_row()?;
        (row.len() >= FIRST_MEMBER).then_some(Self { value, block, row })
    }

    #[inline(always)]
    pub fn of_instance(instance: Ref<'a>) -> Option<Self> {
        Self::new(instance.as_instance()?.owner().by_ref())
    }

    pub fn value(self) -> Ref<'a> {
        self.value
    }

    pub fn name(self) -> &'a str {
        self.row[0].as_str().unwrap_or_default()
    }

    /// A string, or NIL.
    pub fn doc(self) -> &'a Val {
        &self.row[1]
    }

    #[inline(always)]
    fn template(self) -> &'a [Val] {
        self.row[2].as_vector().unwrap_or_default()
    }

    /// Itself, its parent, and so on.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |class| Self::new(class.block.owner().by_ref()))
    }

    #[inline(always)]
    pub fn entries(self) -> impl Iterator<Item = Entry<'a>> {
        self.row[FIRST_MEMBER..].as_chunks().0.iter().map(Entry)
    }

    #[inline(always)]
    pub fn entry(self, position: usize) -> Option<Entry<'a>> {
        self.row[FIRST_MEMBER..].as_chunks().0.get(position).map(Entry)
    }

    #[inline]
    pub fn position(self, key: &Val) -> Option<usize> {
        self.entries().position(|entry| entry.key().is(key))
    }

    pub fn method(self, key: Keyword) -> Option<Entry<'a>> {
        self.entry(self.position(&key.by_ref())?).filter(|entry| entry.slot().is_none())
    }

    /// An instance on which `init` has yet to run.
    #[inline(always)]
    pub fn instantiate(self) -> Val {
        Val::instance(self.block.site(), self.value.owned(), self.template())
    }

    pub fn construct(self, args: &mut [Val]) -> Outcome {
        let instance = self.instantiate();
        match self.method(INIT) {
            Some(init) => drop(super::call_with_self(init, &instance, args)?),
            None if args.is_empty() => {}
            None => {
                let message = Arity::exactly(0).mismatch_message(self.name(), args.len());
                return Err(Fault::new(Kind::Arity, format!("{message}, since it has no method `init`")));
            }
        }
        Ok(instance)
    }

    fn layout(self) -> Layout<[Val; 2]> {
        let member = |Entry([_, function, arity])| match function.as_small() {
            Some(slot) => Member::Field(slot as usize),
            None => Member::Method([function.clone(), arity.clone()]),
        };
        let members = self.entries().filter_map(|entry| Some((Keyword::of(entry.key())?, member(entry))));
        Layout { members: members.collect(), slots: self.template().len() }
    }
}

/// Makes a class of an [`Outline`], its parent if it has one, and the values of its fields and methods.
pub fn define(site: u32, outline: &Val, values: &[Val]) -> Outcome {
    let outline = Outline::of(outline).ok_or_else(|| Fault::expected("defclass", "an outline", outline))?;
    let mut values = values.iter();
    let parent = outline.has_parent.then(|| values.next()).flatten();
    let inherited = parent
        .map(|it| Class::new(it.by_ref()).ok_or_else(|| Fault::expected("defclass", "a class as the parent", it)));
    let (mut layout, mut template) = match inherited.transpose()? {
        Some(parent) => (parent.layout(), parent.template().to_vec()),
        None => (Layout::default(), vec![Val::UNBOUND; FIRST_FIELD]),
    };
    for (key, declared) in outline.members() {
        let mut value = || values.next().cloned().unwrap_or_default();
        match declared {
            Declared::Method(arity) => layout.add_method(key, [value(), arity.clone()]),
            Declared::Written => layout.foresee(key),
            Declared::Field => {
                let slot = layout.add_field(key);
                template.resize(layout.slots, Val::UNBOUND);
                template[slot] = value();
            }
        }
    }
    template.resize(layout.slots, Val::UNBOUND);
    let members = layout.members.into_iter().flat_map(|(key, member)| match member {
        Member::Field(slot) => [key.by_ref().owned(), Val::small(slot as i64), Val::NIL],
        Member::Method([function, arity]) => [key.by_ref().owned(), function, arity],
    });
    let row: Vec<Val> =
        [outline.name.clone(), outline.doc.clone(), Val::vector(template)].into_iter().chain(members).collect();
    Ok(Val::class(site, parent.cloned().unwrap_or_default(), &row))
}
