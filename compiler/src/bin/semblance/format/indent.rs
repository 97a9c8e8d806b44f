//! The style: the column at which a line starts, given the brackets that are open.

use semblance_runtime::__private::front::forms;

use super::tokens::{Kind, Token};

const BODY: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// Items line up with the first.
    Data,
    /// Data whose items are clauses, as in `let`.
    Bindings,
    /// Arguments line up with the first if that is beside the head, and are a body otherwise.
    Call,
    /// A binding, or a clause of `cond` or `match`. The rest lines up with the second item, or else with the first.
    Clause,
    /// `((receiver…) :operation arguments…)`.
    Send,
    /// This many operands, and then a body.
    Body(usize),
}

/// The style of a list that starts with this name.
fn style_of(head: &str) -> Style {
    match head {
        "fn" | "match" | "set1" | "catch" | "assert-error" | "while" => Style::Body(1),
        "defclass" => Style::Body(2),
        "cond" => Style::Call,
        _ => match forms::lookup(head).and_then(|special| special.usage.split_once(" body…)")) {
            // A body that starts beside its head, as that of `progn` may, lines up as arguments do.
            Some((before, _)) if before.contains(' ') => Style::Body(operands_in(before)),
            _ if is_named_as_a_macro(head.rsplit('/').next().unwrap_or(head)) => Style::Body(0),
            _ => Style::Call,
        },
    }
}

fn is_named_as_a_macro(name: &str) -> bool {
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    has_prefix(&["def", "with-", "do-"]) && !has_prefix(&["default", "defined"])
}

/// Counts the operands in the start of a usage, such as `(let ((name value) …)`.
fn operands_in(usage: &str) -> usize {
    let (mut depth, mut count) = (0, 0);
    for c in usage.chars() {
        match c {
            '(' => depth += 1,
            ')' => depth -= 1,
            ' ' if depth == 1 => count += 1,
            _ => {}
        }
    }
    count
}

/// An open bracket.
pub struct Bracket<'a> {
    column: usize,
    /// The column that a body is indented from.
    margin: usize,
    line: usize,
    starts_line: bool,
    /// `None` until the head of a list has settled it.
    style: Option<Style>,
    head: &'a str,
    items: usize,
    /// The column of the second item, if it is beside the first.
    second: Option<usize>,
    /// The margin that it takes if it is a function: at the end of the call that starts its line, that call's.
    hanging_margin: Option<usize>,
}

/// Where a token is put.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: usize,
    pub column: usize,
    pub starts_line: bool,
}

impl<'a> Bracket<'a> {
    /// The parent has already counted this bracket among its items.
    pub fn open(token: &Token, Place { line, column, starts_line }: Place, parent: Option<&Self>) -> Self {
        let style = if token.text == "(" { parent.and_then(Self::style_of_item) } else { Some(Style::Data) };
        let call = parent.filter(|call| token.is_last && call.line == line && call.items > 1 && call.is_call());
        let hanging_margin =
            call.and_then(|call| if call.starts_line { Some(call.column) } else { call.hanging_margin });
        Self { column, margin: column, line, starts_line, style, head: "", items: 0, second: None, hanging_margin }
    }

    fn is_call(&self) -> bool {
        matches!(self.style, Some(Style::Call | Style::Send | Style::Body(_)))
    }

    /// The style of the latest item, where it is a list that is no call.
    fn style_of_item(&self) -> Option<Style> {
        match (self.head, self.items - 1) {
            _ if self.style == Some(Style::Bindings) => Some(Style::Clause),
            ("let" | "binding", 1) => Some(Style::Bindings),
            ("cond" | "select" | "set" | "set*", 1..) | ("match" | "defrules", 2..) => Some(Style::Clause),
            ("fn", 2) if self.style == Some(Style::Body(2)) => Some(Style::Data),
            ("fn" | "dlet", 1) | ("defun" | "defmacro", 2) | ("for", 1 | 2) => Some(Style::Data),
            _ => None,
        }
    }

    /// Takes note of the first token of an item.
    pub fn add(&mut self, token: &Token<'a>, place: Place) {
        match (self.items, self.style, token.kind) {
            (0, None, Kind::Symbol) => {
                self.head = token.text;
                self.style = Some(style_of(self.head));
                if matches!(self.head, "fn" | "fn*") {
                    self.margin = self.hanging_margin.unwrap_or(self.column);
                }
            }
            (0, None, Kind::Keyword | Kind::Prefix) => self.style = Some(Style::Call),
            (1, None, Kind::Keyword) => self.style = Some(Style::Send),
            (1, Some(Style::Body(_)), Kind::Symbol) if self.head == "fn" => self.style = Some(Style::Body(2)),
            (1, None, _) => self.style = Some(Style::Data),
            _ => {}
        }
        if self.items == 1 && !place.starts_line {
            self.second = Some(place.column);
        }
        self.items += 1;
    }

    /// The column of the next item, if it starts a line.
    pub fn indentation(&self) -> usize {
        match self.style {
            None | Some(Style::Data | Style::Bindings) => self.column + 1,
            Some(Style::Clause) => self.second.unwrap_or(self.column + 1),
            Some(Style::Call) => self.second.unwrap_or(self.margin + BODY),
            Some(Style::Body(operands)) if self.items <= operands => self.margin + 2 * BODY,
            Some(Style::Body(_) | Style::Send) => self.margin + BODY,
        }
    }
}
