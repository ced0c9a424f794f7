//! Core functions of numbers.

use corewalk_core::Host;

use super::{Arguments, general_float};
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::value::Value;
use crate::vm::Vm;

pub fn abs(_: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let size = arguments.number(0)?.abs();
    Ok(arguments.int(0).map_or(Value::float(size), |int| Value::int(int.wrapping_abs())))
}

#[inline(always)]
pub fn unary(name: &str, function: impl Fn(f64) -> f64, arguments: Arguments<'_>) -> Result<Value> {
    let x = arguments.takes(1)?.number(0)?;
    checked(name, function(x), &[x])
}

#[inline(always)]
pub fn binary(name: &str, function: impl Fn(f64, f64) -> f64, arguments: Arguments<'_>) -> Result<Value> {
    let (x, y) = (arguments.takes(2)?.number(0)?, arguments.number(1)?);
    checked(name, function(x, y), &[x, y])
}

#[inline(always)]
fn checked(name: &str, result: f64, operands: &[f64]) -> Result<Value> {
    if result.is_normal() { Ok(Value::float(result)) } else { unusual(name, result, operands) }
}

/// Fails where C would set `errno`.
#[cold]
fn unusual(name: &str, result: f64, operands: &[f64]) -> Result<Value> {
    let has_underflowed = result == 0.0 && matches!(name, "exp" | "pow") && operands[0] != 0.0;
    let cause = if result.is_nan() && !operands.iter().any(|operand| operand.is_nan()) {
        "Numerical argument out of domain"
    } else if (result.is_infinite() || has_underflowed) && operands.iter().all(|operand| operand.is_finite())
    {
        "Numerical result out of range"
    } else {
        return Ok(Value::float(result));
    };
    let shown = operands.iter().map(|&operand| general_float(operand)).collect::<Vec<_>>().join(&b", "[..]);
    Err(Error::new(format!("failed to {name}() {}: {cause}", String::from_utf8_lossy(&shown))))
}

pub fn rand(vm: &mut Vm, arguments: Arguments<'_>, _: &mut dyn Host) -> Result<Value> {
    const MULTIPLIER: i32 = 1_103_515_245;
    const INCREMENT: i32 = 12_345;
    const DROPPED_BITS: u32 = 16;
    let seed = arguments.between(0, 1)?.optional(0, Arguments::int)?.or(vm.state.world.seed).unwrap_or(1);
    let seed = vm.state.world.seed.insert(seed.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT));
    Ok(Value::int(*seed >> DROPPED_BITS & i32::from(i16::MAX)))
}
