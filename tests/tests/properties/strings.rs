//! Strings against `Vec<char>`: within a word and beyond, ASCII and not, and long enough to keep an index of offsets.

use fastrand::Rng;

use crate::script::{Script, VARIABLES, check_scripts, index, part, pick, spaced, truth, two_variables};

fn text(random: &mut Rng, longest: usize) -> Vec<char> {
    let alphabet: &[char] =
        if random.bool() { &['a', 'b', 'Z', ' '] } else { &['a', ' ', 'é', 'ß', '日', '𝄞', '\0'] };
    (0..random.usize(..=longest)).map(|_| pick(random, alphabet)).collect()
}

fn quoted(characters: &[char]) -> String {
    format!("\"{}\"", String::from_iter(characters))
}

fn query(script: &mut Script, random: &mut Rng, name: &str, string: &[char]) {
    let (written, position) = index(random, string.len());
    script.expect(format!("({name} {written})"), position.map_or(":index".to_owned(), |at| quoted(&string[at..=at])));
    let (wanted, from) = (text(random, 3), random.usize(..=string.len()));
    let found = (from..=string.len()).find(|&at| string[at..].starts_with(&wanted)).map_or(-1, |at| at as i64);
    script.expect(
        format!("[(length {name}) (index-of {name} {} {from})]", quoted(&wanted)),
        format!("[{} {found}]", string.len()),
    );
    // A string keeps its hash, which a change in place must forget.
    script.expect(format!("(contains (hash-set 1 2 3 4 5 6 7 8 {}) {name})", quoted(string)), "T");
}

#[test]
fn strings_agree_with_a_model_and_their_aliases_never_change() {
    check_scripts(|script, random| {
        let mut model = VARIABLES.map(|_| text(random, 8));
        VARIABLES.iter().zip(&model).for_each(|(name, string)| script.assign(name, quoted(string)));
        for _ in 0..120 {
            let [(target, name), (source, other)] = two_variables(random);
            let (string, second) = (&model[target][..], &model[source][..]);
            let longest = pick(random, &[1, 4, 90]);
            let (more, (start, end)) = (text(random, longest), part(random, string.len()));
            let (plain, literal) = (String::from_iter(string), quoted(&more));
            let answers = spaced([string < second, string == second, string.ends_with(second)].map(truth));
            script.expect(
                format!("[(< {name} {other}) (= {name} {other}) (ends-with? {name} {other})]"),
                format!("[{answers}]"),
            );
            let (code, result) = match random.u8(..20) {
                _ if string.len() > 600 => (format!("({name} :take {start})"), string[..start].to_vec()),
                0 | 1 => (other.to_owned(), second.to_vec()),
                2 => (format!("(+ {name} {other})"), [string, second].concat()),
                3 => (format!("(+ {literal} {name})"), [&more, string].concat()),
                4 => (format!("({name} :drop {start})"), string[start..].to_vec()),
                5 => (format!("(substring {name} {start} {end})"), string[start..end].to_vec()),
                6 if start < end => (format!("({name} {start} {})", end - 1), string[start..end].to_vec()),
                7 => (format!("({name} :reverse)"), string.iter().rev().copied().collect()),
                8 => (format!("(trim {name})"), plain.trim().chars().collect()),
                9 => (format!("(to-upper {name})"), plain.to_uppercase().chars().collect()),
                10 => (format!(r#"(replace {name} "a" "é")"#), plain.replace('a', "é").chars().collect()),
                11 => (format!(r#"(join (chars {name}) "")"#), string.to_vec()),
                12 => (literal, more),
                _ => (format!("(+ {name} {literal})"), [string, &more].concat()),
            };
            script.assign(name, code);
            model[target] = result;
            script.expect("[a b c]", format!("[{}]", spaced(model.iter().map(|string| quoted(string)))));
            query(script, random, name, &model[target]);
        }
    });
}
