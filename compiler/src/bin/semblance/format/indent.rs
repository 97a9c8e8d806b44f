//! The style: the column at which a line starts, given the brackets that are open.

use semblance_runtime::__private::front::forms;

use super::tokens::{Kind, Token};

const BODY: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// Items line up with the first.
    Data,
    /// Arguments line up with the first if that is beside the head, and are a body otherwise.
    Call,
    /// A clause of `cond` or `match`. Its body lines up with its first form, or else with its test.
    Clause,
    /// `(receiver :operation arguments…)`.
    Send,
    /// This many operands, and then a body.
    Body(usize),
}

/// How many operands come before the body, in a form that has one.
fn operands_before_body(head: &str) -> Option<usize> {
    match head {
        "fn" | "match" | "set1" | "deftest" | "assert-error" | "while" | "catch" => Some(1),
        "defclass" => Some(2),
        "default" | "defer" | "defined?" => None,
        _ => match forms::lookup(head).and_then(|special| special.usage.split_once(" body…)")) {
            Some((before, _)) if before.matches('(').count() == before.matches(')').count() + 1 => {
                Some(operands_in(before)).filter(|&count| count > 0)
            }
            _ => {
                let name = head.rsplit('/').next().unwrap_or(head);
                let is_definition = name.starts_with("def") && !name.starts_with("default");
                (is_definition || name.starts_with("with-") || name.starts_with("do-")).then_some(1)
            }
        },
    }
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
    /// The margin that it takes if it is a function: as the last argument, that of the call that starts its line.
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
        let call = parent.filter(|parent| {
            token.is_last && parent.starts_line && parent.line == line && parent.style != Some(Style::Clause)
        });
        let hanging_margin = call.filter(|call| call.items > 1).map(|call| call.column);
        Self { column, margin: column, line, starts_line, style, head: "", items: 0, second: None, hanging_margin }
    }

    /// The style of the latest item, where it is a list that is no call.
    fn style_of_item(&self) -> Option<Style> {
        match (self.head, self.items - 1) {
            ("cond" | "select", 1..) | ("match" | "defrules", 2..) => Some(Style::Clause),
            ("let" | "binding" | "fn" | "dlet", 1) | ("defun" | "defmacro", 2) | ("for", 1 | 2) => Some(Style::Data),
            _ => None,
        }
    }

    /// Takes note of the first token of an item.
    pub fn add(&mut self, token: &Token<'a>, place: Place) {
        match (self.items, self.style, token.kind) {
            (0, None, Kind::Symbol) => {
                self.head = token.text;
                self.style = Some(operands_before_body(self.head).map_or(Style::Call, Style::Body));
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
            None | Some(Style::Data) => self.column + 1,
            Some(Style::Clause) => self.second.unwrap_or(self.column + 1),
            Some(Style::Call) => self.second.unwrap_or(self.margin + BODY),
            Some(Style::Body(operands)) if self.items <= operands => self.margin + 2 * BODY,
            Some(Style::Body(_) | Style::Send) => self.margin + BODY,
        }
    }
}
