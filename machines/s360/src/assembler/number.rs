//! The numbers in constants, converted exactly.

use corewalk_parsers::bal::{self, Number};
use dashu::base::BitTest;
use dashu::integer::UBig;

use super::pass::Checked;

/// Far beyond the range of any type, and small enough that the arithmetic is instant.
const MAX_DIGITS: usize = 500;
const BIAS: i32 = 64;
/// The digits in the fraction of each half of an extended number.
const LONG_DIGITS: i32 = 14;

#[derive(Clone, Copy)]
pub(crate) struct Modifiers {
    pub bits: u32,
    pub scale: i32,
    pub exponent: i32,
}

/// The bytes that a value takes when its type implies no length.
pub(super) fn natural_length(kind: char, text: &str) -> u32 {
    let count = |counts: fn(&char) -> bool| text.chars().filter(counts).count().min(1 << 24) as u32;
    match kind {
        'X' => count(|&c| c != ' ').div_ceil(2),
        'B' => count(|&c| c != ' ').div_ceil(8),
        'P' => count(char::is_ascii_digit) / 2 + 1,
        'Z' => count(char::is_ascii_digit).max(1),
        _ => count(|_| true),
    }
}

/// A value of any numeric type, in as many whole bytes as hold `modifiers.bits`.
pub(crate) fn encode(kind: char, text: &str, modifiers: Modifiers) -> Checked<Vec<u8>> {
    let (text, length) = (text.replace(' ', ""), modifiers.bits.div_ceil(8) as usize);
    let digits = |radix, name| {
        let digits: Option<Vec<u8>> =
            text.chars().map(|c| c.to_digit(radix).map(|digit| digit as u8)).collect();
        digits.ok_or_else(|| format!("`{text}` has a character that is not a {name} digit"))
    };
    let number = || {
        let number = bal::number(&text).filter(|_| !("PZ".contains(kind) && text.contains(['E', 'e'])));
        number.ok_or_else(|| format!("`{text}` is not a decimal number"))
    };
    match kind {
        'X' => Ok(pack(&digits(16, "hexadecimal")?, 4, length)),
        'B' => Ok(pack(&digits(2, "binary")?, 1, length)),
        'P' | 'Z' => Ok(decimal(&number()?, kind == 'Z', length)),
        _ => {
            let (number, name) = (number()?, format!("{text} is outside the range of this constant"));
            let bytes =
                if "FH".contains(kind) { fixed(&number, modifiers) } else { float(&number, modifiers) };
            bytes.ok_or(name)
        }
    }
}

/// Digits of `bits` each at the right of `length` bytes, padded or cut at the left.
fn pack(digits: &[u8], bits: usize, length: usize) -> Vec<u8> {
    let bytes =
        digits.rchunks(8 / bits).map(|chunk| chunk.iter().fold(0, |byte, digit| byte << bits | digit));
    let mut bytes: Vec<u8> = bytes.chain(std::iter::repeat(0)).take(length).collect();
    bytes.reverse();
    bytes
}

fn decimal(number: &Number, is_zoned: bool, length: usize) -> Vec<u8> {
    let sign = 0xC + u8::from(number.is_negative);
    let digits: Vec<u8> = number.digits.bytes().map(|digit| digit - b'0').collect();
    if !is_zoned {
        return pack(&[&digits[..], &[sign]].concat(), 4, length);
    }
    let padded = digits.iter().rev().chain(std::iter::repeat(&0)).take(length).enumerate();
    let mut bytes: Vec<u8> =
        padded.map(|(place, digit)| (if place == 0 { sign } else { 0xF }) << 4 | digit).collect();
    bytes.reverse();
    bytes
}

/// A magnitude as a numerator and a denominator.
struct Ratio(UBig, UBig);

impl Ratio {
    fn new(number: &Number, exponent: i32) -> Option<Self> {
        let exponent = number.exponent + i64::from(exponent);
        if number.digits.len() > MAX_DIGITS || exponent.unsigned_abs() > MAX_DIGITS as u64 {
            return None;
        }
        let (digits, power): (UBig, _) =
            (number.digits.parse().ok()?, UBig::from(10u8).pow(exponent.unsigned_abs() as usize));
        Some(if exponent < 0 { Self(digits, power) } else { Self(digits * power, UBig::ONE) })
    }

    /// Times two to the power of `shift`, rounded down.
    fn floor(&self, shift: i32) -> UBig {
        (&self.0 << shift.max(0) as usize) / (&self.1 << (-shift).max(0) as usize)
    }

    /// The same, rounded to the nearest.
    fn round(&self, shift: i32) -> UBig {
        (self.floor(shift + 1) + UBig::ONE) >> 1
    }
}

fn fixed(number: &Number, modifiers: Modifiers) -> Option<Vec<u8>> {
    let magnitude = i128::try_from(Ratio::new(number, modifiers.exponent)?.round(modifiers.scale)).ok()?;
    let value = if number.is_negative { -magnitude } else { magnitude };
    let limit = 1 << (modifiers.bits - 1);
    (-limit..limit)
        .contains(&value)
        .then(|| value.to_be_bytes()[16 - modifiers.bits.div_ceil(8) as usize..].to_vec())
}

/// The scale is a number of leading zero digits.
fn float(number: &Number, modifiers: Modifiers) -> Option<Vec<u8>> {
    let ratio = Ratio::new(number, modifiers.exponent)?;
    let length = modifiers.bits.div_ceil(8) as usize;
    let sign = u8::from(number.is_negative) << 7;
    let mut bytes = vec![sign];
    if ratio.0 != UBig::ZERO {
        // Beyond eight bytes, one holds a second characteristic.
        let fraction_bytes = length as i32 - 1 - i32::from(length > 8);
        let bits = 8 * fraction_bytes - 4 * u16::try_from(modifiers.scale).ok().map(i32::from)?;
        let least = (ratio.0.bit_len() as i32 - ratio.1.bit_len() as i32).div_euclid(4);
        let fits = |power: &i32| bits > 0 && ratio.round(bits - 4 * power).bit_len() <= bits as usize;
        let power = (least..least + 3).find(fits)?;
        let characteristic = Some(power + modifiers.scale + BIAS).filter(|value| (0..128).contains(value))?;
        let fraction = u128::try_from(ratio.round(bits - 4 * power)).ok()?.to_be_bytes();
        bytes = [&[sign | characteristic as u8], &fraction[16 - fraction_bytes as usize..]].concat();
        if length > 8 {
            bytes.insert(8, sign | (characteristic - LONG_DIGITS) as u8 & 0x7F);
        }
    }
    bytes.resize(length, 0);
    Some(bytes)
}
