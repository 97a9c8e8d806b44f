//! Forms to indented text that reads back as the same program.

use std::collections::{HashMap, HashSet};

use super::{Form, Name, Shape};
use crate::value::Val;

const WIDTH: usize = 100;
/// Deeper forms are indented no further, which keeps the text's size in proportion to theirs.
const DEEPEST_INDENT: usize = 60;

/// The forms that take the place of a form, if any do.
type Replacements<'a> = &'a dyn Fn(&Form) -> Option<&'a [Form]>;

/// Writes forms out, each starting a line.
pub fn lay_out<'a>(forms: &'a [Form], replacements: Replacements<'a>) -> String {
    let mut layout = Layout { replacements, taken: HashSet::new(), spellings: HashMap::new(), serial: 0 };
    forms.iter().for_each(|form| layout.note_names(form));
    let mut pieces = Vec::new();
    forms.iter().for_each(|form| layout.add(form, Quoting::Backquotes(0), true, &mut pieces));
    let mut text = String::new();
    for piece in pieces {
        piece.write(&mut text, 0);
        text.push('\n');
    }
    text
}

struct Layout<'a> {
    replacements: Replacements<'a>,
    taken: HashSet<Name>,
    /// Readable names for the symbols that `gensym` made.
    spellings: HashMap<Name, Name>,
    serial: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    /// Inside a plain quote, where everything is data.
    Quoted,
    /// How many are open, less the commas inside them.
    Backquotes(usize),
}

impl Quoting {
    /// The prefix that a form can be written with here, and the quoting of its operand.
    fn prefix_of(self, form: &Form) -> Option<(&'static str, Self)> {
        let head = form.head().filter(|_| form.operands().len() == 1)?;
        Some(match (head.as_str(), self) {
            ("quote", Self::Backquotes(0)) => ("'", Self::Quoted),
            ("quote", _) => ("'", self),
            ("backquote", Self::Backquotes(open)) => ("`", Self::Backquotes(open + 1)),
            ("unquote", Self::Backquotes(open @ 1..)) => (",", Self::Backquotes(open - 1)),
            ("unquote-splicing", Self::Backquotes(open @ 1..)) => (",@", Self::Backquotes(open - 1)),
            _ => return None,
        })
    }
}

/// A macro may put a built-in function or an infinity in its expansion, which `repr` does not write as code.
fn atom(value: &Val) -> String {
    match (value.description(), value.as_double()) {
        (Some(function), _) => function.name.to_owned(),
        (_, Some(double)) if double.is_nan() => "(/ 0.0 0.0)".to_owned(),
        (_, Some(double)) if double.is_infinite() => format!("{}e999", double.signum()),
        _ => value.repr().to_string(),
    }
}

/// A word, or items between an opening and a closing text.
struct Piece {
    open: String,
    items: Vec<Piece>,
    close: &'static str,
    /// How many items stay on the first line when it does not fit on one.
    lead: usize,
    width: usize,
}

impl<'a> Layout<'a> {
    fn note_names(&mut self, form: &'a Form) {
        self.taken.extend(form.as_symbol().cloned());
        (self.replacements)(form).unwrap_or(form.items()).iter().for_each(|item| self.note_names(item));
    }

    /// An included file's forms can be written in its place only where each is a statement.
    fn add(&mut self, form: &'a Form, quoting: Quoting, is_statement: bool, pieces: &mut Vec<Piece>) {
        let is_code = quoting == Quoting::Backquotes(0);
        match (self.replacements)(form).filter(|forms| is_code && (is_statement || forms.len() == 1)) {
            Some(forms) => forms.iter().for_each(|form| self.add(form, quoting, is_statement, pieces)),
            None => pieces.push(self.piece(form, quoting)),
        }
    }

    fn piece(&mut self, form: &'a Form, quoting: Quoting) -> Piece {
        let prefix = quoting.prefix_of(form).filter(|(prefix, _)| *prefix != "`" || !self.has_at_sign(form));
        let (open, items, close, quoting) = match (form.shape(), prefix) {
            (Shape::Atom(value), _) => return Piece::new(atom(value), Vec::new(), "", 0),
            (Shape::Symbol(name), _) => return Piece::new(self.spelling(name).to_string(), Vec::new(), "", 0),
            (_, Some((prefix, inside))) => (prefix, form.operands(), "", inside),
            (Shape::List(items), _) => ("(", &items[..], ")", quoting),
            (Shape::Vector(items), _) => ("[", &items[..], "]", quoting),
            (Shape::Map(items), _) => ("{", &items[..], "}", quoting),
        };
        let mut pieces = Vec::new();
        for item in items {
            self.add(item, quoting, false, &mut pieces);
        }
        let lead = match form.head().map(Name::as_str) {
            _ if close.is_empty() => 1,
            Some("defun" | "defmacro" | "dlet" | "do-list" | "do-times") => 3,
            Some("progn" | "try" | "cond" | "select" | "sync" | "async/run" | "finally" | "fn*") | None => 1,
            Some(_) => 2,
        };
        if matches!(form.head().map(Name::as_str), Some("defun" | "defmacro" | "fn" | "let"))
            && let Some(list) = pieces.get_mut(lead - 1).filter(|list| list.open == "NIL")
        {
            *list = Piece::new("(".to_owned(), Vec::new(), ")", 0);
        }
        Piece::new(open.to_owned(), pieces, close, lead)
    }

    /// Whether it holds a symbol such as `@x`, which after a backquote would read as a splice.
    fn has_at_sign(&self, form: &'a Form) -> bool {
        let inside = (self.replacements)(form).unwrap_or(form.items());
        form.as_symbol().is_some_and(|name| name.as_str().starts_with('@'))
            || inside.iter().any(|item| self.has_at_sign(item))
    }

    fn spelling(&mut self, name: &Name) -> Name {
        if !name.shown().starts_with('#') {
            return name.clone();
        }
        while !self.spellings.contains_key(name) {
            self.serial += 1;
            let spelling = Name::new(&format!("g{}", self.serial));
            if !self.taken.contains(&spelling) {
                self.spellings.insert(name.clone(), spelling);
            }
        }
        self.spellings[name].clone()
    }
}

impl Piece {
    fn new(open: String, items: Vec<Piece>, close: &'static str, lead: usize) -> Self {
        let inside = items.iter().map(|item| item.width + 1).sum::<usize>().saturating_sub(1);
        Self { width: open.chars().count() + inside + close.len(), open, items, close, lead }
    }

    /// Writes it from a column, and gives the column after it.
    fn write(&self, text: &mut String, start: usize) -> usize {
        let fits = start + self.width <= WIDTH;
        let is_call = self.close == ")" && self.items.first().is_some_and(|head| head.items.is_empty());
        let indent = (start + self.open.len() + usize::from(is_call)).min(DEEPEST_INDENT);
        let all_words = self.items.iter().all(|item| item.items.is_empty());
        text.push_str(&self.open);
        let mut column = start + self.open.chars().count();
        for (index, item) in self.items.iter().enumerate() {
            let is_value = self.close == "}" && index % 2 == 1;
            let stays = fits || index < self.lead || is_value || (all_words && column + item.width < WIDTH);
            if index > 0 && stays {
                text.push(' ');
                column += 1;
            } else if index > 0 {
                text.push('\n');
                text.extend(std::iter::repeat_n(' ', indent));
                column = indent;
            }
            column = item.write(text, column);
        }
        text.push_str(self.close);
        column + self.close.len()
    }
}
