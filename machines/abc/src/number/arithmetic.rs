//! The operations whose result is exact when their operands are.

use dashu::base::{Abs, BitTest, DivRem, EstimatedLog2, Signed, UnsignedAbs};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

use super::{Exact, approximate};
use crate::limits;
use crate::problem::{Outcome, Problem};
use crate::value::{Value, heap};

/// Refuses a result of this size before it is computed.
pub(super) fn reserve_bits(bits: usize) -> Outcome<()> {
    if bits > limits::NUMBER_BITS {
        return Err(Problem::new("the result would have more than five million digits, which is the limit"));
    }
    let words = bits / 64;
    heap::note_effort(words * words.isqrt());
    heap::reserve(bits / 8)
}

fn check_reducible(bits: usize, other_bits: usize) -> Outcome<()> {
    if bits.min(other_bits) > limits::REDUCIBLE_BITS {
        return Err(Problem::new(
            "a fraction can't have more than 600,000 digits both above and below the line",
        ));
    }
    heap::note_effort((bits / 64).saturating_mul(other_bits / 64));
    Ok(())
}

/// Applies the operation that suits the operands: to floats, to integers or to fractions.
#[inline]
fn combine(
    [a, b]: [&Value; 2],
    floats: impl FnOnce(f64, f64) -> f64,
    integers: impl FnOnce(&IBig, &IBig) -> Outcome<RBig>,
    fractions: impl FnOnce(&RBig, &RBig) -> RBig,
    decimals: impl FnOnce(u32, u32) -> u32,
) -> Outcome {
    if a.is_approximate() || b.is_approximate() {
        return Value::approximate(floats(a.float()?, b.float()?));
    }
    let (a, b) = (a.exactly()?, b.exactly()?);
    let ratio = if a.ratio.is_int() && b.ratio.is_int() {
        integers(a.numerator(), b.numerator())?
    } else {
        reserve_bits(a.bits() + b.bits())?;
        check_reducible(a.bits(), b.bits())?;
        fractions(&a.ratio, &b.ratio)
    };
    Ok(Exact::new(ratio, decimals(a.decimals, b.decimals)).into())
}

fn reserve_sum(a: &IBig, b: &IBig) -> Outcome<()> {
    reserve_bits(a.bit_len().max(b.bit_len()) + 1)
}

pub fn add(a: &Value, b: &Value) -> Outcome {
    combine([a, b], |a, b| a + b, |a, b| reserve_sum(a, b).map(|()| (a + b).into()), |a, b| a + b, u32::max)
}

pub fn subtract(a: &Value, b: &Value) -> Outcome {
    combine([a, b], |a, b| a - b, |a, b| reserve_sum(a, b).map(|()| (a - b).into()), |a, b| a - b, u32::max)
}

pub fn multiply(a: &Value, b: &Value) -> Outcome {
    let integers = |a: &IBig, b: &IBig| reserve_bits(a.bit_len() + b.bit_len()).map(|()| (a * b).into());
    combine([a, b], |a, b| a * b, integers, |a, b| a * b, u32::saturating_add)
}

fn check_divisor(divisor: &Value) -> Outcome<()> {
    if signum(divisor)? == 0 { Err(Problem::new("I can't divide by zero")) } else { Ok(()) }
}

pub fn divide(a: &Value, b: &Value) -> Outcome {
    check_divisor(b)?;
    let integers = |a: &IBig, b: &IBig| {
        reserve_bits(a.bit_len().max(b.bit_len()))?;
        check_reducible(a.bit_len(), b.bit_len())?;
        Ok(RBig::from_parts_signed(a.clone(), b.clone()))
    };
    combine([a, b], |a, b| a / b, integers, |a, b| a / b, u32::saturating_sub)
}

/// The quotient rounded down, and a remainder that has the sign of the divisor.
fn floored_division(a: &IBig, b: &IBig) -> Outcome<(IBig, IBig)> {
    reserve_bits(a.bit_len())?;
    let (quotient, remainder) = a.div_rem(b);
    let is_too_high = !remainder.is_zero() && remainder.sign() != b.sign();
    Ok(if is_too_high { (quotient - 1, remainder + b) } else { (quotient, remainder) })
}

/// `floor(a/b)`, which for integers needs no fraction.
pub fn floor_divide(a: &Value, b: &Value) -> Outcome {
    check_divisor(b)?;
    if a.is_approximate() || b.is_approximate() {
        return floor(&divide(a, b)?);
    }
    let integers = |a: &IBig, b: &IBig| Ok(floored_division(a, b)?.0.into());
    combine([a, b], |a, b| a / b, integers, |a, b| (a / b).floor().into(), |_, _| 0)
}

pub fn modulo(a: &Value, b: &Value) -> Outcome {
    check_divisor(b)?;
    let integers = |a: &IBig, b: &IBig| Ok(floored_division(a, b)?.1.into());
    combine([a, b], |a, b| a - b * (a / b).floor(), integers, |a, b| a - b * (a / b).floor(), u32::max)
}

pub fn power(base: &Value, exponent: &Value) -> Outcome {
    if signum(base)? == 0 && signum(exponent)? < 0 {
        return Err(Problem::new("I can't raise zero to a negative power"));
    }
    if let (Value::Int(base), Value::Int(exponent)) = (base, exponent)
        && let Some(small) = u32::try_from(*exponent).ok().and_then(|exponent| base.checked_pow(exponent))
    {
        return Ok(Value::Int(small));
    }
    match exponent.integer() {
        Ok(exponent) if !base.is_approximate() => exact_power(&base.exactly()?.ratio, &exponent),
        _ => approximate::power(base, exponent),
    }
}

fn exact_power(base: &RBig, exponent: &IBig) -> Outcome {
    let is_unit_or_zero = base.is_int() && base.numerator().unsigned_abs() <= UBig::ONE;
    let exponent = match isize::try_from(exponent) {
        _ if is_unit_or_zero && !exponent.is_zero() => 2 - isize::from(exponent.bit(0)),
        small => small.unwrap_or(isize::MAX),
    };
    let base_bits = base.numerator().log2_bounds().1.max(0.0) + base.denominator().log2_bounds().1;
    reserve_bits((f64::from(base_bits) * exponent.unsigned_abs() as f64) as usize)?;
    Ok(Exact::new(base.pow(exponent), 0).into())
}

/// -1, 0 or 1.
pub fn signum(x: &Value) -> Outcome<i64> {
    Ok(match x {
        Value::Exact(x) if x.ratio.is_zero() => 0,
        Value::Exact(x) => 1 - 2 * i64::from(x.numerator().is_negative()),
        _ => x.float()?.total_cmp(&0.0) as i64,
    })
}

pub fn negate(x: &Value) -> Outcome {
    match x {
        Value::Int(small) if *small != i64::MIN => Ok(Value::Int(-small)),
        Value::Approximate(x) => Value::approximate(-x.get()),
        _ => x.exactly().map(|x| Exact::new(-&x.ratio, x.decimals).into()),
    }
}

pub fn abs(x: &Value) -> Outcome {
    if signum(x)? < 0 { negate(x) } else { Ok(x.clone()) }
}

fn to_integer(x: &Value, float: fn(f64) -> f64, exact: fn(&RBig) -> IBig) -> Outcome {
    match x {
        Value::Int(_) => Ok(x.clone()),
        Value::Approximate(x) if x.get().abs() < i64::MAX as f64 => Ok(Value::Int(float(x.get()) as i64)),
        _ => Ok(exact(&x.exactly()?.ratio).into()),
    }
}

pub fn floor(x: &Value) -> Outcome {
    to_integer(x, f64::floor, RBig::floor)
}

pub fn ceiling(x: &Value) -> Outcome {
    to_integer(x, f64::ceil, RBig::ceil)
}

pub fn round(x: &Value) -> Outcome {
    to_integer(x, f64::round, RBig::round)
}

pub(super) fn power_of_ten(exponent: usize) -> UBig {
    UBig::from(10_u8).pow(exponent)
}

/// `digits` times ten to the `exponent`, unless that is too large.
pub(super) fn scaled(digits: IBig, exponent: i64) -> Outcome<RBig> {
    let places = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
    let scale_bits = (places as f64 * std::f64::consts::LOG2_10) as usize;
    reserve_bits(scale_bits.saturating_add(digits.bit_len()))?;
    if exponent >= 0 {
        return Ok((digits * power_of_ten(places)).into());
    }
    check_reducible(digits.bit_len(), scale_bits)?;
    Ok(RBig::from_parts(digits, power_of_ten(places)))
}

/// The magnitude times ten to the `places`, with halves rounded up, and whether that lost nothing.
pub(super) fn shifted_and_rounded(x: &RBig, places: i64) -> (UBig, bool) {
    let scale = power_of_ten(places.unsigned_abs() as usize);
    let (above, below) = (x.numerator().abs().unsigned_abs(), x.denominator().clone());
    let (above, below) = if places >= 0 { (above * scale, below) } else { (above, below * scale) };
    let (quotient, remainder) = above.div_rem(&below);
    let is_whole = remainder.is_zero();
    (quotient + u8::from(remainder << 1 >= below), is_whole)
}

/// `places round x`
pub fn round_to(places: &Value, x: &Value) -> Outcome {
    let (places, x) = (places.clamped_integer()?, x.exactly()?);
    if places.unsigned_abs() > u64::from(limits::DECIMALS) {
        return Err(Problem::new(format!("I can round to at most {} places", limits::DECIMALS)));
    }
    let digits = IBig::from_parts(x.ratio.sign(), shifted_and_rounded(&x.ratio, places).0);
    Ok(Exact::new(scaled(digits, -places)?, u32::try_from(places).unwrap_or(0)).into())
}

fn fraction_part(x: &Value, part: fn(&RBig) -> IBig) -> Outcome {
    if x.is_approximate() {
        return Err(Problem::expected("an exact number", x));
    }
    Ok(part(&x.exactly()?.ratio).into())
}

pub fn numerator(x: &Value) -> Outcome {
    fraction_part(x, |ratio| ratio.numerator().clone())
}

pub fn denominator(x: &Value) -> Outcome {
    fraction_part(x, |ratio| ratio.denominator().clone().into())
}
