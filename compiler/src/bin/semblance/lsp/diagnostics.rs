//! The front end's diagnostics, as the protocol has them.

use std::collections::{HashMap, VecDeque};
use std::path::Path;

use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::source::Span;
use serde_json::{Value, json};

use super::analysis::Analysis;

pub fn diagnostics(analysis: &Analysis) -> Vec<Value> {
    let entrances = entrances(&analysis.survey.links);
    let shown = analysis.survey.diagnostics.iter().filter(|it| it.span.source == 0 || it.severity > Severity::Note);
    shown.map(|diagnostic| convert(analysis, diagnostic, &entrances)).collect()
}

/// For each other source, the `import` or `include` of the open text that leads to it most directly.
fn entrances(links: &[(Span, u32)]) -> HashMap<u32, Span> {
    let (mut entrances, mut pending) = (HashMap::new(), VecDeque::from([0]));
    while let Some(source) = pending.pop_front() {
        for &(from, to) in links.iter().filter(|(from, _)| from.source == source) {
            if to != 0 && !entrances.contains_key(&to) {
                entrances.insert(to, entrances.get(&source).copied().unwrap_or(from));
                pending.push_back(to);
            }
        }
    }
    entrances
}

fn convert(analysis: &Analysis, diagnostic: &Diagnostic, entrances: &HashMap<u32, Span>) -> Value {
    let (mut span, mut message, mut related) =
        (diagnostic.span, diagnostic.message.clone(), diagnostic.related.clone());
    if span.source != 0 {
        let file = Path::new(&*analysis.survey.sources[span.source as usize].name).file_name().unwrap_or_default();
        related.insert(0, (span, message.clone()));
        message = format!("in {}:{}: {message}", file.display(), span.line);
        span = entrances.get(&span.source).copied().unwrap_or_default();
    }
    message.extend(diagnostic.help.iter().map(|help| format!("\nhelp: {help}")));
    // As on a terminal, only the first line of a form is marked.
    span.end = span.start + analysis.written(span).lines().next().map_or(0, str::len) as u32;
    let related = related.iter().map(|(span, label)| json!({"location": analysis.location(*span), "message": label}));
    let severity = match diagnostic.severity {
        Severity::Error => 1,
        Severity::Warning => 2,
        Severity::Note => 4,
    };
    json!({
        "range": analysis.lines().range(span),
        "severity": severity,
        "code": diagnostic.kind,
        "source": "semblance",
        "message": message,
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}
