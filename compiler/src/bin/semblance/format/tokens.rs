//! The reader's forms as a flat row of tokens, so that nothing after the reader recurses.

use std::ops::Range;

use semblance_runtime::__private::syntax::{Form, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Open,
    Close,
    /// One of `'`, `` ` ``, `,`, `,@` and `@`.
    Prefix,
    Symbol,
    Keyword,
    /// A number, a string, `T`, `F` or `NIL`.
    Literal,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    /// Whether the form that it starts is the last in its brackets.
    pub is_last: bool,
}

impl<'a> Token<'a> {
    /// Texts whose tokens agree in this read as the same forms.
    pub fn meaning(&self) -> (Kind, &'a str) {
        (self.kind, self.text)
    }
}

enum Pending<'f> {
    Form { form: &'f Form, is_last: bool },
    Close(Range<usize>),
}

fn backwards(forms: &[Form]) -> impl Iterator<Item = Pending<'_>> {
    forms.iter().rev().enumerate().map(|(index, form)| Pending::Form { form, is_last: index == 0 })
}

fn range(form: &Form) -> Range<usize> {
    form.span().start as usize..form.span().end as usize
}

/// Between the tokens there are only blanks, comments, and commas that count as blanks.
pub fn of<'a>(text: &'a str, forms: &[Form]) -> Vec<Token<'a>> {
    let mut tokens = Vec::new();
    let mut add =
        |kind, at: Range<usize>, is_last| tokens.push(Token { kind, start: at.start, text: &text[at], is_last });
    let mut pending: Vec<_> = backwards(forms).collect();
    while let Some(next) = pending.pop() {
        let (form, is_last) = match next {
            Pending::Form { form, is_last } => (form, is_last),
            Pending::Close(at) => {
                add(Kind::Close, at, false);
                continue;
            }
        };
        let at = range(form);
        match (form.shape(), form.items()) {
            (Shape::Symbol(_), _) => add(Kind::Symbol, at, is_last),
            (Shape::Atom(_), _) if text[at.start..].starts_with(':') => add(Kind::Keyword, at, is_last),
            (Shape::Atom(_), _) => add(Kind::Literal, at, is_last),
            (_, [prefix, operand]) if range(prefix).start == at.start => {
                add(Kind::Prefix, range(prefix), is_last);
                pending.push(Pending::Form { form: operand, is_last });
            }
            (_, items) => {
                add(Kind::Open, at.start..at.start + 1, is_last);
                pending.push(Pending::Close(at.end - 1..at.end));
                pending.extend(backwards(items));
            }
        }
    }
    tokens
}
