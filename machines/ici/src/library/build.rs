//! `build`, which makes nested arrays and structs.

use super::Arguments;
use crate::error::{Result, fail};
use crate::heap::{Heap, NO_SUPER};
use crate::value::{Kind, Value};

const DIMENSION_LIMIT: usize = 100;

/// Where the leaves come from.
struct Leaves<'a> {
    option: u8,
    values: &'a [Value],
    taken: usize,
}

impl Leaves<'_> {
    fn next(&mut self, heap: &Heap) -> Result<Value> {
        let (taken, count) = (self.taken, self.values.len().max(1));
        let value = |index: usize| self.values.get(index).copied().unwrap_or(Value::NULL);
        let leaf = match self.option {
            b'c' | b'r' => value(taken % count),
            b'l' => value(taken.min(count - 1)),
            b'a' if value(taken % count).is(Kind::Array) => {
                heap.element(value(taken % count), (taken / count) as i32)
            }
            b'a' => {
                let found = heap.describe(value(taken % count));
                fail!("build(..\"a\"..) given {found} instead of an array for content")
            }
            b'i' => {
                let (start, step) = (self.int(heap, 0, "start")?, self.int(heap, 1, "step")?);
                Value::int(start.wrapping_add(step.wrapping_mul(taken as i32)))
            }
            other => fail!("option \"{}\" given to build() is not one of c, r, a, i or l", char::from(other)),
        };
        self.taken += 1;
        Ok(leaf)
    }

    /// The start and the step of a count default to their own indexes, 0 and 1.
    fn int(&self, heap: &Heap, index: usize, role: &str) -> Result<i32> {
        let value = self.values.get(index).copied().unwrap_or(Value::count(index));
        let Some(int) = value.as_int() else {
            fail!("{} given as auto-increment {role} is not an int", heap.describe(value))
        };
        Ok(int)
    }
}

pub fn build(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let count = arguments.values.iter().take_while(|value| !value.is_text()).count();
    let (dimensions, contents) = arguments.values.split_at(count);
    let option = contents.first().and_then(|&option| heap.bytes(option).first().copied()).unwrap_or(b'c');
    let mut leaves = Leaves { option, values: contents.get(1..).unwrap_or_default(), taken: 0 };
    match count {
        0 => Ok(Value::NULL),
        1..=DIMENSION_LIMIT => nest(heap, dimensions, &mut leaves),
        _ => fail!("build() takes at most {DIMENSION_LIMIT} dimensions"),
    }
}

fn nest(heap: &mut Heap, dimensions: &[Value], leaves: &mut Leaves<'_>) -> Result<Value> {
    let Some((&dimension, inner)) = dimensions.split_first() else { return leaves.next(heap) };
    let (aggregate, count) = match dimension.as_int() {
        Some(length) => (heap.new_blank_array(length.max(0) as usize)?, length),
        None if dimension.is(Kind::Array) => {
            (Value::structure(heap.new_struct(NO_SUPER)?), heap.size_of(dimension) as i32)
        }
        None => fail!("{} supplied as a dimension to build()", heap.describe(dimension)),
    };
    for index in 0..count {
        let key = if dimension.is(Kind::Array) { heap.element(dimension, index) } else { Value::int(index) };
        let part = nest(heap, inner, leaves)?;
        heap.assign(aggregate, key, part)?;
    }
    if leaves.option == b'r' {
        leaves.taken = 0;
    }
    Ok(aggregate)
}
