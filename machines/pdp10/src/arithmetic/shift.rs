//! Shifts and rotations. A positive count moves bits to the left.

use super::Flagged;
use super::fixed::{join, split};
use crate::processor::flags::{self, OVERFLOW};
use crate::word::{Address, MAGNITUDE, ONES, SIGN, Word, from_signed, signed, signed_half};

/// The count in an effective address: its sign and its low eight bits, so -256 to 255.
#[inline(always)]
pub fn count(address: Address) -> i32 {
    signed_half(address) >> 17 << 8 | (address & 0o377) as i32
}

/// LSH
#[inline(always)]
pub fn logical(word: Word, count: i32) -> Word {
    let places = count.unsigned_abs();
    if count >= 0 { word.unbounded_shl(places) & ONES } else { word.unbounded_shr(places) }
}

/// ROT
#[inline(always)]
pub fn rotate(word: Word, count: i32) -> Word {
    let places = if (0..36).contains(&count) { count } else { count.rem_euclid(36) };
    (word << places | word >> (36 - places)) & ONES
}

/// ASH
#[inline(always)]
pub fn arithmetic(word: Word, count: i32) -> Flagged<Word> {
    let places = count.unsigned_abs().min(35);
    if count <= 0 {
        return (from_signed(signed(word) >> places), 0);
    }
    let shifted = word & SIGN | word << places & MAGNITUDE;
    (shifted, flags::when(signed(shifted) >> places != signed(word), OVERFLOW))
}

/// LSHC
pub fn logical_pair(pair: [Word; 2], count: i32) -> [Word; 2] {
    let (bits, places) = (concatenate(pair), count.unsigned_abs());
    separate(if count >= 0 { bits.unbounded_shl(places) } else { bits.unbounded_shr(places) })
}

/// ROTC
pub fn rotate_pair(pair: [Word; 2], count: i32) -> [Word; 2] {
    let (bits, places) = (concatenate(pair), count.rem_euclid(72));
    separate(bits << places | bits >> (72 - places))
}

/// ASHC
pub fn arithmetic_pair(pair: [Word; 2], count: i32) -> Flagged<[Word; 2]> {
    let (number, places) = (join(pair), count.unsigned_abs().min(70));
    match count {
        0 => (pair, 0),
        ..0 => (split(number >> places), 0),
        1.. => {
            let shifted = split(number << places).map(|word| pair[0] & SIGN | word & MAGNITUDE);
            let overflows = join(shifted) >> places != number;
            (shifted, flags::when(overflows, OVERFLOW))
        }
    }
}

fn concatenate([high, low]: [Word; 2]) -> u128 {
    u128::from(high) << 36 | u128::from(low)
}

fn separate(bits: u128) -> [Word; 2] {
    [(bits >> 36) as Word & ONES, bits as Word & ONES]
}
