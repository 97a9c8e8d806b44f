//! Where a class keeps each member. The runtime and the compiler both lay classes out with this.

use crate::value::{Keyword, Val};

/// How many slots of an instance come before its fields: one, for the map of fields that its class did not foresee.
pub const FIRST_FIELD: usize = 1;

/// One member, as the text of a class has it.
#[derive(Clone, Copy)]
pub enum Declared<'a> {
    /// It has a value.
    Field,
    /// It has a value: a function of `self` and of the arguments that this vector of two bounds allows.
    Method(&'a Val),
    /// A method may write it with `(self :name value)`.
    Written,
}

/// The constant from which `#class` makes a class: its name and doc, whether it has a parent, then each member's
/// keyword and kind.
pub struct Outline<'a> {
    pub name: &'a Val,
    pub doc: &'a Val,
    pub has_parent: bool,
    members: &'a [Val],
}

impl<'a> Outline<'a> {
    pub fn to_val(name: &str, doc: Val, has_parent: bool, members: &[(Keyword, Declared)]) -> Val {
        let kind = |declared: &Declared| match declared {
            Declared::Field => Val::T,
            Declared::Method(arity) => (*arity).clone(),
            Declared::Written => Val::F,
        };
        let members = members.iter().flat_map(|(key, declared)| [key.by_ref().owned(), kind(declared)]);
        Val::vector([Val::string(name), doc, Val::bool(has_parent)].into_iter().chain(members))
    }

    pub fn of(value: &'a Val) -> Option<Self> {
        let [name, doc, has_parent, members @ ..] = value.as_vector()? else { return None };
        Some(Self { name, doc, has_parent: has_parent.is_true(), members })
    }

    pub fn members(&self) -> impl Iterator<Item = (Keyword, Declared<'a>)> + use<'a> {
        self.members.chunks_exact(2).filter_map(|member| {
            let declared = match member[1].as_bool() {
                Some(true) => Declared::Field,
                Some(false) => Declared::Written,
                None => Declared::Method(&member[1]),
            };
            Some((Keyword::of(&member[0])?, declared))
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Member<M> {
    /// Its slot in an instance.
    Field(usize),
    Method(M),
}

/// A class starts from its parent's layout, so what it inherits or overrides keeps its place.
#[derive(Clone, Debug)]
pub struct Layout<M> {
    pub members: Vec<(Keyword, Member<M>)>,
    /// Of an instance.
    pub slots: usize,
}

impl<M> Default for Layout<M> {
    fn default() -> Self {
        Self { members: Vec::new(), slots: FIRST_FIELD }
    }
}

impl<M> Layout<M> {
    /// A member, after its position among them.
    pub fn find(&self, key: Keyword) -> Option<(usize, &Member<M>)> {
        let position = self.members.iter().position(|(name, _)| *name == key)?;
        Some((position, &self.members[position].1))
    }

    fn put(&mut self, key: Keyword, member: Member<M>) {
        match self.find(key) {
            Some((position, _)) => self.members[position].1 = member,
            None => self.members.push((key, member)),
        }
    }

    pub fn add_method(&mut self, key: Keyword, method: M) {
        self.put(key, Member::Method(method));
    }

    /// Gives the field's slot.
    pub fn add_field(&mut self, key: Keyword) -> usize {
        if let Some((_, &Member::Field(slot))) = self.find(key) {
            return slot;
        }
        self.put(key, Member::Field(self.slots));
        self.slots += 1;
        self.slots - 1
    }

    /// Makes room for a field that a method may write, unless that would be the call of a method.
    pub fn foresee(&mut self, key: Keyword) {
        if self.find(key).is_none() {
            self.add_field(key);
        }
    }
}
