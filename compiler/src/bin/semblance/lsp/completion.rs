//! The names that can be written at the cursor. The editor picks those that fit what is typed.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::navigation::Definition;
use super::outline::{Kind, class_members};
use super::protocol::Position;
use super::tokens::{self, Token, tokens};
use crate::reference;

/// The protocol's `CompletionItemKind`.
#[derive(Clone, Copy)]
enum Icon {
    Method = 2,
    Function = 3,
    Field = 5,
    Variable = 6,
    Class = 7,
    Module = 9,
    Enumeration = 13,
    Keyword = 14,
    Member = 20,
    Constant = 21,
}

struct Candidate<'a> {
    label: String,
    icon: Icon,
    detail: String,
    doc: &'a str,
}

impl<'a> Candidate<'a> {
    fn defined(label: String, definition: Definition<'a>) -> Self {
        let icon = match definition.kind {
            Kind::Namespace => Icon::Module,
            Kind::Class => Icon::Class,
            Kind::Method => Icon::Method,
            Kind::Field => Icon::Field,
            Kind::Enumeration => Icon::Enumeration,
            Kind::Member => Icon::Member,
            Kind::Function | Kind::Macro | Kind::Test => Icon::Function,
            Kind::Variable => Icon::Variable,
            Kind::Constant => Icon::Constant,
        };
        Self { label, icon, detail: definition.heading, doc: definition.doc.unwrap_or_default() }
    }

    fn built_in(name: &str) -> Option<Self> {
        let entry = reference::entry(name)?;
        let icon = match name {
            _ if name.starts_with(':') => Icon::Method,
            _ if semblance_runtime::__private::front::forms::lookup(name).is_some() => Icon::Keyword,
            _ if entry.usage.starts_with('(') => Icon::Function,
            _ => Icon::Constant,
        };
        Some(Self { label: name.into(), icon, detail: entry.usage, doc: entry.summary })
    }
}

pub fn completion(analysis: &Analysis, position: Position) -> Option<Value> {
    let (text, offset) = (analysis.text(0), analysis.lines().offset(position));
    let start = match tokens(text).find(|token| token.bytes.start < offset && offset <= token.bytes.end) {
        Some(Token { kind: tokens::Kind::Word, bytes }) => bytes.start,
        Some(Token { kind: tokens::Kind::Comment, .. }) => return None,
        Some(Token { kind: tokens::Kind::String, bytes }) if offset < bytes.end => return None,
        _ => offset,
    };
    let is_keyword = text[start..offset].starts_with(':');
    let mut candidates = if is_keyword { member_keywords(analysis) } else { own_names(analysis, offset) };
    candidates
        .extend(reference::names().filter(|name| name.starts_with(':') == is_keyword).filter_map(Candidate::built_in));
    if is_keyword {
        candidates.extend(written_keywords(text, start));
    }
    let mut seen = HashSet::new();
    candidates.retain(|candidate| seen.insert(candidate.label.clone()));

    let range = analysis.lines().between(start, offset);
    let items = candidates.iter().enumerate().map(|(rank, Candidate { label, icon, detail, doc })| {
        json!({
            "label": label,
            "kind": *icon as u8,
            "detail": detail,
            "documentation": doc,
            "sortText": format!("{rank:06}"),
            "textEdit": {"range": range, "newText": label},
        })
    });
    Some(json!({"isIncomplete": false, "items": items.collect::<Vec<_>>()}))
}

fn own_names(analysis: &Analysis, offset: usize) -> Vec<Candidate<'_>> {
    let visible = analysis.survey.names.visible_at(offset as u32).into_iter();
    visible.map(|(name, place)| Candidate::defined(name.into(), Definition::at(analysis, name, place))).collect()
}

fn member_keywords(analysis: &Analysis) -> Vec<Candidate<'_>> {
    let members = class_members(analysis).into_iter();
    members.map(|it| Candidate::defined(format!(":{}", it.label()), Definition::of_item(analysis, &it))).collect()
}

/// Those of the text, but for the one being typed.
fn written_keywords(text: &str, typed: usize) -> impl Iterator<Item = Candidate<'_>> {
    let words = tokens(text).filter(move |token| token.kind == tokens::Kind::Word && token.bytes.start != typed);
    let keywords = words.map(|token| &text[token.bytes]).filter(|word| word.starts_with(':') && word.len() > 1);
    keywords.map(|word| Candidate { label: word.into(), icon: Icon::Constant, detail: String::new(), doc: "" })
}
