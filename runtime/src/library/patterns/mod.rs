//! Regular expressions: the `re/` namespace, `split` and `replace-all`.

#[cfg_attr(not(feature = "regex"), path = "no_engine.rs")]
mod engine;
mod pattern;
mod template;

use std::borrow::Cow;
use std::fmt::Write;

pub(crate) use pattern::{Flags, problem_with};
use pattern::{Groups, Pattern, Search, Source};
use template::Template;

use super::builtins;
use super::operations::call_back;
use super::pieces::{Splitter, split_plainly};
use super::strings::replace as replace_plainly;
use super::text_builder::TextBuilder;
use crate::fault::{Fault, Outcome};
use crate::value::{Ref, Val, VectorBuilder};

builtins! {
    /// A vector of the pieces between the matches of a pattern, empty ones too. With no pattern, of the runs between white space.
    /// (split "  to be\tor ") ; => ["to" "be" "or"]
    /// (split "a, b,,c" ", ?") ; => ["a" "b" "" "c"]
    "split" => split(text [pattern]) Pure -> VECTOR;
    /// The text with every match of a pattern replaced. In `new`, `$1` and `${name}` stand for groups, and `$$` for `$`.
    /// (replace-all "3 m, 12 m" """(\d+) m""" "$1m") ; => "3m, 12m"
    "replace-all" => replace_all(text pattern new) Pure -> STRING;
    /// If the pattern matches the whole text, a vector of the text and each group, else NIL. An unused group is NIL.
    /// (re/match "port=80" """(\w+)=(\d+)(!)?""") ; => ["port=80" "port" "80" NIL]
    /// (re/match "port=80" """\d+""") ; => NIL
    "re/match" => re_match(text pattern [flags]) Pure -> VECTOR | NIL;
    /// A vector of the first match and its groups, or NIL.
    /// (re/find "at 9:45 or 10:15" """(\d+):(\d+)""") ; => ["9:45" "9" "45"]
    "re/find" => re_find(text pattern [flags]) Pure -> VECTOR | NIL;
    /// A vector of all matches that do not overlap, each as `re/find` gives it.
    /// (re/find-all "a1 b2" """[a-z](\d)""") ; => [["a1" "1"] ["b2" "2"]]
    "re/find-all" => re_find_all(text pattern [flags]) Pure -> VECTOR;
    /// As `replace-all`, but `new` may also be a function, which gets each match as `re/find` gives it.
    /// (re/replace "3 and 4" """\d""" (fn* (* 2 (parse-number (it 0))))) ; => "6 and 8"
    "re/replace" => re_replace(text pattern new [flags]) Calls -> STRING;
    /// A pattern that matches just this text.
    /// (re/escape "1+1") ; => "1\\+1"
    "re/escape" => re_escape(text) Pure -> STRING;
    /// A value that serves wherever a pattern does, and answers `:match text` and `:find text`.
    /// ((re/compile "b+" re/case-insensitive) :find "aBBa") ; => ["BB"]
    "re/compile" => re_compile(pattern [flags]) Pure -> OBJECT;
    /// The flag that makes letters match in either case. Flags are combined with `+`.
    /// (re/match "ÉTÉ" "été" re/case-insensitive) ; => ["ÉTÉ"]
    "re/case-insensitive" => re_case_insensitive() Pure -> INT = constant;
    /// The flag that makes `^` and `$` match at the ends of each line.
    /// (re/find "a\nB" "^b$" (+ re/multiline re/case-insensitive)) ; => ["B"]
    "re/multiline" => re_multiline() Pure -> INT = constant;
    /// The flag that makes `.` match a line end too.
    /// (re/match "a\nb" "a.b" re/dotall) ; => ["a\nb"]
    "re/dotall" => re_dotall() Pure -> INT = constant;
    /// The flag that makes a pattern ignore its white space, and comments from `#` to the end of the line.
    /// (re/match "ab" "a b # two letters" re/comments) ; => ["ab"]
    "re/comments" => re_comments() Pure -> INT = constant;
    // What the front end makes of a `replace-all` that is known to need no regular expression.
    "#replace-all" => replace_plainly(text pattern new) Pure -> STRING;
}

/// Whether a character means something in a pattern without flags, outside a class.
fn is_special(character: char) -> bool {
    matches!(character, '\\' | '.' | '+' | '*' | '?' | '(' | ')' | '|' | '[' | ']' | '{' | '}' | '^' | '$')
}

/// The one text that a pattern matches, if that is plain to see.
pub(crate) fn plain_text(pattern: &str) -> Option<Cow<'_, str>> {
    let Some(first) = pattern.find(is_special) else { return Some(pattern.into()) };
    // Most patterns are turned away here, before anything is allocated.
    pattern[first..].strip_prefix('\\').filter(|rest| rest.starts_with(|next| next == 't' || is_special(next)))?;
    let (mut text, mut characters) = (String::new(), pattern.chars());
    while let Some(character) = characters.next() {
        text.push(match character {
            '\\' => {
                characters.next().and_then(|it| if it == 't' { Some('\t') } else { is_special(it).then_some(it) })?
            }
            _ if is_special(character) => return None,
            _ => character,
        });
    }
    Some(text.into())
}

fn split(text: &str, pattern: Option<Source>) -> Outcome {
    let Some(pattern) = pattern else { return split_plainly(text, None) };
    if let Some(separator) = pattern.as_str().and_then(plain_text) {
        return split_plainly(text, Some(&separator));
    }
    let mut splitter = Splitter::of(text)?;
    pattern.compile(None)?.search(text, Search::AllWithoutGroups, |found| splitter.cut(found.whole()))?;
    splitter.finish()
}

fn replace_all(text: &str, pattern: Source, new: &str) -> Outcome {
    match pattern.as_str().filter(|_| !new.contains('$')).and_then(plain_text) {
        Some(old) => replace_plainly(text, &old, new),
        None => replace_by_template(text, &pattern.compile(None)?, new),
    }
}

fn re_match(text: &str, pattern: Source, flags: Option<Flags>) -> Outcome {
    pattern.compile(flags)?.one_match(text, Search::Whole)
}

fn re_find(text: &str, pattern: Source, flags: Option<Flags>) -> Outcome {
    pattern.compile(flags)?.one_match(text, Search::First)
}

fn re_find_all(text: &str, pattern: Source, flags: Option<Flags>) -> Outcome {
    let mut all = VectorBuilder::with_capacity(0);
    pattern.compile(flags)?.search(text, Search::All, |found| found.to_vector().map(|groups| all.push(groups)))?;
    Ok(all.finish())
}

fn re_replace(text: &str, pattern: Source, new: Ref, flags: Option<Flags>) -> Outcome {
    let pattern = pattern.compile(flags)?;
    match new.as_str() {
        Some(template) => replace_by_template(text, &pattern, template),
        None if new.is_function() => replace_each(text, &pattern, Search::All, |replaced, found| {
            replaced.display(&call_back(new, [found.to_vector()?])?)
        }),
        None => Err(Fault::expected("re/replace", "a string or a function for `new`", &new)),
    }
}

fn replace_by_template(text: &str, pattern: &Pattern, template: &str) -> Outcome {
    let template = Template::parse(template, pattern)?;
    let search = if template.uses_groups() { Search::All } else { Search::AllWithoutGroups };
    replace_each(text, pattern, search, |replaced, found| template.write(replaced, found))
}

fn replace_each(
    text: &str,
    pattern: &Pattern,
    search: Search,
    mut write: impl FnMut(&mut TextBuilder, Groups) -> Outcome<()>,
) -> Outcome {
    let (mut replaced, mut copied) = (TextBuilder::default(), 0);
    pattern.search(text, search, |found| {
        let whole = found.whole();
        replaced.push(&text[copied..whole.start])?;
        copied = whole.end;
        write(&mut replaced, found)
    })?;
    replaced.push(&text[copied..])?;
    Ok(replaced.finish())
}

fn re_escape(text: &str) -> Outcome {
    // A character takes at most five times its bytes.
    crate::limits::reserve(text.len().saturating_mul(5), 1)?;
    let mut escaped = String::new();
    for character in text.chars() {
        // The rest mean something inside a class, or under `re/comments`.
        let _ = match character {
            _ if is_special(character) || "#&-~".contains(character) => write!(escaped, "\\{character}"),
            _ if character.is_whitespace() && character.is_ascii() => write!(escaped, "\\{character}"),
            _ if character.is_whitespace() => write!(escaped, "\\x{{{:x}}}", u32::from(character)),
            _ => escaped.write_char(character),
        };
    }
    Ok(Val::string(&escaped))
}

fn re_compile(pattern: Source, flags: Option<Flags>) -> Outcome {
    pattern.compile(flags).map(Val::object)
}

fn re_case_insensitive() -> i64 {
    Flags::CASE_INSENSITIVE.into()
}

fn re_multiline() -> i64 {
    Flags::MULTILINE.into()
}

fn re_dotall() -> i64 {
    Flags::DOTALL.into()
}

fn re_comments() -> i64 {
    Flags::COMMENTS.into()
}
