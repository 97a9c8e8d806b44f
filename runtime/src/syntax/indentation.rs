//! What indentation says about brackets that do not match.

use super::{Form, Shape};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The forms whose bodies are often written to the left of their opening bracket.
const HANGING: &str = "fn fn* let cond if when unless progn match dlet try loop do-list do-times for -> async/run";

/// A bracket that is being read.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub bracket: Span,
    pub open: char,
    pub close: char,
    /// The column at which its line starts.
    pub margin: u32,
}

/// A bracket that is still open at a line which is indented as if it were not.
#[derive(Clone, Copy)]
struct Suspect {
    opening: Opening,
    line: Span,
}

/// The signs of a lost bracket in one top-level form.
#[derive(Default)]
pub(super) struct Signs {
    /// The first line that is no deeper than the line of its bracket.
    outdented: Option<Suspect>,
    /// The first that is deeper than that, but not beyond the bracket itself.
    doubtful: Option<Suspect>,
    /// The first bracket at the left edge, where the next top-level form probably starts.
    pub restart: Option<Span>,
}

impl Signs {
    /// Takes in an item that starts a line, given the items before it.
    pub fn note(&mut self, opening: Opening, earlier: &[Form], line: Span, text: &str) {
        if self.restart.is_some() {
            return;
        }
        let suspect = Suspect { opening, line };
        if line.column <= opening.margin {
            self.outdented.get_or_insert(suspect);
        } else if line.column <= opening.bracket.column && !may_hang(opening, earlier) {
            self.doubtful.get_or_insert(suspect);
        }
        let (before, after) = text.split_at(line.start as usize);
        if line.column == 1 && after.starts_with('(') {
            // Otherwise this may be the unindented body of a form that is closed later.
            let previous = before.lines().next_back().unwrap_or_default().trim();
            let follows_an_end = previous.is_empty() || previous.contains([')', ']', '}', ';']);
            self.restart = follows_an_end.then_some(line);
        }
    }

    /// The error for the bracket that has probably lost its partner.
    pub fn lost_bracket(&self) -> Option<Diagnostic> {
        // Any lost bracket leaves the outermost one open at the left edge, so that says the least.
        let inner = self.outdented.filter(|suspect| suspect.line.column > 1);
        let Suspect { opening, line } = inner.or(self.doubtful).or(self.outdented)?;
        let help = format!("a `{}` is probably missing before line {}", opening.close, line.line);
        Some(never_closed(opening).with_related(line, "by its indentation, this is outside it").with_help(help))
    }
}

fn may_hang(opening: Opening, earlier: &[Form]) -> bool {
    match earlier.first().map(Form::shape) {
        Some(Shape::Symbol(head)) if opening.open == '(' => HANGING.split(' ').any(|name| name == head.as_str()),
        _ => earlier.first().is_none_or(|first| first.span().line > opening.bracket.line),
    }
}

pub(super) fn never_closed(opening: Opening) -> Diagnostic {
    Diagnostic::syntax(opening.bracket, format!("this `{}` is never closed", opening.open))
        .with_help(format!("a `{}` is missing somewhere after it", opening.close))
}

/// The bracket that ends a top-level form although indented lines follow, among the forms before a stray one.
pub(super) fn early_end(forms: &[Form], text: &str) -> Option<Span> {
    let index = forms.iter().rposition(|form| form.span().column == 1)?;
    let (whole, next) = (forms[index].span(), forms.get(index + 1)?.span());
    let covered = text[whole.start as usize..whole.end as usize].strip_suffix([')', ']', '}'])?;
    let line = whole.line + covered.matches('\n').count() as u32;
    let column = covered.rsplit('\n').next()?.chars().count() as u32 + 1;
    (next.line > line).then_some(Span { start: whole.end - 1, line, column, ..whole })
}
