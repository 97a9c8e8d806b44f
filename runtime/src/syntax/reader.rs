//! Text to forms.

use super::indentation::{self, Opening, Signs};
use super::{Form, Name, Quoter, Shape, number};
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::Span;
use crate::value::{Shared, Val};
use crate::{limits, ops, sandbox, stack};

/// What a text holds. The forms are incomplete if any diagnostic is an error.
pub struct Reading {
    pub forms: Vec<Form>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Reading {
    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

/// Reads every form of a text, which is the program's source with the given index.
pub fn read(text: &str, source: u32) -> Reading {
    read_from(text, Span { source, start: 0, end: 0, line: 1, column: 1 })
}

/// Reads the forms of a text from where a span starts.
pub fn read_from(text: &str, start: Span) -> Reading {
    let next = Span { end: start.start, ..start };
    let mut reader = Reader {
        text,
        next,
        line_start: next,
        signs: Signs::default(),
        depth: 0,
        backquotes: 0,
        macros: sandbox::read_macros(),
        diagnostics: Vec::new(),
    };
    let mut forms = Vec::new();
    if let Err(error) = reader.all(&mut forms) {
        reader.diagnostics.push(*error);
    }
    Reading { forms, diagnostics: reader.diagnostics }
}

/// An error after which the structure of the text is unknown, so that its top-level form is given up.
type Fatal<T> = Result<T, Box<Diagnostic>>;

/// Each may cost a reading of the rest of the text.
const MOST_FORMS_GIVEN_UP: usize = 20;

const RAW_QUOTES: &str = r#"""""#;

struct Reader<'a> {
    text: &'a str,
    /// The empty span before the next character.
    next: Span,
    /// Before the first character that means something on the current line.
    line_start: Span,
    signs: Signs,
    depth: usize,
    /// How many backquotes are open, less the commas inside them.
    backquotes: usize,
    /// The characters that the host has given a meaning at the start of a form, each with its function.
    macros: Vec<(char, Shared)>,
    diagnostics: Vec<Diagnostic>,
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

/// How to write what a word that starts with `#` means in another language, given the character after it.
fn instead_of_hash(word: &str, next: Option<char>) -> &'static str {
    match (&word[1..], next) {
        ("t" | "f" | "true" | "false", _) => "true and false are written `T` and `F`",
        ("", Some('(')) => "a function is written `(fn (x) body…)`, and a vector `[a b]`",
        ("", Some('{')) | ("set", _) => "a set is made with `(hash-set a b)`",
        ("array", _) => "an array is made with `(array a b)`",
        ("", Some('"')) => r#"a regular expression is given as a string, best between `"""`"#,
        (rest, _) if rest.starts_with('\'') => "a function's name is its value, so leave out the `#'`",
        (rest, _) if rest.starts_with('\\') => r#"a character is a string of length one, as in `"a"`"#,
        (rest, _) if rest.starts_with(':') => "a keyword is written `:name`",
        _ => "a comment starts with `;`",
    }
}

fn ends_word(c: char) -> bool {
    is_blank(c) || "()[]{}\";,".contains(c)
}

/// Whether a character has no meaning of its own at the start of a form, and so could start a read macro.
pub fn is_free_prefix(c: char) -> bool {
    !ends_word(c) && !c.is_alphanumeric() && !"'`:".contains(c)
}

impl<'a> Reader<'a> {
    fn all(&mut self, forms: &mut Vec<Form>) -> Fatal<()> {
        if u32::try_from(self.text.len()).is_err() {
            return Err(Diagnostic::new(Severity::Error, "limit", self.next, "a source must be under 4 GiB").into());
        }
        if self.rest().starts_with("#!") {
            self.take_while(|c| c != '\n');
        }
        let mut given_up = 0;
        while let Some(c) = self.skip_blanks() {
            self.signs = Signs::default();
            let form = if matches!(c, ')' | ']' | '}') { Err(self.stray(c, forms)) } else { self.form(c) };
            match form {
                Ok(form) => forms.push(form),
                // A read macro may have side effects, so nothing is read twice where there are any.
                Err(error) if error.kind == "limit" || !self.macros.is_empty() => return Err(error),
                Err(error) => {
                    given_up += 1;
                    if !self.recover(*error) || given_up == MOST_FORMS_GIVEN_UP {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn stray(&self, bracket: char, forms: &[Form]) -> Box<Diagnostic> {
        let error = Diagnostic::syntax(self.next_character(), format!("this `{bracket}` closes nothing"));
        Box::new(match indentation::early_end(forms, self.text) {
            Some(end) => error
                .with_related(end, "this ends the top-level form, though indented lines follow")
                .with_help(format!("there is probably one closing bracket too many on line {}", end.line)),
            None => error.with_help("remove it, or look for a bracket that closes too early"),
        })
    }

    /// Reports an error, and moves to the next top-level form if it can tell where that is.
    fn recover(&mut self, error: Diagnostic) -> bool {
        (self.depth, self.backquotes) = (0, 0);
        if let Some((restart, lost)) = self.signs.restart.zip(self.signs.lost_bracket()) {
            self.diagnostics.retain(|earlier| earlier.span.start < restart.start);
            self.diagnostics.push(lost);
            self.next = Span { end: restart.start, ..restart };
            self.line_start = self.next;
            return true;
        }
        let in_raw_string = self.text[error.span.start as usize..].starts_with(RAW_QUOTES);
        self.diagnostics.push(error);
        let Some(length) = self.rest().find("\n(").filter(|_| !in_raw_string) else { return false };
        self.take(length).matches(RAW_QUOTES).count().is_multiple_of(2)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.next.start as usize..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn next_character(&self) -> Span {
        Span { end: self.next.start + self.peek().map_or(0, char::len_utf8) as u32, ..self.next }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let taken = &self.rest()[..bytes];
        for c in taken.chars() {
            if c == '\n' {
                self.next.line += 1;
                self.next.column = 0;
            }
            self.next.column += 1;
        }
        self.next.start += bytes as u32;
        self.next.end = self.next.start;
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len()))
    }

    fn since(&self, start: Span) -> Span {
        Span { end: self.next.start, ..start }
    }

    /// Moves to the next character that means something, and gives it.
    fn skip_blanks(&mut self) -> Option<char> {
        let commas_are_blank = self.backquotes == 0;
        let (line, is_at_start) = (self.next.line, self.next.start == 0);
        loop {
            self.take_while(|c| is_blank(c) || (c == ',' && commas_are_blank));
            match self.peek()? {
                ';' => self.take_while(|c| c != '\n'),
                c => {
                    if is_at_start || self.next.line > line {
                        self.line_start = self.next;
                    }
                    return Some(c);
                }
            };
        }
    }

    fn form(&mut self, first: char) -> Fatal<Form> {
        let start = self.next;
        if self.depth > limits::MAX_NESTING || stack::check().is_err() {
            return Err(super::too_deep(self.next_character(), self.depth).into());
        }
        self.depth += 1;
        let splices = self.backquotes > 0 && self.rest().chars().nth(1).is_some_and(|c| !is_blank(c));
        let shape = match first {
            '(' => Shape::List(self.items('(', ')')?),
            '[' => Shape::Vector(self.items('[', ']')?),
            '{' => self.map()?,
            '"' if self.rest().starts_with(RAW_QUOTES) => self.raw_string()?,
            '"' => self.string()?,
            '\'' => self.prefixed("'", "quote", self.backquotes)?,
            '`' => self.prefixed("`", "backquote", self.backquotes + 1)?,
            ',' if self.rest().starts_with(",@") => self.prefixed(",@", "unquote-splicing", self.backquotes - 1)?,
            ',' => self.prefixed(",", "unquote", self.backquotes - 1)?,
            '@' if splices && !self.rest()[1..].starts_with([')', ']', '}']) => {
                self.prefixed("@", "unquote-splicing", self.backquotes - 1)?
            }
            _ => match self.macros.iter().find(|(prefix, _)| *prefix == first) {
                Some((_, function)) => {
                    let form = self.read_macro(first, &function.clone());
                    self.depth -= 1;
                    return form;
                }
                None => self.word(),
            },
        };
        self.depth -= 1;
        Ok(Form::new(shape, self.since(start)))
    }

    fn items(&mut self, open: char, close: char) -> Fatal<Vec<Form>> {
        let opening = Opening { bracket: self.next_character(), open, close, margin: self.line_start.column };
        self.take(1);
        let mut items = Vec::new();
        loop {
            match self.skip_blanks() {
                Some(c) if c == close => {
                    self.take(1);
                    return Ok(items);
                }
                Some(c @ (')' | ']' | '}')) => {
                    let error = Diagnostic::syntax(self.next_character(), format!("expected `{close}`, found `{c}`"));
                    return Err(error.with_related(opening.bracket, format!("this `{open}` is still open")).into());
                }
                Some(c) => {
                    if self.line_start.start == self.next.start {
                        self.signs.note(opening, &items, self.next_character(), self.text);
                    }
                    items.push(self.form(c)?);
                }
                None => return Err(self.unclosed(opening)),
            }
        }
    }

    #[inline(never)]
    fn unclosed(&self, innermost: Opening) -> Box<Diagnostic> {
        self.signs.lost_bracket().unwrap_or_else(|| indentation::never_closed(innermost)).into()
    }

    fn map(&mut self) -> Fatal<Shape> {
        let items = self.items('{', '}')?;
        // A splice stands for any number of items.
        let spliced = items.iter().any(|item| item.operand_of("unquote-splicing").is_some());
        if let Some(key) = items.last().filter(|_| items.len() % 2 == 1 && !spliced) {
            let warning = Diagnostic::warning("syntax", key.span(), "this key has no value, so it gets NIL");
            self.diagnostics.push(warning.with_help("a map is written `{key value key value}`"));
        }
        Ok(Shape::Map(items))
    }

    #[inline(never)]
    fn read_macro(&mut self, prefix: char, function: &Val) -> Fatal<Form> {
        let start = self.next;
        let (_, operand) = self.after_prefix(&prefix.to_string(), self.backquotes)?;
        let (span, mut quoter) = (self.since(start), Quoter::default());
        let value = quoter.quote(&operand).and_then(|value| ops::call(function.by_ref(), &mut [value]));
        value.and_then(|value| quoter.unquote(&value, span)).map_err(|fault| {
            let cause = fault.error().map_or("it leaves a block that is not its own", |error| &error.message);
            Diagnostic::syntax(span, format!("the read macro `{prefix}` failed: {cause}")).into()
        })
    }

    fn prefixed(&mut self, prefix: &str, name: &str, backquotes: usize) -> Fatal<Shape> {
        let (span, operand) = self.after_prefix(prefix, backquotes)?;
        Ok(Shape::List(vec![Form::new(Shape::Symbol(Name::new(name)), span), operand]))
    }

    /// Gives the place of a prefix, and the form after it.
    fn after_prefix(&mut self, prefix: &str, backquotes: usize) -> Fatal<(Span, Form)> {
        let start = self.next;
        self.take(prefix.len());
        let span = self.since(start);
        let outer = std::mem::replace(&mut self.backquotes, backquotes);
        let Some(first) = self.skip_blanks().filter(|c| !matches!(c, ')' | ']' | '}')) else {
            return Err(Diagnostic::syntax(span, format!("expected a form after this {prefix}")).into());
        };
        let operand = self.form(first)?;
        self.backquotes = outer;
        Ok((span, operand))
    }

    fn raw_string(&mut self) -> Fatal<Shape> {
        let start = self.next;
        let quotes = self.take(3);
        let Some(length) = self.rest().find(quotes) else {
            return Err(Diagnostic::syntax(self.since(start), "this string is never closed").into());
        };
        let text = self.take(length).replace("\r\n", "\n");
        self.take(3);
        Ok(Shape::Atom(Val::string(&text)))
    }

    fn string(&mut self) -> Fatal<Shape> {
        let opening = self.next_character();
        let unclosed = || {
            Diagnostic::syntax(opening, "this string is not closed on its line")
                .with_help(r#"write a line break as `\n`, or put text of several lines between `"""`"#)
        };
        self.take(1);
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| !matches!(c, '"' | '\\' | '\n' | '\r')));
            let start = self.next;
            let mut ahead = self.rest().chars();
            match (ahead.next(), ahead.next()) {
                (Some('"'), _) => {
                    self.take(1);
                    return Ok(Shape::Atom(Val::string(&text)));
                }
                (Some('\\'), Some(c)) if !matches!(c, '\n' | '\r') => {
                    self.take(1 + c.len_utf8());
                    text.push(self.escaped(c, self.since(start)));
                }
                _ => return Err(unclosed().into()),
            }
        }
    }

    fn escaped(&mut self, c: char, span: Span) -> char {
        match c {
            't' => '\t',
            'n' => '\n',
            'r' => '\r',
            'f' => '\u{c}',
            'b' => '\u{8}',
            '"' | '\\' => c,
            _ => {
                let warning = Diagnostic::warning("escape", span, format!("`\\{c}` is no escape, and reads as `{c}`"));
                let help = format!(r#"to keep the backslash, write `\\{c}` or put the string between `"""`"#);
                self.diagnostics.push(warning.with_help(help));
                c
            }
        }
    }

    fn word(&mut self) -> Shape {
        let start = self.next;
        let word = self.take_while(|c| !ends_word(c));
        if word.starts_with('#') {
            let error =
                Diagnostic::syntax(self.since(start), format!("cannot read `{word}`: a leading `#` is reserved"));
            self.diagnostics.push(error.with_help(instead_of_hash(word, self.peek())));
        }
        match word {
            "T" => Shape::Atom(Val::T),
            "F" => Shape::Atom(Val::F),
            "NIL" | "nil" => Shape::Atom(Val::NIL),
            _ if word.len() > 1 && word.starts_with(':') => Shape::Atom(Val::keyword(&word[1..])),
            _ => match number::parse(word) {
                Some(Ok(number)) => Shape::Atom(number),
                Some(Err(number::TooLarge)) => {
                    let message = format!("an integer has at most {} bits", limits::MAX_INTEGER_BITS);
                    self.diagnostics.push(Diagnostic::new(Severity::Error, "limit", self.since(start), message));
                    Shape::Atom(Val::NIL)
                }
                None => Shape::Symbol(Name::new(word)),
            },
        }
    }
}
