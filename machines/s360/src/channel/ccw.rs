//! Channel command words and status words, and the moving of data that they direct.

use crate::processor::{ADDRESS_MASK, Processor};

const STATUS_WORD: u32 = 0x40;

/// The flags of a command word.
pub const CHAIN_DATA: u8 = 0x80;
pub const CHAIN_COMMAND: u8 = 0x40;
pub const SUPPRESS_LENGTH: u8 = 0x20;
pub const SKIP: u8 = 0x10;
pub const INTERRUPT: u8 = 0x08;
const MUST_BE_ZERO: u8 = 0x07;

/// The status of a unit, and then of its channel.
pub const ATTENTION: u16 = 0x8000;
pub const BUSY: u16 = 0x1000;
pub const CHANNEL_END: u16 = 0x0800;
pub const DEVICE_END: u16 = 0x0400;
pub const UNIT_CHECK: u16 = 0x0200;
pub const UNIT_EXCEPTION: u16 = 0x0100;
pub const PROGRAM_CONTROLLED: u16 = 0x0080;
pub const INCORRECT_LENGTH: u16 = 0x0040;
pub const PROGRAM_CHECK: u16 = 0x0020;
pub const PROTECTION_CHECK: u16 = 0x0010;

/// What the low bits of a command code make it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Invalid,
    Write,
    Read,
    Control,
    Sense,
    Transfer,
    ReadBackward,
}

impl Class {
    pub fn of(command: u8) -> Self {
        match (command & 3, command & 15) {
            (1, _) => Self::Write,
            (2, _) => Self::Read,
            (3, _) => Self::Control,
            (_, 4) => Self::Sense,
            (_, 8) => Self::Transfer,
            (_, 12) => Self::ReadBackward,
            _ => Self::Invalid,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Ccw {
    /// Where the word itself is.
    pub at: u32,
    pub command: u8,
    pub address: u32,
    pub flags: u8,
    pub count: u16,
}

impl Ccw {
    pub fn stored_at(processor: &Processor, at: u32) -> Option<Self> {
        let &[command, high, middle, low, flags, _, count @ ..] = processor.peek(at, 8).first_chunk::<8>()?;
        let (address, count) = (u32::from_be_bytes([0, high, middle, low]), u16::from_be_bytes(count));
        at.is_multiple_of(8).then_some(Self { at, command, address, flags, count })
    }

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

#[derive(Clone, Copy, Default)]
pub struct Csw {
    pub key: u8,
    /// Just after the last command word that was used.
    pub address: u32,
    pub status: u16,
    pub count: u16,
}

impl Csw {
    pub fn store(self, processor: &mut Processor) {
        let first = u32::from(self.key) << 28 | self.address & ADDRESS_MASK;
        let second = u32::from(self.status) << 16 | u32::from(self.count);
        processor.deposit(STATUS_WORD, &[first.to_be_bytes(), second.to_be_bytes()].concat());
    }

    /// SIO and HIO store nothing else.
    pub fn store_status(status: u16, processor: &mut Processor) {
        processor.deposit(STATUS_WORD + 4, &status.to_be_bytes());
    }
}

/// A channel program on its way. An error is the channel's status.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub key: u8,
    /// Its address and count move as data does.
    pub ccw: Ccw,
    /// Whether a word has asked for an interruption that has not been taken.
    pub wants_interruption: bool,
}

impl Cursor {
    /// Takes the word at `at`, or the one that it transfers to. In a chain of data the command stays.
    pub fn fetch(&mut self, processor: &Processor, at: u32, is_data: bool) -> Result<(), u16> {
        self.ccw.at = at;
        let mut ccw = Ccw::stored_at(processor, at).ok_or(PROGRAM_CHECK)?;
        if Class::of(ccw.command) == Class::Transfer {
            ccw = Ccw::stored_at(processor, ccw.address).ok_or(PROGRAM_CHECK)?;
        }
        self.ccw = Ccw { command: if is_data { self.ccw.command } else { ccw.command }, ..ccw };
        let class = Class::of(ccw.command);
        if class == Class::Transfer
            || (class == Class::Invalid && !is_data)
            || ccw.count == 0
            || ccw.has(MUST_BE_ZERO)
        {
            return Err(PROGRAM_CHECK);
        }
        self.wants_interruption |= ccw.has(INTERRUPT);
        Ok(())
    }

    pub fn status(self, status: u16) -> Csw {
        let status = status | if self.wants_interruption { PROGRAM_CONTROLLED } else { 0 };
        Csw { key: self.key, address: self.ccw.at + 8, status, count: self.ccw.count }
    }

    /// Counts a byte, and goes on to the next word of a chain of data once this one is used up.
    fn advance(&mut self, processor: &Processor) -> Result<(), u16> {
        let step = if Class::of(self.ccw.command) == Class::ReadBackward { ADDRESS_MASK } else { 1 };
        (self.ccw.address, self.ccw.count) = ((self.ccw.address + step) & ADDRESS_MASK, self.ccw.count - 1);
        if self.ccw.count == 0 && self.ccw.has(CHAIN_DATA) {
            self.fetch(processor, self.ccw.at + 8, true)?;
        }
        Ok(())
    }

    /// Adds up to `most` bytes to `data`, for a unit to write.
    pub fn gather(&mut self, processor: &Processor, most: usize, data: &mut Vec<u8>) -> Result<(), u16> {
        while data.len() < most && self.ccw.count > 0 {
            self.check_key(processor, false)?;
            data.extend(processor.peek(self.ccw.address, 1));
            self.advance(processor)?;
        }
        self.check_length(false)
    }

    /// Stores the bytes that a unit has read, in the order in which they came.
    pub fn scatter(&mut self, processor: &mut Processor, data: &[u8]) -> Result<(), u16> {
        for &byte in data {
            if self.ccw.count == 0 {
                return self.check_length(true);
            }
            if !self.ccw.has(SKIP) {
                self.check_key(processor, true)?;
                processor.deposit(self.ccw.address, &[byte]);
            }
            self.advance(processor)?;
        }
        self.check_length(false)
    }

    fn check_key(&self, processor: &Processor, is_store: bool) -> Result<(), u16> {
        match processor.is_locked(self.ccw.address, self.key, is_store) {
            None => Err(PROGRAM_CHECK),
            Some(true) => Err(PROTECTION_CHECK),
            Some(false) => Ok(()),
        }
    }

    fn check_length(&self, has_more: bool) -> Result<(), u16> {
        let is_suppressed = self.ccw.has(SUPPRESS_LENGTH) && !self.ccw.has(CHAIN_DATA);
        if (has_more || self.ccw.count > 0) && !is_suppressed { Err(INCORRECT_LENGTH) } else { Ok(()) }
    }
}
