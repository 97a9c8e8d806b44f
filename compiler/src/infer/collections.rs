//! What collections hold.

use std::collections::HashSet;

use semblance_runtime::__private::ir::{Expr, Node};
use semblance_runtime::__private::value::{Keyword, Types, Val};

use super::fact::SEQUENCES;
use super::flow::Inference;
use super::store::{Contents, SlotId};
use super::{ExprId, Fact};

pub fn literal_keyword(expr: &Expr) -> Option<Keyword> {
    if let Node::Const(value) = &expr.node { Keyword::of(value) } else { None }
}

impl<'p> Inference<'p> {
    pub fn origin(&mut self, maker: &Expr, may_unbox: bool) -> u32 {
        *self.facts.origins.entry(ExprId::of(maker)).or_insert_with(|| self.facts.store.add_origin(may_unbox))
    }

    /// The collections that an expression makes.
    pub fn make(&mut self, maker: &Expr, types: Types, items: &Fact) -> Fact {
        let origin = self.origin(maker, false);
        self.facts.store.grow(self.facts.store.contents(origin).items, items);
        Fact::made_at(origin, types)
    }

    pub fn make_array(&mut self, maker: &Expr, items: &Fact) -> Fact {
        self.origin(maker, true);
        self.make(maker, Types::ARRAY, items)
    }

    /// New sequences of the receiver's types.
    pub fn make_like(&mut self, maker: &Expr, receiver: &Fact, items: &Fact) -> Fact {
        let types = receiver.types.and(SEQUENCES);
        self.make(maker, if types.overlaps(Types::LIST) { types.or(Types::LIST) } else { types }, items)
    }

    /// Sequences made of some of the receiver's items. They count as coming from the same origins.
    pub fn rearranged(&mut self, receiver: &Fact) -> Fact {
        for origin in receiver.only(Types::ARRAY).origins {
            self.facts.store.contents_mut(origin.id).may_unbox = false;
        }
        let fact = receiver.only(SEQUENCES.or(Types::STRING));
        if fact.may_be(Types::PAIR) { fact.join(&Fact::NIL) } else { fact }
    }

    /// All the collections within one constant count as one origin.
    pub fn constant(&mut self, expr: &Expr, value: &Val) -> Fact {
        let is_collection = |value: &Val| value.is_true() && (value.is_list() || value.is_vector());
        if !is_collection(value) {
            return Fact::of_atom(value);
        }
        if let Some(&origin) = self.facts.origins.get(&ExprId::of(expr)) {
            return Fact::made_at(origin, value.types());
        }
        // The outermost has an origin of its own, so that a table of rows is known to hold only rows.
        let (outer, inner) = (self.origin(expr, false), self.facts.store.add_origin(false));
        let mut pending = vec![(value, outer)];
        while let Some((collection, origin)) = pending.pop() {
            let mut items = Fact::NEVER;
            for item in collection.as_vector().unwrap_or_default().iter().chain(collection.by_ref().list_items()) {
                pending.extend(is_collection(item).then_some((item, inner)));
                items = items.join(&if is_collection(item) {
                    Fact::made_at(inner, item.types())
                } else {
                    Fact::of_atom(item)
                });
            }
            self.facts.store.grow(self.facts.store.contents(origin).items, &items);
        }
        Fact::made_at(outer, value.types())
    }

    pub fn read_contents(&mut self, collections: &Fact, part: impl Fn(&Contents) -> SlotId) -> Fact {
        let unknown = if collections.untracked == Types::NONE { Fact::NEVER } else { Fact::ANY };
        let store = &mut self.facts.store;
        collections.origins.iter().fold(unknown, |fact, origin| fact.join(&store.read(part(store.contents(origin.id)))))
    }

    pub fn write_contents(&mut self, collections: &Fact, part: impl Fn(&Contents) -> SlotId, value: &Fact) {
        let store = &mut self.facts.store;
        collections.origins.iter().for_each(|origin| store.grow(part(store.contents(origin.id)), value));
        if collections.untracked != Types::NONE {
            store.escape(value);
        }
    }

    /// The items of the lists, vectors, arrays and strings among some values.
    pub fn items(&mut self, sequences: &Fact) -> Fact {
        self.read_contents(&sequences.only(SEQUENCES), |contents| contents.items).join(&sequences.only(Types::STRING))
    }

    /// What `do-list` gives.
    pub fn walked_items(&mut self, walked: &Fact) -> Fact {
        let others = walked.only(Types::MAP.or(Types::OBJECT));
        self.facts.store.escape(&others);
        self.items(walked).join(&if others.is_never() { Fact::NEVER } else { Fact::ANY })
    }

    pub fn map_literal(&mut self, expr: &'p Expr, entries: &'p [Expr]) -> Fact {
        let facts = self.all(entries);
        let is_new = !self.facts.origins.contains_key(&ExprId::of(expr));
        let origin = self.origin(expr, false);
        if is_new {
            let mut seen = HashSet::new();
            let keys = entries.iter().step_by(2).map_while(literal_keyword).take_while(|&key| seen.insert(key));
            self.facts.store.contents_mut(origin).layout = keys.collect();
        }
        let map = Fact::made_at(origin, Types::MAP);
        for (entry, facts) in entries.chunks_exact(2).zip(facts.chunks_exact(2)) {
            literal_keyword(&entry[0]).into_iter().for_each(|key| _ = self.facts.store.field(origin, key, true));
            self.write_key(&map, &entry[0], &facts[1]);
        }
        map
    }

    pub fn read_key(&mut self, maps: &Fact, key: &Expr) -> Fact {
        let Some(key) = literal_keyword(key) else {
            let values = self.read_contents(maps, |contents| contents.items);
            return if maps.is_never() { values } else { values.join(&Fact::NIL) };
        };
        let loose = self.read_contents(maps, |contents| contents.any_field);
        let store = &mut self.facts.store;
        maps.origins.iter().fold(loose, |fact, origin| {
            let field = store.field(origin.id, key, false);
            fact.join(&store.read(field))
        })
    }

    pub fn write_key(&mut self, maps: &Fact, key: &Expr, value: &Fact) {
        let key_fact = self.facts.of(key).clone();
        self.write_contents(maps, |contents| contents.keys, &key_fact);
        self.write_contents(maps, |contents| contents.items, value);
        if let Some(key) = literal_keyword(key) {
            for origin in &maps.origins {
                let field = self.facts.store.field(origin.id, key, false);
                self.facts.store.grow(field, value);
            }
        } else if key_fact.may_be(Types::KEYWORD) {
            self.write_contents(maps, |contents| contents.any_field, value);
        }
    }
}
