//! Renders diagnostics the way rustc does: a title, the place, and the source line with the place marked.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{Annotation, AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::source::{Source, Span};

/// The renderer scans all the text that it is given, so many reports on more than this would take quadratic time.
const LONGEST_EXCERPT: usize = 8 << 10;

/// Whether a report carries a terminal's colour codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Coloured,
}

/// Whether it stops a Rust crate from compiling, as two kinds of warning do.
pub fn is_fatal_in_crate(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error || matches!(diagnostic.kind, "unbound" | "arity")
}

/// The text of one diagnostic, without a final line end. Its spans index `sources`.
pub fn render(diagnostic: &Diagnostic, sources: &[Arc<Source>], style: Style) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let labelled = diagnostic.related.iter().map(|(span, label)| (*span, Some(label.as_str())));
    let bare = labelled.clone().all(|(span, _)| span != diagnostic.span).then_some((diagnostic.span, None));
    let mark = |(span, label)| Mark { span, label, is_primary: span == diagnostic.span };
    let mut marks: Vec<_> = bare.into_iter().chain(labelled).map(mark).collect();
    marks.sort_by_key(|mark| (mark.span.source != diagnostic.span.source, mark.span.source));
    let snippets = marks
        .chunk_by(|a, b| {
            a.span.source == b.span.source && a.span.start.abs_diff(b.span.start) as usize <= LONGEST_EXCERPT
        })
        .filter_map(|marks| snippet(sources.get(marks[0].span.source as usize)?, marks));

    let report = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.kind))
        .elements(snippets)
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    let renderer = match style {
        Style::Plain => Renderer::plain(),
        Style::Coloured => Renderer::styled(),
    };
    renderer.render(&[report])
}

/// A place to underline.
struct Mark<'a> {
    span: Span,
    label: Option<&'a str>,
    /// It is the diagnostic's own place.
    is_primary: bool,
}

impl<'a> Mark<'a> {
    /// Only the first line of a form is marked: the rest of a long one would bury the message.
    fn range(&self, text: &str) -> Range<usize> {
        let start = text.floor_char_boundary(self.span.start as usize);
        let end = text.floor_char_boundary(self.span.end as usize).max(start);
        start..start + text[start..end].lines().next().map_or(0, |line| line.trim_end().len())
    }

    fn annotation(&self, text: &str, offset: usize) -> Annotation<'a> {
        let kind = if self.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        let range = self.range(text);
        kind.span(range.start - offset..range.end - offset).label(self.label)
    }
}

/// The lines that hold the marks, or just the first place if its line is too long.
fn snippet<'a>(source: &'a Source, marks: &[Mark<'a>]) -> Option<Element<'a>> {
    let text = &*source.text;
    let first = marks.iter().min_by_key(|mark| mark.span.start)?;
    let last = marks.iter().map(|mark| mark.range(text).end).max()?;
    let start = text[..first.range(text).start].rfind('\n').map_or(0, |line_end| line_end + 1);
    let end = text[last..].find('\n').map_or(text.len(), |line_end| last + line_end + 1);
    if (first.range(text).start - start).max(end - last).max(first.range(text).len()) > LONGEST_EXCERPT {
        let Span { line, column, .. } = marks.iter().find(|mark| mark.is_primary).unwrap_or(first).span;
        return Some(Origin::path(&*source.name).line(line as usize).char_column(column as usize).into());
    }
    let snippet = Snippet::source(&text[start..end]).path(&*source.name).line_start(first.span.line.max(1) as usize);
    Some(snippet.annotations(marks.iter().map(|mark| mark.annotation(text, start))).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span(source: u32, bytes: Range<u32>, line: u32) -> Span {
        Span { source, start: bytes.start, end: bytes.end, line, column: 1 }
    }

    fn plain(diagnostic: &Diagnostic, texts: &[&str]) -> String {
        let sources = ["main.smbl", "lib.smbl"].iter().zip(texts).map(|(name, text)| Source::new(*name, *text).into());
        render(diagnostic, &sources.collect::<Vec<_>>(), Style::Plain)
    }

    #[test]
    fn shows_the_place_related_places_and_help() {
        let diagnostic = Diagnostic::warning("arity", span(0, 4..13, 2), "`f` takes 1 argument")
            .with_related(span(1, 7..8, 1), "defined here")
            .with_help("drop one");
        let expected = "\
warning[arity]: `f` takes 1 argument
 --> main.smbl:2:3
  |
2 |   (f 1
  |   ^^^^
  |
 ::: lib.smbl:1:8
  |
1 | (defun f (x) x)
  |        - defined here
  |
  = help: drop one";
        assert_eq!(plain(&diagnostic, &["1\n  (f 1\r\n 2)\n", "(defun f (x) x)"]), expected);
    }

    #[test]
    fn a_column_counts_characters() {
        let report = plain(&Diagnostic::syntax(span(0, 8..9, 1), "stray bracket"), &["\t日本 )"]);
        assert!(report.contains("main.smbl:1:5"), "{report}");
    }

    #[test]
    fn a_huge_line_is_left_out_and_far_places_are_shown_apart() {
        let line = format!("(f) {}", "x ".repeat(LONGEST_EXCERPT));
        let report = plain(&Diagnostic::syntax(span(0, 0..3, 1), "odd"), &[&line]);
        assert_eq!(report, "error[syntax]: odd\n--> main.smbl:1:1");

        let text = format!("(f){}(g)", "\n".repeat(10_000));
        let diagnostic =
            Diagnostic::syntax(span(0, 10_003..10_006, 10_001), "odd").with_related(span(0, 0..3, 1), "here");
        let report = plain(&diagnostic, &[&text]);
        assert!(report.contains("--> main.smbl:10001:1") && report.contains("::: main.smbl:1:1"), "{report}");
    }

    #[test]
    fn any_span_can_be_rendered() {
        for text in ["", "é", "a\r\n\r\n日\n"] {
            for (start, end) in (0..11).flat_map(|start| (0..11).map(move |end| (start, end))) {
                for source in [0, 7] {
                    let report = plain(&Diagnostic::syntax(span(source, start..end, 1), "odd"), &[text]);
                    assert!(report.starts_with("error[syntax]: odd"), "{report}");
                }
            }
        }
    }
}
