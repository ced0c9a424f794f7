//! The inner loop, as threaded code.
//!
//! Each operation has a handler of its own, which ends by calling the handler of the next instruction.
//! The optimiser makes those calls jumps, so an instruction costs one branch, which the host predicts
//! well. Nothing relies on that: a chain of calls is short enough for any stack.

use corewalk_core::Tick;

use super::decode::{Decoded, DecodedTable};
use super::execute::Manner;
use super::{ADDRESS_MASK, Processor, Trap};
use crate::isa::{Operation, per_operation};

/// The most instructions in one chain. Unoptimised handlers have large frames.
const CHAIN: Tick = if cfg!(debug_assertions) { 32 } else { 512 };

/// Takes the table, the instruction, its address, and how many instructions the chain may still execute.
type Handler = fn(&mut Processor, DecodedTable<'_>, &Decoded, u32, u32);

static HANDLERS: [Handler; Operation::ALL.len()] = per_operation!(handle);

/// Where and why a chain ended.
#[derive(Clone, Copy, Default)]
pub(super) struct Halt {
    address: u32,
    fuel: u32,
    /// With the length of the instruction, which is not counted.
    trap: Option<(Trap, u32)>,
}

impl Processor {
    /// Runs up to the tick `until`, or else gives the trap that came first and its instruction's length.
    pub(super) fn inner_loop(&mut self, table: DecodedTable<'_>, until: Tick) -> Option<(Trap, u32)> {
        while self.state.ticks < until {
            let fuel = (until - self.state.ticks).min(CHAIN) as u32;
            dispatch(self, table, self.state.psw.address, fuel);
            let Halt { address, fuel: left, trap } = self.halt;
            self.state.ticks += Tick::from(fuel - left);
            if !matches!(trap, Some((Trap::Pause, _))) {
                self.state.psw.address = address & ADDRESS_MASK;
            }
            if trap.is_some() {
                return trap;
            }
        }
        None
    }
}

#[inline(always)]
fn dispatch(processor: &mut Processor, table: DecodedTable<'_>, address: u32, fuel: u32) {
    if fuel == 0 {
        return run_dry(processor, address, fuel);
    }
    match table.get(address) {
        Some(op) => HANDLERS[op.operation as usize](processor, table, op, address, fuel),
        None => run_dry(processor, address, fuel),
    }
}

/// Ends a chain that has no fuel left, or no instruction.
#[cold]
#[inline(never)]
fn run_dry(processor: &mut Processor, address: u32, fuel: u32) {
    processor.halt = Halt { address, fuel, trap: (fuel > 0).then_some((Trap::Undecoded, 0)) };
}

/// Calls nothing for an awkward operand, so that most handlers need no stack frame.
fn handle<const OPERATION: usize>(
    processor: &mut Processor,
    table: DecodedTable<'_>,
    op: &Decoded,
    address: u32,
    fuel: u32,
) {
    match processor.execute(const { Operation::ALL[OPERATION] }, op, address, Manner::Quick) {
        Ok(next) => dispatch(processor, table, next, fuel - 1),
        Err(Trap::Awkward) => handle_awkward(processor, table, op, address, fuel),
        Err(trap) => halt(processor, trap, op, address, fuel),
    }
}

#[cold]
#[inline(never)]
fn handle_awkward(processor: &mut Processor, table: DecodedTable<'_>, op: &Decoded, address: u32, fuel: u32) {
    match processor.execute_any(op, address, Manner::Thorough) {
        Ok(next) => dispatch(processor, table, next, fuel - 1),
        Err(trap) => halt(processor, trap, op, address, fuel),
    }
}

#[cold]
#[inline(never)]
fn halt(processor: &mut Processor, trap: Trap, op: &Decoded, address: u32, fuel: u32) {
    processor.halt = Halt { address, fuel, trap: Some((trap, op.length.into())) };
}
