//! The quick loop, as threaded code: each opcode has its own function, which ends by calling the next.
//!
//! The opcode is a constant in its function, so every test of its bits is made at compile time. The compiler
//! turns the closing call into a jump, and a chain is kept short so that nothing depends on that.

use super::{Cycle, Exit, Outcome, QuickBus};
use crate::processor::State;
use crate::processor::decoded::{self, Decoded, FROM_THE_WORD};
use crate::processor::memory::{Memory, WORDS};
use crate::word::{self, Address, LAST_ADDRESS, Word, right};

const LONGEST_CHAIN: u64 = 256;
/// An indexed one may be a return, and looking into that would slow the plain one.
const JRST: u32 = 0o254;

type Words = [Word; WORDS];
type Permits = [u8; WORDS];
type Code = [Decoded; WORDS];
/// Where a chain stopped, and how many of its ticks were left.
type Rest = (Address, u32);
/// The arguments are apart so that they stay in registers. The last two are the PC and the ticks left.
type Handler = fn(&mut Words, &Permits, &Code, &mut State, Address, u32) -> Rest;

macro_rules! handlers {
    ($($row:literal)+) => { handlers!(@each $($row [0 1 2 3 4 5 6 7])+) };
    (@each $($row:literal [$($column:literal)+])+) => { [$($(handler::<{ $row * 8 + $column }>,)+)+] };
}

static HANDLERS: [Handler; 512] = handlers!(
    0o00 0o00 0o00 0o00 0o00 0o00 0o00 0o00 0o00 0o00 0o00 0o13 0o14 0o15 0o16 0o17
    0o20 0o21 0o22 0o23 0o24 0o25 0o26 0o27 0o30 0o31 0o32 0o33 0o34 0o35 0o36 0o37
    0o40 0o41 0o42 0o43 0o44 0o45 0o46 0o47 0o50 0o51 0o52 0o53 0o54 0o55 0o56 0o57
    0o60 0o61 0o62 0o63 0o64 0o65 0o66 0o67 0o00 0o00 0o00 0o00 0o00 0o00 0o00 0o00
);

/// Runs until the tick is `until`, the calls are too shallow, or an instruction needs care.
pub(in crate::processor) fn run(memory: &mut Memory, state: &mut State, until: u64) {
    loop {
        let ticks = (until - state.tick).min(LONGEST_CHAIN) as u32;
        let (pc, left) = next(&mut memory.words, &memory.permits, &memory.decoded, state, state.pc, ticks);
        state.pc = pc;
        state.tick += u64::from(ticks - left);
        if left > 0 || state.tick == until || state.is_too_shallow() {
            return;
        }
    }
}

#[inline(always)]
fn next(
    words: &mut Words,
    permits: &Permits,
    code: &Code,
    state: &mut State,
    pc: Address,
    left: u32,
) -> Rest {
    let pc = pc & LAST_ADDRESS;
    if left == 0 {
        std::hint::cold_path();
        return (pc, 0);
    }
    let opcode = decoded::opcode(&code[pc as usize]) as usize;
    HANDLERS[opcode](words, permits, code, state, pc, left)
}

/// Row 0 stands in for all the opcodes that always need care.
fn handler<const OPCODE: u32>(
    words: &mut Words,
    permits: &Permits,
    code: &Code,
    state: &mut State,
    pc: Address,
    left: u32,
) -> Rest {
    let pc = pc & LAST_ADDRESS;
    let fields = &code[pc as usize];
    let (mut e, index) = (decoded::address(fields), decoded::index(fields));
    if index != 0 {
        std::hint::cold_path();
        if index == FROM_THE_WORD || OPCODE == JRST {
            return from_the_word(words, permits, code, state, pc, left);
        }
        e = right(words[index] + Word::from(e));
    }
    let mut cycle = Cycle::at(pc, QuickBus::new(words, permits, 0), state);
    let (outcome, after) = (cycle.perform(OPCODE, decoded::ac(fields), e), cycle.pc);
    match outcome {
        Ok(()) => next(words, permits, code, state, after, left - 1),
        _ => stop(outcome, pc, after, left),
    }
}

#[inline(never)]
fn from_the_word(
    words: &mut Words,
    permits: &Permits,
    code: &Code,
    state: &mut State,
    pc: Address,
    left: u32,
) -> Rest {
    let instruction = words[(pc & LAST_ADDRESS) as usize];
    let mut cycle = Cycle::at(pc, QuickBus::new(words, permits, instruction), state);
    let outcome = match cycle.effective_address(instruction) {
        Ok(e) => cycle.perform(word::opcode(instruction), word::ac_field(instruction), e),
        Err(exit) => Err(exit),
    };
    let after = cycle.pc;
    match outcome {
        Ok(()) => next(words, permits, code, state, after, left - 1),
        _ => stop(outcome, pc, after, left),
    }
}

#[inline(always)]
fn stop(outcome: Outcome, pc: Address, after: Address, left: u32) -> Rest {
    std::hint::cold_path();
    if outcome == Err(Exit::Returned) { (after & LAST_ADDRESS, left - 1) } else { (pc, left) }
}
