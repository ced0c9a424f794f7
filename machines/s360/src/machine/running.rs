//! One slice of a run: how far the processor may go, and what follows when it stops.

use corewalk_core::{Ending, Host, Pause, Step, Tick};
use corewalk_parsers::Diagnostic;

use super::{End, Mode, System360};
use crate::explain::{culprit, explain, locate};
use crate::processor::{Cause, Event, Interruption, Psw};
use crate::supervisor::{self, Stop};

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
        let event = if self.watched_registers.is_empty() {
            self.processor.run(until, deepest)
        } else {
            self.run_watching_registers(until, deepest)
        };
        match event {
            Some(event) if self.mode == Mode::Supervised => {
                match supervisor::serve(&mut self.processor, event, host) {
                    Err(Stop::AwaitsInput) => {
                        self.processor.postpone(event);
                        return Pause::Input;
                    }
                    Err(stop) => self.end = Some(self.end_for(stop, event)),
                    Ok(()) => {}
                }
            }
            Some(event) => self.interrupt(event),
            None => {}
        }
        if self.end.is_none() {
            self.end = self.natural_end();
        }
        Pause::Boundary
    }

    fn run_watching_registers(&mut self, until: Tick, deepest: Option<usize>) -> Option<Event> {
        let before: Vec<u64> =
            self.watched_registers.iter().map(|register| register.read(&self.processor)).collect();
        loop {
            let event = self.processor.run(self.processor.ticks() + 1, None);
            let processor = &self.processor;
            if event.is_some()
                || processor.ticks() >= until
                || processor.is_stopped()
                || deepest.is_some_and(|deepest| processor.calls().depth() <= deepest)
                || self
                    .watched_registers
                    .iter()
                    .zip(&before)
                    .any(|(register, &value)| register.read(processor) != value)
            {
                return event;
            }
        }
    }

    /// A return to the supervisor, or a wait.
    fn natural_end(&self) -> Option<End> {
        let Psw { address, wait, system_mask, .. } = self.processor.psw();
        let ending = if self.mode == Mode::Supervised && address == supervisor::RETURN_ADDRESS {
            Ending::Exit(supervisor::exit_status(&self.processor))
        } else if !wait {
            return None;
        } else if system_mask == 0 {
            Ending::Exit(0)
        } else {
            let message = "the processor waits for an interruption, and has no device that could cause one";
            Ending::Fault(
                Diagnostic::error(message)
                    .note("a wait with a system mask of 00 ends a program normally")
                    .into(),
            )
        };
        Some(End { ending, address })
    }

    fn end_for(&self, stop: Stop, event: Event) -> End {
        let address = culprit(&self.processor, &self.program, event);
        let located = |message: String| locate(Diagnostic::error(message), &self.program, address);
        let fault = match stop {
            Stop::Exit | Stop::AwaitsInput => {
                return End { ending: Ending::Exit(supervisor::exit_status(&self.processor)), address };
            }
            Stop::Check(exception) => explain(&self.processor, &self.program, event, exception),
            Stop::Abend(code) => located(match code >> 12 & 0xFFF {
                0 => format!("U{:04}: the program asked for an abnormal end", code & 0xFFF),
                system => format!("S{system:03X}: the program asked for an abnormal end"),
            }),
            Stop::UnknownCall(number) => {
                located(format!("SF{number:02X}: the supervisor has no service for SVC {number}"))
                    .note("it serves SVC 3 (exit), SVC 13 (abnormal end) and SVC 35 (WTO)")
            }
        };
        End { ending: Ending::Fault(fault.into()), address }
    }

    /// Swaps PSWs as the hardware does.
    fn interrupt(&mut self, event: Event) {
        if let Cause::Exception(exception) = event.cause {
            let explained = || explain(&self.processor, &self.program, event, exception);
            if self.mode == Mode::StandAlone && self.lacks_handler() {
                let fault = explained().note("the program new PSW, at 000068, leads to no instruction, so the machine would interrupt for ever");
                let address = culprit(&self.processor, &self.program, event);
                self.end = Some(End { ending: Ending::Fault(fault.into()), address });
            } else if self.catches_faults {
                self.handled_fault = Some(explained().into());
            }
        }
        self.processor.interrupt(event);
    }

    /// Whether a program interruption would at once lead to another, and so on without end.
    fn lacks_handler(&self) -> bool {
        let handler = self.processor.psw_at(Interruption::Program.new_psw());
        let is_instruction = |&opcode| crate::isa::by_opcode(opcode).is_some();
        !handler.wait
            && (handler.address % 2 == 1
                || !self.processor.peek(handler.address, 1).iter().any(is_instruction))
    }
}
