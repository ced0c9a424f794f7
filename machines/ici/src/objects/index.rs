//! Reading and writing `object[key]`.

use std::rc::Rc;

use crate::error::{Error, Result, fail};
use crate::heap::Heap;
use crate::value::{Address, Kind, Value};

/// How many pointers may lead one into another.
const POINTER_LIMIT: usize = 1000;

impl Heap {
    /// The value of a key in a struct or one of its supers.
    #[inline(never)]
    pub fn look_up(&self, object: Address, key: Value) -> Option<Value> {
        self.find(object, key).map(|(_, address)| self.load(address))
    }

    /// Whether a key is this string.
    fn is_called(&self, key: Value, name: &str) -> bool {
        key.is(Kind::String) && self.bytes(key) == name.as_bytes()
    }

    /// The aggregate and key that `pointer[offset]` stands for.
    pub fn pointee(&self, pointer: Value, offset: Value) -> Option<(Value, Value)> {
        let (aggregate, key) = self.pair(pointer);
        match offset.as_int()? {
            0 => Some((aggregate, key)),
            offset => Some((aggregate, Value::int(key.as_int()?.wrapping_add(offset)))),
        }
    }

    fn through_pointers(&self, mut object: Value, mut key: Value) -> (Value, Value) {
        for _ in 0..POINTER_LIMIT {
            let Some(next) = object.is(Kind::Pointer).then(|| self.pointee(object, key)).flatten() else {
                break;
            };
            (object, key) = next;
        }
        (object, key)
    }

    /// The reads that make no new object.
    #[inline]
    pub fn peek(&self, object: Value, key: Value) -> Option<Value> {
        match (object.kind(), key.as_int()) {
            (Kind::Struct | Kind::Set, _) => Some(self.look_up(object.payload(), key).unwrap_or(Value::NULL)),
            (Kind::Array, Some(index)) => Some(self.element(object, index)),
            (Kind::String | Kind::Buffer, Some(index)) => {
                self.bytes(object).get(index as usize).copied().map(Self::byte_string)
            }
            (Kind::Memory, Some(index)) => {
                let cell = self.bytes(object).chunks(self.cell_size(object)).nth(index as usize);
                let int = |cell: &[u8]| cell.iter().rfold(0, |int, &byte| int << u8::BITS | i32::from(byte));
                Some(cell.map_or(Value::NULL, |cell| Value::int(int(cell))))
            }
            _ => None,
        }
    }

    #[inline(never)]
    pub fn fetch(&mut self, object: Value, key: Value) -> Result<Value> {
        let (object, key) = self.through_pointers(object, key);
        if let Some(value) = self.peek(object, key) {
            return Ok(value);
        }
        self.attribute(object, key)?.ok_or_else(|| {
            Error::new(format!("attempt to read {} keyed by {}", self.describe(object), self.describe(key)))
        })
    }

    #[cold]
    fn attribute(&mut self, object: Value, key: Value) -> Result<Option<Value>> {
        let part = |first, second| match self.pair(object) {
            (value, _) if self.is_called(key, first) => Some(value),
            (_, value) if self.is_called(key, second) => Some(value),
            _ => None,
        };
        Ok(match object.kind() {
            Kind::String | Kind::Buffer if key.is(Kind::Int) => Some(self.string("")?),
            Kind::Pointer => part("aggr", "key"),
            Kind::Method => part("subject", "callable").or(Some(Value::NULL)),
            Kind::Regexp => part("pattern", "options"),
            Kind::Thread => match (part("status", "result"), self.pair(object).0) {
                (Some(error), status)
                    if self.is_called(key, "result") && self.is_called(status, "failed") =>
                {
                    return Err(Error::new(self.bytes(error)));
                }
                (value, _) => value.or(Some(Value::NULL)),
            },
            Kind::File if self.is_called(key, "name") => Some(self.file(object).name),
            Kind::File if self.is_called(key, "line") => {
                self.file(object).line().map(|it| Value::count(it as usize))
            }
            Kind::Function | Kind::BuiltIn if self.is_called(key, "name") => {
                Some(self.string(String::from(self.function_name(object)))?)
            }
            Kind::Function => Some(self.function_attribute(object, key)?),
            Kind::BuiltIn => Some(Value::NULL),
            _ => None,
        })
    }

    fn function_attribute(&mut self, function: Value, key: Value) -> Result<Value> {
        let code = Rc::clone(self.code(function.payload()));
        let value = if self.is_called(key, "args") {
            self.new_array(&code.names[..code.parameters])?
        } else if self.is_called(key, "autos") {
            Value::structure(self.new_autos(function, &code.initial, code.statics)?)
        } else {
            Value::NULL
        };
        self.atom(value)
    }

    /// A struct of a function's autos, which have these values.
    pub fn new_autos(&mut self, function: Value, values: &[Value], above: Address) -> Result<Address> {
        let (code, autos) = (Rc::clone(self.code(function.payload())), self.new_struct(above)?);
        let own_name = self.string("_func_")?;
        self.put(autos, own_name, function)?;
        for (&name, &value) in code.names.iter().zip(values).filter(|(_, value)| **value != Value::ABSENT) {
            self.put(autos, name, value)?;
        }
        Ok(autos)
    }

    /// The address of the value that a write to a struct changes, if any struct in the chain has the key.
    #[inline]
    pub fn find_writable(&self, object: Address, key: Value) -> Option<usize> {
        self.chain(object).filter(|&owner| !self.is_frozen(owner)).find_map(|owner| self.find_own(owner, key))
    }

    pub fn check_writable(&self, table: Value) -> Result<()> {
        if self.is_frozen(table.payload()) {
            fail!("attempt to modify an atomic {}", table.kind().name());
        }
        Ok(())
    }

    /// `object[key] := value`, which passes no super.
    pub fn define(&mut self, object: Value, key: Value, value: Value) -> Result<()> {
        if !object.is(Kind::Struct) {
            return self.assign(object, key, value);
        }
        self.check_writable(object)?;
        self.put(object.payload(), key, value)
    }

    #[inline(never)]
    pub fn assign(&mut self, object: Value, key: Value, value: Value) -> Result<()> {
        let (object, key) = self.through_pointers(object, key);
        let address = object.payload();
        match (object.kind(), key.as_int()) {
            (Kind::Struct, _) if let Some(place) = self.find_writable(address, key) => {
                self.store(place, value)
            }
            (Kind::Struct, _) => self.check_writable(object).and_then(|()| self.add(address, key, value))?,
            (Kind::Set, _) => {
                self.check_writable(object)?;
                if value.is_true() {
                    self.put(address, key, Value::int(1))?
                } else {
                    self.delete(address, key)?
                }
            }
            (Kind::Array, _) if self.is_frozen(address) => fail!("attempt to assign to an atomic array"),
            (Kind::Array, Some(..0)) => fail!("attempt to assign to negative array index"),
            (Kind::Array, Some(index)) => match self.element_address(object, index) {
                Some(place) => self.store(place, value),
                None => self.extend_to(object, index as usize, value)?,
            },
            _ => return self.assign_bytes(object, key, value),
        }
        Ok(())
    }

    fn assign_bytes(&mut self, object: Value, key: Value, value: Value) -> Result<()> {
        match (object.kind(), key.as_int(), value.as_int()) {
            (Kind::String, ..) => fail!("attempt to assign to an atomic string"),
            (Kind::Buffer, Some(..0), Some(_)) => fail!("attempt to assign to negative string index"),
            (Kind::Buffer, Some(index), Some(code)) => {
                self.write_bytes(object, index as usize, &[code as u8])
            }
            (Kind::Memory, Some(index), Some(int)) => {
                if index as usize >= self.size_of(object) {
                    fail!("attempt to write at mem index {index}");
                }
                let size = self.cell_size(object);
                self.write_bytes(object, index as usize * size, &int.to_le_bytes()[..size])
            }
            _ => {
                let [object, key, value] = [object, key, value].map(|it| self.describe(it));
                fail!("attempt to set {object} keyed by {key} to {value}")
            }
        }
    }

    /// `&object[key]`.
    pub fn new_pointer(&mut self, object: Value, key: Value) -> Result<Value> {
        let inner = object.is(Kind::Pointer).then(|| self.pointee(object, key)).flatten();
        let (object, key) = inner.unwrap_or((object, key));
        self.new_pair(Kind::Pointer, object, key)
    }
}
