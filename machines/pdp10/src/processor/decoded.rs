//! An instruction with its fields apart, so that the quick loop loads them rather than shifting and masking.

use crate::word::{self, Address, INDIRECT, LAST_ADDRESS, Word};

/// The address, and then the opcode, index and accumulator. It is an array rather than a struct so that a
/// table of them starts as untouched pages of zeros.
pub type Decoded = [u32; 2];

/// Opcode 0, which the quick loop always gives up on.
pub const NOT_DECODED: Decoded = [0; 2];
/// In place of an index register: the fields must come from the word itself.
pub const FROM_THE_WORD: usize = 0o20;

/// An instruction in an accumulator can change without notice, so its fields are never kept.
pub fn decode(instruction: Word, is_in_accumulator: bool) -> Decoded {
    let is_plain = instruction & INDIRECT == 0 && !is_in_accumulator;
    let index = if is_plain { word::index_field(instruction) } else { FROM_THE_WORD };
    let registers = (word::ac_field(instruction) << 8 | index) as u32;
    [word::right(instruction), registers << 16 | word::opcode(instruction)]
}

#[inline(always)]
pub fn address(decoded: &Decoded) -> Address {
    decoded[0] & LAST_ADDRESS
}

#[inline(always)]
pub fn opcode(decoded: &Decoded) -> u32 {
    decoded[1] & 0o777
}

#[inline(always)]
pub fn ac(decoded: &Decoded) -> usize {
    (decoded[1] >> 24) as usize
}

#[inline(always)]
pub fn index(decoded: &Decoded) -> usize {
    (decoded[1] >> 16) as u8 as usize
}
