//! Instructions taken apart once, so that running one again costs no decoding.

use std::ops::{Index, IndexMut, Range};

use super::calls::MAX_RETURN_OFFSET;
use crate::isa::{self, Class, Format, Operation};

/// A register's number. Being an enum, it indexes [`General`] with no bounds check.
#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reg {
    R0, R1, R2, R3, R4, R5, R6, R7, R8, R9, R10, R11, R12, R13, R14, R15,
    /// Always holds 0: what a base or index field of 0 stands for.
    Zero,
}

impl Reg {
    /// From the low four bits of `field`.
    #[rustfmt::skip]
    #[inline(always)]
    pub fn new(field: u8) -> Self {
        use Reg::*;
        match field & 15 {
            0 => R0, 1 => R1, 2 => R2, 3 => R3, 4 => R4, 5 => R5, 6 => R6, 7 => R7,
            8 => R8, 9 => R9, 10 => R10, 11 => R11, 12 => R12, 13 => R13, 14 => R14, _ => R15,
        }
    }

    #[inline(always)]
    fn for_address(field: u8) -> Self {
        if field & 15 == 0 { Self::Zero } else { Self::new(field) }
    }

    /// The odd register of the pair.
    #[inline]
    pub fn odd(self) -> Self {
        Self::new(self as u8 | 1)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct General([u32; Reg::Zero as usize + 1]);

impl Index<Reg> for General {
    type Output = u32;

    #[inline(always)]
    fn index(&self, register: Reg) -> &u32 {
        &self.0[register as usize]
    }
}

impl IndexMut<Reg> for General {
    #[inline(always)]
    fn index_mut(&mut self, register: Reg) -> &mut u32 {
        &mut self.0[register as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Decoded {
    pub operation: Operation,
    /// In bytes.
    pub length: u8,
    /// The second byte whole: an immediate operand, or lengths.
    pub byte: u8,
    pub r1: Reg,
    /// R2, X2 or R3, or the second base of an instruction with two addresses.
    pub r2: Reg,
    pub base: Reg,
    pub displacement: u16,
    pub second_displacement: u16,
}

impl Decoded {
    const NONE: Self = Self {
        operation: Operation::Undecoded,
        length: 0,
        byte: 0,
        r1: Reg::R0,
        r2: Reg::R0,
        base: Reg::Zero,
        displacement: 0,
        second_displacement: 0,
    };

    #[inline(always)]
    pub fn new(bytes: [u8; 6], is_lenient: bool) -> Self {
        let [opcode, byte, base, low, second_base, second_low] = bytes;
        let definition = isa::by_opcode(opcode).filter(|found| is_lenient || found.class != Class::Later);
        let displacement = u16::from_be_bytes([base & 15, low]);
        let operation = match definition {
            Some(definition)
                if definition.operation == Operation::BC && u32::from(displacement) > MAX_RETURN_OFFSET =>
            {
                if byte >> 4 == 15 {
                    Operation::Jump
                } else {
                    Operation::Branch
                }
            }
            Some(definition) if definition.accepts(byte) => definition.operation,
            Some(definition) if definition.class != Class::Served => Operation::BadRegister,
            _ => Operation::Unassigned,
        };
        let r2 = match definition.map(|definition| definition.format) {
            Some(Format::Rx) => Reg::for_address(byte),
            Some(Format::Ss | Format::Decimal | Format::Round) => Reg::for_address(second_base >> 4),
            _ => Reg::new(byte),
        };
        Self {
            operation,
            length: isa::length_of(opcode) as u8,
            byte,
            r1: Reg::new(byte >> 4),
            r2,
            base: Reg::for_address(base >> 4),
            displacement,
            second_displacement: u16::from_be_bytes([second_base & 15, second_low]),
        }
    }
}

/// A slot for each halfword, up to the highest address that has been executed.
#[derive(Default)]
pub(super) struct DecodedCache(Vec<Decoded>);

/// The slots of a [`DecodedCache`], in a form that is passed in registers.
#[derive(Clone, Copy)]
pub(super) struct DecodedTable<'a>(&'a [Decoded]);

impl<'a> DecodedTable<'a> {
    /// An odd address rotates to an index beyond any table, which saves testing for it.
    #[inline(always)]
    pub fn get(self, address: u32) -> Option<&'a Decoded> {
        self.0.get(address.rotate_right(1) as usize)
    }
}

impl DecodedCache {
    pub fn table(&self) -> DecodedTable<'_> {
        DecodedTable(&self.0)
    }

    pub fn insert(&mut self, address: usize, decoded: Decoded) {
        if self.0.len() <= address / 2 {
            self.0.resize(address / 2 + 1, Decoded::NONE);
        }
        self.0[address / 2] = decoded;
    }

    /// Whether any of the bytes belongs to a decoded instruction.
    pub fn covers(&self, bytes: &Range<usize>) -> bool {
        self.slots_near(bytes).any(|slot| self.reaches(slot, bytes))
    }

    /// Forgets every instruction that any of the bytes belongs to.
    pub fn forget(&mut self, bytes: &Range<usize>) {
        for slot in self.slots_near(bytes) {
            if self.reaches(slot, bytes) {
                self.0[slot] = Decoded::NONE;
            }
        }
    }

    fn slots_near(&self, bytes: &Range<usize>) -> Range<usize> {
        (bytes.start / 2).saturating_sub(2)..bytes.end.div_ceil(2).min(self.0.len())
    }

    fn reaches(&self, slot: usize, bytes: &Range<usize>) -> bool {
        let length = usize::from(self.0[slot].length);
        length > 0 && slot * 2 + length > bytes.start
    }
}
