//! Changes to whole forms. Changing bytes mostly unbalances brackets, and so seldom gets past the reader.

use std::ops::Range;

use fastrand::Rng;
use semblance_runtime::__private::syntax::{self, Form};

/// How many times a form is nested in itself.
const DEEP: usize = 24;

/// What a mutation may put into a text.
pub struct Stock {
    pub seeds: Vec<String>,
    pub words: Vec<String>,
}

impl Stock {
    /// Removes, repeats, replaces, wraps or nests one form. `None` if the text has none.
    pub fn mutate(&self, input: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
        let text = str::from_utf8(input).ok()?;
        let places = places_in(text);
        let place = random.choice(&places)?.clone();
        let (old, near) = (&text[place.clone()], &text[random.choice(&places)?.clone()]);
        let seed = random.choice(&self.seeds)?;
        let foreign = random.choice(places_in(seed)).map_or("", |place| &seed[place]);
        let word = random.choice(&self.words)?.trim();
        let other = random.choice([near, near, foreign])?;
        let new = match (random.u8(..10), word.strip_prefix('(').filter(|head| !head.contains(')'))) {
            (0, _) => String::new(),
            (1, _) => format!("{old} {other}"),
            (2, _) => format!("{other} {old}"),
            (3, Some(head)) => format!("({head} {old})"),
            (4, Some(head)) => format!("({head} {other} {old})"),
            (5, Some(head)) => head.to_owned(),
            (3..=5, None) => word.to_owned(),
            (6, _) => {
                let hole = random.choice(places_in(foreign))?;
                [&foreign[..hole.start], old, &foreign[hole.end..]].concat()
            }
            // Work that doubles with each level shows only at a depth that single steps would never reach.
            (7, _) if old.len() < 80 && random.u8(..4) == 0 => {
                let hole = random.choice(places_in(old))?;
                [&old[..hole.start].repeat(DEEP), &old[hole.clone()], &old[hole.end..].repeat(DEEP)].concat()
            }
            _ => other.to_owned(),
        };
        Some([&text[..place.start], &new, &text[place.end..]].concat().into_bytes())
    }
}

/// Of every form, at any depth.
fn places_in(text: &str) -> Vec<Range<usize>> {
    let forms = syntax::read(text, 0).forms;
    let (mut pending, mut places) = (Vec::from_iter(&forms), Vec::new());
    while let Some(form) = pending.pop() {
        places.push(bytes_of(form));
        pending.extend(form.items());
    }
    places
}

fn bytes_of(form: &Form) -> Range<usize> {
    form.span().start as usize..form.span().end as usize
}
