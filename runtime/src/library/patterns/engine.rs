//! All that is asked of the regex crates. `no_engine.rs` stands in when their feature is off.

use std::sync::OnceLock;

use regex_automata::util::iter::Searcher;
use regex_automata::{Input, PatternID, meta};
use regex_syntax::hir::{Hir, Look};
use regex_syntax::{Error, ParserBuilder};

use super::pattern::{Flags, Search, Visit};
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::Val;

/// Parsing takes a few hundred bytes for each byte of a pattern.
const PARSED_BYTES: usize = 256;

pub struct Regex {
    parsed: Hir,
    anywhere: meta::Regex,
    /// Anchored at both ends. Few patterns are used both ways, so this is compiled when it is needed.
    whole: OnceLock<meta::Regex>,
}

pub fn check(source: &str, flags: Flags) -> Outcome<()> {
    parse(source, flags).map(drop)
}

fn parse(source: &str, flags: Flags) -> Outcome<Hir> {
    limits::reserve(source.len(), PARSED_BYTES)?;
    let mut parser = ParserBuilder::new();
    parser.case_insensitive(flags.has(Flags::CASE_INSENSITIVE)).ignore_whitespace(flags.has(Flags::COMMENTS));
    parser.multi_line(flags.has(Flags::MULTILINE)).dot_matches_new_line(flags.has(Flags::DOTALL)).crlf(true);
    parser.build().parse(source).map_err(|error| {
        let (cause, offset) = match &error {
            Error::Parse(error) => (error.kind().to_string(), error.span().start.offset),
            Error::Translate(error) => (error.kind().to_string(), error.span().start.offset),
            _ => (error.to_string(), 0),
        };
        let index = source.char_indices().take_while(|&(at, _)| at < offset).count();
        let pattern = Val::string(source);
        Fault::new(Kind::Value, format!("the pattern {} is malformed at index {index}: {cause}", pattern.brief()))
    })
}

fn build(parsed: &Hir) -> Result<meta::Regex, String> {
    meta::Builder::new().build_from_hir(parsed).map_err(|error| match error.size_limit() {
        Some(limit) => format!("it takes more than {limit} bytes"),
        None => error.to_string(),
    })
}

impl Regex {
    pub fn new(source: &str, flags: Flags) -> Outcome<Self> {
        let parsed = parse(source, flags)?;
        let anywhere = build(&parsed).map_err(|cause| {
            Fault::new(Kind::Limit, format!("the pattern {} cannot be compiled: {cause}", Val::string(source).brief()))
        })?;
        limits::spend(anywhere.memory_usage() / 16)?;
        Ok(Self { parsed, anywhere, whole: OnceLock::new() })
    }

    pub fn bytes(&self) -> usize {
        self.anywhere.memory_usage()
    }

    /// The whole match counts as one.
    pub fn group_count(&self) -> usize {
        self.anywhere.captures_len()
    }

    pub fn group_named(&self, name: &str) -> Option<usize> {
        self.anywhere.group_info().to_index(PatternID::ZERO, name)
    }

    fn whole(&self) -> Outcome<&meta::Regex> {
        if let Some(whole) = self.whole.get() {
            return Ok(whole);
        }
        let anchored = Hir::concat(vec![Hir::look(Look::Start), self.parsed.clone(), Hir::look(Look::End)]);
        let whole = build(&anchored)
            .map_err(|cause| Fault::new(Kind::Limit, format!("the pattern cannot be compiled: {cause}")))?;
        Ok(self.whole.get_or_init(|| whole))
    }

    pub fn search(&self, text: &str, search: Search, visit: Visit) -> Outcome<()> {
        let regex = if search == Search::Whole { self.whole()? } else { &self.anywhere };
        let wants_groups = search != Search::AllWithoutGroups && self.group_count() > 1;
        let mut captures = wants_groups.then(|| regex.create_captures());
        let (mut searcher, mut groups) = (Searcher::new(Input::new(text)), Vec::new());
        loop {
            let found = searcher.advance(|input| {
                let Some(captures) = &mut captures else { return Ok(regex.search(input)) };
                regex.search_captures(input, captures);
                Ok(captures.get_match())
            });
            let Some(found) = found else { return Ok(()) };
            if let Some(captures) = &captures {
                groups.clear();
                groups.extend((0..self.group_count()).map(|group| Some(captures.get_group(group)?.range())));
                visit(&groups)?;
            } else {
                visit(&[Some(found.range())])?;
            }
            if matches!(search, Search::Whole | Search::First) {
                return Ok(());
            }
        }
    }
}
