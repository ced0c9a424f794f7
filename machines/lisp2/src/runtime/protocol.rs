//! The supervisor calls. Recorded sessions depend on their numbers and meanings.

/// What the host does for the program. `supervisor.bal` gives the registers of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    Next,
    Write,
    Text,
    Symbol,
    Character,
    Read,
    ReadCharacter,
    AtEnd,
}

impl Service {
    pub fn numbered(number: u8) -> Option<Self> {
        use Service::*;
        [Next, Write, Text, Symbol, Character, Read, ReadCharacter, AtEnd]
            .get(usize::from(number).checked_sub(1)?)
            .copied()
    }
}

/// How a service ended, as its condition code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Done = 0,
    /// Collect until the bytes in register 0 are free, and call again.
    NeedsRoom = 1,
    /// Call again. Each line of input takes a tick of its own.
    Again = 2,
}

/// The styles of [`Service::Write`].
pub mod style {
    pub const TEXT: u32 = 1;
    pub const LINE: u32 = 2;
    /// As a line, but a fresh one.
    pub const VALUE: u32 = 3;
}

/// A call that ends in an error. The offending value is in register 2 unless this says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    /// With a string in register 3 that says what is wrong.
    Complaint = 16,
    Raised,
    NotNode,
    NotNumber,
    Negative,
    SignBit,
    /// In floating register 0.
    OutOfRange,
    NotFunction,
    /// Register 4 has the count, and register 3 what was wanted: at least that if register 5 is not 0.
    ArgumentCount,
    NoTry,
    StackFull,
    HeapFull,
    /// The instruction's note names the type.
    WrongType,
    NoArm,
    NilTuple,
    /// Register 4 has the array.
    Rank,
    /// Register 4 has the array, and register 5 the subscript less its lower bound. The dimension, from 1,
    /// is added to this number, except for an array with one subscript, whose rank may be what is wrong.
    Subscript,
}

impl Trap {
    /// The trap, and how far `number` is beyond its own.
    pub fn numbered(number: u8) -> Option<(Self, u8)> {
        use Trap::*;
        #[rustfmt::skip]
        let all = [
            Complaint, Raised, NotNode, NotNumber, Negative, SignBit, OutOfRange, NotFunction, ArgumentCount,
            NoTry, StackFull, HeapFull, WrongType, NoArm, NilTuple, Rank, Subscript,
        ];
        all.into_iter().rev().find_map(|trap| Some((trap, number.checked_sub(trap as u8)?)))
    }
}
