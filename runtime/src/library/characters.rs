//! Classes of characters.

use super::builtins;
use crate::fault::Outcome;
use crate::limits;

builtins! {
    /// Whether a string is not empty and has only the digits 0 to 9.
    /// (["7" "42" "4.2" ""] :map digit?) ; => [T T F F]
    "digit?" => is_digit(text) Pure -> BOOL;
    /// Whether a string is not empty and has only letters, of any script.
    /// (["a" "Ñu" "a1"] :map letter?) ; => [T T F]
    "letter?" => is_letter(text) Pure -> BOOL;
    /// Whether a string is not empty and has only white space.
    /// ([" " "\t\n" " a"] :map space?) ; => [T T F]
    "space?" => is_space(text) Pure -> BOOL;
}

const BYTES_PER_STEP: usize = 16;

#[inline]
fn consists_of(text: &str, class: impl Fn(char) -> bool) -> Outcome<bool> {
    let stray = text.find(|character| !class(character));
    limits::spend(stray.unwrap_or(text.len()) / BYTES_PER_STEP)?;
    Ok(stray.is_none() && !text.is_empty())
}

fn is_digit(text: &str) -> Outcome<bool> {
    consists_of(text, |character| character.is_ascii_digit())
}

fn is_letter(text: &str) -> Outcome<bool> {
    consists_of(text, char::is_alphabetic)
}

fn is_space(text: &str) -> Outcome<bool> {
    consists_of(text, char::is_whitespace)
}
