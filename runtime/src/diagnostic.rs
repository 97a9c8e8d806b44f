//! What the front end has to say about a program. Rendering is the caller's job.

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The word in brackets, as in `error[syntax]`, `warning[unbound]` or `note[fallback]`.
    pub kind: &'static str,
    pub message: String,
    pub span: Span,
    /// Other places that explain it, each with its label.
    pub related: Vec<(Span, String)>,
    /// How to fix it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, kind: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { severity, kind, message: message.into(), span, related: Vec::new(), help: None }
    }

    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, "syntax", span, message)
    }

    pub fn warning(kind: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, kind, span, message)
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }
}
