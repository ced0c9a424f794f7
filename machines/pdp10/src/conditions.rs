//! The processor's conditions, as `CONI APR,` reports them and APRENB enables them.

use crate::processor::flags::{self, Flags};
use crate::processor::{Access, Trap};

pub const PUSHDOWN_OVERFLOW: u32 = 0o200000;
pub const MEMORY_PROTECTION: u32 = 0o20000;
pub const NONEXISTENT_MEMORY: u32 = 0o10000;
pub const CLOCK: u32 = 0o1000;
pub const FLOATING_OVERFLOW: u32 = 0o100;
pub const OVERFLOW: u32 = 0o10;

/// The condition that a trap raises, besides those that are flags.
pub fn raised_by(trap: Trap) -> u32 {
    match trap {
        Trap::PushdownOverflow => PUSHDOWN_OVERFLOW,
        Trap::Protection(..) => MEMORY_PROTECTION,
        Trap::NonexistentMemory(_) => NONEXISTENT_MEMORY,
        _ => 0,
    }
}

pub fn in_flags(set: Flags) -> u32 {
    flags::when(set & flags::OVERFLOW != 0, OVERFLOW)
        | flags::when(set & flags::FLOATING_OVERFLOW != 0, FLOATING_OVERFLOW)
}

pub fn to_flags(conditions: u32) -> Flags {
    flags::when(conditions & OVERFLOW != 0, flags::OVERFLOW)
        | flags::when(conditions & FLOATING_OVERFLOW != 0, flags::FLOATING_OVERFLOW)
}

pub fn describe(trap: Trap) -> String {
    match trap {
        Trap::PushdownOverflow => "pushdown overflow".into(),
        Trap::Protection(address, access) => {
            let verb = match access {
                Access::Fetch => "executing",
                Access::Read => "reading",
                Access::Write => "writing",
            };
            format!("illegal memory reference, {verb} {address:06o},")
        }
        Trap::NonexistentMemory(address) => format!("nonexistent memory, address {address:06o},"),
        Trap::Overflow => "arithmetic overflow".into(),
        Trap::Instruction(_) | Trap::Halt | Trap::Dismiss => "illegal instruction".into(),
    }
}
