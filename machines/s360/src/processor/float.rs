//! Hexadecimal floating point, with a guard digit in both precisions.
//!
//! A short number is handled as a long one whose low word is zero. The parameter `P` of an operation is
//! its precision, as the mask of the bits that it uses.

use std::hint::{cold_path, select_unpredictable};

use super::decode::Reg;
use super::{Exception, Outcome, Processor};

pub(super) const LONG: u64 = u64::MAX;
pub(super) const SHORT: u64 = u64::MAX << 32;
pub(super) const SIGN: u64 = 1 << 63;
const FRACTION_BITS: u32 = 56;
const FRACTION: u64 = (1 << FRACTION_BITS) - 1;
const BIAS: i32 = 64;
const MAX_CHARACTERISTIC: i32 = 127;

/// A number whose fraction has a guard digit at its right, and room for a carry at its left.
#[derive(Clone, Copy)]
struct Unpacked {
    sign: u64,
    characteristic: i32,
    fraction: u64,
}

impl Unpacked {
    #[inline(always)]
    fn new(bits: u64) -> Self {
        let characteristic = (bits >> FRACTION_BITS) as i32 & MAX_CHARACTERISTIC;
        Self { sign: bits & SIGN, characteristic, fraction: (bits & FRACTION) << 4 }
    }

    /// Brings the first nonzero digit to the front, from the carry or from further right.
    #[inline(always)]
    fn normalized(self) -> Self {
        let digits = (self.fraction | 1).leading_zeros() / 4;
        let characteristic = self.characteristic + 1 - digits as i32;
        Self { characteristic, fraction: self.fraction << (4 * digits) >> 4, ..self }
    }

    /// Drops the guard digit. The characteristic wraps round.
    #[inline(always)]
    fn bits(self) -> u64 {
        self.sign | ((self.characteristic & MAX_CHARACTERISTIC) as u64) << FRACTION_BITS | self.fraction >> 4
    }
}

/// The intermediate sum of two numbers. The one with the lesser characteristic is shifted to the right,
/// and loses what falls beyond the guard digit.
#[inline(always)]
fn sum<const P: u64>(first: u64, second: u64) -> Unpacked {
    let (first, second) = (first & P, second & P);
    let (major, minor) = select_unpredictable(first << 1 < second << 1, (second, first), (first, second));
    let minus = (major ^ minor) as i64 >> 63;
    let (major, minor) = (Unpacked::new(major), Unpacked::new(minor));
    let shift = 4 * (major.characteristic - minor.characteristic).min(15);
    let total = major.fraction as i64 + (((minor.fraction >> shift & P) as i64 ^ minus) - minus);
    // Only an operand that is not normalized can be the greater with the lesser characteristic.
    if total < 0 {
        cold_path();
        return Unpacked { sign: minor.sign, fraction: total.unsigned_abs(), ..major };
    }
    Unpacked { fraction: total as u64, ..major }
}

impl Processor {
    /// A short operation leaves the low word of its register alone.
    #[inline(always)]
    pub(super) fn float_load<const P: u64>(&mut self, register: Reg, value: u64) {
        self.set_float(register as u8, self.float(register as u8) & !P | value & P);
    }

    /// Loads, with condition code 0 for a zero fraction, 1 for negative and 2 for positive.
    #[inline(always)]
    pub(super) fn float_test<const P: u64>(&mut self, register: Reg, value: u64) {
        self.float_load::<P>(register, value);
        self.state.psw.cc = if value & P & FRACTION == 0 { 0 } else { 2 - (value >> 63) as u8 };
    }

    #[inline(always)]
    pub(super) fn float_compare<const P: u64>(&mut self, register: Reg, value: u64) {
        let difference = sum::<P>(self.float(register as u8), value ^ SIGN);
        self.state.psw.cc = if difference.fraction == 0 { 0 } else { 2 - (difference.sign >> 63) as u8 };
    }

    #[inline(always)]
    pub(super) fn float_add<const P: u64>(&mut self, register: Reg, value: u64) -> Outcome {
        let sum = sum::<P>(self.float(register as u8), value);
        if sum.fraction == 0 {
            cold_path();
            return self.lose_significance::<P>(register, sum);
        }
        let (bits, outcome) = self.in_range(sum.normalized());
        self.float_test::<P>(register, bits);
        outcome
    }

    #[inline(never)]
    pub(super) fn float_add_unnormalized<const P: u64>(&mut self, register: Reg, value: u64) -> Outcome {
        let sum = sum::<P>(self.float(register as u8), value);
        if sum.fraction >> 4 & P == 0 {
            return self.lose_significance::<P>(register, sum);
        }
        let has_carry = sum.fraction >> 4 > FRACTION;
        let (bits, outcome) = self.in_range(if has_carry { sum.normalized() } else { sum });
        self.float_test::<P>(register, bits);
        outcome
    }

    /// A zero sum keeps its characteristic only if it interrupts.
    #[inline(always)]
    fn lose_significance<const P: u64>(&mut self, register: Reg, sum: Unpacked) -> Outcome {
        let outcome = self.signal(Exception::Significance);
        let bits = if outcome.is_ok() { 0 } else { Unpacked { sign: 0, fraction: 0, ..sum }.bits() };
        self.float_test::<P>(register, bits);
        outcome
    }

    /// The product is long in either precision.
    #[inline(always)]
    pub(super) fn float_multiply<const P: u64>(&mut self, register: Reg, value: u64) -> Outcome {
        let (a, b) = self.normalized_operands::<P>(register, value);
        let fraction = ((u128::from(a.fraction) * u128::from(b.fraction)) >> (FRACTION_BITS + 4)) as u64;
        let characteristic = a.characteristic + b.characteristic - BIAS;
        self.float_result::<LONG>(register, Unpacked { sign: a.sign ^ b.sign, characteristic, fraction })
    }

    #[inline(never)]
    pub(super) fn float_divide<const P: u64>(&mut self, register: Reg, value: u64) -> Outcome {
        let (a, b) = self.normalized_operands::<P>(register, value);
        let quotient = (u128::from(a.fraction) << (FRACTION_BITS + 4)).checked_div(b.fraction.into());
        let fraction = quotient.ok_or(Exception::FloatDivide)? as u64;
        let characteristic = a.characteristic - b.characteristic + BIAS;
        self.float_result::<P>(register, Unpacked { sign: a.sign ^ b.sign, characteristic, fraction })
    }

    #[inline(never)]
    pub(super) fn float_halve<const P: u64>(&mut self, register: Reg, value: u64) -> Outcome {
        let number = Unpacked::new(value & P);
        self.float_result::<P>(register, Unpacked { fraction: number.fraction >> 1, ..number })
    }

    #[inline(always)]
    fn normalized_operands<const P: u64>(&self, register: Reg, value: u64) -> (Unpacked, Unpacked) {
        let (a, b) = (Unpacked::new(self.float(register as u8) & P), Unpacked::new(value & P));
        if a.fraction > FRACTION && b.fraction > FRACTION {
            return (a, b);
        }
        cold_path();
        (a.normalized(), b.normalized())
    }

    /// Normalizes and loads a result. A zero fraction gives a true zero, and never overflows.
    #[inline(always)]
    fn float_result<const P: u64>(&mut self, register: Reg, number: Unpacked) -> Outcome {
        let (bits, outcome) =
            if number.fraction == 0 { (0, Ok(())) } else { self.in_range(number.normalized()) };
        self.float_load::<P>(register, bits);
        outcome
    }

    /// The bits to load, and the exception that follows. A masked underflow gives a true zero.
    #[inline(always)]
    fn in_range(&self, number: Unpacked) -> (u64, Outcome) {
        if (0..=MAX_CHARACTERISTIC).contains(&number.characteristic) {
            return (number.bits(), Ok(()));
        }
        cold_path();
        match number.characteristic {
            ..0 => match self.signal(Exception::ExponentUnderflow) {
                Ok(()) => (0, Ok(())),
                interrupted => (number.bits(), interrupted),
            },
            _ => (number.bits(), self.signal(Exception::ExponentOverflow)),
        }
    }
}
