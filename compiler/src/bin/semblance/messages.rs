//! What the command line asks of diagnostics, and their form as JSON.

use std::sync::{Arc, OnceLock};

use clap::{Args, ValueEnum};
use semblance_compiler::__private::{Style, render};
use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::source::{Source, Span};
use serde_json::{Value, json};

#[derive(Args, Clone, Copy, Default)]
pub struct Messages {
    /// Show warnings, and fail if there is one
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// How to print a script's errors and warnings
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: Format,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Human,
    Json,
}

static CHOSEN: OnceLock<Messages> = OnceLock::new();

impl Messages {
    /// Makes these the settings of the whole process.
    pub fn choose(self) {
        CHOSEN.get_or_init(|| self);
    }

    pub fn chosen() -> Self {
        CHOSEN.get().copied().unwrap_or_default()
    }
}

/// The object that docs/errors.md describes.
pub fn as_json(diagnostic: &Diagnostic, sources: &[Arc<Source>]) -> Value {
    let mut object = placed(&diagnostic.message, diagnostic.span, sources);
    object["severity"] = json!(match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    });
    object["kind"] = json!(diagnostic.kind);
    object["related"] = diagnostic.related.iter().map(|(span, label)| placed(label, *span, sources)).collect();
    object["help"] = json!(diagnostic.help);
    object["rendered"] = json!(render(diagnostic, sources, Style::Plain));
    object
}

fn placed(message: &str, span: Span, sources: &[Arc<Source>]) -> Value {
    let source = sources.get(span.source as usize);
    let covered = source.and_then(|source| source.text.get(span.start as usize..span.end as usize));
    let step = |(line, column), character| if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
    let (line, column) = covered.unwrap_or_default().chars().fold((span.line, span.column), step);
    json!({
        "message": message,
        "file": source.map(|source| &source.name),
        "line": span.line,
        "column": span.column,
        "end": { "line": line, "column": column },
    })
}
