//! What surrounds the processor: a monitor, or the devices of a bare machine.

use corewalk_core::{Host, Tick};

use crate::processor::{Processor, Trap};

/// What came of a trap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Service {
    Done,
    /// The trap was this fault, and the program has been sent to its own handler.
    Handled(String),
    /// The console has no input yet. Nothing has changed, and the instruction will be executed again.
    Wait,
    /// The program has ended with this status.
    Exit(i32),
    /// The program has ended for this reason. The machine adds the place.
    Fault(String),
}

/// A checkpoint holds a clone, so large parts should be shared.
pub trait System: Clone + 'static {
    /// Finishes an instruction that trapped. Its tick is counted afterwards, unless it must wait.
    fn serve(&mut self, trap: Trap, processor: &mut Processor, host: &mut dyn Host) -> Service;

    /// The tick at which [`attend`](Self::attend) is next due.
    fn deadline(&self) -> Tick {
        Tick::MAX
    }

    /// Does what is due between two instructions, and moves the deadline on. It cannot wait.
    fn attend(&mut self, _processor: &mut Processor, _host: &mut dyn Host) -> Service {
        Service::Done
    }

    /// About how many bytes a clone would keep alive that no earlier clone does.
    fn unshared_bytes(&self) -> usize {
        size_of::<Self>()
    }
}
