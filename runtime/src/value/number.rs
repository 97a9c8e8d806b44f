//! Integers and doubles.
//!
//! An integer always has the smallest of three forms: in the word, a block of 128 bits, or a `BigInt`. The middle one
//! keeps 64-bit hashes and their products away from `BigInt`'s allocations.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::block::{Block, Header, Kind};
use super::{Ref, Val, meter};

/// The range of integers that fit in the word.
pub const SMALL_MIN: i64 = i64::MIN >> 1;
pub const SMALL_MAX: i64 = i64::MAX >> 1;

/// Added to a double's bits, this gives `10` in two bits of the exponent for zeros, infinities, NaN and all
/// magnitudes from 2^-127 to 2^129. Those bits then serve as the tag.
const DOUBLE_OFFSET: u64 = 640 << 52;
const DOUBLE_ROTATION: u32 = 4;

#[repr(C)]
pub struct BoxedDouble {
    header: Header,
    value: f64,
}

#[repr(C)]
pub struct Wide {
    header: Header,
    /// As bytes, since an `i128` asks for more alignment than the heap gives.
    value: [u8; 16],
}

#[repr(C)]
pub struct Big {
    header: Header,
    value: BigInt,
}

// SAFETY: `repr(C)` with the header first, and the only type of its kind.
unsafe impl Block for BoxedDouble {
    const KIND: Kind = Kind::Double;
}

// SAFETY: as above.
unsafe impl Block for Wide {
    const KIND: Kind = Kind::Wide;
}

// SAFETY: as above.
unsafe impl Block for Big {
    const KIND: Kind = Kind::Big;
}

#[inline]
pub(super) fn digit_bytes(integer: &BigInt) -> usize {
    integer.iter_u64_digits().len() * size_of::<u64>()
}

impl Drop for Big {
    fn drop(&mut self) {
        meter::charge(-(digit_bytes(&self.value) as isize));
    }
}

impl Ref<'static> {
    /// An integer from [`SMALL_MIN`] to [`SMALL_MAX`]. Any other loses its top bit.
    #[inline(always)]
    pub const fn small(n: i64) -> Self {
        Self::immediate((n << 1 | 1) as u64)
    }
}

impl Val {
    /// An integer from [`SMALL_MIN`] to [`SMALL_MAX`]. Any other loses its top bit.
    #[inline(always)]
    pub const fn small(n: i64) -> Self {
        Self::from_word((n << 1 | 1) as u64)
    }

    #[inline(always)]
    pub fn int(n: i64) -> Self {
        match n.checked_add(n) {
            Some(doubled) => Self::from_word(doubled as u64 | 1),
            None => Self::boxed_wide(n.into()),
        }
    }

    #[inline]
    pub fn wide(n: i128) -> Self {
        if (SMALL_MIN.into()..=SMALL_MAX.into()).contains(&n) { Self::small(n as i64) } else { Self::boxed_wide(n) }
    }

    #[inline(never)]
    fn boxed_wide(n: i128) -> Self {
        Self::allocate(Wide { header: Header::new(Kind::Wide), value: n.to_ne_bytes() }, 0)
    }

    pub fn big(n: BigInt) -> Self {
        match n.to_i128() {
            Some(n) => Self::wide(n),
            None => {
                meter::charge(digit_bytes(&n) as isize);
                Self::allocate(Big { header: Header::new(Kind::Big), value: n }, 0)
            }
        }
    }

    #[inline(always)]
    pub fn double(x: f64) -> Self {
        let word = x.to_bits().wrapping_add(DOUBLE_OFFSET).rotate_left(DOUBLE_ROTATION);
        if word & 0b11 == 0b10 { Self::from_word(word) } else { Self::boxed_double(x) }
    }

    #[cold]
    #[inline(never)]
    fn boxed_double(value: f64) -> Self {
        Self::allocate(BoxedDouble { header: Header::new(Kind::Double), value }, 0)
    }

    #[inline(always)]
    pub const fn is_small(&self) -> bool {
        self.word() & 1 == 1
    }

    /// The integer, if it is held in the word.
    #[inline(always)]
    pub const fn as_small(&self) -> Option<i64> {
        if self.is_small() { Some(self.word() as i64 >> 1) } else { None }
    }

    /// The integer, if it fits.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        self.as_small().or_else(|| self.as_wide()?.try_into().ok())
    }

    /// The integer, if it fits.
    #[inline]
    pub fn as_wide(&self) -> Option<i128> {
        self.as_small().map(i128::from).or_else(|| Some(i128::from_ne_bytes(self.block::<Wide>()?.value)))
    }

    /// The integer, if it is too large for [`Self::as_wide`].
    #[inline]
    pub fn as_big(&self) -> Option<&BigInt> {
        Some(&self.block::<Big>()?.value)
    }

    /// Any integer.
    pub fn to_big(&self) -> Option<Cow<'_, BigInt>> {
        self.as_big().map(Cow::Borrowed).or_else(|| Some(Cow::Owned(self.as_wide()?.into())))
    }

    /// Changes a big integer in place, unless another value refers to it. Says whether it did.
    pub fn update_big(&mut self, change: impl FnOnce(&mut BigInt)) -> bool {
        let Some(big) = self.unique_block::<Big>() else { return false };
        let before = digit_bytes(&big.value);
        change(&mut big.value);
        meter::charge(digit_bytes(&big.value) as isize - before as isize);
        if let Some(n) = big.value.to_i128() {
            *self = Self::wide(n);
        }
        true
    }

    #[inline(always)]
    pub(super) const fn is_word_double(&self) -> bool {
        self.word() & 0b11 == 0b10
    }

    /// The double, if it is held in the word.
    #[inline(always)]
    pub const fn as_word_double(&self) -> Option<f64> {
        let bits = self.word().rotate_right(DOUBLE_ROTATION).wrapping_sub(DOUBLE_OFFSET);
        if self.is_word_double() { Some(f64::from_bits(bits)) } else { None }
    }

    /// The double. An integer is not one.
    #[inline(always)]
    pub fn as_double(&self) -> Option<f64> {
        self.as_word_double().or_else(|| Some(self.block::<BoxedDouble>()?.value))
    }

    /// Any number, as the nearest double.
    #[inline]
    pub fn to_double(&self) -> Option<f64> {
        match self.as_small() {
            Some(n) => Some(n as f64),
            None => self.as_double().or_else(|| self.large_to_double()),
        }
    }

    fn large_to_double(&self) -> Option<f64> {
        let Some(big) = self.as_big() else { return self.as_wide().map(|n| n as f64) };
        // `BigInt::to_f64` overlooks some low bits when it breaks a tie. Here they all count, in the last bit kept.
        let dropped = big.bits() - u64::from(u64::BITS);
        let top = (big.magnitude() >> dropped).to_u64()? | u64::from(big.trailing_zeros()? < dropped);
        let magnitude = top as f64 * 2f64.powi(dropped.min(f64::MAX_EXP as u64) as i32);
        Some(if big.is_negative() { -magnitude } else { magnitude })
    }

    #[inline(always)]
    pub fn is_int(&self) -> bool {
        self.is_small() || matches!(self.kind(), Some(Kind::Wide | Kind::Big))
    }

    #[inline(always)]
    pub fn is_double(&self) -> bool {
        self.is_word_double() || self.kind() == Some(Kind::Double)
    }

    /// Whether it might equal a small integer without being one: a double, a complex number or an instance.
    #[inline(always)]
    pub fn may_equal_an_integer(&self) -> bool {
        self.is_word_double() || matches!(self.kind(), Some(Kind::Instance | Kind::Object | Kind::Double))
    }

    #[inline(always)]
    pub fn is_number(&self) -> bool {
        self.word() & 0b11 != 0 || matches!(self.kind(), Some(Kind::Double | Kind::Wide | Kind::Big))
    }

    /// The sum of two integers, if both and the result are held in the word. It never untags them.
    #[inline(always)]
    pub fn small_sum(&self, other: &Val) -> Option<Val> {
        let (left, right) = self.tagged_pair(other)?;
        Some(Self::retagged((left - 1).checked_add(right)?))
    }

    /// As [`Self::small_sum`].
    #[inline(always)]
    pub fn small_difference(&self, other: &Val) -> Option<Val> {
        let (left, right) = self.tagged_pair(other)?;
        Some(Self::retagged(left.checked_sub(right - 1)?))
    }

    /// As [`Self::small_sum`].
    #[inline(always)]
    pub fn small_product(&self, other: &Val) -> Option<Val> {
        let (left, right) = self.tagged_pair(other)?;
        Some(Self::retagged((left - 1).checked_mul(right >> 1)?))
    }

    #[inline(always)]
    fn tagged_pair(&self, other: &Val) -> Option<(i64, i64)> {
        if self.is_small() && other.is_small() { Some((self.word() as i64, other.word() as i64)) } else { None }
    }

    /// Setting the tag, even where it is set, shows the optimiser that the result needs no counting.
    #[inline(always)]
    fn retagged(word: i64) -> Self {
        Self::from_word(word as u64 | 1)
    }
}
