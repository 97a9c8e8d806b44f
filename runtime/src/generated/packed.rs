//! Data as one string, which costs rustc next to nothing however large it is.
//!
//! Collections are written with their brackets and numbers as usual. A string, symbol or keyword is its length in bytes,
//! then `"`, `'` or `:`, then its text, so nothing needs escaping and the reader need not be linked.

use crate::fault::Outcome;
use crate::value::{Val, View};

/// Appends a value that a literal can spell.
pub fn pack(value: &Val, packed: &mut String) {
    let mut collection = |open: char, items: &mut dyn Iterator<Item = &Val>, close: char| {
        packed.push(open);
        items.for_each(|item| pack(item, packed));
        packed.push(close);
    };
    let word = match value.view() {
        View::List(mut items) => return collection('(', &mut items, ')'),
        View::Vector(items) => return collection('[', &mut items.iter(), ']'),
        View::Str(text) => format!("{}\"{text} ", text.len()),
        View::Symbol(name) => format!("{}'{name} ", name.len()),
        View::Keyword(name) => format!("{}:{name} ", name.len()),
        View::Double(x) => format!("{x:?} "),
        _ => format!("{} ", value.display()),
    };
    packed.push_str(&word);
}

/// Makes the value afresh. Only making a map can fail, at a limit.
pub fn unpack(mut packed: &str) -> Outcome {
    let (mut built, mut starts) = (Vec::new(), Vec::new());
    while let Some(first) = packed.bytes().next() {
        let (value, length) = match first {
            b'(' | b'[' | b'{' => {
                starts.push(built.len());
                packed = &packed[1..];
                continue;
            }
            b')' => (Val::list(built.drain(starts.pop().unwrap_or(0)..)), 1),
            b']' => (Val::vector(built.drain(starts.pop().unwrap_or(0)..)), 1),
            b'}' => (Val::map_of_items(built.drain(starts.pop().unwrap_or(0)..))?, 1),
            _ => atom(packed),
        };
        built.push(value);
        packed = packed.get(length..).unwrap_or_default();
    }
    Ok(built.pop().unwrap_or_default())
}

/// The first atom, and its length with the space after it.
fn atom(packed: &str) -> (Val, usize) {
    let end = packed.bytes().position(|byte| b" \"':".contains(&byte)).unwrap_or(packed.len());
    let word = &packed[..end];
    let make: fn(&str) -> Val = match packed.as_bytes().get(end) {
        Some(b'"') => Val::string,
        Some(b'\'') => Val::symbol,
        Some(b':') => Val::keyword,
        _ => return (scalar(word), end + 1),
    };
    let text_end = end + 1 + word.parse().unwrap_or(0);
    (make(packed.get(end + 1..text_end).unwrap_or_default()), text_end + 1)
}

fn scalar(word: &str) -> Val {
    match word {
        "T" => Val::T,
        "F" => Val::F,
        _ if !word.bytes().all(|byte| byte == b'-' || byte.is_ascii_digit()) => {
            Val::double(word.parse().unwrap_or_default())
        }
        _ => word.parse().map_or_else(|_| Val::big(word.parse().unwrap_or_default()), Val::int),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{self, Quoter};

    #[test]
    fn data_comes_back_as_it_was() {
        let text = r#"[0 -7 9223372036854775808 -340282366920938463463374607431768211456 -0.0 1e300 2.5e-9 T F () []
                       "" "a ] \" 3:añb" (quote :key [x]) :a-long-keyword]"#;
        let value = Quoter::default().quote(&syntax::read(text, 0).forms[0]).expect("data");
        let mut packed = String::new();
        pack(&value, &mut packed);
        assert_eq!(format!("{:?}", unpack(&packed).expect("data")), format!("{value:?}"));
    }
}
