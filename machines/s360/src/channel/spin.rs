//! Programs that wait by looping, with no wait state: on a branch to itself, or on a test of a flag.

use super::timer;
use crate::instruction::Executed;
use crate::isa::{self, Operation};
use crate::processor::Processor;

#[derive(Clone, Copy, Default)]
pub struct Spin {
    /// The loop that the processor was in when it was last looked at.
    last: Option<u32>,
    /// Whether it has been in that loop twice running, with nothing happening between.
    pub is_endless: bool,
}

impl Spin {
    pub fn look(&mut self, processor: &Processor) {
        let here = processor.psw().address;
        let found = [0, 4, 6].into_iter().filter_map(|back| here.checked_sub(back)).find(|&start| {
            closing_branch(processor, start).is_some_and(|branch| start == here || branch == here)
        });
        *self = Self { last: found, is_endless: found.is_some() && found == self.last };
    }
}

/// The address of the branch, if the processor is going round a loop from `start` that changes nothing.
fn closing_branch(processor: &Processor, start: u32) -> Option<u32> {
    let first = Executed::stored_at(processor, start);
    let reads_timer = first.address_offsets().any(|at| first.operand(processor, at) & !3 == timer::ADDRESS);
    let branch = match first.operation() {
        Operation::TM | Operation::CLI | Operation::CLC if !reads_timer => {
            Executed::stored_at(processor, start + isa::length_of(first.bytes[0]))
        }
        _ => first,
    };
    let is_taken =
        branch.r1() & (8 >> processor.psw().cc) != 0 && processor.last_branch() == Some(branch.address);
    (branch.operation() == Operation::BC && branch.operand(processor, 2) == start && is_taken)
        .then_some(branch.address)
}
