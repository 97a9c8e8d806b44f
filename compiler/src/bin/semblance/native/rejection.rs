//! Says why rustc made no executable, and whose fault that is.

use std::path::{Path, PathBuf};
use std::process::Output;

use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::source::Span;
use serde::Deserialize;

use crate::failure::{Failure, Problem};
use crate::script::Translation;
use crate::terminal;

const SHOWN_LINES: usize = 60;

/// The parts of rustc's JSON diagnostic that we need.
#[derive(Deserialize)]
struct Message {
    level: String,
    message: String,
    rendered: Option<String>,
    spans: Vec<Place>,
    children: Vec<Message>,
}

#[derive(Deserialize)]
struct Place {
    file_name: PathBuf,
    byte_start: usize,
    byte_end: usize,
    is_primary: bool,
    label: Option<String>,
    suggested_replacement: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize)]
struct Expansion {
    /// Of the macro's call.
    span: Place,
}

/// An error in a `rust` form is the user's, and is shown in the script. One elsewhere in the generated code, which is
/// in `main`, is our fault. Others, such as a missing linker or a full disk, are nobody's.
pub fn explain(
    compiled: &Output,
    script: &Translation,
    main: &Path,
    keep_rust: impl FnOnce() -> Option<PathBuf>,
) -> Failure {
    let (mut errors, mut detail) = (Vec::new(), String::new());
    for line in String::from_utf8_lossy(&compiled.stderr).split_inclusive('\n') {
        match serde_json::from_str::<Message>(line) {
            Ok(message) if message.level == "warning" => {}
            Ok(mut message) => {
                detail += &message.rendered.take().unwrap_or_default();
                errors.push(message);
            }
            Err(_) => detail += line,
        }
    }
    let mut in_script: Vec<_> = errors.iter().filter_map(|error| Locator { script, main }.diagnostic(error)).collect();
    if !in_script.is_empty() {
        in_script.sort_by_key(|error| error.span);
        in_script.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        in_script.iter().for_each(|error| terminal::show_diagnostic(error, &script.sources));
        return Failure::Reported;
    }
    let problem = if errors.iter().any(|error| error.level == "error" && !error.spans.is_empty()) {
        let file = keep_rust().map_or("what `semblance emit` prints".into(), |path| format!("`{}`", path.display()));
        Problem::new("internal", "rustc rejected the generated code; this is a bug in Semblance, not in your script")
            .with_help(format!("please report it with {file}; meanwhile `semblance eval` runs the script"))
    } else {
        Problem::toolchain(format!("rustc could not make the executable ({})", compiled.status))
    };
    problem.with_detail(detail.split_inclusive('\n').take(SHOWN_LINES).collect::<String>().as_bytes()).into()
}

struct Locator<'a> {
    script: &'a Translation,
    main: &'a Path,
}

impl Locator<'_> {
    /// A place within a crate's macro stands for the macro's call.
    fn span(&self, place: &Place) -> Option<Span> {
        let outwards = std::iter::successors(Some(place), |place| Some(&place.expansion.as_ref()?.span));
        let mut in_main = outwards.filter(|place| place.file_name == self.main);
        in_main.find_map(|place| self.script.origins.place(place.byte_start..place.byte_end, &self.script.sources))
    }

    /// Nothing if the error has no place in the user's Rust.
    fn diagnostic(&self, error: &Message) -> Option<Diagnostic> {
        let primary = error.spans.iter().filter(|place| place.is_primary);
        let others = error.spans.iter().chain(error.children.iter().flat_map(|child| &child.spans));
        let span = primary.chain(others).find_map(|place| self.span(place))?;
        let related = error.spans.iter().filter_map(|place| Some((self.span(place)?, place.label.clone()?)));
        let advice: Vec<_> = error.children.iter().filter_map(advice).collect();
        Some(Diagnostic {
            related: related.collect(),
            help: (!advice.is_empty()).then(|| advice.join("\n")),
            ..Diagnostic::new(Severity::Error, "rust", span, &error.message)
        })
    }
}

/// One of the notes under an error, as a line that needs no snippet of its own.
fn advice(note: &Message) -> Option<String> {
    if ["`cargo add ", "missing a crate named"].iter().any(|phrase| note.message.contains(phrase)) {
        return Some(r#"if it is a crate, declare it with `(rust/crate "name" "version")`"#.to_owned());
    }
    let suggested = note.spans.iter().filter_map(|place| Some(place.suggested_replacement.as_ref()?.trim()));
    let suggested: Vec<_> = suggested.filter(|text| !text.is_empty()).map(|text| format!("`{text}`")).collect();
    let is_about_another_place = note.level == "note" && !note.spans.is_empty();
    let is_about_our_traits = ["semblance_runtime::host", "__private", "types implement trait"]
        .iter()
        .any(|phrase| note.message.contains(phrase));
    match suggested.is_empty() {
        true if is_about_another_place || is_about_our_traits => None,
        true => Some(note.message.clone()),
        false => Some(format!("{}: {}", note.message, suggested.join(", "))),
    }
}
