//! The run loop: a quick inner loop over decoded instructions, and a careful step for all that it declines.

use std::ops::ControlFlow::{self, Break, Continue};

use corewalk_core::Tick;

use super::decode::{Decoded, DecodedTable};
use super::{ADDRESS_MASK, Access, Cause, Event, Exception, Model, Processor, Trap};
use crate::isa;

impl Processor {
    /// Executes at least one instruction, unless `until` is not ahead or the processor is waiting.
    ///
    /// It returns no later than at the tick `until`, before a marked instruction, after one that touches a
    /// watch or loads a PSW, after a return that leaves at most `deepest` calls, or with an event.
    pub fn run(&mut self, until: Tick, deepest: Option<usize>) -> Option<Event> {
        self.storage.touched.clear();
        self.return_depth = deepest.map_or(0, |deepest| deepest.saturating_add(1));
        if self.state.ticks >= until || self.state.psw.wait {
            return None;
        }
        // The inner loop declines a marked instruction, so the first is always taken with care.
        loop {
            let flow = match self.step() {
                Continue(()) if self.state.ticks < until => self.hurry(until),
                Continue(()) => Break(None),
                stopped => stopped,
            };
            if let Break(event) = flow {
                return event;
            }
        }
    }

    /// Executes one instruction from storage, whatever it needs.
    fn step(&mut self) -> ControlFlow<Option<Event>> {
        let address = self.state.psw.address;
        self.state.ticks += 1;
        let instruction = match self.fetch(address) {
            Ok(bytes) => self.decode(bytes),
            Err(exception) => {
                return Break(Some(Event { cause: Cause::Exception(exception), address, length: 0 }));
            }
        };
        match self.execute_apart(&instruction, address, false) {
            Ok(next) => {
                self.state.psw.address = next & ADDRESS_MASK;
                if self.storage.touched.is_empty() { Continue(()) } else { Break(None) }
            }
            Err(trap) => Break(self.event_for(trap, address, instruction.length.into())),
        }
    }

    /// Runs decoded instructions, and goes on only if the next instruction needs a careful step.
    fn hurry(&mut self, until: Tick) -> ControlFlow<Option<Event>> {
        if self.storage.guards_fetches() {
            return if self.marks.contains(&self.state.psw.address) { Break(None) } else { Continue(()) };
        }
        loop {
            let table = self.storage.lend_decoded();
            let stop = self.inner_loop(&table, until);
            self.storage.return_decoded(table);
            let address = self.state.psw.address;
            match stop {
                None => return Break(None),
                Some((Trap::Retry, _)) => return Continue(()),
                Some((Trap::Undecoded, _)) if self.marks.contains(&address) => return Break(None),
                Some((Trap::Undecoded, _)) => {
                    let instruction = self.fetch(address).map(|bytes| self.decode(bytes));
                    if !instruction.is_ok_and(|instruction| self.storage.keep_decoded(address, instruction)) {
                        return Continue(());
                    }
                }
                Some((trap, length)) => {
                    self.state.ticks += 1;
                    return Break(self.event_for(trap, address, length));
                }
            }
        }
    }

    /// Gives the trap that ended it early, with the length of the instruction, which is not yet counted.
    #[inline(never)]
    fn inner_loop(&mut self, table: &DecodedTable, until: Tick) -> Option<(Trap, u32)> {
        let mut address = self.state.psw.address;
        let mut remaining = until - self.state.ticks;
        let stop = loop {
            let Some(instruction) = table.get(address) else { break Some((Trap::Undecoded, 0)) };
            match self.execute(instruction, address, false) {
                Ok(next) => address = next,
                Err(trap) => break Some((trap, instruction.length.into())),
            }
            remaining -= 1;
            if remaining == 0 {
                break None;
            }
        };
        if !matches!(stop, Some((Trap::Pause, _))) {
            self.state.psw.address = address & ADDRESS_MASK;
        }
        self.state.ticks = until - remaining;
        stop
    }

    fn event_for(&mut self, trap: Trap, address: u32, length: u32) -> Option<Event> {
        let cause = match trap {
            Trap::Exception(exception) => Cause::Exception(exception),
            Trap::SupervisorCall(number) => Cause::SupervisorCall(number),
            Trap::Pause | Trap::Retry | Trap::Undecoded => return None,
        };
        self.state.psw.address = (address + length) & ADDRESS_MASK;
        Some(Event { cause, address, length })
    }

    #[inline]
    pub(super) fn decode(&self, bytes: [u8; 6]) -> Decoded {
        Decoded::new(bytes, self.model == Model::Lenient)
    }

    /// The instruction at `address`. Bytes beyond its length mean nothing.
    #[inline]
    pub(super) fn fetch(&mut self, address: u32) -> Result<[u8; 6], Exception> {
        match self.storage.plain(address, 6).and_then(|bytes| bytes.first_chunk()) {
            Some(&bytes) if address.is_multiple_of(2) => Ok(bytes),
            _ => self.fetch_with_care(address),
        }
    }

    #[cold]
    fn fetch_with_care(&mut self, address: u32) -> Result<[u8; 6], Exception> {
        super::exception_of(self.storage.require_alignment(address, 2))?;
        self.storage.check_access(Access { address, length: 2, is_store: false })?;
        let length = isa::length_of(self.storage.byte(address));
        self.storage.check_access(Access { address, length, is_store: false })?;
        Ok(std::array::from_fn(
            |at| if (at as u32) < length { self.storage.byte(address + at as u32) } else { 0 },
        ))
    }
}
