//! Searching, cutting and joining strings, and converting to and from them.

use super::sequence::{Collector, Count, Sequence, saturated};
use super::text_builder::{Digits, TextBuilder};
use super::{Parameter, builtins};
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::{Text, Val};

builtins! {
    /// The index at which `part` first occurs at or after `from`, or -1. A negative `from` counts from the end.
    /// (index-of "banana" "an" 2) ; => 3
    "index-of" => index_of(text part [from]) Pure -> INT;
    /// The characters from `from` up to, but without, `to`, or to the end. Negative indices count from the end.
    /// (substring "banana" 1 4) ; => "ana"
    "substring" => substring(text from [to]) Pure -> STRING;
    /// The text with every occurrence of `old`, which is plain text, replaced.
    /// (replace "a.b.c" "." "::") ; => "a::b::c"
    "replace" => replace(text old new) Pure -> STRING;
    /// The text without the white space at either end.
    /// (trim "  a b\n") ; => "a b"
    "trim" => trim(text) Pure -> STRING;
    /// The text without the white space at its start.
    /// (trim-start "  a ") ; => "a "
    "trim-start" => trim_start(text) Pure -> STRING;
    /// The text without the white space at its end.
    /// (trim-end "  a ") ; => "  a"
    "trim-end" => trim_end(text) Pure -> STRING;
    /// Whether the text starts with `prefix`.
    /// (starts-with? "banana" "ban") ; => T
    "starts-with?" => starts_with(text prefix) Pure -> BOOL;
    /// Whether the text ends with `suffix`.
    /// (ends-with? "banana" "ban") ; => F
    "ends-with?" => ends_with(text suffix) Pure -> BOOL;
    /// The text `count` times over.
    /// (repeat "ab" 3) ; => "ababab"
    "repeat" => repeat(text count) Pure -> STRING;
    /// The items as `print` shows them, with the separator, or a space, between them.
    /// (join [1 "two" :three] ", ") ; => "1, two, :three"
    "join" => join(items [separator]) Pure -> STRING;
    /// The text in lower case. The locale is ignored.
    /// (to-lower "ÉCOLE") ; => "école"
    "to-lower" => to_lower(text [locale]) Pure -> STRING;
    /// The text in upper case. The locale is ignored.
    /// (to-upper "école") ; => "ÉCOLE"
    "to-upper" => to_upper(text [locale]) Pure -> STRING;
    /// Whether two strings differ in case at most.
    /// (eq-ignore-case "École" "éCOLE") ; => T
    "eq-ignore-case" => eq_ignore_case(left right) Pure -> BOOL;
    /// The Unicode code point of a string of one character.
    /// (char-code "A") ; => 65
    "char-code" => char_code(character) Pure -> INT;
    /// The string of the one character that has a Unicode code point.
    /// (code-char 955) ; => "λ"
    "code-char" => code_char(code) Pure -> STRING;
    /// The text that `print` shows. For a list, vector or array, one of the same type with the text of each item.
    /// (as-string 2.5) ; => "2.5"
    /// (as-string [1 :k]) ; => ["1" ":k"]
    "as-string" => as_string(value) Pure -> STRING | LIST | VECTOR | ARRAY;
    /// The text that `read` turns back into an equal value, if the value can be written as a literal.
    /// (repr [1 "a"]) ; => "[1 \"a\"]"
    "repr" => repr(value) Pure -> STRING;
    /// The symbol with the name of a string, symbol or keyword.
    /// (as-symbol "total") ; => total
    "as-symbol" => as_symbol(name) Pure -> SYMBOL;
    /// The keyword with the name of a string, symbol or keyword. A string may have the colon or not.
    /// (as-keyword "total") ; => :total
    "as-keyword" => as_keyword(name) Pure -> KEYWORD;
}

/// An index of any size, which counts from the end if it is negative.
#[derive(Clone, Copy)]
struct Index<'a> {
    written: &'a Val,
    value: i64,
}

impl<'a> Parameter<'a> for Index<'a> {
    const EXPECTED: &'static str = "an integer";

    #[inline]
    fn from_argument(written: &'a Val) -> Option<Self> {
        saturated(written).map(|value| Self { written, value })
    }
}

impl Index<'_> {
    /// `None` if it lies before the start. It may lie past the end.
    fn position(self, text: Text) -> Option<usize> {
        let position = if self.value < 0 { self.value + text.length() as i64 } else { self.value };
        (position >= 0).then(|| position.try_into().unwrap_or(usize::MAX))
    }
}

/// A string that is often its own result, and is then not copied.
#[derive(Clone, Copy)]
struct Original<'a> {
    value: &'a Val,
    text: Text<'a>,
}

impl<'a> Parameter<'a> for Original<'a> {
    const EXPECTED: &'static str = "a string";

    #[inline]
    fn from_argument(value: &'a Val) -> Option<Self> {
        value.as_text().map(|text| Self { value, text })
    }
}

impl Original<'_> {
    #[inline]
    fn trimmed(self, trim: impl FnOnce(&str) -> &str) -> Outcome {
        let (whole, part) = (self.text.as_str(), trim(self.text.as_str()));
        if part.len() == whole.len() {
            return Ok(self.value.clone());
        }
        limits::reserve(whole.len(), 1).map(|()| Val::string(part))
    }
}

fn index_of(text: Text, part: &str, from: Option<Index>) -> Outcome<i64> {
    let from = from.and_then(|from| from.position(text)).unwrap_or(0);
    if from > text.length() {
        return Ok(-1);
    }
    let start = text.offset(from);
    let rest = &text.as_str()[start..];
    let found = match part.as_bytes() {
        // The search for a character needs no preparation, unlike that for a string.
        &[byte] => rest.find(char::from(byte)),
        _ => rest.find(part),
    };
    limits::spend(found.unwrap_or(rest.len()) / 16)?;
    Ok(found.map_or(-1, |offset| text.index_at(start + offset) as i64))
}

fn substring(text: Text, from: Index, to: Option<Index>) -> Outcome {
    let length = text.length();
    let within = |index: Index| {
        index.position(text).filter(|&position| position <= length).ok_or_else(|| {
            let index = index.written.brief();
            Fault::new(
                Kind::Index,
                format!("`substring` index {index} is out of range for a string of length {length}"),
            )
        })
    };
    let (start, end) = (within(from)?, to.map_or(Ok(length), within)?);
    if end < start {
        return Err(Fault::new(Kind::Index, format!("the `substring` from {start} to {end} ends before it starts")));
    }
    let part = text.slice(start, end);
    limits::reserve(part.len(), 1).map(|()| Val::string(part))
}

pub(super) fn replace(text: &str, old: &str, new: &str) -> Outcome {
    limits::spend(text.len() / 16)?;
    let (mut replaced, mut copied) = (TextBuilder::default(), 0);
    for (start, _) in text.match_indices(old) {
        replaced.push(&text[copied..start])?;
        replaced.push(new)?;
        copied = start + old.len();
    }
    replaced.push(&text[copied..])?;
    Ok(replaced.finish())
}

fn trim(text: Original) -> Outcome {
    text.trimmed(str::trim)
}

fn trim_start(text: Original) -> Outcome {
    text.trimmed(str::trim_start)
}

fn trim_end(text: Original) -> Outcome {
    text.trimmed(str::trim_end)
}

#[inline]
fn starts_with(text: &str, prefix: &str) -> Outcome<bool> {
    limits::spend(prefix.len() / 16).map(|()| text.starts_with(prefix))
}

#[inline]
fn ends_with(text: &str, suffix: &str) -> Outcome<bool> {
    limits::spend(suffix.len() / 16).map(|()| text.ends_with(suffix))
}

fn repeat(text: &str, Count(count): Count) -> Outcome {
    // The finished text is copied into a value.
    limits::reserve(text.len().saturating_mul(count), 2)?;
    Ok(Val::string(&text.repeat(count)))
}

fn join(items: Sequence, separator: Option<&str>) -> Outcome {
    let mut text = TextBuilder::default();
    text.display_all(items.iter(), separator.unwrap_or(" "))?;
    Ok(text.finish())
}

fn to_lower(text: Text, _locale: Option<&Val>) -> Outcome {
    change_case(text, false)
}

fn to_upper(text: Text, _locale: Option<&Val>) -> Outcome {
    change_case(text, true)
}

#[inline(always)]
fn change_case(text: Text, upper: bool) -> Outcome {
    if text.is_ascii() {
        return limits::reserve(text.length(), 1).map(|()| Val::in_ascii_case(text, upper));
    }
    let text = text.as_str();
    // A character may take three times the bytes in its other case.
    limits::reserve(text.len(), 3)?;
    let changed = if upper { text.to_uppercase() } else { text.to_lowercase() };
    limits::reserve(changed.len(), 1).map(|()| Val::string(&changed))
}

fn eq_ignore_case(left: Text, right: Text) -> Outcome<bool> {
    // Ending in upper case unites letters that have several lower cases, as σ and ς do.
    fn folded(text: &str) -> impl Iterator<Item = char> {
        text.chars().flat_map(char::to_lowercase).flat_map(char::to_uppercase)
    }

    limits::spend(left.length().min(right.length()) / 16)?;
    let ascii = left.is_ascii() && right.is_ascii();
    let (left, right) = (left.as_str(), right.as_str());
    Ok(if ascii { left.eq_ignore_ascii_case(right) } else { folded(left).eq(folded(right)) })
}

#[inline]
fn char_code(character: &str) -> Outcome<i64> {
    let mut characters = character.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) => Ok(u32::from(only).into()),
        _ => Err(unfit("char-code", "a string of one character", &Val::string(character))),
    }
}

#[inline]
fn code_char(code: Index) -> Outcome {
    let character = u32::try_from(code.value).ok().and_then(char::from_u32);
    let expected = "a code point from 0 to 0x10FFFF that is no surrogate";
    character.map(Val::character).ok_or_else(|| unfit("code-char", expected, code.written))
}

#[cold]
#[inline(never)]
fn unfit(who: &str, expected: &str, found: &Val) -> Fault {
    Fault::new(Kind::Value, format!("`{who}` expects {expected}, found {}", found.brief()))
}

fn as_string(value: &Val) -> Outcome {
    let Some(items) = Sequence::of(value) else { return displayed(value) };
    let mut texts = Collector::new(items.shape, items.reserve_copy()?);
    for item in items.iter() {
        texts.push(displayed(item)?);
    }
    Ok(texts.finish())
}

fn displayed(value: &Val) -> Outcome {
    if value.is_string() {
        return Ok(value.clone());
    }
    if let Some(integer) = value.as_small() {
        return Ok(Val::string(Digits::of(integer).as_str()));
    }
    let mut text = TextBuilder::default();
    text.display(value).map(|()| text.finish())
}

fn repr(value: &Val) -> Outcome {
    let mut text = TextBuilder::default();
    text.print(value.repr()).map(|()| text.finish())
}

fn name_of<'a>(who: &str, name: &'a Val) -> Outcome<&'a str> {
    let text = name.as_str().or_else(|| name.as_symbol()).or_else(|| name.as_keyword());
    let text = text.ok_or_else(|| Fault::expected(who, "a string, symbol or keyword", name))?;
    limits::reserve(text.len(), 1).map(|()| text)
}

fn as_symbol(name: &Val) -> Outcome {
    name_of("as-symbol", name).map(Val::symbol)
}

fn as_keyword(name: &Val) -> Outcome {
    let text = name_of("as-keyword", name)?;
    Ok(Val::keyword(text.strip_prefix(':').filter(|_| name.is_string()).unwrap_or(text)))
}
