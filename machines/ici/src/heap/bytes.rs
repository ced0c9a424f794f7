//! Objects that hold bytes: strings, string buffers and mems.
//!
//! A string's first word holds its length and hash, and its bytes follow. A buffer or a mem has the
//! address of its data and its length in the first word, and its capacity and cell size in the second.

use std::ops::Range;

use super::{Heap, WORD_BYTES, join, split};
use crate::error::Result;
use crate::value::{Address, Kind, Value};

pub(super) const BUFFER_HEADER: usize = 2;

pub(super) fn words_for(bytes: usize) -> usize {
    bytes.div_ceil(WORD_BYTES)
}

impl Heap {
    #[inline]
    fn byte_range(&self, value: Value) -> Range<usize> {
        let address = value.payload() as usize;
        let (low, high) = split(self.word(address));
        let (data, length) = if value.is(Kind::String) { (address + 1, low) } else { (low as usize, high) };
        data * WORD_BYTES..data * WORD_BYTES + length as usize
    }

    /// The contents of a string, buffer or mem.
    #[inline]
    pub fn bytes(&self, value: Value) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[self.byte_range(value)]
    }

    pub(super) fn fill_bytes(&mut self, start: usize, bytes: &[u8]) {
        bytemuck::cast_slice_mut(&mut self.words)[start..start + bytes.len()].copy_from_slice(bytes);
    }

    /// An empty buffer, or a mem of `length` zero bytes in cells of `cell_size`.
    pub fn new_bytes(&mut self, kind: Kind, length: usize, cell_size: usize) -> Result<Value> {
        let capacity = words_for(length);
        let address = self.allocate(BUFFER_HEADER + capacity)?;
        let data = address + BUFFER_HEADER;
        self.words[address] = join(data as u32, length as u32);
        self.words[address + 1] = join(capacity as u32, cell_size as u32);
        self.words[data..data + capacity].fill(0);
        Ok(Value::new(kind, address as Address))
    }

    pub fn cell_size(&self, memory: Value) -> usize {
        split(self.word(memory.payload() as usize + 1)).1 as usize
    }

    pub(super) fn data_range(&self, buffer: Value) -> Range<usize> {
        let address = buffer.payload() as usize;
        let (data, capacity) =
            (split(self.word(address)).0 as usize, split(self.word(address + 1)).0 as usize);
        data..data + capacity
    }

    /// Writes into a buffer or mem, which grows if need be. Spaces fill any gap.
    pub fn write_bytes(&mut self, buffer: Value, offset: usize, bytes: &[u8]) -> Result<()> {
        let (address, length) = (buffer.payload() as usize, self.byte_range(buffer).len());
        let (mut data, end) = (self.data_range(buffer), offset + bytes.len());
        if words_for(end) > data.len() {
            let capacity = words_for(end).max(2 * data.len());
            let start = self.allocate(capacity)?;
            self.words.copy_within(data, start);
            self.write(address + 1, join(capacity as u32, self.cell_size(buffer) as u32));
            data = start..start + capacity;
        }
        let (start, changed) = (data.start * WORD_BYTES, offset.min(length));
        bytemuck::cast_slice_mut(&mut self.words)[start + changed..start + offset].fill(b' ');
        self.fill_bytes(start + offset, bytes);
        self.touch(data.start + changed / WORD_BYTES..data.start + words_for(end));
        self.write(address, join(data.start as u32, length.max(end) as u32));
        self.spend(bytes.len());
        Ok(())
    }

    /// The string of whatever `fill` writes.
    #[inline]
    pub fn build_string(&mut self, fill: impl FnOnce(&Self, &mut Vec<u8>) -> Result<()>) -> Result<Value> {
        let mut text = std::mem::take(&mut self.scratch);
        text.clear();
        let string = fill(self, &mut text).and_then(|()| self.string(&text));
        self.scratch = text;
        string
    }

    pub fn substring(&mut self, text: Value, range: Range<usize>) -> Result<Value> {
        self.build_string(|heap, out| {
            out.extend_from_slice(&heap.bytes(text)[range]);
            Ok(())
        })
    }
}
