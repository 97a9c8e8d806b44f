//! Writing to standard output.

use super::builtins;
use super::text_builder::TextBuilder;
use crate::fault::Outcome;
use crate::value::Val;
use crate::{limits, output};

builtins! {
    /// Writes the values with spaces between them and no quotes around strings, and gives NIL.
    /// (progn (print "a" 1) (println "!")) ; => a 1!
    "print" => print(&values) Io -> NIL;
    /// As `print`, with a line feed at the end.
    /// (println "total:" [1 "a"]) ; => total: [1 a]
    "println" => println(&values) Io -> NIL;
    /// As `print`, but gives the text that it wrote.
    /// (println "" (length (writeout "a" 1))) ; => a 1 3
    "writeout" => writeout(&values) Io -> STRING;
    /// As `println`, but gives the text that it wrote, without the line feed.
    /// (writeout-cr "a" 1) ; => a 1
    "writeout-cr" => writeout_cr(&values) Io -> STRING;
}

/// Writes in one piece, so that the lines of different threads do not mix.
fn write(values: &[Val], ending: &str) -> Outcome<TextBuilder> {
    let mut text = TextBuilder::default();
    text.display_all(values.iter(), " ")?;
    text.push(ending)?;
    output::write(text.as_str()).map(|()| text)
}

fn print(values: &[Val]) -> Outcome<()> {
    match values {
        [only] if let Some(text) = only.as_str() => limits::spend(text.len() / 16).and_then(|()| output::write(text)),
        _ => write(values, "").map(drop),
    }
}

fn println(values: &[Val]) -> Outcome<()> {
    write(values, "\n").map(drop)
}

fn writeout(values: &[Val]) -> Outcome {
    write(values, "").map(TextBuilder::finish)
}

fn writeout_cr(values: &[Val]) -> Outcome {
    write(values, "\n").map(|line| Val::string(line.as_str().strip_suffix('\n').unwrap_or_default()))
}
