//! The two ways in which an instruction reaches memory.

use super::{Exit, Outcome};
use crate::processor::decoded::Decoded;
use crate::processor::memory::{Memory, WORDS};
use crate::processor::{Access, Map, Trap};
use crate::word::{Address, LAST_ADDRESS, Word};

/// An instruction that makes more references than there are words, even counting a BLT's two for each,
/// is going round in a circle.
const MOST_REFERENCES: u32 = 3 * WORDS as u32;

pub trait Bus {
    /// Whether instructions must leave all that is rare to the careful bus.
    const IS_QUICK: bool;

    fn words(&mut self) -> &mut [Word; WORDS];

    /// The index in [`words`](Self::words) of an address.
    fn reach(&mut self, address: Address, access: Access) -> Outcome<usize>;

    /// The instruction being executed, which is the one at `address` unless an XCT or a trap led to it.
    fn instruction(&self, address: Address) -> Word;

    /// Asks for a trap once the instruction is done. It must not have changed anything yet.
    fn trap_afterwards(&mut self, trap: Trap) -> Outcome;

    /// Whether this is the instruction of an interrupt or a monitor call, whose jump leaves user mode.
    fn enters_exec_mode(&self) -> bool;
}

/// Reaches only words that have a permit.
pub struct QuickBus<'a> {
    words: &'a mut [Word; WORDS],
    permits: &'a [u8; WORDS],
    decoded: &'a [Decoded; WORDS],
}

impl<'a> QuickBus<'a> {
    pub(in crate::processor) fn new(memory: &'a mut Memory) -> Self {
        Self { words: &mut memory.words, permits: &memory.permits, decoded: &memory.decoded }
    }

    #[inline(always)]
    pub(super) fn decoded(&self, address: Address) -> &'a Decoded {
        &self.decoded[(address & LAST_ADDRESS) as usize]
    }
}

impl Bus for QuickBus<'_> {
    const IS_QUICK: bool = true;

    #[inline(always)]
    fn words(&mut self) -> &mut [Word; WORDS] {
        self.words
    }

    #[inline(always)]
    fn reach(&mut self, address: Address, access: Access) -> Outcome<usize> {
        let place = (address & LAST_ADDRESS) as usize;
        if self.permits[place] & access as u8 == 0 {
            std::hint::cold_path();
            return Err(Exit::NeedsCare);
        }
        Ok(place)
    }

    #[inline(always)]
    fn instruction(&self, address: Address) -> Word {
        self.words[(address & LAST_ADDRESS) as usize]
    }

    #[inline(always)]
    fn trap_afterwards(&mut self, _: Trap) -> Outcome {
        std::hint::cold_path();
        Err(Exit::NeedsCare)
    }

    #[inline(always)]
    fn enters_exec_mode(&self) -> bool {
        false
    }
}

/// Relocates, protects, watches and counts every reference.
pub struct CarefulBus<'a> {
    memory: &'a mut Memory,
    map: Map,
    pub references: u32,
    pub enters_exec_mode: bool,
    pub(super) instruction: Word,
    pub(super) pending_trap: Option<Trap>,
}

impl<'a> CarefulBus<'a> {
    pub(in crate::processor) fn new(memory: &'a mut Memory, map: Map) -> Self {
        Self { memory, map, references: 0, enters_exec_mode: false, instruction: 0, pending_trap: None }
    }
}

impl Bus for CarefulBus<'_> {
    const IS_QUICK: bool = false;

    #[inline(always)]
    fn words(&mut self) -> &mut [Word; WORDS] {
        &mut self.memory.words
    }

    #[inline]
    fn reach(&mut self, address: Address, access: Access) -> Outcome<usize> {
        self.references += 1;
        if self.references > MOST_REFERENCES {
            return Err(Exit::Endless);
        }
        self.memory.reach(&self.map, address, access).map_err(Exit::Trap)
    }

    fn instruction(&self, _: Address) -> Word {
        self.instruction
    }

    fn trap_afterwards(&mut self, trap: Trap) -> Outcome {
        self.pending_trap = Some(trap);
        Ok(())
    }

    fn enters_exec_mode(&self) -> bool {
        self.enters_exec_mode
    }
}
