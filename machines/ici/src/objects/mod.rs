//! What the language's operators mean for each type.

mod describe;
mod index;
mod operators;

pub use operators::{float_arithmetic, int_arithmetic};

use crate::error::Result;
use crate::heap::Heap;
use crate::value::{Kind, Value};

impl Heap {
    /// As `nels` gives it.
    #[inline]
    pub fn size_of(&self, value: Value) -> usize {
        match value.kind() {
            Kind::String | Kind::Buffer => self.bytes(value).len(),
            Kind::Array => self.element_range(value).len(),
            Kind::Struct | Kind::Set => self.entry_count(value.payload()),
            Kind::Memory => self.bytes(value).len() / self.cell_size(value),
            _ => 1,
        }
    }

    /// A shallow and writable copy, of whatever can be copied.
    pub fn copy(&mut self, value: Value) -> Result<Value> {
        match value.kind() {
            Kind::Array => self.join_elements(&[self.element_range(value)]),
            kind @ (Kind::Struct | Kind::Set) => Ok(Value::new(kind, self.copy_table(value.payload())?)),
            Kind::Buffer => self.new_buffer(value),
            kind @ (Kind::Pointer | Kind::Method) => {
                let (first, second) = self.pair(value);
                self.new_pair(kind, first, second)
            }
            _ => Ok(value),
        }
    }

    pub fn new_buffer(&mut self, text: Value) -> Result<Value> {
        let (buffer, bytes) = (self.new_bytes(Kind::Buffer, 0, 1)?, self.bytes(text).to_vec());
        self.write_bytes(buffer, 0, &bytes)?;
        Ok(buffer)
    }

    /// `==`: equal numbers, or the same type with identical parts.
    pub fn are_equal(&self, left: Value, right: Value) -> bool {
        if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
            return left == right;
        }
        match (left.kind(), right.kind()) {
            _ if left == right => true,
            (Kind::String, Kind::String) => false,
            _ if left.is_text() && right.is_text() => self.bytes(left) == self.bytes(right),
            (kind, other) if kind != other => false,
            (Kind::Array, _) => {
                self.size_of(left) == self.size_of(right) && self.elements(left).eq(self.elements(right))
            }
            (Kind::Struct | Kind::Set, _) => {
                self.super_of(left.payload()) == self.super_of(right.payload())
                    && self.size_of(left) == self.size_of(right)
                    && self.is_subset(left, right)
            }
            (Kind::Pointer | Kind::Method | Kind::Regexp, _) => self.pair(left) == self.pair(right),
            _ => false,
        }
    }

    fn is_subset(&self, part: Value, whole: Value) -> bool {
        self.entries(part.payload()).all(|(key, value)| self.get_own(whole.payload(), key) == Some(value))
    }

    /// The value and key that a `forall` visits at or after `place`, and the place after them.
    #[inline]
    pub fn next_member(&self, aggregate: Value, place: usize) -> Result<Option<(Value, Value, usize)>> {
        let numbered = |value| (value, Value::count(place), place + 1);
        Ok(match aggregate.kind() {
            Kind::Array => {
                self.element_address(aggregate, place as i32).map(|address| numbered(self.load(address)))
            }
            Kind::Struct | Kind::Set => {
                self.next_entry(aggregate.payload(), place).map(|(key, value, next)| (value, key, next))
            }
            Kind::String | Kind::Buffer => {
                self.bytes(aggregate).get(place).map(|&it| numbered(Self::byte_string(it)))
            }
            Kind::Null => None,
            _ => crate::error::fail!("attempt to forall over {}", self.describe(aggregate)),
        })
    }
}
