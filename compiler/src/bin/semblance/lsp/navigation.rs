//! What the name under the cursor means: hover, and going to its definition.

use semblance_runtime::__private::front::Referent;
use semblance_runtime::__private::source::Span;
use semblance_runtime::__private::syntax::Form;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::outline::{Item, Kind, class_members};
use super::protocol::Position;
use crate::reference;

enum Target<'a> {
    Defined(Definition<'a>),
    BuiltIn(reference::Entry),
    /// The index of a source.
    File(u32),
}

pub struct Definition<'a> {
    span: Span,
    pub kind: Kind,
    pub heading: String,
    pub doc: Option<&'a str>,
}

impl<'a> Definition<'a> {
    pub fn of_item(analysis: &Analysis, item: &Item<'a>) -> Self {
        Self { span: item.name.span(), kind: item.kind, heading: item.heading(analysis), doc: item.doc }
    }

    /// Of a name that the front end says is bound at a place.
    pub fn at(analysis: &'a Analysis, name: &str, place: Span) -> Self {
        let mut around: Vec<&Form> = analysis.forms_around(place.source, place.start).collect();
        // `namespace` and macros give the place of the whole form.
        let own_name = name.rsplit('/').next().unwrap_or(name);
        let named =
            around.last().and_then(|form| form.operands().iter().find(|it| analysis.written(it.span()) == own_name));
        around.extend(named);
        let span = named.map_or(place, Form::span);
        let parent = around.iter().rev().nth(1);
        match parent.and_then(|form| Item::of(form)) {
            Some(item) if item.name.span() == span => Self::of_item(analysis, &item),
            Some(item) if item.kind == Kind::Enumeration => {
                Self { span, kind: Kind::Member, ..Self::of_item(analysis, &item) }
            }
            _ => {
                let holds = |form: &Form| form.span().start <= span.start && span.end <= form.span().end;
                let function =
                    around.iter().rev().filter_map(|form| Item::of(form)).find(|it| it.parameters.is_some_and(holds));
                let role = function.map_or("a variable".to_owned(), |it| format!("a parameter of {}", it.label()));
                Self {
                    span,
                    kind: Kind::Variable,
                    heading: format!("{name} ; {role}, bound on line {}", span.line),
                    doc: None,
                }
            }
        }
    }
}

/// The word or string that a position is in or just after, and all that it may mean.
fn targets(analysis: &Analysis, position: Position) -> Option<(Span, Vec<Target<'_>>)> {
    let offset = analysis.lines().offset(position) as u32;
    let is_leaf = |form: &&Form| form.as_symbol().is_some() || form.as_atom().is_some();
    let leaf_at = |offset| analysis.forms_around(0, offset).last().filter(is_leaf);
    let form = leaf_at(offset).or_else(|| leaf_at(offset.checked_sub(1)?))?;
    let span = form.span();
    let targets = if let Some(name) = form.as_symbol() {
        meaning(analysis, name.as_str(), span).into_iter().collect()
    } else if let Some(key) = form.as_atom()?.as_keyword() {
        let members = class_members(analysis).into_iter().filter(|member| member.label() == key);
        let own = members.map(|member| Target::Defined(Definition::of_item(analysis, &member)));
        own.chain(reference::entry(&format!(":{key}")).map(Target::BuiltIn)).collect()
    } else {
        let parent =
            analysis.forms_around(0, span.start).find(|it| it.operands().first().map(Form::span) == Some(span))?;
        let link = analysis.survey.links.iter().find(|(from, _)| *from == parent.span())?;
        vec![Target::File(link.1)]
    };
    Some((span, targets))
}

fn meaning<'a>(analysis: &'a Analysis, name: &str, span: Span) -> Option<Target<'a>> {
    let names = &analysis.survey.names;
    // A name that was not looked up is being defined, or is quoted, or is in a form with an error.
    let referent = names.mentioned_at(span.start).or_else(|| {
        let defines = |form: &Form| {
            let item = Item::of(form);
            item.is_some_and(|it| {
                it.name.span() == span || (it.kind == Kind::Enumeration && form.items()[0].span() != span)
            })
        };
        let is_defined_here = analysis.forms_around(0, span.start).any(defines);
        let visible = || names.visible_at(span.start).get(name).copied();
        is_defined_here.then_some(span).or_else(visible).map(Referent::Defined)
    });
    match referent {
        Some(Referent::Defined(place)) => Some(Target::Defined(Definition::at(analysis, name, place))),
        Some(Referent::BuiltIn) | None => reference::entry(name).map(Target::BuiltIn),
    }
}

pub fn definition(analysis: &Analysis, position: Position) -> Option<Value> {
    let (_, targets) = targets(analysis, position)?;
    let spans = targets.iter().filter_map(|target| match target {
        Target::Defined(definition) => Some(definition.span),
        Target::File(source) => Some(Span { source: *source, ..Span::default() }),
        Target::BuiltIn(_) => None,
    });
    let locations: Vec<_> = spans.map(|span| analysis.location(span)).collect();
    (!locations.is_empty()).then(|| json!(locations))
}

pub fn hover(analysis: &Analysis, position: Position) -> Option<Value> {
    let (span, targets) = targets(analysis, position).filter(|(_, targets)| !targets.is_empty())?;
    let sections: Vec<String> = targets.iter().map(|target| describe(analysis, target)).collect();
    let contents = json!({"kind": "markdown", "value": sections.join("\n\n---\n\n")});
    Some(json!({"contents": contents, "range": analysis.lines().range(span)}))
}

/// For an editor that says that it shows no Markdown.
pub fn plain_hover(analysis: &Analysis, position: Position) -> Option<Value> {
    let mut hover = hover(analysis, position)?;
    let lines = hover["contents"]["value"].as_str()?.lines().filter(|line| !line.starts_with("```"));
    hover["contents"] = json!({"kind": "plaintext", "value": lines.collect::<Vec<_>>().join("\n")});
    Some(hover)
}

fn describe(analysis: &Analysis, target: &Target) -> String {
    let code = |text: &str| format!("```semblance\n{text}\n```");
    let mut paragraphs = Vec::new();
    match target {
        Target::Defined(Definition { heading, doc, .. }) => {
            paragraphs.push(code(heading));
            // Markdown would take the source's indentation for a block of code.
            paragraphs.extend(doc.map(|doc| doc.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n")));
        }
        Target::BuiltIn(entry) => {
            paragraphs.extend([code(&entry.usage), entry.summary.to_owned()]);
            paragraphs.extend((!entry.examples.is_empty()).then(|| code(&entry.examples.join("\n"))));
        }
        Target::File(source) => paragraphs.push(format!("`{}`", analysis.survey.sources[*source as usize].name)),
    }
    paragraphs.join("\n\n")
}
