//! Fields of storage read and written by the type that the program declared.

use crate::assembler::{Modifiers, encode_number};
use crate::processor::packed::{Packed, is_minus};
use crate::{ebcdic, hex};

/// Longer fields are shown cut short.
const MAX_SHOWN_BYTES: usize = 256;

/// One item, as the operand of a DC would give it, but with numbers bare.
pub(super) fn text(kind: char, bytes: &[u8]) -> String {
    let (shown, more) =
        if bytes.len() > MAX_SHOWN_BYTES { (&bytes[..MAX_SHOWN_BYTES], "...") } else { (bytes, "") };
    match (kind, number(kind, bytes)) {
        ('F' | 'H' | 'P' | 'Z', Some(number)) => number.to_string(),
        ('E' | 'D' | 'L', _) if !is_packed_doubleword(bytes) => {
            float_text(left_justified(bytes), bytes.len())
        }
        ('C', _) if shown.iter().any(|&code| !ebcdic::decode(code).is_control()) => {
            format!("'{}'{more}", ebcdic::dump(shown))
        }
        _ => format!("X'{}'{more}", hex(shown)),
    }
}

/// `DS D` usually holds what CVD left, which as floating point would be a meaningless speck.
fn is_packed_doubleword(bytes: &[u8]) -> bool {
    bytes.len() == 8 && bytes[0] == 0 && Packed::from_bytes(bytes).is_some()
}

fn left_justified(bytes: &[u8]) -> u64 {
    u64::from_be_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)))
}

/// `None` for a decimal field with a bad digit or sign, or a field too long to be a number.
pub(super) fn number(kind: char, bytes: &[u8]) -> Option<i128> {
    let joined = |first: i128| {
        (bytes.len() <= 15).then(|| bytes.iter().fold(first, |number, &byte| number << 8 | i128::from(byte)))
    };
    match kind {
        'P' => Packed::from_bytes(bytes).map(Packed::value),
        'D' if is_packed_doubleword(bytes) => number('P', bytes),
        'Z' => {
            let sign = Some(bytes.last()? >> 4).filter(|&sign| sign > 9 && bytes.len() <= 31)?;
            let magnitude = bytes
                .iter()
                .try_fold(0, |number, byte| (byte & 15 <= 9).then(|| number * 10 + i128::from(byte & 15)))?;
            Some(if is_minus(sign) { -magnitude } else { magnitude })
        }
        'E' | 'D' | 'L' => Some(float_value(left_justified(bytes)) as i128),
        'F' | 'H' => joined(-i128::from(bytes.first()? >> 7)),
        _ => joined(0),
    }
}

/// `None` if the number does not fit.
pub(super) fn encode(kind: char, length: u64, value: i128) -> Option<Vec<u8>> {
    let length = usize::try_from(length).ok().filter(|length| (1..=16).contains(length))?;
    if "PZEDL".contains(kind) {
        let modifiers = Modifiers { bits: 8 * length as u32, scale: 0, exponent: 0 };
        let bytes = encode_number(kind, &value.to_string(), modifiers).ok()?;
        return ("EDL".contains(kind) || number(kind, &bytes) == Some(value)).then_some(bytes);
    }
    let fits = length == 16 || matches!(value >> (8 * length - 1), -1..=1);
    fits.then(|| value.to_be_bytes()[16 - length..].to_vec())
}

fn float_value(bits: u64) -> f64 {
    let (characteristic, fraction) = ((bits >> 56 & 0x7F) as i32, bits << 8 >> 8);
    let magnitude = fraction as f64 * 16f64.powi(characteristic - 64 - 14);
    if bits >> 63 == 1 && fraction != 0 { -magnitude } else { magnitude }
}

/// A floating-point number of `length` bytes, to the digits that it can be trusted for.
pub(super) fn float_text(bits: u64, length: usize) -> String {
    let decimals = if length <= 4 { 5 } else { 14 };
    let rounded: f64 = format!("{:.decimals$e}", float_value(bits)).parse().unwrap_or_default();
    if rounded == 0.0 || (1e-4..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:E}")
    }
}
