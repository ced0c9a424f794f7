//! Packed decimal numbers: as digits, for adding and comparing, and in binary, for the rest.

const SIXTEEN_DIGITS: u64 = 10u64.pow(16);

/// A one in every digit.
const ONES: u128 = u128::MAX / 15;

/// A sign and up to 32 digits, four bits to each.
#[derive(Clone, Copy)]
pub struct Digits {
    pub digits: u128,
    pub is_negative: bool,
}

impl Digits {
    /// From a field of up to 16 bytes at the right of `bits`. `None` if a digit or the sign is invalid.
    #[inline(always)]
    pub fn from_bits(bits: u128) -> Option<Self> {
        let (digits, sign) = (bits >> 4, bits as u8 & 15);
        let is_valid = sign > 9 && !has_bad_digit(digits as u64) && !has_bad_digit((digits >> 64) as u64);
        is_valid.then_some(Self { digits, is_negative: is_minus(sign) })
    }

    /// The low 31 digits and the preferred sign.
    #[inline(always)]
    pub fn to_bits(self, ascii: bool) -> u128 {
        self.digits << 4 | if ascii { 0xA } else { 0xC } | u128::from(self.is_negative)
    }

    #[inline(always)]
    pub fn negated_if(self, negates: bool) -> Self {
        Self { is_negative: self.is_negative != negates, ..self }
    }

    /// The same number, with a zero made positive.
    #[inline(always)]
    pub fn canonical(self) -> Self {
        Self { is_negative: self.is_negative && self.digits != 0, ..self }
    }

    /// A number that orders as this one does. It has at most 31 digits.
    #[inline(always)]
    pub fn rank(self) -> i128 {
        if self.is_negative { -(self.digits as i128) } else { self.digits as i128 }
    }

    /// Adds in binary, and then takes 6 from each digit that is left 6 too high.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let (major, minor) = if self.digits < other.digits { (other, self) } else { (self, other) };
        let (total, too_high) = if major.is_negative == minor.is_negative {
            // With 6 added, a digit carries at ten. One that does not carry keeps the 6.
            let biased = major.digits + ((6 * ONES) >> 4);
            let total = biased + minor.digits;
            (total, !(total ^ biased ^ minor.digits))
        } else {
            // A digit that borrows gains sixteen, and should gain ten.
            let total = major.digits - minor.digits;
            (total, total ^ major.digits ^ minor.digits)
        };
        Self { digits: total - (too_high >> 4 & ONES) * 6, ..major }
    }
}

/// A sign and a magnitude, since a packed zero may be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Packed {
    pub magnitude: u128,
    pub is_negative: bool,
}

impl From<Digits> for Packed {
    #[inline(always)]
    fn from(Digits { digits, is_negative }: Digits) -> Self {
        let (high, low) = ((digits >> 64) as u64, digits as u64);
        let upper = if high == 0 { 0 } else { u128::from(to_binary(high)) * u128::from(SIXTEEN_DIGITS) };
        Self { magnitude: upper + u128::from(to_binary(low)), is_negative }
    }
}

impl Packed {
    #[inline(always)]
    pub fn from_bits(bits: u128) -> Option<Self> {
        Digits::from_bits(bits).map(Self::from)
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
        Self::from_bits(bits).filter(|_| bytes.len() <= 16)
    }

    /// The magnitude has at most 32 digits.
    #[inline]
    pub fn to_digits(self) -> Digits {
        let digits = match u64::try_from(self.magnitude) {
            Ok(small) if small < SIXTEEN_DIGITS => u128::from(to_digits(small)),
            _ => {
                let half = u128::from(SIXTEEN_DIGITS);
                let [high, low] =
                    [self.magnitude / half, self.magnitude % half].map(|part| to_digits(part as u64));
                u128::from(high) << 64 | u128::from(low)
            }
        };
        Digits { digits, is_negative: self.is_negative }
    }

    #[inline(always)]
    pub fn to_bits(self, ascii: bool) -> u128 {
        self.to_digits().to_bits(ascii)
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
