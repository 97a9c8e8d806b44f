//! An error as a program sees it, and as its user does.

use std::fmt::{self, Write};

use super::{Fault, Kind, Outcome};
use crate::source::SourceHandle;
use crate::value::{Keyword, Object, Shared, Val};

/// How many different calls an error remembers.
const MAX_CALLS: usize = 24;
/// A longer source line is cut down to the part around the place.
const QUOTED_CHARACTERS: usize = 140;

#[derive(Clone, Debug)]
pub struct Place {
    pub source: SourceHandle,
    pub line: u32,
    pub column: u32,
}

impl Place {
    fn is(&self, other: &Place) -> bool {
        (self.line, self.column) == (other.line, other.column) && self.source.name == other.source.name
    }

    fn function(&self) -> Option<&str> {
        self.source.function_at(self.line, self.column)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.source.name, self.line, self.column)
    }
}

#[derive(Clone, Debug)]
pub struct ErrorValue {
    pub kind: Keyword,
    pub message: String,
    pub data: Shared,
    /// How to fix it, which only its report shows.
    pub(super) help: Option<String>,
    /// Where it happened, then the calls that led there. Recursion does not repeat them.
    places: Vec<Place>,
}

impl ErrorValue {
    pub(crate) fn new(kind: Keyword, message: String, data: Shared) -> Self {
        Self { kind, message, data, help: None, places: Vec::new() }
    }

    pub(super) fn note(&mut self, place: Place) {
        if !self.places.iter().rev().any(|known| known.is(&place)) {
            // When there are too many, the outermost call is worth more than one from the middle.
            self.places.truncate(MAX_CALLS - 1);
            self.places.push(place);
        }
    }

    pub fn place(&self) -> Option<&Place> {
        self.places.first()
    }

    /// Without its colon.
    pub fn kind_name(&self) -> String {
        self.kind.by_ref().as_keyword().unwrap_or_default().to_owned()
    }

    /// The whole report of an error that nothing caught, ending in a line feed.
    pub fn report(&self) -> String {
        let mut report = format!("error[{}]: {}\n", self.kind_name(), self.message);
        // Writing to a string cannot fail.
        let _ = self.write_places(&mut report);
        report
    }

    fn write_places(&self, out: &mut String) -> fmt::Result {
        let Some(place) = self.place() else { return Ok(()) };
        let gutter = " ".repeat(place.line.to_string().len());
        writeln!(out, "{gutter}--> {place}")?;
        if let Some(line) = place.source.line(place.line) {
            let (quoted, marks) = quote(line, place.column);
            writeln!(out, "{gutter} |\n{} | {quoted}\n{gutter} | {marks}", place.line)?;
        }
        if self.places.len() > 1 || place.function().is_some() {
            for (depth, call) in self.places.iter().enumerate() {
                let relation = if depth == 0 { "in" } else { "called from" };
                match call.function() {
                    Some(function) => writeln!(out, "{gutter} = {relation} `{function}` at {call}")?,
                    None => writeln!(out, "{gutter} = {relation} the top level at {call}")?,
                }
            }
        }
        if let Some((line, text)) = self.definition(place) {
            writeln!(out, "{gutter} = note: line {line} defines it: {text}")?;
        }
        self.help.iter().try_for_each(|help| writeln!(out, "{gutter} = help: {help}"))
    }

    /// The line that defines the function which got the wrong arguments, whose name starts the message.
    fn definition<'a>(&self, place: &'a Place) -> Option<(u32, &'a str)> {
        let rest = self.message.strip_prefix('`').filter(|_| self.kind == Keyword::constant("arity"))?;
        let name = rest.get(..rest.bytes().position(|byte| byte == b'`')?)?;
        let line = place.source.line_defining(name).filter(|&line| line != place.line)?;
        let text = place.source.line(line)?.trim_ascii();
        Some((line, &text[..text.floor_char_boundary(QUOTED_CHARACTERS)]))
    }
}

/// A source line, and the marks that go under the form at a column.
fn quote(line: &str, column: u32) -> (String, String) {
    let column = column.saturating_sub(1) as usize;
    let too_long = line.chars().nth(QUOTED_CHARACTERS).is_some();
    let skipped = if too_long { column.saturating_sub(QUOTED_CHARACTERS / 3) } else { 0 };
    let shown = || line.chars().skip(skipped).take(QUOTED_CHARACTERS);
    // Tabs are kept, so that the marks line up at any tab width.
    let indent = shown().take(column - skipped).map(|character| if character == '\t' { '\t' } else { ' ' });
    let marks = std::iter::repeat_n('^', form_width(shown().skip(column - skipped)).max(1));
    (shown().collect(), indent.chain(marks).collect())
}

/// How many characters the form at the start of a line covers on that line.
fn form_width(characters: impl Iterator<Item = char>) -> usize {
    let (mut depth, mut in_string, mut escaped, mut width) = (0, false, false, 0);
    for (index, character) in characters.enumerate() {
        match character {
            _ if escaped => escaped = false,
            '\\' if in_string => escaped = true,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth <= 1 => return index + depth,
            ')' | ']' | '}' => depth -= 1,
            ';' => break,
            _ if character.is_whitespace() && depth == 0 => break,
            _ if character.is_whitespace() => continue,
            _ => {}
        }
        width = index + 1;
    }
    width
}

impl Object for ErrorValue {
    fn type_name(&self) -> &'static str {
        "error"
    }

    fn extra_bytes(&self) -> usize {
        self.message.len() + self.help.as_ref().map_or(0, String::len) + size_of_val(&*self.places)
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.data)
    }

    fn print(&self, out: &mut dyn Write) -> fmt::Result {
        write!(out, "#<error {:?} {}>", self.kind, self.message)
    }

    fn call(&self, _this: &Val, args: &mut [Val]) -> Outcome {
        let [field] = args else {
            return Err(Fault::new(Kind::Arity, format!("an error takes 1 argument, but got {}", args.len())));
        };
        Ok(match field.as_keyword() {
            Some("kind") => self.kind.by_ref().owned(),
            Some("message") => Val::string(&self.message),
            Some("data") => Val::clone(&self.data),
            Some("file") => self.place().map_or(Val::NIL, |place| Val::string(&place.source.name)),
            Some("line") => self.place().map_or(Val::NIL, |place| Val::int(place.line.into())),
            _ => {
                let message =
                    format!("an error answers :kind, :message, :data, :file and :line, not {}", field.brief());
                return Err(Fault::new(Kind::Value, message));
            }
        })
    }
}
