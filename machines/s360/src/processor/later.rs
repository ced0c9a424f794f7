//! The System/370 instructions that a lenient processor accepts.

use super::decode::{Decoded, Reg};
use super::fields::Field;
use super::{ADDRESS_MASK, Outcome, Processor};

/// MVCL and CLCL end the run after more bytes than this, so that no run takes long.
const LONG_WORK: u32 = 256;
/// The condition code of an MVCL that would read bytes it has already moved.
const DESTRUCTIVE_OVERLAP: u8 = 3;

/// The positions in a word of the bytes that the mask of ICM, STCM or CLM selects.
fn selected(op: &Decoded) -> impl Iterator<Item = usize> {
    let mask = op.byte;
    (0..4).filter(move |position| mask & (8 >> position) != 0)
}

impl Processor {
    /// The selected bytes of R1, at the left of the array.
    fn selected_bytes(&self, op: &Decoded) -> [u8; 4] {
        let (word, mut bytes) = (self.state.general[op.r1].to_be_bytes(), [0; 4]);
        selected(op).zip(&mut bytes).for_each(|(position, byte)| *byte = word[position]);
        bytes
    }

    /// As many bytes of storage as the mask selects, at the left of the array.
    fn masked_operand(&mut self, op: &Decoded) -> Outcome<[u8; 4]> {
        let mut bytes = [0; 4];
        self.storage.read(self.based(op), &mut bytes[..selected(op).count()])?;
        Ok(bytes)
    }

    #[inline(never)]
    pub(super) fn insert_under_mask(&mut self, op: &Decoded) -> Outcome {
        let (bytes, mut word) = (self.masked_operand(op)?, self.state.general[op.r1].to_be_bytes());
        selected(op).zip(bytes).for_each(|(position, byte)| word[position] = byte);
        self.state.general[op.r1] = u32::from_be_bytes(word);
        self.compare(i32::from_be_bytes(bytes), 0);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn store_under_mask(&mut self, op: &Decoded) -> Outcome {
        self.storage.write(self.based(op), &self.selected_bytes(op)[..selected(op).count()])
    }

    #[inline(never)]
    pub(super) fn compare_under_mask(&mut self, op: &Decoded) -> Outcome {
        let operand = self.masked_operand(op)?;
        self.compare(self.selected_bytes(op), operand);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn compare_and_swap(&mut self, op: &Decoded) -> Outcome {
        let [expected, new] = [op.r1, op.r2].map(|register| self.state.general[register].to_be_bytes());
        self.state.general[op.r1] = u32::from_be_bytes(self.swap(op, expected, new)?);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn compare_double_and_swap(&mut self, op: &Decoded) -> Outcome {
        let [expected, new] = [op.r1, op.r2].map(|register| self.pair(register).to_be_bytes());
        let found = self.swap(op, expected, new)?;
        self.set_pair(op.r1, u64::from_be_bytes(found));
        Ok(())
    }

    /// Gives what the operand held.
    fn swap<const N: usize>(&mut self, op: &Decoded, expected: [u8; N], new: [u8; N]) -> Outcome<[u8; N]> {
        let address = self.based(op);
        self.storage.require_alignment(address, N as u32)?;
        let found = self.storage.load(address)?;
        self.storage.store(address, if found == expected { new } else { found })?;
        self.state.psw.cc = u8::from(found != expected);
        Ok(found)
    }

    /// MVCIN, whose second address is that of the operand's last byte.
    #[inline(never)]
    pub(super) fn move_inverse(&mut self, op: &Decoded) -> Outcome {
        let (to, last, length) = self.operands(op);
        let mut buffer = [0; 256];
        let bytes = &mut buffer[..length as usize];
        self.storage.read(last.wrapping_sub(length - 1) & ADDRESS_MASK, bytes)?;
        bytes.reverse();
        self.storage.write(to, bytes)
    }

    /// The two operands of MVCL or CLCL, and the padding byte.
    fn long_operands(&self, op: &Decoded) -> (Field, Field, u8) {
        let general = &self.state.general;
        let field = |even: Reg| Field {
            address: general[even] & ADDRESS_MASK,
            length: general[even.odd()] & ADDRESS_MASK,
        };
        (field(op.r1), field(op.r2), (general[op.r2.odd()] >> 24) as u8)
    }

    /// Makes a pair of registers describe what is left of `field` after `count` bytes.
    fn advance(&mut self, even: Reg, field: Field, count: u32) {
        let (general, count) = (&mut self.state.general, count.min(field.length));
        general[even] = (field.address + count) & ADDRESS_MASK;
        general[even.odd()] = general[even.odd()] & !ADDRESS_MASK | (field.length - count);
    }

    /// Gives the number of bytes stored.
    #[inline(never)]
    pub(super) fn move_long(&mut self, op: &Decoded) -> Outcome<u32> {
        let (to, from, padding) = self.long_operands(op);
        let moved = to.length.min(from.length);
        let is_destructive = (1..moved).contains(&(to.address.wrapping_sub(from.address) & ADDRESS_MASK));
        let count = if is_destructive { 0 } else { to.length };
        if is_destructive {
            self.state.psw.cc = DESTRUCTIVE_OVERLAP;
        } else {
            self.storage.check_read(from.address, moved)?;
            self.storage.check_store(to.address, to.length)?;
            for offset in 0..to.length {
                let byte = if offset < moved { self.storage.byte(from.address + offset) } else { padding };
                self.storage.set_byte(to.address + offset, byte);
            }
            self.compare(to.length, from.length);
        }
        self.advance(op.r1, to, count);
        self.advance(op.r2, from, count);
        Ok(count)
    }

    /// Gives the number of bytes that were equal.
    #[inline(never)]
    pub(super) fn compare_long(&mut self, op: &Decoded) -> Outcome<u32> {
        let (first, second, padding) = self.long_operands(op);
        let byte = |field: Field, offset| match offset < field.length {
            true => self.storage.bytes().get(((field.address + offset) & ADDRESS_MASK) as usize).copied(),
            false => Some(padding),
        };
        let longest = first.length.max(second.length);
        let ends = |&offset: &u32| byte(first, offset).is_none_or(|a| Some(a) != byte(second, offset));
        let equal = (0..longest).find(ends).unwrap_or(longest);
        let (a, b) = (byte(first, equal), byte(second, equal));
        for field in [first, second] {
            self.storage.check_read(field.address, field.length.min(equal + 1))?;
        }
        self.compare(a, b);
        self.advance(op.r1, first, equal);
        self.advance(op.r2, second, equal);
        Ok(equal)
    }

    pub(super) fn after_long_work(&mut self, bytes: u32, at: u32) -> Outcome<u32> {
        let next = at.wrapping_add(2);
        if bytes > LONG_WORK { self.pause_at(next) } else { Ok(next) }
    }
}
