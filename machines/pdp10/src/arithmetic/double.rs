//! The double-word arithmetic of the KI10 and KL10.

use super::Flagged;
use super::fixed::{join, split};
use super::float::{self, EXCESS};
use crate::processor::flags::{self, CARRY_0, CARRY_1, OVERFLOW};
use crate::word::{MAGNITUDE, SIGN, Word, from_signed, is_negative};

pub type Pair = [Word; 2];

/// The bits of a double integer, less its sign.
const INTEGER_BITS: u32 = 70;
/// The bits of a double-precision fraction.
const FRACTION_BITS: u32 = 62;

/// DADD, or DSUB when `subtracts`.
pub fn add(a: Pair, b: Pair, subtracts: bool) -> Flagged<Pair> {
    let bits = |number: i128| number & ((2 << INTEGER_BITS) - 1);
    let (a, b) = (bits(join(a)), bits(if subtracts { !join(b) } else { join(b) }));
    let sum = a + b + i128::from(subtracts);
    let carries = ((a ^ b ^ sum) >> INTEGER_BITS) as u32 * CARRY_1;
    (split(sum), carries | flags::when(carries == CARRY_0 || carries == CARRY_1, OVERFLOW))
}

/// DMOVN, which leaves the sign bit of the low word clear.
pub fn negate(pair: Pair) -> Flagged<Pair> {
    let ([high, low], flags) = add([0, 0], pair, true);
    ([high, low & MAGNITUDE], flags)
}

/// DMUL
pub fn multiply(a: Pair, b: Pair) -> Flagged<[Word; 4]> {
    let (a, b) = (join(a), join(b));
    let low = a * (b & i128::from(MAGNITUDE));
    let high = a * (b >> 35) + (low >> 35);
    let first = from_signed((high >> INTEGER_BITS) as i64);
    let part = |bits: i128| first & SIGN | bits as Word & MAGNITUDE;
    let overflows = a == b && a == -1 << INTEGER_BITS;
    ([first, part(high >> 35), part(high), part(low)], flags::when(overflows, OVERFLOW))
}

/// DDIV: the quotient and then the remainder, unless there is no divide.
pub fn divide(dividend: [Word; 4], divisor: Pair) -> Option<[Word; 4]> {
    let (mut high, mut low) =
        (join([dividend[0], dividend[1]]), join([dividend[2] & MAGNITUDE, dividend[3]]));
    if high < 0 {
        (high, low) = (-high - i128::from(low != 0), -low & ((1 << INTEGER_BITS) - 1));
    }
    let bottom = join(divisor).abs();
    if high >= bottom {
        return None;
    }
    let (mut quotient, mut remainder) = (0, high);
    for digit in [low >> 35, low & i128::from(MAGNITUDE)] {
        let partial = remainder << 35 | digit;
        (quotient, remainder) = (quotient << 35 | (partial / bottom), partial % bottom);
    }
    let with_sign = |number: i128, sign: Word| split(if is_negative(sign) { -number } else { number });
    let ([a, b], [c, d]) = (with_sign(quotient, dividend[0] ^ divisor[0]), with_sign(remainder, dividend[0]));
    Some([a, b, c, d])
}

fn unpack([high, low]: Pair) -> (i128, i32) {
    (i128::from(float::fraction(high)) << 35 | i128::from(low & MAGNITUDE), float::exponent(high))
}

/// Normalises and rounds a fraction that has `point` bits after its binary point.
fn round(fraction: i128, point: u32, exponent: i32) -> Flagged<Pair> {
    if fraction == 0 {
        return ([0, 0], 0);
    }
    let zeros = fraction.unsigned_abs().leading_zeros();
    let rounded = (((fraction.unsigned_abs() << zeros >> (127 - FRACTION_BITS)) + 1) >> 1) as i128;
    let carry = (rounded >> FRACTION_BITS) as i32;
    let normal = (rounded >> carry) * fraction.signum();
    let (high, flags) = float::pack((normal >> 35) as i64, exponent + 128 - (zeros + point) as i32 + carry);
    ([high, normal as Word & MAGNITUDE], flags)
}

/// DFAD, or DFSB when `subtracts`.
pub fn add_floats(a: Pair, b: Pair, subtracts: bool) -> Flagged<Pair> {
    let (a, b) = (unpack(a), unpack(if subtracts { negate(b).0 } else { b }));
    let exponent = a.1.max(b.1);
    let aligned = |(fraction, own): (i128, i32)| fraction << FRACTION_BITS >> (exponent - own).min(127);
    round(aligned(a) + aligned(b), 2 * FRACTION_BITS, exponent)
}

/// DFMP
pub fn multiply_floats(a: Pair, b: Pair) -> Flagged<Pair> {
    let (a, b) = (unpack(a), unpack(b));
    round(a.0 * b.0, 2 * FRACTION_BITS, a.1 + b.1 - EXCESS)
}

/// DFDV, unless there is no divide.
pub fn divide_floats(a: Pair, b: Pair) -> Option<Flagged<Pair>> {
    const POINT: u32 = FRACTION_BITS + 2;
    let (a, b) = (unpack(a), unpack(b));
    (a.0.abs() < 2 * b.0.abs()).then(|| round((a.0 << POINT) / b.0, POINT, a.1 - b.1 + EXCESS))
}
