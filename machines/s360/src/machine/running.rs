//! One slice of a run: how far the processor may go.

use corewalk_core::{Host, Pause, Step, Tick};

use super::{System, System360};
use crate::processor::Event;
use crate::supervisor::Traced;

/// Even the slowest instructions get through a slice in some tens of milliseconds.
const SLICE: Tick = 1 << 17;

impl System360 {
    pub(super) fn run_slice(&mut self, until: Tick, step: Option<Step>, host: &mut dyn Host) -> Pause {
        if self.end.is_some() || until <= self.processor.ticks() {
            return Pause::Boundary;
        }
        self.handled_fault = None;
        // A step that is not inside a call to pass over may be satisfied after any instruction.
        let is_near = step.is_some_and(|step| self.processor.calls().depth() <= step.deepest);
        let until = until.min(self.processor.ticks().saturating_add(if is_near { 1 } else { SLICE }));
        let deepest = step.map(|step| step.deepest);
        match self.system {
            System::Supervised(_) => self.run_supervised(until, deepest, host),
            System::Bare { .. } => self.run_bare(until, deepest, host),
        }
    }

    /// As [`Processor::run`](crate::processor::Processor::run), and it also stops when a watched register changes.
    pub(super) fn run_processor(&mut self, until: Tick, deepest: Option<usize>) -> Option<Event> {
        if self.watched_registers.is_empty() && !self.supervisor().is_some_and(|it| it.is_assist()) {
            return self.processor.run(until, deepest);
        }
        let before: Vec<u64> =
            self.watched_registers.iter().map(|register| register.read(&self.processor)).collect();
        loop {
            let event = self.run_one();
            let processor = &self.processor;
            if event.is_some()
                || processor.ticks() >= until
                || processor.is_stopped()
                || deepest.is_some_and(|deepest| processor.calls().depth() <= deepest)
                || self.watched_registers.iter().zip(&before).any(|(register, &value)| register.read(processor) != value)
                // A channel may be waiting for a change of the system mask.
                || self.channels().is_some_and(|channels| channels.would_interrupt(processor))
            {
                return event;
            }
        }
    }

    /// Under ASSIST an instruction is traced, unless it has an event, which may yet be postponed.
    fn run_one(&mut self) -> Option<Event> {
        let instruction = Traced::next(&self.processor);
        let event = self.processor.run(self.processor.ticks() + 1, None);
        if let (System::Supervised(supervisor), None) = (&mut self.system, event) {
            supervisor.trace(instruction, &mut self.processor);
        }
        event
    }
}
