//! The processor's flags, which are the left half of a PC word.

pub type Flags = u32;

pub const OVERFLOW: Flags = 0o400000;
pub const CARRY_0: Flags = 0o200000;
pub const CARRY_1: Flags = 0o100000;
pub const FLOATING_OVERFLOW: Flags = 0o40000;
/// A byte instruction has incremented its pointer, but has not yet reached the byte.
pub const BYTE_INTERRUPT: Flags = 0o20000;
pub const USER: Flags = 0o10000;
pub const USER_IN_OUT: Flags = 0o4000;
pub const FLOATING_UNDERFLOW: Flags = 0o100;
pub const NO_DIVIDE: Flags = 0o40;

const NAMES: [(Flags, &str); 9] = [
    (OVERFLOW, "overflow"),
    (CARRY_0, "carry 0"),
    (CARRY_1, "carry 1"),
    (FLOATING_OVERFLOW, "floating overflow"),
    (BYTE_INTERRUPT, "byte interrupt"),
    (USER, "user"),
    (USER_IN_OUT, "user in-out"),
    (FLOATING_UNDERFLOW, "floating underflow"),
    (NO_DIVIDE, "no divide"),
];

/// Every flag that a KA10 has.
pub const ALL: Flags = 0o774140;

#[inline(always)]
pub(crate) const fn when(condition: bool, flags: Flags) -> Flags {
    if condition { flags } else { 0 }
}

/// The names of the flags that are set.
pub fn describe(flags: Flags) -> String {
    let set: Vec<&str> = NAMES.iter().filter(|(flag, _)| flags & flag != 0).map(|&(_, name)| name).collect();
    set.join(", ")
}
