//! Arrays, which grow at both ends.
//!
//! The first word holds the address of the first element and the length. The second holds the bounds
//! of the block that the elements lie in.

use std::ops::Range;

use super::{ATOMIC, Heap, join, split};
use crate::error::Result;
use crate::value::{Address, Kind, Value};

pub(super) const HEADER: usize = 2;
const LEAST_ROOM: usize = 4;

impl Heap {
    /// An array of `length` NULLs.
    pub fn new_blank_array(&mut self, length: usize) -> Result<Value> {
        let address = self.allocate(HEADER.saturating_add(length))?;
        let (first, end) = (address + HEADER, address + HEADER + length);
        self.words[address] = join(first as u32, length as u32);
        self.words[address + 1] = join(first as u32, end as u32);
        self.words[first..end].fill(Value::NULL.0);
        Ok(Value::new(Kind::Array, address as Address))
    }

    pub fn new_array(&mut self, elements: &[Value]) -> Result<Value> {
        let array = self.new_blank_array(elements.len())?;
        let range = self.element_range(array);
        self.words[range].iter_mut().zip(elements).for_each(|(word, element)| *word = element.0);
        Ok(array)
    }

    /// A new array of the elements at these addresses.
    pub fn join_elements(&mut self, parts: &[Range<usize>]) -> Result<Value> {
        let array = self.new_blank_array(parts.iter().map(Range::len).sum())?;
        let mut next = self.element_range(array).start;
        for part in parts {
            self.words.copy_within(part.clone(), next);
            next += part.len();
        }
        Ok(array)
    }

    #[inline(always)]
    pub fn element_range(&self, array: Value) -> Range<usize> {
        let (first, length) = split(self.word(array.payload() as usize));
        first as usize..first as usize + (length & !ATOMIC) as usize
    }

    pub(super) fn block(&self, array: Value) -> Range<usize> {
        let (start, end) = split(self.word(array.payload() as usize + 1));
        start as usize..end as usize
    }

    pub fn elements(&self, array: Value) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        self.words[self.element_range(array)].iter().copied().map(Value)
    }

    /// The address of an element that exists.
    #[inline(always)]
    pub fn element_address(&self, array: Value, index: i32) -> Option<usize> {
        let (first, length) = split(self.word(array.payload() as usize));
        ((index as u32) < length & !ATOMIC).then(|| first as usize + index as u32 as usize)
    }

    #[inline(always)]
    pub fn element(&self, array: Value, index: i32) -> Value {
        self.element_address(array, index).map_or(Value::NULL, |address| self.load(address))
    }

    #[inline]
    fn set_element_range(&mut self, array: Value, range: Range<usize>) {
        self.write(array.payload() as usize, join(range.start as u32, range.len() as u32));
    }

    /// Moves the elements to a block with at least this much room before and after them.
    #[cold]
    fn make_room(&mut self, array: Value, before: usize, after: usize) -> Result<Range<usize>> {
        let (old, block) = (self.element_range(array), self.block(array));
        let room = |needed: usize, spare: usize| {
            if needed > 0 { needed.max(old.len()).max(LEAST_ROOM) } else { spare.min(old.len()) }
        };
        // A queue leaves its spare room in front, where it would never be used.
        let spare_before = if old.start - block.start < old.len() { old.start - block.start } else { 0 };
        let (before, after) = (room(before, spare_before), room(after, block.end - old.end));
        let size = before + old.len() + after;
        let start = self.allocate(size)?;
        self.words.copy_within(old.clone(), start + before);
        self.write(array.payload() as usize + 1, join(start as u32, (start + size) as u32));
        Ok(start + before..start + before + old.len())
    }

    #[inline]
    pub fn push(&mut self, array: Value, value: Value) -> Result<()> {
        let mut range = self.element_range(array);
        if range.end == self.block(array).end {
            range = self.make_room(array, 0, 1)?;
        }
        self.store(range.end, value);
        self.set_element_range(array, range.start..range.end + 1);
        Ok(())
    }

    pub fn push_front(&mut self, array: Value, value: Value) -> Result<()> {
        let mut range = self.element_range(array);
        if range.start == self.block(array).start {
            range = self.make_room(array, 1, 0)?;
        }
        self.store(range.start - 1, value);
        self.set_element_range(array, range.start - 1..range.end);
        Ok(())
    }

    /// Stores past the end, with NULLs in between.
    pub fn extend_to(&mut self, array: Value, index: usize, value: Value) -> Result<()> {
        let mut range = self.element_range(array);
        if index > range.len() {
            if range.start + index >= self.block(array).end {
                range = self.make_room(array, 0, index + 1 - range.len())?;
            }
            self.words[range.end..range.start + index].fill(Value::NULL.0);
            self.touch(range.end..range.start + index);
            self.set_element_range(array, range.start..range.start + index);
        }
        self.push(array, value)
    }

    /// Removes the element at an index, closing the gap from the nearer end. Out of range it gives NULL.
    pub fn remove_element(&mut self, array: Value, index: i32) -> Value {
        let Some(address) = self.element_address(array, index) else { return Value::NULL };
        let (range, removed) = (self.element_range(array), self.load(address));
        let (moved, to, kept) = if address - range.start < range.len() / 2 {
            (range.start..address, range.start + 1, range.start + 1..range.end)
        } else {
            (address + 1..range.end, address, range.start..range.end - 1)
        };
        if !moved.is_empty() {
            self.spend(moved.len());
            self.touch(to..to + moved.len());
            self.words.copy_within(moved, to);
        }
        self.set_element_range(array, kept);
        removed
    }
}
