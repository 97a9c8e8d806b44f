//! Numbers as a program writes them.

use num_bigint::BigInt;

use super::integer::{check_size, negated, spend_on};
use crate::fault::Outcome;
use crate::value::Val;

/// `None` unless the whole text is a number. One that is too large is an error.
pub fn parse(text: &str) -> Option<Outcome> {
    if let Ok(n) = text.parse() {
        return Some(Ok(Val::int(n)));
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let prefixed = |prefix, radix| unsigned.strip_prefix(prefix).map(|digits| (digits, radix));
    let (digits, radix) = prefixed("0x", 16).or_else(|| prefixed("0b", 2)).unwrap_or((unsigned, 10));
    if !digits.starts_with(|first: char| first.is_digit(radix)) {
        return None;
    }
    if !digits.chars().all(|digit| digit.is_digit(radix) || digit == '_') {
        return text.replace('_', "").parse().ok().map(|x| Ok(Val::double(x)));
    }
    let bits = (digits.len() as f64 * f64::from(radix).log2()) as u64;
    Some(check_size(bits).and_then(|()| spend_on(bits, bits)).map(|()| {
        let magnitude = Val::big(BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default());
        if text.starts_with('-') { negated(magnitude) } else { magnitude }
    }))
}
