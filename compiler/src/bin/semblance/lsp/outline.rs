//! The definitions that a text spells out, for the outline and for describing a name.

use semblance_runtime::__private::source::Span;
use semblance_runtime::__private::syntax::Form;
use serde_json::{Value, json};

use super::analysis::Analysis;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Namespace,
    Class,
    Method,
    Field,
    Enumeration,
    Member,
    Function,
    Macro,
    Variable,
    Constant,
    Test,
}

impl Kind {
    /// The protocol's `SymbolKind`.
    fn as_symbol(self) -> u8 {
        match self {
            Self::Namespace => 3,
            Self::Class => 5,
            Self::Method => 6,
            Self::Field => 8,
            Self::Enumeration => 10,
            Self::Function | Self::Macro | Self::Test => 12,
            Self::Variable => 13,
            Self::Constant => 14,
            Self::Member => 22,
        }
    }
}

pub struct Item<'a> {
    pub kind: Kind,
    pub form: &'a Form,
    pub name: &'a Form,
    pub parameters: Option<&'a Form>,
    pub doc: Option<&'a str>,
    /// The forms that may hold its members.
    body: &'a [Form],
}

impl<'a> Item<'a> {
    pub fn plain(kind: Kind, form: &'a Form, name: &'a Form) -> Self {
        Self { kind, form, name, parameters: None, doc: None, body: &[] }
    }

    /// What a form defines, judged by its head.
    pub fn of(form: &'a Form) -> Option<Self> {
        let (head, (name, rest)) = (form.head()?.as_str(), form.operands().split_first()?);
        let is_named =
            name.as_symbol().is_some() || (head == "deftest" && name.as_str().is_some_and(|it| !it.trim().is_empty()));
        let doc = |body: &'a [Form]| body.first()?.as_str().filter(|_| body.len() > 1);
        let item = |kind| Self { body: rest, ..Self::plain(kind, form, name) };
        let callable = |kind| Self { parameters: rest.first(), doc: rest.get(1..).and_then(doc), ..item(kind) };
        let item = match (head, rest) {
            ("defun" | "fn", _) => callable(Kind::Function),
            ("defmacro", _) => callable(Kind::Macro),
            ("defrules", _) => Self { doc: doc(rest), ..item(Kind::Macro) },
            ("defclass", _) => Self { doc: rest.get(1).and_then(Form::as_str), ..item(Kind::Class) },
            ("defenum", _) => item(Kind::Enumeration),
            ("namespace", _) => item(Kind::Namespace),
            ("deftest", _) => item(Kind::Test),
            ("defconst", _) => item(Kind::Constant),
            ("set1", [value]) if value.starts_with("fn") => {
                Self { parameters: value.operands().iter().find(|it| it.as_list().is_some()), ..item(Kind::Function) }
            }
            ("set1" | "defdynamic", _) => item(Kind::Variable),
            _ => return None,
        };
        is_named.then_some(item)
    }

    pub fn members(&self) -> Vec<Self> {
        match self.kind {
            Kind::Namespace => items(self.body, true),
            Kind::Enumeration => {
                let names = self.body.iter().filter(|name| name.as_symbol().is_some());
                names.map(|name| Self::plain(Kind::Member, name, name)).collect()
            }
            Kind::Class => {
                let kind = |item: &Self| if item.form.starts_with("defun") { Kind::Method } else { Kind::Field };
                self.body.iter().filter_map(Self::of).map(|item| Self { kind: kind(&item), ..item }).collect()
            }
            _ => items(self.body, false),
        }
    }

    pub fn label(&self) -> &'a str {
        self.name.as_symbol().map(|name| name.as_str()).or(self.name.as_str()).unwrap_or_default()
    }

    /// The start of its definition, as far as it tells how to use it.
    pub fn heading(&self, analysis: &Analysis) -> String {
        let Some(parameters) = self.parameters.filter(|_| !self.form.starts_with("set1")) else {
            return first_line(analysis, self.form.span());
        };
        let head = analysis.written(self.form.items()[0].span());
        format!("({head} {} {})", self.label(), analysis.written(parameters.span()))
    }
}

fn first_line(analysis: &Analysis, span: Span) -> String {
    const WIDTH: usize = 100;
    let written = analysis.written(span);
    let shown: String = written.chars().take_while(|c| !matches!(c, '\n' | '\r')).take(WIDTH).collect();
    if shown.len() < written.len() { format!("{shown} …)") } else { shown }
}

/// The definitions among some forms, at any depth. Variables count only where they outlast the forms.
pub fn items(forms: &[Form], with_variables: bool) -> Vec<Item<'_>> {
    let mut found = Vec::new();
    for form in forms.iter().filter(|form| !form.starts_with("quote") && !form.starts_with("backquote")) {
        match Item::of(form) {
            Some(item) if item.kind != Kind::Variable || with_variables => found.push(item),
            None if with_variables && form.starts_with("set") => found.extend(bindings(form)),
            _ => found.extend(items(form.items(), false)),
        }
    }
    found
}

fn bindings(set: &Form) -> Vec<Item<'_>> {
    let pairs = match set.operands() {
        [name, value] if name.as_symbol().is_some() && value.as_symbol().is_none() => vec![(set, name)],
        pairs => pairs.iter().map(|pair| (pair, pair.items().first().unwrap_or(pair))).collect(),
    };
    let named = pairs.into_iter().filter(|(_, name)| name.as_symbol().is_some());
    named.map(|(form, name)| Item::plain(Kind::Variable, form, name)).collect()
}

/// The methods and fields of all the program's classes.
pub fn class_members(analysis: &Analysis) -> Vec<Item<'_>> {
    let all = (0..analysis.files.len() as u32).flat_map(|source| items(analysis.forms(source), false));
    let mut found: Vec<Item> = all.collect();
    let mut next = 0;
    while let Some(item) = found.get(next) {
        found.extend(item.members());
        next += 1;
    }
    found.retain(|item| matches!(item.kind, Kind::Method | Kind::Field));
    found
}

pub fn symbol_tree(analysis: &Analysis, items: &[Item]) -> Vec<Value> {
    let symbol = |item: &Item| {
        json!({
            "name": item.label(),
            "kind": item.kind.as_symbol(),
            "detail": item.parameters.map_or("", |parameters| analysis.written(parameters.span())),
            "range": analysis.lines().range(item.form.span()),
            "selectionRange": analysis.lines().range(item.name.span()),
            "children": symbol_tree(analysis, &item.members()),
        })
    };
    items.iter().map(symbol).collect()
}

/// For an editor that cannot show a tree.
pub fn symbol_list(analysis: &Analysis, items: &[Item], container: &str) -> Vec<Value> {
    let symbols = |item: &Item| {
        let (kind, location) = (item.kind.as_symbol(), analysis.location(item.form.span()));
        let own = json!({"name": item.label(), "kind": kind, "location": location, "containerName": container});
        [own].into_iter().chain(symbol_list(analysis, &item.members(), item.label()))
    };
    items.iter().flat_map(symbols).collect()
}
