//! Compiled patterns, and the cache that keeps a thread from compiling one twice.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::engine::{self, Regex};
use crate::fault::{Fault, Kind, Outcome};
use crate::library::{Arguments, Parameter};
use crate::limits;
use crate::ops::Arity;
use crate::value::{Object, Val};

/// A sum of the `re/` flags. They have the values that they have in Java.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Flags(u8);

impl Flags {
    pub const CASE_INSENSITIVE: Self = Self(2);
    pub const COMMENTS: Self = Self(4);
    pub const MULTILINE: Self = Self(8);
    pub const DOTALL: Self = Self(32);
    const ALL: Self = Self::CASE_INSENSITIVE.and(Self::COMMENTS).and(Self::MULTILINE).and(Self::DOTALL);

    const fn and(self, more: Self) -> Self {
        Self(self.0 | more.0)
    }

    pub fn has(self, flags: Self) -> bool {
        self.and(flags) == self
    }
}

impl From<Flags> for i64 {
    fn from(flags: Flags) -> Self {
        flags.0.into()
    }
}

impl Parameter<'_> for Flags {
    const EXPECTED: &'static str = "a sum of `re/` flags";

    fn from_argument(value: &Val) -> Option<Self> {
        Some(Self(value.as_small()?.try_into().ok()?)).filter(|&flags| Self::ALL.has(flags))
    }

    fn is_out_of_range(value: &Val) -> bool {
        value.is_int()
    }
}

/// Which matches are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    Whole,
    First,
    All,
    /// Finding where the groups are takes most of the time.
    AllWithoutGroups,
}

/// Is shown the bytes of each group of a match.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&[Option<Range<usize>>]) -> Outcome<()>;

/// One match. The whole of it is group 0.
#[derive(Clone, Copy)]
pub(super) struct Groups<'a> {
    text: &'a str,
    bytes: &'a [Option<Range<usize>>],
}

impl<'a> Groups<'a> {
    pub fn whole(self) -> Range<usize> {
        self.bytes[0].clone().unwrap_or_default()
    }

    /// `None` for a group that took no part in the match.
    pub fn get(self, group: usize) -> Option<&'a str> {
        Some(&self.text[self.bytes[group].clone()?])
    }

    pub fn to_vector(self) -> Outcome {
        let groups = (0..self.bytes.len()).map(|group| self.get(group));
        limits::reserve(groups.clone().flatten().map(str::len).sum::<usize>() / 8, 8)?;
        Ok(Val::vector(groups.map(|group| group.map_or(Val::NIL, Val::string))))
    }
}

/// A pattern as a program gives it.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Written(&'a Val),
    Compiled(&'a Pattern),
}

impl<'a> Parameter<'a> for Source<'a> {
    const EXPECTED: &'static str = "a string or a compiled pattern";

    fn from_argument(value: &'a Val) -> Option<Self> {
        if value.is_string() { Some(Self::Written(value)) } else { value.downcast().map(Self::Compiled) }
    }
}

impl<'a> Source<'a> {
    pub fn as_str(self) -> Option<&'a str> {
        if let Self::Written(text) = self { text.as_str() } else { None }
    }

    /// The flags add to those that a compiled pattern has.
    pub fn compile(self, flags: Option<Flags>) -> Outcome<Pattern> {
        let flags = flags.unwrap_or_default();
        match self {
            Self::Written(text) => Pattern::cached(text, flags),
            Self::Compiled(pattern) if pattern.0.flags.has(flags) => Ok(pattern.clone()),
            Self::Compiled(Pattern(old)) => Pattern::cached(&Val::string(&old.source), old.flags.and(flags)),
        }
    }
}

#[derive(Clone)]
pub(super) struct Pattern(Arc<Compiled>);

struct Compiled {
    source: String,
    flags: Flags,
    regex: Regex,
}

/// Why a pattern cannot be compiled, if its syntax is the reason and the `regex` feature is there to tell.
pub(crate) fn problem_with(source: &str, flags: Flags) -> Option<String> {
    Some(engine::check(source, flags).err()?.error()?.message.to_string())
}

impl Pattern {
    fn cached(source: &Val, flags: Flags) -> Outcome<Self> {
        let (key, source) = (Key { hash: source.hash()?, flags }, source.as_str().unwrap_or_default());
        if let Ok(Some(known)) = CACHE.try_with(|cache| cache.borrow_mut().get(key))
            && known.0.source == source
        {
            return Ok(known);
        }
        let pattern = Self(Arc::new(Compiled { source: source.into(), flags, regex: Regex::new(source, flags)? }));
        let _ = CACHE.try_with(|cache| cache.borrow_mut().insert(key, pattern.clone()));
        Ok(pattern)
    }

    pub fn regex(&self) -> &Regex {
        &self.0.regex
    }

    /// Visits matches from left to right.
    pub fn search(&self, text: &str, search: Search, mut visit: impl FnMut(Groups) -> Outcome<()>) -> Outcome<()> {
        limits::spend(text.len() / 16)?;
        self.regex().search(text, search, &mut |bytes| {
            limits::spend(bytes.len())?;
            visit(Groups { text, bytes })
        })
    }

    /// The vector of a match, or NIL.
    pub fn one_match(&self, text: &str, search: Search) -> Outcome {
        let mut result = Val::NIL;
        self.search(text, search, |found| found.to_vector().map(|groups| result = groups))?;
        Ok(result)
    }
}

impl Object for Pattern {
    fn type_name(&self) -> &'static str {
        "regex"
    }

    fn print(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        write!(out, "#<regex {}>", self.0.source)
    }

    fn extra_bytes(&self) -> usize {
        self.0.source.len() + self.regex().bytes()
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        let (name, search) = match args.first().and_then(Val::as_keyword) {
            Some("match") => (":match", Search::Whole),
            Some("find") => (":find", Search::First),
            _ => {
                let found = args.first().map_or_else(|| "nothing".to_owned(), |first| first.brief().to_string());
                return Err(Fault::new(Kind::Value, format!("a regex answers :match and :find, but got {found}")));
            }
        };
        // An operation's arguments start with its receiver.
        args[0] = this.clone();
        let mut args = Arguments::new(name, Arity::exactly(2), args)?;
        args.take::<&Val>("pattern")?;
        self.one_match(args.take("text")?, search)
    }
}

/// A generation of the cache ends at either of these.
const GENERATION_PATTERNS: usize = 256;
const GENERATION_BYTES: usize = 16 << 20;

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    /// Of the source. A string keeps its own, so a literal is not read again.
    hash: u32,
    flags: Flags,
}

/// A pattern is forgotten once it has gone unused for a whole generation, so a stream of computed patterns does not
/// push out those that are in use.
#[derive(Default)]
struct Cache {
    young: HashMap<Key, Pattern>,
    young_bytes: usize,
    old: HashMap<Key, Pattern>,
}

impl Cache {
    fn get(&mut self, key: Key) -> Option<Pattern> {
        self.young.get(&key).cloned().or_else(|| self.old.remove(&key).inspect(|used| self.insert(key, used.clone())))
    }

    fn insert(&mut self, key: Key, pattern: Pattern) {
        if self.young.len() >= GENERATION_PATTERNS || self.young_bytes >= GENERATION_BYTES {
            *self = Self { old: std::mem::take(&mut self.young), ..Self::default() };
        }
        self.young_bytes += pattern.extra_bytes();
        self.young.insert(key, pattern);
    }
}

#[cfg(all(test, feature = "regex"))]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_in_use_outlasts_any_number_that_pass_by() {
        let compile = |source: &str| Pattern::cached(&Val::string(source), Flags::default()).unwrap();
        let (used, unused) = (compile("used+"), compile("unused+"));
        for number in 0..3 * GENERATION_PATTERNS {
            compile(&number.to_string());
            assert!(Arc::ptr_eq(&used.0, &compile("used+").0));
        }
        assert_eq!(Arc::strong_count(&unused.0), 1);
    }
}
