//! Follows brackets and strings a line at a time, to tell when an entry is whole. Errors are left to the reader.

const RAW_QUOTES: &str = r#"""""#;

#[derive(Default)]
pub struct Nesting {
    /// The brackets that are due, innermost last.
    closers: Vec<char>,
    in_raw_string: bool,
    /// A quote mark is waiting for its form.
    after_quote: bool,
    /// No further line could mend the text.
    is_broken: bool,
}

pub fn ends_word(c: char) -> bool {
    c.is_whitespace() || "()[]{}\";,".contains(c)
}

impl Nesting {
    pub fn of(text: &str) -> Self {
        let mut nesting = Self::default();
        text.lines().for_each(|line| nesting.add_line(line));
        nesting
    }

    pub fn needs_more(&self) -> bool {
        !self.is_broken && (self.in_raw_string || self.after_quote || !self.closers.is_empty())
    }

    pub fn add_line(&mut self, mut line: &str) {
        while let Some(rest) = self.step(line) {
            line = rest;
        }
    }

    /// Passes one token, and gives what is left of the line.
    fn step<'a>(&mut self, line: &'a str) -> Option<&'a str> {
        if self.in_raw_string {
            let (_, rest) = line.split_once(RAW_QUOTES)?;
            self.in_raw_string = false;
            return Some(rest);
        }
        let line = line.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let first = line.chars().next().filter(|&first| first != ';')?;
        let rest = &line[first.len_utf8()..];
        self.after_quote = matches!(first, '\'' | '`');
        match first {
            '\'' | '`' => {}
            '(' => self.closers.push(')'),
            '[' => self.closers.push(']'),
            '{' => self.closers.push('}'),
            ')' | ']' | '}' => self.is_broken |= self.closers.pop() != Some(first),
            '"' if line.starts_with(RAW_QUOTES) => {
                self.in_raw_string = true;
                return line.strip_prefix(RAW_QUOTES);
            }
            '"' => {
                let after = after_string(rest);
                self.is_broken |= after.is_none();
                return after;
            }
            _ => return Some(rest.trim_start_matches(|c| !ends_word(c))),
        }
        Some(rest)
    }
}

/// What follows the closing quote.
fn after_string(contents: &str) -> Option<&str> {
    let mut characters = contents.chars();
    loop {
        match characters.next()? {
            '"' => return Some(characters.as_str()),
            '\\' => _ = characters.next(),
            _ => {}
        }
    }
}
