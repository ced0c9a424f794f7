//! Logical operations on fields of up to 256 bytes.
//!
//! The architecture works through a field a byte at a time from the left, and programs count on that
//! when operands overlap. Larger steps are taken only where the result is the same.

use std::cmp::Ordering;

use super::decode::{Decoded, Reg};
use super::execute::Manner;
use super::{ADDRESS_MASK, Outcome, Processor};

const TABLE_SIZE: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub address: u32,
    pub length: u32,
}

impl Processor {
    /// The two addresses and the length.
    #[inline(always)]
    pub(super) fn operands(&self, op: &Decoded) -> (u32, u32, u32) {
        (self.based(op), self.second(op), u32::from(op.byte) + 1)
    }

    #[inline(never)]
    pub(super) fn move_characters(&mut self, op: &Decoded) -> Outcome {
        let (to, from, length) = self.operands(op);
        self.storage.check_read(from, length)?;
        self.storage.check_store(to, length)?;
        let (target, source, count) = (to as usize, from as usize, length as usize);
        let bytes = self.storage.checked_bytes();
        let wraps = target.max(source) + count > bytes.len();
        if !wraps && target == source + 1 {
            let filler = bytes[source];
            bytes[target..target + count].fill(filler);
        } else if !wraps && target.wrapping_sub(source) >= count {
            bytes.copy_within(source..source + count, target);
        } else {
            self.combine_bytes(to, from, length, |_, second| second);
        }
        Ok(())
    }

    /// Applies a bitwise function, and says whether any bit of the result is a one.
    #[inline(always)]
    pub(super) fn combine(
        &mut self,
        manner: Manner,
        op: &Decoded,
        combine: impl Fn(u128, u128) -> u128,
    ) -> Outcome<bool> {
        if manner == Manner::Quick { self.combine_short(op, combine) } else { self.combine_any(op, combine) }
    }

    #[inline(never)]
    fn combine_any(&mut self, op: &Decoded, combine: impl Fn(u128, u128) -> u128) -> Outcome<bool> {
        let (to, from, length) = self.operands(op);
        self.storage.check_read(from, length)?;
        self.storage.check_update(to, length)?;
        let on_bytes = |first: u8, second: u8| combine(first.into(), second.into()) as u8;
        let ranges = [to, from].map(|start| start as usize..(start + length) as usize);
        let Ok([first, second]) = self.storage.checked_bytes().get_disjoint_mut(ranges) else {
            return Ok(self.combine_bytes(to, from, length, on_bytes));
        };
        first.iter_mut().zip(second).for_each(|(first, second)| *first = on_bytes(*first, *second));
        Ok(first.iter().any(|&byte| byte != 0))
    }

    /// For operands that overlap or wrap round.
    #[inline(always)]
    fn combine_bytes(&mut self, to: u32, from: u32, length: u32, combine: impl Fn(u8, u8) -> u8) -> bool {
        let (bytes, mut ones) = (self.storage.checked_bytes(), 0);
        for offset in 0..length {
            let [first, second] = [to, from].map(|start| ((start + offset) & ADDRESS_MASK) as usize);
            bytes[first] = combine(bytes[first], bytes[second]);
            ones |= bytes[first];
        }
        ones != 0
    }

    #[inline(never)]
    pub(super) fn compare_characters(&mut self, op: &Decoded) -> Outcome {
        let (first, second, length) = self.operands(op);
        if let [Some(a), Some(b)] = [first, second].map(|start| self.storage.plain(start, length as usize)) {
            self.compare(a.cmp(b), Ordering::Equal);
            return Ok(());
        }
        self.storage.check_read(first, length)?;
        self.storage.check_read(second, length)?;
        let mut pairs = (0..length).map(|at| (self.storage.byte(first + at), self.storage.byte(second + at)));
        let (a, b) = pairs.find(|(a, b)| a != b).unwrap_or_default();
        self.compare(a, b);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn translate(&mut self, op: &Decoded) -> Outcome {
        let (field, table, length) = self.operands(op);
        self.storage.check_update(field, length)?;
        let is_plain = self.storage.plain(table, TABLE_SIZE).is_some();
        let ranges = [field as usize..(field + length) as usize, table as usize..table as usize + TABLE_SIZE];
        if is_plain && let Ok([field, table]) = self.storage.checked_bytes().get_disjoint_mut(ranges) {
            let table = &table[..TABLE_SIZE];
            field.iter_mut().for_each(|byte| *byte = table[usize::from(*byte)]);
            return Ok(());
        }
        // Only the entries that are used need exist.
        let entry = |processor: &Self, at| (table + u32::from(processor.storage.byte(at))) & ADDRESS_MASK;
        for at in field..field + length {
            self.storage.check_read(entry(self, at), 1)?;
        }
        for at in field..field + length {
            self.storage.set_byte(at, self.storage.byte(entry(self, at)));
        }
        Ok(())
    }

    /// Condition code 0 if every entry is zero, 1 if one before the last is not, and 2 if only the last.
    #[inline(never)]
    pub(super) fn translate_and_test(&mut self, op: &Decoded) -> Outcome {
        let (field, table, length) = self.operands(op);
        let Some((offset, entry)) = self.first_entry(field, table, length)? else {
            self.state.psw.cc = 0;
            return Ok(());
        };
        self.mark_address(field + offset);
        self.state.general[Reg::R2] = self.state.general[Reg::R2] & !0xFF | u32::from(entry);
        self.state.psw.cc = if offset + 1 == length { 2 } else { 1 };
        Ok(())
    }

    #[inline(always)]
    fn first_entry(&mut self, field: u32, table: u32, length: u32) -> Outcome<Option<(u32, u8)>> {
        if let (Some(field), Some(table)) =
            (self.storage.plain(field, length as usize), self.storage.plain(table, TABLE_SIZE))
        {
            return Ok((0..)
                .zip(field.iter().map(|&byte| table[usize::from(byte)]))
                .find(|found| found.1 != 0));
        }
        for offset in 0..length {
            let [byte] = self.storage.load((field + offset) & ADDRESS_MASK)?;
            let [entry] = self.storage.load((table + u32::from(byte)) & ADDRESS_MASK)?;
            if entry != 0 {
                return Ok(Some((offset, entry)));
            }
        }
        Ok(None)
    }

    /// Puts an address in register 1 and keeps its top byte, as TRT and EDMK do.
    #[inline]
    pub(super) fn mark_address(&mut self, address: u32) {
        self.state.general[Reg::R1] = self.state.general[Reg::R1] & !ADDRESS_MASK | address & ADDRESS_MASK;
    }
}
