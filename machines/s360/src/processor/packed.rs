//! Packed decimal numbers, converted sixteen digits at a time.

const SIXTEEN_DIGITS: u64 = 10u64.pow(16);

/// A sign and a magnitude, since a packed zero may be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Packed {
    pub magnitude: u128,
    pub is_negative: bool,
}

impl Packed {
    /// From a field of up to 16 bytes at the right of `bits`. `None` if a digit or the sign is invalid.
    #[inline]
    pub fn from_bits(bits: u128) -> Option<Self> {
        let sign = bits as u8 & 15;
        let (high, low) = ((bits >> 68) as u64, (bits >> 4) as u64);
        if sign < 10 || has_bad_digit(high) || has_bad_digit(low) {
            return None;
        }
        let upper = if high == 0 { 0 } else { u128::from(to_binary(high)) * u128::from(SIXTEEN_DIGITS) };
        Some(Self { magnitude: upper + u128::from(to_binary(low)), is_negative: is_minus(sign) })
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
        Self::from_bits(bits).filter(|_| bytes.len() <= 16)
    }

    /// The low 31 digits and the preferred sign. The magnitude has at most 32 digits.
    #[inline]
    pub fn to_bits(self, ascii: bool) -> u128 {
        let sign = if ascii { 0xA } else { 0xC } + u128::from(self.is_negative);
        let digits = match u64::try_from(self.magnitude) {
            Ok(small) if small < SIXTEEN_DIGITS => u128::from(to_digits(small)),
            _ => {
                let half = u128::from(SIXTEEN_DIGITS);
                let [high, low] =
                    [self.magnitude / half, self.magnitude % half].map(|part| to_digits(part as u64));
                u128::from(high) << 64 | u128::from(low)
            }
        };
        digits << 4 | sign
    }

    #[inline]
    pub fn value(self) -> i128 {
        if self.is_negative { -(self.magnitude as i128) } else { self.magnitude as i128 }
    }

    #[inline]
    pub fn fits(self, length: u32) -> bool {
        self.magnitude < power_of_ten(2 * length - 1)
    }
}

impl From<i128> for Packed {
    #[inline]
    fn from(value: i128) -> Self {
        Self { magnitude: value.unsigned_abs(), is_negative: value < 0 }
    }
}

pub fn is_minus(sign: u8) -> bool {
    sign == 0xB || sign == 0xD
}

/// For exponents up to 32.
#[inline]
pub fn power_of_ten(exponent: u32) -> u128 {
    static POWERS: [u128; 33] = {
        let mut powers = [1; 33];
        let mut exponent = 1;
        while exponent < powers.len() {
            powers[exponent] = powers[exponent - 1] * 10;
            exponent += 1;
        }
        powers
    };
    POWERS[exponent as usize]
}

/// A digit above 9 has its 8 bit set, and its 4 or 2 bit.
fn has_bad_digit(digits: u64) -> bool {
    digits & (digits << 1 | digits << 2) & 0x8888_8888_8888_8888 != 0
}

/// Joins neighbouring digits, then pairs, fours and eights, each time taking off what binary overcounts.
fn to_binary(digits: u64) -> u64 {
    let pairs = digits - (digits >> 4 & 0x0F0F_0F0F_0F0F_0F0F) * (16 - 10);
    let fours = pairs - (pairs >> 8 & 0x00FF_00FF_00FF_00FF) * (256 - 100);
    let eights = fours - (fours >> 16 & 0x0000_FFFF_0000_FFFF) * (65_536 - 10_000);
    eights - (eights >> 32) * ((1 << 32) - 100_000_000)
}

fn to_digits(number: u64) -> u64 {
    static FOUR_DIGITS: [u16; 10_000] = {
        let mut table = [0; 10_000];
        let mut n = 0;
        while n < table.len() {
            table[n] = ((n / 1000) << 12 | (n / 100 % 10) << 8 | (n / 10 % 10) << 4 | (n % 10)) as u16;
            n += 1;
        }
        table
    };
    let four = |n: u64| u64::from(FOUR_DIGITS[(n % 10_000) as usize]);
    let eight = |n: u64| four(n / 10_000) << 16 | four(n);
    eight(number / 100_000_000) << 32 | eight(number % 100_000_000)
}
