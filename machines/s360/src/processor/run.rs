//! The run loop, which alternates the inner loop with a careful step for whatever that declines.

use std::ops::ControlFlow::{self, Break, Continue};

use corewalk_core::Tick;

use super::decode::Decoded;
use super::execute::Manner;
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
        match self.execute_any(&instruction, address, Manner::Thorough) {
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
            let cache = self.storage.lend_decoded();
            let stop = self.inner_loop(cache.table(), until);
            self.storage.return_decoded(cache);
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

    fn event_for(&mut self, trap: Trap, address: u32, length: u32) -> Option<Event> {
        let cause = match trap {
            Trap::Exception(exception) => Cause::Exception(exception),
            Trap::SupervisorCall(number) => Cause::SupervisorCall(number),
            Trap::InputOutput => Cause::InputOutput,
            Trap::Pause | Trap::Retry | Trap::Awkward | Trap::Undecoded => return None,
        };
        self.state.psw.address = (address + length) & ADDRESS_MASK;
        Some(Event { cause, address, length })
    }

    #[inline(always)]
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
