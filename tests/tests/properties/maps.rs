//! Maps and sets against a `Vec` of entries in order, as they grow past the size that needs an index and shrink again.

use fastrand::Rng;

use crate::script::{VARIABLES, check_scripts, spaced, truth, two_variables};

#[derive(Clone)]
struct Key {
    /// The same for keys that are equal, however they are written.
    identity: u8,
    written: String,
}

fn key(random: &mut Rng) -> Key {
    let identity = random.u8(..42);
    let (n, point) = (identity / 7, if random.bool() { ".0" } else { "" });
    let written = match identity % 7 {
        0 => format!("{n}{point}"),
        1 if point.is_empty() => (1_u128 << (60 + 13 * n)).to_string(),
        1 => format!("{:?}", 2_f64.powi(60 + 13 * i32::from(n))),
        2 => format!(":key-{}", "k".repeat(n.into())),
        3 => format!("\"{}\"", "é".repeat(n.into())),
        4 => format!("[{n}{point} \"in a vector\"]"),
        5 => format!("{{:n {n}{point}}}"),
        _ => format!("{n}.5"),
    };
    Key { identity, written }
}

/// A set is one whose values go unused.
#[derive(Clone, Default)]
struct Model(Vec<(Key, i32)>);

impl Model {
    fn position(&self, key: &Key) -> Option<usize> {
        self.0.iter().position(|(known, _)| known.identity == key.identity)
    }

    fn get(&self, key: &Key) -> Option<i32> {
        self.position(key).map(|at| self.0[at].1)
    }

    /// An equal key keeps its place and its spelling.
    fn insert(&mut self, key: &Key, value: i32) {
        match self.position(key) {
            Some(at) => self.0[at].1 = value,
            None => self.0.push((key.clone(), value)),
        }
    }

    fn remove(&mut self, key: &Key) -> Option<i32> {
        self.position(key).map(|at| self.0.remove(at).1)
    }

    fn merged(&self, other: &Self) -> Self {
        let mut merged = self.clone();
        other.0.iter().for_each(|(key, value)| merged.insert(key, *value));
        merged
    }

    /// The entries whose keys the other has, or those whose keys it lacks.
    fn part(&self, other: &Self, is_shared: bool) -> Self {
        Self(self.0.iter().filter(|(key, _)| other.get(key).is_some() == is_shared).cloned().collect())
    }

    fn equals(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().all(|(key, value)| other.get(key) == Some(*value))
    }
}

/// Spells of adding and of removing take turns.
fn adds(random: &mut Rng, step: i32) -> bool {
    random.u8(..10) < if step / 80 % 2 == 0 { 9 } else { 2 }
}

#[test]
fn maps_agree_with_a_model_and_only_their_aliases_change() {
    let shown = |map: &Model| format!("{{{}}}", spaced(map.0.iter().map(|(key, it)| format!("{} {it}", key.written))));
    let or_nil = |value: Option<i32>| value.map_or("NIL".to_owned(), |it| it.to_string());
    check_scripts(|script, random| {
        // Each variable holds the index of a map.
        let (mut maps, mut held) = (vec![Model::default(); VARIABLES.len()], [0, 1, 2]);
        VARIABLES.iter().for_each(|name| script.assign(name, "{}"));
        for step in 0..240 {
            let [(target, name), (source, other)] = two_variables(random);
            let (key, second, fresh) = (key(random), maps[held[source]].clone(), maps.len());
            let (written, map) = (&key.written, &mut maps[held[target]]);
            let answers = [or_nil(map.get(&key)), map.0.len().to_string(), truth(map.equals(&second)).to_owned()];
            let questions = format!("[(map/get {name} {written}) (length {name}) (= {name} {other})]");
            script.expect(questions, format!("[{}]", spaced(answers)));
            match random.u8(..30) {
                0 => {
                    script.assign(name, other);
                    held[target] = held[source];
                }
                choice @ 1..=3 => {
                    let (code, made) = match choice {
                        1 => (format!("(map/copy {other})"), second),
                        2 => (format!("(map/from (map/entries {other}))"), second),
                        _ => (format!("(+ {name} {other})"), map.merged(&second)),
                    };
                    script.assign(name, code);
                    held[target] = fresh;
                    maps.push(made);
                }
                _ if !adds(random, step) => {
                    script.expect(format!("(map/remove {name} {written})"), or_nil(map.remove(&key)))
                }
                4..=12 => {
                    let value = map.get(&key).unwrap_or(0) + 1;
                    map.insert(&key, value);
                    script.expect(format!("(map/update {name} {written} 1+ 0)"), value);
                }
                _ => {
                    map.insert(&key, step);
                    script.expect(format!("(progn ({name} {written} {step}) ({name} {written}))"), step);
                }
            }
            script.expect("[a b c]", format!("[{}]", spaced(held.map(|map| shown(&maps[map])))));
        }
    });
}

#[test]
fn sets_agree_with_a_model_and_only_their_aliases_change() {
    let shown = |set: &Model| format!("#set[{}]", spaced(set.0.iter().map(|(key, _)| &key.written)));
    check_scripts(|script, random| {
        let (mut sets, mut held) = (vec![Model::default(); VARIABLES.len()], [0, 1, 2]);
        VARIABLES.iter().for_each(|name| script.assign(name, "(hash-set)"));
        for step in 0..240 {
            let [(target, name), (source, other)] = two_variables(random);
            let (key, second, fresh) = (key(random), sets[held[source]].clone(), sets.len());
            let (written, set) = (&key.written, &mut sets[held[target]]);
            let answers = spaced([set.get(&key).is_some(), set.equals(&second)].map(truth));
            script.expect(format!("[(contains {name} {written}) (= {name} {other})]"), format!("[{answers}]"));
            match random.u8(..40) {
                0 => {
                    script.assign(name, other);
                    held[target] = held[source];
                }
                choice @ 1..=4 => {
                    let (operator, made) = match choice {
                        1 => ('-', set.part(&second, false)),
                        2 => ('*', set.part(&second, true)),
                        _ => ('+', set.merged(&second)),
                    };
                    script.assign(name, format!("({operator} {name} {other})"));
                    held[target] = fresh;
                    sets.push(made);
                }
                _ if adds(random, step) => {
                    script.expect(format!("({name} :add! {written})"), truth(set.get(&key).is_none()));
                    set.insert(&key, 0);
                }
                _ => script.expect(format!("({name} :remove! {written})"), truth(set.remove(&key).is_some())),
            }
            script.expect("[a b c]", format!("[{}]", spaced(held.map(|set| shown(&sets[set])))));
        }
    });
}
