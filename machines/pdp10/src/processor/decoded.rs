//! An instruction with its fields apart, so that the quick loop loads them rather than shifting and masking.

use crate::word::{self, Address, INDIRECT, LAST_ADDRESS, Word};

/// Bytes rather than a struct, so that a table of them starts as untouched pages of zeros.
pub type Decoded = [u8; 8];

/// Opcode 0, which the quick loop always gives up on.
pub const NOT_DECODED: Decoded = [0; 8];
/// In place of an index register: the fields must come from the word itself.
pub const FROM_THE_WORD: u8 = 0o20;

/// An instruction in an accumulator can change without notice, so its fields are never kept.
pub fn decode(instruction: Word, is_in_accumulator: bool) -> Decoded {
    let [a, b, c, d] = word::right(instruction).to_le_bytes();
    let [low, high] = (word::opcode(instruction) as u16).to_le_bytes();
    let is_plain = instruction & INDIRECT == 0 && !is_in_accumulator;
    let index = if is_plain { word::index_field(instruction) as u8 } else { FROM_THE_WORD };
    [a, b, c, d, low, high, word::ac_field(instruction) as u8, index]
}

#[inline(always)]
pub fn address(decoded: &Decoded) -> Address {
    Address::from_le_bytes(decoded.as_chunks().0[0]) & LAST_ADDRESS
}

#[inline(always)]
pub fn opcode(decoded: &Decoded) -> u32 {
    u16::from_le_bytes(decoded.as_chunks().0[2]).into()
}

#[inline(always)]
pub fn ac(decoded: &Decoded) -> usize {
    decoded[6].into()
}

#[inline(always)]
pub fn index(decoded: &Decoded) -> u8 {
    decoded[7]
}
