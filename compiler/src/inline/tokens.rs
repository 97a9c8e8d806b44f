//! The token form: Rust's tokens back to text. Their places say which of them touch, and so make one word.

use std::iter::Peekable;

use proc_macro2::{Delimiter, Group, LineColumn, Literal, Punct, Spacing, Span, TokenStream, TokenTree, token_stream};
use semblance_runtime::__private::{limits, stack};
use syn::{Error, Lit, Result};

use super::arguments::Argument;
use super::transcript::Transcript;

type Tokens = Peekable<token_stream::IntoIter>;

pub struct Transcriber {
    pub transcript: Transcript,
    /// One for each piece of the transcript.
    pub spans: Vec<Span>,
    pub arguments: Vec<Argument>,
    last: Option<Place>,
    /// The next token goes on with the last one's word, wherever it is written.
    is_joined: bool,
    /// Where each open bracket closes. A token past that came from a `macro_rules!` argument.
    bounds: Vec<LineColumn>,
}

#[derive(Clone, PartialEq, Eq)]
struct Place {
    file: String,
    start: LineColumn,
    end: LineColumn,
}

impl Place {
    fn of(span: Span) -> Self {
        Self { file: span.file(), start: span.start(), end: span.end() }
    }

    fn touches(&self, next: &Self) -> bool {
        self.end == next.start && self.file == next.file
    }
}

fn touch(first: Span, second: Span) -> bool {
    Place::of(first).touches(&Place::of(second))
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// Whether a token could be part of a symbol.
fn is_wordlike(token: &TokenTree) -> bool {
    !matches!(token, TokenTree::Group(_)) && !is_punct(token, ',') && !is_punct(token, ';')
}

impl Transcriber {
    pub fn transcribe(input: TokenStream) -> Result<Self> {
        let first = input.clone().into_iter().next().map_or_else(Span::call_site, |token| token.span());
        let transcript = Transcript::new(first.file(), first.start().line);
        let (spans, arguments, bounds) = Default::default();
        let mut transcriber = Self { transcript, spans, arguments, last: None, is_joined: false, bounds };
        transcriber.stream(input)?;
        Ok(transcriber)
    }

    fn stream(&mut self, stream: TokenStream) -> Result<()> {
        let mut tokens = stream.into_iter().peekable();
        while let Some(token) = tokens.next() {
            match token {
                TokenTree::Group(group) => self.group(&group)?,
                TokenTree::Ident(ident) => self.verbatim(&ident.to_string(), ident.span()),
                TokenTree::Literal(literal) => self.literal(&literal, &mut tokens)?,
                TokenTree::Punct(punct) => self.punct(&punct, &mut tokens)?,
            }
        }
        Ok(())
    }

    /// Whether a token is written where it stands, rather than put there by a macro.
    fn is_in_place(&self, place: &Place) -> bool {
        let is_inside = self.bounds.last().is_none_or(|&bound| place.end <= bound);
        is_inside && place.file == self.transcript.file() && place.start.line >= self.transcript.end().line
    }

    fn put(&mut self, read: &str, written: &str, span: Span) {
        let place = Place::of(span);
        if self.is_in_place(&place) {
            self.transcript.advance_to(place.start);
        }
        let is_joined = std::mem::take(&mut self.is_joined) || matches!(read, ")" | "]" | "}");
        if !is_joined && !self.last.as_ref().is_some_and(|last| last.touches(&place)) {
            self.transcript.separate();
        }
        self.transcript.push(read, written);
        self.spans.push(span);
        self.last = Some(place);
    }

    fn verbatim(&mut self, text: &str, span: Span) {
        self.put(text, text, span);
    }

    fn group(&mut self, group: &Group) -> Result<()> {
        if self.bounds.len() > limits::MAX_NESTING || stack::check().is_err() {
            return Err(Error::new(group.span_open(), "forms are nested too deeply"));
        }
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
            Delimiter::None => return self.fragment(group),
        };
        let place = Place::of(group.span());
        let bound = if self.is_in_place(&place) { place.end } else { self.transcript.end() };
        self.verbatim(open, group.span_open());
        self.bounds.push(bound);
        self.stream(group.stream())?;
        self.verbatim(close, group.span_close());
        self.bounds.pop();
        Ok(())
    }

    /// What `macro_rules!` has matched as Rust syntax. Anything but one form would be read as it was not meant.
    fn fragment(&mut self, fragment: &Group) -> Result<()> {
        let tokens: Vec<TokenTree> = fragment.stream().into_iter().collect();
        match &tokens[..] {
            [sign, TokenTree::Literal(number)] if is_punct(sign, '-') => {
                self.verbatim(&format!("-{number}"), number.span());
                Ok(())
            }
            [] | [_] => self.stream(fragment.stream()),
            _ if tokens.array_windows().all(|[a, b]| is_wordlike(a) && is_wordlike(b) && touch(a.span(), b.span())) => {
                self.stream(fragment.stream())
            }
            _ => {
                let message = "this Rust fragment is not one Semblance form\nhelp: its value is written `#($name)`";
                Err(Error::new(fragment.span(), message))
            }
        }
    }

    fn punct(&mut self, punct: &Punct, rest: &mut Tokens) -> Result<()> {
        let (span, place) = (punct.span(), Place::of(punct.span()));
        let shares_place = |token: &TokenTree| Place::of(token.span()) == place;
        match punct.as_char() {
            ';' => return Err(Error::new(span, "`;` starts no comment among Rust tokens\nhelp: write `//`")),
            '#' if skip_doc_comment(rest, shares_place) => return Ok(()),
            '#' if !self.continues_word(&place) => return self.argument(span, rest),
            sign => self.verbatim(sign.encode_utf8(&mut [0; 4]), span),
        }
        match rest.peek().filter(|next| is_wordlike(next)) {
            // The parts of `'name` have one place, as may those of an operator that a macro has moved.
            Some(next) if shares_place(next) && punct.spacing() == Spacing::Joint => self.is_joined = true,
            Some(next) if shares_place(next) && punct.as_char() != ',' => {
                let message = "another macro made these tokens, so there is no telling which of them touch";
                return Err(Error::new(span, format!("{message}\nhelp: use the string form, `sem!(\"…\")`")));
            }
            // `:$name` in `macro_rules!`.
            Some(TokenTree::Ident(_)) if punct.as_char() == ':' => self.is_joined = !self.is_near(rest),
            _ => {}
        }
        Ok(())
    }

    /// Whether the next token is written in its place, after the last.
    fn is_near(&self, rest: &mut Tokens) -> bool {
        let next = rest.peek().map(|token| Place::of(token.span()));
        next.is_some_and(|next| self.is_in_place(&next) && next.start >= self.transcript.end())
    }

    fn continues_word(&self, place: &Place) -> bool {
        self.last.as_ref().is_some_and(|last| last.touches(place)) && self.transcript.ends_in_word()
    }

    /// What follows a `#`.
    fn argument(&mut self, mark: Span, rest: &mut Tokens) -> Result<()> {
        let token = rest.next();
        let Some((argument, span)) = token.and_then(|token| Some((Argument::after_mark(&token)?, token.span()))) else {
            let help = "help: `#name` borrows a Rust variable, and `#(…)` takes a Rust expression";
            return Err(Error::new(mark, format!("expected a Rust variable or expression after this `#`\n{help}")));
        };
        if let Some(next) = rest.peek().filter(|next| is_wordlike(next) && touch(span, next.span())) {
            let help = "help: put a space before it, or write all of a Rust expression inside `#(…)`";
            return Err(Error::new(next.span(), format!("`{next}` touches a value from Rust\n{help}")));
        }
        let written = span.source_text().filter(|text| !text.contains('\n')).unwrap_or_else(|| "(…)".to_owned());
        self.verbatim("#", mark);
        self.is_joined = true;
        let name = argument.add_to(&mut self.arguments);
        self.put(&name, &written, span);
        Ok(())
    }

    fn literal(&mut self, literal: &Literal, rest: &mut Tokens) -> Result<()> {
        let (written, span) = (literal.to_string(), literal.span());
        let opens_string = |next: &TokenTree| touch(span, next.span()) && next.to_string().starts_with('"');
        if written == r#""""# && rest.peek().is_some_and(opens_string) {
            return self.triple_quoted(span, rest);
        }
        let text = match Lit::new(literal.clone()) {
            _ if !written.contains(['"', '\'']) => {
                self.verbatim(&written, span);
                return Ok(());
            }
            Lit::Str(string) if string.suffix().is_empty() => string.value(),
            Lit::Char(character) if character.suffix().is_empty() => character.value().to_string(),
            _ => {
                let message = "Semblance has no literal of this kind\nhelp: pass it as a Rust value, with `#(…)`";
                return Err(Error::new(span, message));
            }
        };
        let escaped = text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n").replace('\r', r"\r");
        self.put(&format!("\"{escaped}\" "), &written, span);
        Ok(())
    }

    /// To Rust, `"""text"""` is three strings.
    fn triple_quoted(&mut self, opening: Span, rest: &mut Tokens) -> Result<()> {
        let (mut text, mut last) = (r#""""#.to_owned(), opening);
        while text.len() < 6 || !text.ends_with(r#"""""#) {
            let Some(next) = rest.next_if(|next| is_wordlike(next) && touch(last, next.span())) else {
                let help = r##"help: write a raw string of Rust's, as in `r#"…"#`"##;
                return Err(Error::new(opening, format!("Rust's lexer has split this string at a quote\n{help}")));
            };
            text.push_str(&next.to_string());
            last = next.span();
        }
        self.verbatim(&text, opening);
        Ok(())
    }
}

/// A doc comment arrives as an attribute, all of whose tokens have the comment's place.
fn skip_doc_comment(rest: &mut Tokens, shares_place: impl Fn(&TokenTree) -> bool) -> bool {
    rest.next_if(|next| is_punct(next, '!') && shares_place(next));
    let is_attribute = |next: &TokenTree| matches!(next, TokenTree::Group(it) if it.delimiter() == Delimiter::Bracket);
    rest.next_if(|next| is_attribute(next) && shares_place(next)).is_some()
}
