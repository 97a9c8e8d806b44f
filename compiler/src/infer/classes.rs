//! Classes and their instances.
//!
//! Each `defclass` has two origins, one for the class and one for its instances. Their fields are those of a map. Their
//! `keys` hold the methods and each other, so that when one escapes, so does all that can then be called.

use std::collections::BTreeMap;

use semblance_runtime::__private::classes::{AS_STRING, Declared, EQUAL, HASH, INIT, LESS, Layout, Member};
use semblance_runtime::__private::ir::{Expr, FunctionId, Node};
use semblance_runtime::__private::value::{Keyword, Types};

use super::collections::literal_keyword;
use super::flow::Inference;
use super::overloads::outline;
use super::{Element, ExprId, Fact, Facts};

pub struct Class {
    /// The origin of its instances, by which generated code knows them too.
    pub site: u32,
    layout: Layout<FunctionId>,
}

#[derive(Default)]
pub struct Classes {
    by_origin: BTreeMap<u32, Class>,
    /// The origin of each site's class.
    by_site: BTreeMap<u32, u32>,
}

/// What a keyword means to the instances of one class.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// Its slot, and what that holds if the instances are in sight and never shared.
    Field(usize, Option<Element>),
    /// With its position among the members.
    Method(FunctionId, usize),
}

impl Class {
    pub fn method(&self, key: Keyword) -> Option<(FunctionId, usize)> {
        if let (position, &Member::Method(function)) = self.layout.find(key)? {
            Some((function, position))
        } else {
            None
        }
    }

    fn instances(&self) -> Fact {
        Fact::made_at(self.site, Types::OBJECT)
    }
}

impl Facts<'_> {
    /// The one class that a value is, if it can be nothing else.
    pub fn class(&self, fact: &Fact) -> Option<&Class> {
        match fact.origins[..] {
            [origin] if fact.is(Types::OBJECT) && fact.untracked == Types::NONE => {
                self.classes.by_origin.get(&origin.id)
            }
            _ => None,
        }
    }

    /// The class that a form makes, if inference follows it.
    pub fn class_made_by(&self, expr: &Expr) -> Option<&Class> {
        self.class(self.of(expr))
    }

    fn class_at(&self, site: u32) -> Option<&Class> {
        self.classes.by_origin.get(self.classes.by_site.get(&site)?)
    }

    /// The sites of the instances that a value may be, grouped by what a keyword means to them. There are none if it
    /// may be an instance of a class that inference does not follow.
    pub fn targets(&self, fact: &Fact, key: Keyword) -> Vec<(Target, Vec<u32>)> {
        let mut groups: Vec<(Target, Vec<u32>)> = Vec::new();
        let sites = fact.only(Types::OBJECT).origins.into_iter().map(|origin| origin.id);
        for site in sites.filter(|_| !fact.untracked.overlaps(Types::OBJECT)) {
            let target = match self.class_at(site).and_then(|class| class.layout.find(key)) {
                Some((position, &Member::Method(function))) => Target::Method(function, position),
                Some((_, &Member::Field(slot))) => {
                    let is_private = !self.exposed.contains(&site);
                    Target::Field(slot, is_private.then(|| Element::boxed(&self.store.peek_field(site, key))))
                }
                None => continue,
            };
            match groups.iter_mut().find(|(known, _)| *known == target) {
                Some((_, sites)) => sites.push(site),
                None => groups.push((target, vec![site])),
            }
        }
        groups
    }
}

impl<'p> Inference<'p> {
    /// `None` leaves the class, and all that it is made of, to escape.
    pub fn define_class(&mut self, expr: &'p Expr, args: &'p [Expr], facts: &[Fact]) -> Option<Fact> {
        let class = self.follow_class(expr, args, facts);
        // Its methods could be handed any other instance, unseen.
        if class.is_none() && self.compares_instances() {
            self.facts.store.expose(self.every_instance);
        }
        class
    }

    fn compares_instances(&self) -> bool {
        [EQUAL, LESS].into_iter().any(|key| self.facts.overloads.may_be_method(key))
    }

    fn follow_class(&mut self, expr: &'p Expr, args: &'p [Expr], facts: &[Fact]) -> Option<Fact> {
        let outline = outline(args).filter(|_| !self.facts.overloads.is_open)?;
        let first_member = 1 + usize::from(outline.has_parent);
        let parent = facts.get(1).filter(|_| outline.has_parent);
        let Some(mut layout) = parent.map_or(Some(Layout::default()), |it| Some(self.facts.class(it)?.layout.clone()))
        else {
            // The parent has turned out to vary.
            let followed =
                self.facts.origins.get(&ExprId::of(expr)).map(|&origin| Fact::made_at(origin, Types::OBJECT));
            followed.iter().for_each(|class| self.facts.store.escape(class));
            return None;
        };
        let mut values = args.iter().zip(facts).skip(first_member);
        let mut defaults = Vec::new();
        for (key, declared) in outline.members() {
            match declared {
                Declared::Written => layout.foresee(key),
                Declared::Field => {
                    layout.add_field(key);
                    defaults.push((key, values.next()?.1));
                }
                Declared::Method(_) => {
                    let Node::Lambda(function) = values.next()?.0.node else { return None };
                    layout.add_method(key, function);
                }
            }
        }
        let origin = self.origin(expr, false);
        let known = self.facts.classes.by_origin.get(&origin).map(|class| class.site);
        let site = known.unwrap_or_else(|| self.facts.store.add_origin(false));
        let (class, instances) = (Fact::made_at(origin, Types::OBJECT), Fact::made_at(site, Types::OBJECT));
        for &(key, ref member) in &layout.members {
            let value = match (member, defaults.iter().find(|default| default.0 == key), parent) {
                (Member::Method(function), ..) => {
                    self.write_contents(&instances, |it| it.keys, &Fact::made_at(function.0, Types::FUNCTION));
                    continue;
                }
                (_, Some((_, value)), _) => (*value).clone(),
                (_, _, Some(parent)) => self.read_field(parent, key),
                _ => continue,
            };
            self.write_field(&class.clone().join(&instances), key, &value);
        }
        self.write_contents(&instances, |it| it.keys, &class);
        self.write_contents(&class, |it| it.keys, &Fact::union(parent.into_iter().chain([&instances])));
        self.facts.classes.by_origin.insert(origin, Class { site, layout });
        self.facts.classes.by_site.insert(site, origin);
        self.call_implicit_methods(&instances);
        Some(class)
    }

    /// The library calls these from deep within comparing, hashing, sorting and printing.
    fn call_implicit_methods(&mut self, instances: &Fact) {
        self.call_methods(instances, AS_STRING, &[], true);
        if self.compares_instances() {
            self.facts.store.grow(self.every_instance, instances);
            let others = self.facts.store.read(self.every_instance);
            self.call_methods(instances, EQUAL, &[others.clone().join(&Fact::of(Types::NUMBER))], true);
            self.call_methods(instances, LESS, &[others], true);
            self.call_methods(instances, HASH, &[], true);
        }
    }

    /// A field that is not there is an error, and so adds nothing.
    fn read_field(&mut self, objects: &Fact, key: Keyword) -> Fact {
        let loose = self.read_contents(objects, |contents| contents.any_field);
        let store = &mut self.facts.store;
        objects.origins.iter().fold(loose, |fact, origin| {
            let field = store.field(origin.id, key, true);
            fact.join(&store.read(field))
        })
    }

    fn write_field(&mut self, objects: &Fact, key: Keyword, value: &Fact) {
        self.write_contents(objects, |contents| contents.items, value);
        for origin in &objects.origins {
            let field = self.facts.store.field(origin.id, key, true);
            self.facts.store.grow(field, value);
        }
    }

    fn call_method(&mut self, function: FunctionId, this: Fact, args: &[Fact], repeatedly: bool) -> Fact {
        self.apply(&Fact::made_at(function.0, Types::FUNCTION), &[&[this], args].concat(), repeatedly)
    }

    /// Calls a method of those followed instances that have it.
    pub fn call_methods(&mut self, receivers: &Fact, key: Keyword, args: &[Fact], repeatedly: bool) -> Fact {
        receivers.only(Types::OBJECT).origins.iter().fold(Fact::NEVER, |result, origin| {
            let Some(class) = self.facts.class_at(origin.id) else { return result };
            let Some((function, _)) = class.method(key) else { return result };
            result.join(&self.call_method(function, class.instances(), args, repeatedly))
        })
    }

    /// Answers a call with a written keyword for the followed instances among some values, and takes those out.
    pub fn send(&mut self, receivers: &mut Fact, key: Keyword, args: &[Fact]) -> Fact {
        let mut result = self.call_methods(receivers, key, args, self.frame.in_loop);
        for origin in receivers.only(Types::OBJECT).origins {
            let Some(class) = self.facts.class_at(origin.id) else { continue };
            receivers.origins.retain(|other| *other != origin);
            match (class.method(key), class.instances(), args) {
                (None, instances, []) => result = result.join(&self.read_field(&instances, key)),
                (None, instances, [value]) => {
                    self.write_field(&instances, key, value);
                    result = result.join(value);
                }
                _ => {}
            }
        }
        result
    }

    /// Calls the followed classes among some values, and takes those out.
    pub fn construct(&mut self, callees: &mut Fact, args: &[Fact], repeatedly: bool) -> Fact {
        let mut result = Fact::NEVER;
        for origin in callees.only(Types::OBJECT).origins {
            let Some(instances) = self.facts.classes.by_origin.get(&origin.id).map(Class::instances) else { continue };
            callees.origins.retain(|other| *other != origin);
            self.call_methods(&instances, INIT, args, repeatedly);
            result = result.join(&instances);
        }
        result
    }

    pub fn call_parent(&mut self, args: &[Expr], facts: &[Fact]) -> Option<Fact> {
        let [parent, this, _, rest @ ..] = facts else { return None };
        Some(match self.facts.class(parent)?.method(literal_keyword(&args[2])?) {
            Some((function, _)) => self.call_method(function, this.clone(), rest, self.frame.in_loop),
            None => Fact::NIL,
        })
    }

    pub fn class_of(&mut self, value: &Fact) -> Fact {
        let classes = value.origins.iter().filter_map(|origin| self.facts.classes.by_site.get(&origin.id));
        let unknown = Fact::of(value.untracked.and(Types::OBJECT).or(Types::NIL));
        classes.fold(unknown, |fact, &class| fact.join(&Fact::made_at(class, Types::OBJECT)))
    }

    /// What `+`, `-`, `*` or `/` gives for the objects among its two operands.
    pub fn operate_on_objects(&mut self, operator: &str, left: &Fact, right: &Fact) -> Fact {
        let (key, overloads) = (Keyword::new(operator), &self.facts.overloads);
        let [left_is_unknown, right_is_unknown] = [left, right].map(|it| it.untracked.overlaps(Types::OBJECT));
        if left_is_unknown && overloads.may_be_method(key) {
            self.facts.store.escape(right);
            self.facts.store.escape(&left.only(Types::OBJECT));
            return Fact::ANY;
        }
        let mixes = |complex: &Fact, real: &Fact| overloads.may_be_complex(complex) && real.may_be(Types::NUMBER);
        let gives_object = left_is_unknown && right_is_unknown || mixes(left, right) || mixes(right, left);
        let result = self.call_methods(left, key, std::slice::from_ref(right), self.frame.in_loop);
        if gives_object { result.join(&Fact::of(Types::OBJECT)) } else { result }
    }

    /// Each operand of `<` and its kin may be asked whether it is less than any other.
    pub fn compare_objects(&mut self, operands: &[Fact]) {
        if !self.facts.overloads.may_be_method(LESS) {
            return;
        }
        let all = Fact::union(operands);
        if all.untracked.overlaps(Types::OBJECT) {
            self.facts.store.escape(&all);
        }
        self.call_methods(&all, LESS, std::slice::from_ref(&all), self.frame.in_loop);
    }
}
