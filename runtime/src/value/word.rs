//! What the bits of a value mean.
//!
//! | low bits | meaning |
//! |---|---|
//! | `xx1` | an integer of 63 bits |
//! | `x10` | a double, rotated so that two bits of its exponent are the tag |
//! | `000` | the address of a block |
//! | `100` | an immediate. The rest of the low byte is a kind and a length, and seven bytes of payload follow |

pub const TAG_BITS: u64 = 0b111;

/// The low five bits of an immediate.
pub const KIND_BITS: u64 = 0b1_1111;
pub const STRING: u64 = 0b0_1100;
pub const SYMBOL: u64 = 0b1_0100;
pub const KEYWORD: u64 = 0b1_1100;

/// The low byte of all three false values, so that a test is one comparison.
pub const FALSY: u8 = 0x04;
pub const NIL: u64 = 0x004;
pub const EMPTY_VECTOR: u64 = 0x104;
pub const FALSE: u64 = 0x204;
pub const TRUE: u64 = 0x24;
pub const UNBOUND: u64 = 0x44;
/// The low byte of a function that captures nothing. The payload is the address of its code.
pub const STATIC_FUNCTION: u8 = 0x64;

/// The longest text that fits in a word.
pub const INLINE_BYTES: usize = 7;
pub const LENGTH_SHIFT: u32 = 5;

/// Packs text of at most [`INLINE_BYTES`].
#[inline]
pub const fn pack(kind: u64, bytes: &[u8]) -> u64 {
    let length = bytes.len();
    // Overlapping reads cover every length without a loop.
    let payload = match (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        (Some(first), Some(last)) => {
            u32::from_le_bytes(*first) as u64 | (u32::from_le_bytes(*last) as u64) << (8 * (length - 4))
        }
        _ if length == 0 => 0,
        _ => {
            bytes[0] as u64
                | (bytes[length / 2] as u64) << (8 * (length / 2))
                | (bytes[length - 1] as u64) << (8 * (length - 1))
        }
    };
    payload << 8 | (length as u64) << LENGTH_SHIFT | kind
}

#[inline(always)]
pub const fn inline_length(word: u64) -> usize {
    (word as u8 >> LENGTH_SHIFT) as usize
}

#[cfg(target_endian = "big")]
compile_error!("Semblance reads short strings in place from a little-endian word");

impl super::Val {
    /// The text of a word that [`pack`] made.
    #[inline(always)]
    pub(super) fn inline_text(&self) -> &str {
        // SAFETY: the payload is the bytes after the first, and was copied from whole characters.
        unsafe {
            let payload = std::ptr::from_ref(self).cast::<u8>().add(1);
            std::str::from_utf8_unchecked(std::slice::from_raw_parts(payload, inline_length(self.word())))
        }
    }
}
