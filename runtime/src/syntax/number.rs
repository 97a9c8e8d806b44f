//! Number literals.

use num_bigint::BigInt;

use crate::limits::MAX_INTEGER_BITS;
use crate::value::Val;

/// An integer literal past the limit on size.
pub(crate) struct TooLarge;

/// The number that a word spells, if it spells one.
pub(crate) fn parse(word: &str) -> Option<Result<Val, TooLarge>> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    let (digits, radix) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (unsigned, 10),
    };
    if is_digits(digits, radix) {
        return Some(integer(&digits.replace('_', ""), radix, word.starts_with('-')));
    }
    is_double(unsigned).then(|| word.replace('_', "").parse().ok().map(Val::double).map(Ok))?
}

/// Underscores may come between digits.
fn is_digits(text: &str, radix: u32) -> bool {
    text.split('_').all(|group| !group.is_empty() && group.chars().all(|c| c.is_digit(radix)))
}

fn is_double(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    is_digits(whole, 10)
        && (fraction.is_empty() || is_digits(fraction, 10))
        && is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent), 10)
}

fn integer(digits: &str, radix: u32, negative: bool) -> Result<Val, TooLarge> {
    if let Ok(small) = i64::from_str_radix(digits, radix) {
        return Ok(Val::int(if negative { -small } else { small }));
    }
    if digits.len() as f64 * f64::from(radix).log2() > MAX_INTEGER_BITS as f64 {
        return Err(TooLarge);
    }
    let magnitude = big(digits.as_bytes(), radix);
    Ok(Val::big(if negative { -magnitude } else { magnitude }))
}

/// Halving keeps the time for a long literal well under the square of its length.
fn big(digits: &[u8], radix: u32) -> BigInt {
    if digits.len() <= 4096 {
        return BigInt::parse_bytes(digits, radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    big(high, radix) * BigInt::from(radix).pow(low.len() as u32) + big(low, radix)
}
