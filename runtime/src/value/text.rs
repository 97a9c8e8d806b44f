//! Strings. One of up to seven bytes is always held in the word, so two of those are equal only if their words are.

use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicU32, Ordering};

use super::block::{Block, Header, Kind, trailing};
use super::word::{self, INLINE_BYTES, KIND_BITS, LENGTH_SHIFT, STRING};
use super::{Ref, Val, heap};
use crate::limits;

/// How many characters lie between two landmarks.
const STRIDE: usize = 32;

/// The fixed fields of a long string. Its bytes follow.
#[repr(C)]
pub struct LongText {
    header: Header,
    length: u32,
    /// In bytes, and a whole number of words.
    capacity: u32,
    characters: u32,
    /// Zero until it is asked for.
    hash: AtomicU32,
    /// The offset of every [`STRIDE`]th character, made when a string that is not ASCII is first indexed.
    landmarks: AtomicPtr<Vec<u32>>,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for LongText {
    const KIND: Kind = Kind::Text;
}

impl LongText {
    pub(super) fn words(&self) -> usize {
        Self::WORDS + self.capacity as usize / heap::WORD
    }

    #[inline(always)]
    pub(super) fn as_str(&self) -> &str {
        // SAFETY: that many bytes follow, copied from whole strings.
        unsafe { std::str::from_utf8_unchecked(std::slice::from_raw_parts(trailing(self), self.length as usize)) }
    }

    /// Most keys are compared as two words, which may overlap, with no call and no branch on their length.
    #[inline(always)]
    pub(super) fn equals(&self, other: &Self) -> bool {
        let (left, right) = (self.as_str().as_bytes(), other.as_str().as_bytes());
        match left.len() {
            length if length != right.len() => false,
            8..=16 => left.first_chunk::<8>() == right.first_chunk() && left.last_chunk::<8>() == right.last_chunk(),
            _ => ptr::eq(self, other) || left == right,
        }
    }

    #[inline]
    pub(super) fn cached_hash(&self, compute: impl FnOnce(&str) -> u32) -> u32 {
        let mut hash = self.hash.load(Ordering::Relaxed);
        if hash == 0 {
            hash = compute(self.as_str()).max(1);
            self.hash.store(hash, Ordering::Relaxed);
        }
        hash
    }

    fn landmarks(&self) -> &[u32] {
        let mut landmarks = self.landmarks.load(Ordering::Acquire);
        if landmarks.is_null() {
            let offsets = self.as_str().char_indices().step_by(STRIDE).map(|(offset, _)| offset as u32);
            landmarks = Box::into_raw(Box::new(offsets.collect()));
            let race = self.landmarks.compare_exchange(ptr::null_mut(), landmarks, Ordering::AcqRel, Ordering::Acquire);
            if let Err(winner) = race {
                // SAFETY: our table was never published.
                drop(unsafe { Box::from_raw(landmarks) });
                landmarks = winner;
            }
        }
        // SAFETY: a published table lasts as long as the string, and changes only through `&mut self`.
        unsafe { &*landmarks }
    }

    /// There must be room.
    #[inline]
    fn append(&mut self, more: Text) {
        let (start, characters) = (self.length as usize, self.characters as usize);
        assert!(more.text.len() <= self.capacity as usize - start);
        // SAFETY: there is room, and the text cannot overlap a block that is borrowed mutably.
        unsafe { trailing::<_, u8>(self).add(start).copy_from_nonoverlapping(more.text.as_ptr(), more.text.len()) };
        self.length += more.text.len() as u32;
        self.characters += more.characters as u32;
        *self.hash.get_mut() = 0;
        // SAFETY: the table is this string's own.
        if let Some(landmarks) = unsafe { self.landmarks.get_mut().as_mut() } {
            let offsets = more.text.char_indices().skip(characters.next_multiple_of(STRIDE) - characters);
            landmarks.extend(offsets.step_by(STRIDE).map(|(offset, _)| (start + offset) as u32));
        }
    }
}

impl Drop for LongText {
    fn drop(&mut self) {
        let landmarks = *self.landmarks.get_mut();
        if !landmarks.is_null() {
            // SAFETY: the table came from a box, and is this string's own.
            drop(unsafe { Box::from_raw(landmarks) });
        }
    }
}

/// A string seen as characters. Its length and indexing take constant time.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    text: &'a str,
    characters: usize,
    long: Option<&'a LongText>,
}

impl<'a> Text<'a> {
    #[inline]
    fn counted(text: &'a str) -> Self {
        Self { text, characters: if text.is_ascii() { text.len() } else { text.chars().count() }, long: None }
    }

    #[inline(always)]
    pub fn as_str(self) -> &'a str {
        self.text
    }

    /// In characters.
    #[inline(always)]
    pub fn length(self) -> usize {
        self.characters
    }

    #[inline(always)]
    pub fn is_ascii(self) -> bool {
        self.characters == self.text.len()
    }

    /// The byte at which a character starts, or the end of the text.
    #[inline]
    pub fn offset(self, index: usize) -> usize {
        if self.is_ascii() || index >= self.characters {
            return if index < self.characters { index } else { self.text.len() };
        }
        let (start, rest) = match self.long {
            Some(long) if index >= STRIDE => (long.landmarks()[index / STRIDE] as usize, index % STRIDE),
            _ => (0, index),
        };
        self.text[start..].char_indices().nth(rest).map_or(self.text.len(), |(offset, _)| start + offset)
    }

    /// The index of the character that starts at a byte.
    pub fn index_at(self, offset: usize) -> usize {
        if self.is_ascii() {
            return offset;
        }
        let landmarks = self.long.filter(|_| offset > 4 * STRIDE).map_or(&[0][..], LongText::landmarks);
        let nearest = landmarks.partition_point(|&landmark| landmark as usize <= offset) - 1;
        nearest * STRIDE + self.text[landmarks[nearest] as usize..offset].chars().count()
    }

    /// The characters from one index up to, but without, another. Both stop at the end.
    #[inline]
    pub fn slice(self, from: usize, to: usize) -> &'a str {
        &self.text[self.offset(from.min(to))..self.offset(to)]
    }
}

impl Ref<'static> {
    /// A string of at most seven bytes, as a constant.
    pub const fn short_string(text: &str) -> Self {
        assert!(text.len() <= INLINE_BYTES);
        Self::immediate(word::pack(STRING, text.as_bytes()))
    }
}

impl Val {
    #[inline]
    pub fn string(text: &str) -> Self {
        if text.len() <= INLINE_BYTES {
            return Self::from_word(word::pack(STRING, text.as_bytes()));
        }
        Self::long_string(&[Text::counted(text)], text.len())
    }

    /// As `Val::string(&text[bytes])`. Where the text goes on, a short part is read without a branch on its length.
    #[inline(always)]
    pub fn part_of_string(text: &str, bytes: std::ops::Range<usize>) -> Self {
        let (part, onwards) = (&text[bytes.clone()], &text.as_bytes()[bytes.start..]);
        match onwards.first_chunk() {
            Some(&chunk) if part.len() <= INLINE_BYTES => {
                let payload = u64::from_le_bytes(chunk) & !(u64::MAX << (8 * part.len()));
                Self::from_word(payload << 8 | (part.len() as u64) << LENGTH_SHIFT | STRING)
            }
            _ => Self::string(part),
        }
    }

    /// A string of the text with its ASCII letters in one case.
    #[inline]
    pub fn in_ascii_case(text: Text, upper: bool) -> Self {
        let change = if upper { <[u8]>::make_ascii_uppercase } else { <[u8]>::make_ascii_lowercase };
        if text.text.len() <= INLINE_BYTES {
            let mut bytes = word::pack(STRING, text.text.as_bytes()).to_le_bytes();
            change(&mut bytes[1..]);
            return Self::from_word(u64::from_le_bytes(bytes));
        }
        let mut string = Self::long_string(&[text], text.text.len());
        if let Some(long) = string.unique_block::<LongText>() {
            let length = long.length as usize;
            // SAFETY: that many bytes follow, nothing else refers to them, and they stay whole characters.
            change(unsafe { std::slice::from_raw_parts_mut(trailing(long), length) });
        }
        string
    }

    #[inline]
    pub fn character(character: char) -> Self {
        Self::from_word(word::pack(STRING, character.encode_utf8(&mut [0; 4]).as_bytes()))
    }

    /// The pieces must come to more than [`INLINE_BYTES`].
    fn long_string(pieces: &[Text], capacity: usize) -> Self {
        let capacity = limits::item_count(capacity).next_multiple_of(heap::WORD as u32);
        let (header, hash, landmarks) = (Header::new(Kind::Text), AtomicU32::new(0), AtomicPtr::default());
        let empty = LongText { header, length: 0, capacity, characters: 0, hash, landmarks };
        let mut string = Self::allocate(empty, capacity as usize / heap::WORD);
        if let Some(long) = string.unique_block::<LongText>() {
            pieces.iter().for_each(|piece| long.append(*piece));
        }
        string
    }

    #[inline(always)]
    pub const fn is_short_string(&self) -> bool {
        self.word() & KIND_BITS == STRING
    }

    #[inline(always)]
    pub fn is_string(&self) -> bool {
        self.is_short_string() || self.kind() == Some(Kind::Text)
    }

    #[inline(always)]
    pub fn as_str(&self) -> Option<&str> {
        if self.is_short_string() { Some(self.inline_text()) } else { self.block().map(LongText::as_str) }
    }

    #[inline(always)]
    pub fn as_text(&self) -> Option<Text<'_>> {
        if self.is_short_string() {
            let text = self.inline_text();
            let continuation_bytes = self.word() & !(self.word() << 1) & 0x8080_8080_8080_8000;
            let extra = if continuation_bytes == 0 { 0 } else { continuation_bytes.count_ones() as usize };
            return Some(Text { text, characters: text.len() - extra, long: None });
        }
        let long = self.block::<LongText>()?;
        Some(Text { text: long.as_str(), characters: long.characters as usize, long: Some(long) })
    }

    /// A character of a string that is all ASCII.
    #[inline(always)]
    pub fn ascii_character(&self, index: usize) -> Option<Ref<'static>> {
        let byte = if self.is_short_string() {
            let in_reach = self.word() & 0x8080_8080_8080_8000 == 0 && index < word::inline_length(self.word());
            in_reach.then(|| (self.word() >> (8 + 8 * index)) as u8)?
        } else {
            let long = self.block::<LongText>().filter(|long| long.characters == long.length)?;
            *long.as_str().as_bytes().get(index)?
        };
        Some(Ref::immediate(u64::from(byte) << 8 | 1 << LENGTH_SHIFT | STRING))
    }

    /// The code of a string of one ASCII character.
    #[inline(always)]
    pub fn ascii_code(&self) -> Option<u8> {
        (self.word() as u8 == (1 << LENGTH_SHIFT | STRING) as u8).then_some((self.word() >> 8) as u8)
    }

    /// Two strings joined, if both and the result are held in the word.
    #[inline(always)]
    pub fn short_concatenation(&self, other: &Val) -> Option<Val> {
        let (left, right) = (word::inline_length(self.word()), word::inline_length(other.word()));
        let fits = self.is_short_string() && other.is_short_string() && left + right <= INLINE_BYTES;
        fits.then(|| Self::from_word((self.word() | (other.word() & !0xff) << (8 * left)) + (other.word() & 0xe0)))
    }

    /// Appends to a string, in place unless another value refers to it. Any other value is left as it is.
    pub fn push_text(&mut self, more: Text) {
        let Some(text) = self.as_text() else { return };
        let length = text.text.len() + more.text.len();
        if length <= INLINE_BYTES {
            let joined = self.short_concatenation(&Self::string(more.text));
            *self = joined.unwrap_or_default();
            return;
        }
        if !self.by_ref().header().is_some_and(Header::is_unique) {
            *self = Self::long_string(&[text, more], length);
            return;
        }
        if let Some(long) = self.unique_block::<LongText>().filter(|long| length > long.capacity as usize) {
            let words = long.words();
            long.capacity = limits::grown_capacity(long.capacity as usize, length).next_multiple_of(heap::WORD as u32);
            let new_words = long.words();
            // SAFETY: no other value refers to the block, and this one is overwritten without being dropped.
            unsafe { ptr::write(self, Self::from_address(heap::grow(self.address(), words, new_words))) };
        }
        if let Some(long) = self.unique_block::<LongText>() {
            long.append(more);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_that_differ_in_any_one_byte_or_in_length_are_unequal_as_keys() {
        let equal = |left: &str, right: &str| Val::string(left).equals_plainly(&Val::string(right));
        for length in 1..40 {
            let text = "a".repeat(length);
            assert_eq!(equal(&text, &text), Some(true));
            assert_eq!(equal(&text, &text[1..]), Some(false));
            for at in 0..length {
                assert_eq!(equal(&text, &format!("{}b{}", &text[..at], &text[at + 1..])), Some(false));
            }
        }
    }
}
