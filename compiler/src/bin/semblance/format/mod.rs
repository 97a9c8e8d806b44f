//! The formatter. It keeps the author's line breaks, and decides the rest of the white space.

mod command;
mod encoding;
mod indent;
mod lines;
mod printer;
#[cfg(test)]
mod tests;
mod tokens;

use semblance_runtime::__private::diagnostic::{Diagnostic, Severity};
use semblance_runtime::__private::{stack, syntax};

pub use command::run;
use tokens::Token;

/// Why a text is left as it is.
#[derive(Debug)]
enum Refusal {
    Unreadable(Vec<Diagnostic>),
    /// The result would not read as the same forms, which is a bug in the formatter.
    Altered,
}

/// The text in the one style, with the line ends that it has, or `None` if it does not parse.
pub fn formatted(text: &str) -> Option<String> {
    let styled = stack::on_large_stack(|| restyle(&text.replace("\r\n", "\n")).ok())?;
    Some(encoding::with_line_ends_of(text.as_bytes(), &styled))
}

/// Formats a text whose lines end in LF. The reader recurses, so call this on a large stack.
fn restyle(text: &str) -> Result<String, Refusal> {
    let before = read(text)?;
    let styled = lines::join(&printer::print(text, &before));
    let is_faithful = |after: Vec<Token>| after.iter().map(Token::meaning).eq(before.iter().map(Token::meaning));
    if styled == text || read(&styled).is_ok_and(is_faithful) { Ok(styled) } else { Err(Refusal::Altered) }
}

fn read(text: &str) -> Result<Vec<Token<'_>>, Refusal> {
    let mut reading = syntax::read(text, 0);
    reading.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
    if reading.diagnostics.is_empty() {
        Ok(tokens::of(text, &reading.forms))
    } else {
        Err(Refusal::Unreadable(reading.diagnostics))
    }
}
