//! Lines to text, with the comments at their ends lined up.

use std::collections::HashMap;
use std::iter::repeat_n;

use unicode_width::UnicodeWidthStr;

const TAB_STOP: usize = 8;

#[derive(Default)]
pub struct Line<'a> {
    pub indentation: usize,
    /// It holds line ends where a string does.
    pub code: String,
    /// The column at which the code ends.
    pub width: usize,
    pub comment: Option<Comment<'a>>,
    /// Whether a comment keeps anything more off the line.
    pub is_ended: bool,
}

#[derive(Clone, Copy)]
pub struct Comment<'a> {
    pub text: &'a str,
    /// Its column before formatting.
    pub written_at: usize,
}

/// The column that an editor shows after this start of a line.
pub fn width(text: &str) -> usize {
    advance(0, text)
}

fn advance(column: usize, text: &str) -> usize {
    let mut parts = text.split('\t').map(UnicodeWidthStr::width);
    let first = column + parts.next().unwrap_or(0);
    parts.fold(first, |column, part| (column + 1).next_multiple_of(TAB_STOP) + part)
}

impl Line<'_> {
    pub fn is_blank(&self) -> bool {
        self.code.is_empty() && self.comment.is_none()
    }

    pub fn push(&mut self, text: &str) {
        self.code.push_str(text);
        self.width = text.rsplit_once('\n').map_or_else(|| advance(self.width, text), |(_, last)| width(last));
    }
}

pub fn join(lines: &[Line]) -> String {
    let mut text = String::new();
    for paragraph in lines.split_inclusive(Line::is_blank) {
        for (line, column) in paragraph.iter().zip(comment_columns(paragraph)) {
            let mut written = 0;
            if !line.code.is_empty() {
                text.extend(repeat_n(' ', line.indentation));
                text.push_str(&line.code);
                written = line.width;
            }
            if let Some(comment) = line.comment {
                text.extend(repeat_n(' ', column - written));
                text.push_str(comment.text);
            }
            text.push('\n');
        }
    }
    text
}

/// The comments of a paragraph that were written in one column.
#[derive(Default)]
struct Run {
    comments: usize,
    /// The first column that is clear of all their code.
    clear: usize,
}

/// Comments that shared a column keep it, or move right together. Any other is one space after its code.
fn comment_columns(paragraph: &[Line]) -> impl Iterator<Item = usize> {
    let mut runs = HashMap::<usize, Run>::new();
    let mut run_of_line: Vec<Option<usize>> = Vec::new();
    for line in paragraph {
        // A comment on a line of its own may go on with the one above.
        let above = run_of_line.last().copied().flatten();
        let column = line.comment.map(|comment| comment.written_at);
        let column = column.filter(|_| !line.code.is_empty() || (column == above && column > Some(line.indentation)));
        if let Some(column) = column {
            let run = runs.entry(column).or_default();
            run.comments += 1;
            run.clear = run.clear.max(line.width + 1);
        }
        run_of_line.push(column);
    }
    paragraph.iter().zip(run_of_line).map(move |(line, column)| match column {
        Some(column) if runs[&column].comments > 1 => column.max(runs[&column].clear),
        Some(_) => line.width + 1,
        None => line.indentation,
    })
}
