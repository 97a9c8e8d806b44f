//! Makes half-written text readable, so that the front end can say what the rest of it means.
//!
//! What is missing goes after the code of a line, and what is in the way is overwritten. So all the code keeps its
//! line and column, and a position in the editor's text is the same position in the repaired one.

use semblance_runtime::__private::syntax;

use super::tokens::{Kind, Token, tokens};

pub fn repaired(text: &str) -> String {
    if syntax::read(text, 0).first_error().is_none() {
        return text.into();
    }
    let all: Vec<Token> = tokens(text).collect();
    let lines: Vec<&[Token]> = all.split_inclusive(|token| token.kind == Kind::LineEnd).collect();
    let mut repair = Repair { text, mended: String::new(), open: Vec::new(), prefixes: Vec::new(), code_end: 0 };
    // A bracket in the first column is taken to start a top-level form, which keeps the damage to one of them.
    lines.chunk_by(|_, next| !matches!(next[0].kind, Kind::Open(_))).for_each(|form| repair.top_level_form(form));
    repair.mended
}

struct Bracket {
    closer: char,
    column: usize,
}

struct Repair<'a> {
    text: &'a str,
    mended: String,
    open: Vec<Bracket>,
    /// The bytes of the mended text that hold prefixes with no form after them yet.
    prefixes: Vec<usize>,
    /// Where the last line of the mended text has room for more code.
    code_end: usize,
}

impl Repair<'_> {
    fn top_level_form(&mut self, lines: &[&[Token]]) {
        let kinds = || lines.iter().copied().flatten().map(|token| token.kind);
        let opened = kinds().filter(|kind| matches!(kind, Kind::Open(_))).count();
        let mut missing = opened.saturating_sub(kinds().filter(|&kind| kind == Kind::Close).count());
        for line in lines {
            let start = line[0].bytes.start;
            // A line that is indented no further than a bracket is not meant to be inside it.
            let first = line.iter().find(|token| token.kind != Kind::Blank);
            if let Some(first) = first.filter(|it| !matches!(it.kind, Kind::Close | Kind::Comment | Kind::LineEnd)) {
                let passed = self.open.iter().rev().take_while(|bracket| bracket.column >= first.bytes.start - start);
                let count = passed.count().min(missing);
                missing -= count;
                self.close(count);
            }
            line.iter().for_each(|token| self.copy(token, token.bytes.start - start));
            let trailing = line.iter().rev().take_while(|token| matches!(token.kind, Kind::Comment | Kind::LineEnd));
            self.code_end = self.mended.len() - trailing.map(|token| token.bytes.len()).sum::<usize>();
        }
        self.drop_prefixes();
        self.close(self.open.len());
    }

    fn close(&mut self, count: usize) {
        if count > 0 {
            self.drop_prefixes();
        }
        let closers: String = self.open.drain(self.open.len() - count..).rev().map(|bracket| bracket.closer).collect();
        self.mended.insert_str(self.code_end, &closers);
    }

    fn drop_prefixes(&mut self) {
        self.prefixes.drain(..).for_each(|at| self.mended.replace_range(at..=at, " "));
    }

    fn copy(&mut self, token: &Token, column: usize) {
        let (written, start) = (&self.text[token.bytes.clone()], self.mended.len());
        match token.kind {
            Kind::Blank | Kind::LineEnd | Kind::Comment => {}
            Kind::Prefix => self.prefixes.extend(start..start + written.len()),
            Kind::Close => self.drop_prefixes(),
            _ => self.prefixes.clear(),
        }
        match token.kind {
            Kind::Open(closer) => {
                self.open.push(Bracket { closer, column });
                self.mended.push_str(written);
            }
            Kind::Close => self.mended.push(self.open.pop().map_or(' ', |bracket| bracket.closer)),
            Kind::UnclosedString => self.mended.extend(["\"", &written[1..].replace(['"', '\\'], " "), "\""]),
            Kind::Word if written.starts_with('#') => self.mended.extend(["_", &written[1..]]),
            _ => self.mended.push_str(written),
        }
    }
}
