//! Lists, vectors and arrays against `Vec`.

use fastrand::Rng;

use crate::script::{Script, VARIABLES, check_scripts, index, part, spaced, truth, two_variables};

/// Small, or too large for a word, so that some items are counted.
fn item(random: &mut Rng) -> i128 {
    i128::from(random.i8(-4..5)) << if random.bool() { 0 } else { 70 }
}

fn shown(opening: &str, items: &[i128]) -> String {
    match opening {
        "(" if items.is_empty() => "NIL".to_owned(),
        "(" => format!("({})", spaced(items)),
        _ => format!("{opening}{}]", spaced(items)),
    }
}

/// An expression that makes a new sequence from `name` and perhaps `other`, and the items that it has.
fn derive(random: &mut Rng, (name, items): (&str, &[i128]), (other, more): (&str, &[i128])) -> (String, Vec<i128>) {
    let (x, (start, end)) = (item(random), part(random, items.len()));
    let those = |test: &dyn Fn(usize, i128) -> bool| {
        items.iter().enumerate().filter(|&(at, &it)| test(at, it)).map(|(_, &it)| it).collect()
    };
    match (random.u8(..20), index(random, items.len())) {
        _ if items.len() > 100 => (format!("({name} :take {start})"), items[..start].to_vec()),
        (0, _) => (format!("({name} :prepend {x})"), [&[x], items].concat()),
        (1, _) => (format!("({name} :prepend {other})"), [more, items].concat()),
        (2, _) => (format!("({name} :append {other})"), [items, more].concat()),
        (3 | 4, _) => (format!("(+ {name} {other})"), [items, more].concat()),
        (5, _) => (format!("({name} :drop {start})"), items[start..].to_vec()),
        (6, _) if start < end => (format!("({name} {start} {})", end - 1), items[start..end].to_vec()),
        (7, _) if !items.is_empty() => (format!("({name} :tail)"), items[1..].to_vec()),
        (8, _) => (format!("({name} :reverse)"), items.iter().rev().copied().collect()),
        (9, _) => (format!("({name} :filter (fn (it) (!= it {x})))"), those(&|_, it| it != x)),
        (10, _) => (format!("({name} :map -)"), items.iter().map(|it| -it).collect()),
        (11, _) => (format!("({name} :distinct)"), those(&|at, it| !items[..at].contains(&it))),
        (12, _) => (format!("(- {name} [{x} 0])"), those(&|_, it| it != x && it != 0)),
        (13..=15, (written, Some(position))) => {
            (format!("({name} :with {written} {x})"), [&items[..position], &[x], &items[position + 1..]].concat())
        }
        _ => (format!("({name} :append {x})"), [items, &[x]].concat()),
    }
}

fn query(script: &mut Script, random: &mut Rng, name: &str, items: &[i128]) {
    let (x, (written, position)) = (item(random), index(random, items.len()));
    script.expect(format!("({name} {written})"), position.map_or(":index".to_owned(), |at| items[at].to_string()));
    let found = items.iter().position(|&it| it == x);
    let (length, sum, at) = (items.len(), items.iter().sum::<i128>(), found.map_or(-1, |at| at as i64));
    script.expect(
        format!("[(length {name}) ({name} :sum) (list/find {name} {x}) (contains {name} {x})]"),
        format!("[{length} {sum} {at} {}]", truth(found.is_some())),
    );
}

fn check_immutable(opening: &str) {
    check_scripts(|script, random| {
        let mut model = VARIABLES.map(|_| vec![item(random)]);
        VARIABLES
            .iter()
            .zip(&model)
            .for_each(|(name, items)| script.assign(name, format!("'{}", shown(opening, items))));
        for _ in 0..120 {
            let [(target, name), (source, other)] = two_variables(random);
            let (code, items) = match random.u8(..8) {
                0 => (other.to_owned(), model[source].clone()),
                1 => derive(random, (other, &model[source]), (name, &model[target])),
                _ => derive(random, (name, &model[target]), (other, &model[source])),
            };
            script.assign(name, code);
            model[target] = items;
            script.expect("[a b c]", format!("[{}]", spaced(model.iter().map(|items| shown(opening, items)))));
            query(script, random, name, &model[target]);
        }
    });
}

#[test]
fn vectors_agree_with_a_model_and_their_aliases_never_change() {
    check_immutable("[");
}

#[test]
fn lists_agree_with_a_model_and_their_aliases_never_change() {
    check_immutable("(");
}

#[test]
fn arrays_agree_with_a_model_and_only_their_aliases_change() {
    check_scripts(|script, random| {
        // Each variable holds the index of an array.
        let (mut arrays, mut held) = (vec![Vec::new(); VARIABLES.len()], [0, 1, 2]);
        VARIABLES.iter().for_each(|name| script.assign(name, "(array)"));
        for _ in 0..200 {
            let [(target, name), (source, other)] = two_variables(random);
            let (x, items) = (item(random), &mut arrays[held[target]]);
            let or_error = |item: Option<i128>| item.map_or(":index".to_owned(), |it| it.to_string());
            match random.u8(..20) {
                0 => {
                    script.assign(name, other);
                    held[target] = held[source];
                }
                1 | 2 => {
                    let (code, items) = derive(random, (name, &arrays[held[target]]), (other, &arrays[held[source]]));
                    script.assign(name, code);
                    held[target] = arrays.len();
                    arrays.push(items);
                }
                3 | 4 => script.expect(format!("({name} :pop!)"), or_error(items.pop())),
                5..=8 => {
                    script.expect(format!("({name} :shift!)"), or_error((!items.is_empty()).then(|| items.remove(0))))
                }
                9 | 10 => {
                    let (written, position) = index(random, items.len());
                    position.into_iter().for_each(|at| items[at] = x);
                    script.expect(format!("({name} :set! {written} {x})"), or_error(position.map(|_| x)));
                }
                _ => {
                    items.push(x);
                    script.expect(format!("({name} :push! {x})"), x);
                }
            }
            script.expect("[a b c]", format!("[{}]", spaced(held.map(|array| shown("#array[", &arrays[array])))));
            query(script, random, name, &arrays[held[target]]);
        }
    });
}
