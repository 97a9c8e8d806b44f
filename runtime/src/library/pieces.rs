//! Cutting a string into a vector of strings, with no regular expression.

use std::ops::Range;

use super::builtins;
use super::sequence::Shape;
use crate::fault::Outcome;
use crate::limits;
use crate::value::{Text, Val, VectorBuilder};

builtins! {
    /// A vector of the lines, without their LF or CRLF. A line end at the very end starts no further line.
    /// (lines "one\r\n\nthree\n") ; => ["one" "" "three"]
    "lines" => split_lines(text) Pure -> VECTOR;
    /// A vector of the characters.
    /// (chars "añb") ; => ["a" "ñ" "b"]
    "chars" => split_characters(text) Pure -> VECTOR;
    // What the front end makes of a `split` that is known to need no regular expression.
    "#split" => split_plainly(text [separator]) Pure -> VECTOR;
}

/// The most pieces that there is room for at first.
const FIRST_CAPACITY: usize = 16;

/// Collects parts of one text.
struct Pieces<'a> {
    text: &'a str,
    vector: VectorBuilder,
}

impl<'a> Pieces<'a> {
    #[inline]
    fn of(text: &'a str) -> Outcome<Self> {
        limits::reserve(text.len(), 1)?;
        Ok(Self { text, vector: VectorBuilder::with_capacity(FIRST_CAPACITY.min(text.len() / 3 + 1)) })
    }

    #[inline(always)]
    fn push(&mut self, bytes: Range<usize>) -> Outcome<()> {
        self.vector.push(Val::part_of_string(self.text, bytes));
        limits::spend(1)
    }
}

/// Collects what lies between separators, which it is shown from left to right.
pub(super) struct Splitter<'a> {
    pieces: Pieces<'a>,
    start: usize,
}

impl<'a> Splitter<'a> {
    #[inline]
    pub fn of(text: &'a str) -> Outcome<Self> {
        Ok(Self { pieces: Pieces::of(text)?, start: 0 })
    }

    #[inline]
    pub fn cut(&mut self, separator: Range<usize>) -> Outcome<()> {
        // An empty separator stands between two characters, so there is none at either end.
        if separator.end == 0 || separator.start == self.pieces.text.len() {
            return Ok(());
        }
        self.pieces.push(std::mem::replace(&mut self.start, separator.end)..separator.start)
    }

    #[inline]
    pub fn finish(mut self) -> Outcome {
        self.pieces.push(self.start..self.pieces.text.len())?;
        Ok(self.pieces.vector.finish())
    }
}

fn split_lines(text: &str) -> Outcome {
    let mut pieces = Pieces::of(text)?;
    for line in text.lines() {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        pieces.push(start..start + line.len())?;
    }
    Ok(pieces.vector.finish())
}

fn split_characters(text: Text) -> Outcome {
    Shape::Vector.characters(text)
}

pub(super) fn split_plainly(text: &str, separator: Option<&str>) -> Outcome {
    let Some(separator) = separator else { return words(text) };
    let mut splitter = Splitter::of(text)?;
    if let &[wanted] = separator.as_bytes() {
        // Fields are short, so a search that has to be prepared would not pay.
        let mut found = text.bytes().enumerate().filter(|&(_, byte)| byte == wanted);
        found.try_for_each(|(at, _)| splitter.cut(at..at + 1))?;
    } else {
        text.match_indices(separator).try_for_each(|(at, _)| splitter.cut(at..at + separator.len()))?;
    }
    splitter.finish()
}

fn words(text: &str) -> Outcome {
    let mut pieces = Pieces::of(text)?;
    let mut start = 0;
    while start < text.len() {
        let space = next_space(text, start);
        if space.start > start {
            pieces.push(start..space.start)?;
        }
        start = space.end;
    }
    Ok(pieces.vector.finish())
}

/// The bytes of the next character that is white space, or none at the end of the text.
#[inline(always)]
fn next_space(text: &str, mut at: usize) -> Range<usize> {
    loop {
        at += visible_ascii_run(&text.as_bytes()[at..]);
        if text.as_bytes().get(at) == Some(&b' ') {
            return at..at + 1;
        }
        match text[at..].chars().next() {
            None => return at..at,
            Some(space) if space.is_whitespace() => return at..at + space.len_utf8(),
            Some(other) => at += other.len_utf8(),
        }
    }
}

/// How many bytes at the start are ASCII and above the space. It looks at eight at once, since a loop that ends with
/// each word ends where the processor cannot predict.
#[inline(always)]
fn visible_ascii_run(bytes: &[u8]) -> usize {
    const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
    let (chunks, rest) = bytes.as_chunks::<8>();
    for (index, chunk) in chunks.iter().enumerate() {
        let word = u64::from_le_bytes(*chunk);
        // A borrow can mark a byte wrongly, but only after one that is marked rightly.
        let marks = (word.wrapping_sub(EACH_BYTE * u64::from(b'!')) | word) & (EACH_BYTE * 0x80);
        if marks != 0 {
            return 8 * index + marks.trailing_zeros() as usize / 8;
        }
    }
    8 * chunks.len() + rest.iter().take_while(|byte| (b'!'..0x80).contains(*byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_those_of_the_standard_library_at_every_alignment() {
        let parts =
            ["", "a", " ", "\t\r\n", "\u{b}", "\0", "\u{7f}", "é", "\u{a0}", "\u{2003}", "seven77", "!long-enough!"];
        for index in 0..parts.len().pow(4) {
            let text: String = (0..4).map(|place| parts[index / parts.len().pow(place) % parts.len()]).collect();
            let expected = Val::vector(text.split_whitespace().map(Val::string));
            assert!(words(&text).unwrap().equals(&expected).unwrap(), "{text:?}");
        }
    }
}
