//! Parameter lists.

use std::collections::HashSet;

use super::build;
use super::forms::expect_name;
use super::lowerer::{Checked, Lowerer, Position};
use crate::diagnostic::Diagnostic;
use crate::ir::VarId;
use crate::ops::Signature;
use crate::source::Span;
use crate::syntax::{Form, Name};
use crate::value::Keyword;

#[derive(Default)]
pub(super) struct Parameters {
    /// As written.
    parameters: Vec<Parameter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Required,
    Optional,
    Key,
    Rest,
}

struct Parameter {
    section: Section,
    name: Name,
    span: Span,
    default: Option<Form>,
    /// Says whether the argument was given.
    flag: Option<(Name, Span)>,
}

impl Parameters {
    pub fn one(name: Name, span: Span) -> Self {
        Self { parameters: vec![Parameter { section: Section::Required, name, span, default: None, flag: None }] }
    }

    /// Stands in for a list that cannot be parsed.
    pub fn any(span: Span) -> Self {
        let mut any = Self::one(Name::new("arguments"), span);
        any.parameters[0].section = Section::Rest;
        any
    }

    pub fn parse(form: &Form) -> Checked<Self> {
        let Some(items) = form.as_list() else {
            let error =
                Diagnostic::syntax(form.span(), format!("expected a parameter list, found {}", form.describe()));
            return Err(error.with_help("parameters go between round brackets, as in `(a b &optional c)`").into());
        };
        let mut parsed = Self::default();
        let mut markers: Vec<(Section, &Form)> = Vec::new();
        for item in items {
            let section = markers.last().map_or(Section::Required, |&(section, _)| section);
            match marker(item)? {
                Some(next) if markers.iter().any(|&(earlier, _)| earlier == next || next == Section::Optional) => {
                    let error = Diagnostic::syntax(item.span(), format!("{} is out of place", item.describe()));
                    return Err(error.with_help("each marker comes at most once, and `&optional` comes first").into());
                }
                Some(next) => markers.push((next, item)),
                None => parsed.parameters.push(Parameter::parse(item, section)?),
            }
        }
        if let Some((_, rest)) = markers.iter().find(|(section, _)| *section == Section::Rest)
            && parsed.count(Section::Rest) != 1
        {
            return Err(Diagnostic::syntax(rest.span(), "`&rest` takes exactly one name").into());
        }
        parsed.check_distinct()?;
        Ok(parsed)
    }

    /// The same list, after one more required parameter.
    pub fn after(self, first: Name, span: Span) -> Checked<Self> {
        let mut all = Self::one(first, span);
        all.parameters.extend(self.parameters);
        all.check_distinct().map(|()| all)
    }

    fn check_distinct(&self) -> Checked<()> {
        let mut seen = HashSet::new();
        for parameter in &self.parameters {
            for (name, span) in [(parameter.name.clone(), parameter.span)].into_iter().chain(parameter.flag.clone()) {
                if !seen.insert(name.clone()) && name.as_str() != "_" {
                    return Err(Diagnostic::syntax(span, format!("two parameters are named `{name}`")).into());
                }
            }
        }
        Ok(())
    }

    fn section(&self, section: Section) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(move |parameter| parameter.section == section)
    }

    fn count(&self, section: Section) -> usize {
        self.section(section).count()
    }

    pub fn required(&self) -> usize {
        self.count(Section::Required)
    }

    pub fn signature(&self) -> Signature {
        Signature {
            required: self.required(),
            optional: self.count(Section::Optional),
            keys: self.section(Section::Key).map(|parameter| Keyword::new(parameter.name.as_str())).collect(),
            rest: self.count(Section::Rest) > 0,
        }
    }
}

fn marker(item: &Form) -> Checked<Option<Section>> {
    Ok(match item.as_symbol().map(Name::as_str) {
        Some("&optional") => Some(Section::Optional),
        Some("&key") => Some(Section::Key),
        Some("&rest") => Some(Section::Rest),
        Some(other) if other.starts_with('&') => {
            let error = Diagnostic::syntax(item.span(), format!("`{other}` is no parameter marker"));
            return Err(error.with_help("the markers are `&optional`, `&key` and `&rest`").into());
        }
        _ => None,
    })
}

impl Parameter {
    fn parse(item: &Form, section: Section) -> Checked<Self> {
        let has_default = matches!(section, Section::Optional | Section::Key);
        let (name, default, flag) = match item.as_list().filter(|_| has_default) {
            Some([name]) => (name, None, None),
            Some([name, default]) => (name, Some(default), None),
            Some([name, default, flag]) => (name, Some(default), Some((expect_name(flag)?.clone(), flag.span()))),
            Some([_, _, _, extra, ..]) => {
                let error = Diagnostic::syntax(extra.span(), "this parameter has too many parts");
                return Err(error.with_help("write `name`, `(name default)` or `(name default given)`").into());
            }
            _ => (item, None, None),
        };
        Ok(Self { section, name: expect_name(name)?.clone(), span: name.span(), default: default.cloned(), flag })
    }
}

impl Lowerer<'_, '_> {
    /// Binds the parameters of the function whose scope has just been opened, and gives them in slot order.
    pub fn bind_parameters(&mut self, parameters: &Parameters) -> Vec<VarId> {
        let mut slots = Vec::new();
        let mut has_placeholder = false;
        for parameter in &parameters.parameters {
            let repeated = parameter.name.as_str() == "_" && std::mem::replace(&mut has_placeholder, true);
            let variable = if repeated {
                self.temporary("_", parameter.span)
            } else {
                self.add_parameter(&parameter.name, parameter.span)
            };
            slots.push((parameter, variable));
        }
        for &(parameter, variable) in &slots {
            if matches!(parameter.section, Section::Optional | Section::Key) {
                self.supply_default(parameter, variable);
            }
            self.mark_bound(variable);
        }
        slots.sort_by_key(|(parameter, _)| parameter.section);
        slots.into_iter().map(|(_, variable)| variable).collect()
    }

    fn supply_default(&mut self, parameter: &Parameter, variable: VarId) {
        let span = parameter.span;
        let default = parameter.default.as_ref().map(|default| self.conditionally(|this| this.operand(default)));
        if let Some((flag, span)) = &parameter.flag {
            let bound = self.bind(flag, *span, build::is_bound(variable, *span), Position::STATEMENT);
            self.add_statement(bound.expr);
        }
        let default = build::set(variable, default.unwrap_or_else(|| build::nil(span)), span);
        self.add_statement(build::branch(build::is_bound(variable, span), build::nil(span), default, span));
    }
}
