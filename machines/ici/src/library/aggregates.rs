//! Core functions of arrays, sets, structs, classes and mems.

use corewalk_parsers::ici::Operator;

use super::Arguments;
use crate::error::{Error, Result, fail};
use crate::heap::{Heap, NO_SUPER};
use crate::value::{Address, Kind, Value};

pub fn array(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    heap.new_array(arguments.values)
}

pub fn set(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    heap.new_set(arguments.values.iter().copied())
}

fn super_argument(arguments: Arguments<'_>, index: usize) -> Result<Address> {
    if arguments.get(index) == Some(Value::NULL) { Ok(NO_SUPER) } else { arguments.structure(index) }
}

pub fn structure(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let (first, pairs) = arguments.values.as_rchunks();
    let above = if first.is_empty() { NO_SUPER } else { super_argument(arguments, 0)? };
    heap.new_record(pairs, above).map(Value::structure)
}

pub fn copy(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    match arguments.subject {
        Some(subject) => heap.copy(Value::structure(subject)),
        None => heap.copy(arguments.takes(1)?.any(0)?),
    }
}

pub fn nels(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let [value] = arguments.exactly()?;
    Ok(Value::count(heap.size_of(value)))
}

/// The first argument, as an array that `verb` may change.
#[inline]
fn changeable(heap: &Heap, arguments: Arguments<'_>, verb: &str) -> Result<Value> {
    let array = arguments.of_kind(0, Kind::Array)?;
    if heap.is_frozen(array.payload()) {
        fail!("attempt to {verb} atomic array");
    }
    Ok(array)
}

pub fn push(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let [_, value] = arguments.exactly()?;
    heap.push(changeable(heap, arguments, "push")?, value).map(|()| value)
}

pub fn rpush(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let [_, value] = arguments.exactly()?;
    heap.push_front(changeable(heap, arguments, "rpush")?, value).map(|()| value)
}

pub fn pop(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let array = changeable(heap, arguments.takes(1)?, "pop")?;
    Ok(heap.remove_element(array, heap.size_of(array) as i32 - 1))
}

pub fn rpop(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    Ok(heap.remove_element(changeable(heap, arguments.takes(1)?, "rpop")?, 0))
}

pub fn top(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let array = arguments.between(1, 2)?.of_kind(0, Kind::Array)?;
    let offset = arguments.optional(1, Arguments::int)?.unwrap_or(0);
    Ok(heap.element(array, offset.saturating_add(heap.size_of(array) as i32 - 1)))
}

pub fn del(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let [object, key] = arguments.exactly()?;
    match (object.kind(), key.as_int()) {
        (Kind::Struct | Kind::Set, _) => {
            heap.check_writable(object).and_then(|()| heap.delete(object.payload(), key))?
        }
        (Kind::Array, Some(index)) => {
            _ = heap.remove_element(changeable(heap, arguments, "modify an")?, index)
        }
        (Kind::Array, None) => {}
        _ => return Err(Error::Argument(0)),
    }
    Ok(Value::NULL)
}

pub fn keys(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let keys: Vec<Value> = heap.entries(arguments.takes(1)?.structure(0)?).map(|(key, _)| key).collect();
    heap.new_array(&keys)
}

pub fn assign(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let value = arguments.between(2, 3)?.get(2).unwrap_or(Value::NULL);
    heap.define(arguments.any(0)?, arguments.any(1)?, value).map(|()| value)
}

pub fn fetch(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    match arguments.exactly()? {
        [object, key] if object.is(Kind::Struct) => {
            Ok(heap.get_own(object.payload(), key).unwrap_or(Value::NULL))
        }
        [object, key] => heap.fetch(object, key),
    }
}

pub fn super_of(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let object = arguments.structure(0)?;
    let old = heap.chain(object).nth(1).map_or(Value::NULL, Value::structure);
    if let Some(new) = arguments.optional(1, super_argument)? {
        if heap.is_frozen(object) {
            fail!("attempt to set super of an atomic struct");
        }
        if heap.chain(new).any(|above| above == object) {
            fail!("cycle in struct super chain");
        }
        heap.set_super(object, new);
    }
    Ok(old)
}

pub fn interval(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let (whole, start) = (arguments.any(0)?, i64::from(arguments.int(1)?));
    let size = heap.size_of(whole) as i64;
    let from_end = |int: i64| if int < 0 { int + size } else { int };
    let length = from_end(arguments.optional(2, Arguments::int)?.map_or(size, i64::from)).max(0);
    let [start, end] = [from_end(start), from_end(start) + length].map(|it| it.clamp(0, size) as usize);
    match whole.kind() {
        Kind::String | Kind::Buffer => heap.substring(whole, start..end),
        Kind::Array => {
            let first = heap.element_range(whole).start;
            heap.join_elements(std::slice::from_ref(&(first + start..first + end)))
        }
        _ => Err(Error::Argument(0)),
    }
}

pub fn eq(_: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    arguments.exactly().map(|[left, right]| (left == right).into())
}

pub fn isatom(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    arguments.exactly().map(|[value]| heap.is_atom(value).into())
}

pub fn cmp(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let [left, right] = [0, 1].map(|index| arguments.get(index).unwrap_or(Value::NULL));
    if heap.operation(Operator::Less, left, right, false)?.is_true() {
        return Ok(Value::int(-1));
    }
    heap.operation(Operator::Greater, left, right, false)
}

fn extreme(heap: &mut Heap, arguments: Arguments<'_>, beats: Operator) -> Result<Value> {
    let Some((&first, others)) = arguments.values.split_first() else { return Ok(Value::NULL) };
    others.iter().try_fold(first, |best, &next| {
        Ok(if heap.operation(beats, next, best, false)?.is_true() { next } else { best })
    })
}

pub fn min(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    extreme(heap, arguments, Operator::Less)
}

pub fn max(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    extreme(heap, arguments, Operator::Greater)
}

fn subject(arguments: Arguments<'_>, name: &str) -> Result<Address> {
    arguments.subject.ok_or_else(|| Error::new(format!("attempt to call method {name}() as a function")))
}

pub fn new(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    heap.new_struct(subject(arguments, "new")?).map(Value::structure)
}

pub fn isa(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let (object, [class]) = (subject(arguments, "isa")?, arguments.exactly()?);
    Ok(heap.chain(object).any(|above| Value::structure(above) == class).into())
}

pub fn respondsto(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let (object, [name]) = (subject(arguments, "respondsto")?, arguments.exactly()?);
    Ok(heap.look_up(object, name).is_some_and(|it| matches!(it.kind(), Kind::Function | Kind::Method)).into())
}

pub fn alloc(heap: &mut Heap, arguments: Arguments<'_>) -> Result<Value> {
    let Ok(cells) = usize::try_from(arguments.int(0)?) else { fail!("attempt to allocate negative amount") };
    match arguments.optional(1, Arguments::int)?.unwrap_or(1) {
        size @ (1 | 2 | 4) => {
            heap.new_bytes(Kind::Memory, cells.saturating_mul(size as usize), size as usize)
        }
        _ => Err(Error::Argument(1)),
    }
}
