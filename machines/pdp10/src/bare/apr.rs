//! The arithmetic processor as a device: its error conditions and its clock.

use crate::Service;
use crate::conditions::{
    self, CLOCK, FLOATING_OVERFLOW, MEMORY_PROTECTION, NONEXISTENT_MEMORY, OVERFLOW, PUSHDOWN_OVERFLOW,
};
use crate::processor::{Processor, Trap, flags};

pub const RESET_IN_OUT: u32 = 0o200000;
const CLEAR_PUSHDOWN_OVERFLOW: u32 = 0o400000;
const USER_IN_OUT: u32 = 0o100000;
const CHANNEL: u32 = 7;
/// These can be enabled. The bit to the left of each enables it, and in a CONO the next disables it.
const OPTIONAL: u32 = CLOCK | FLOATING_OVERFLOW | OVERFLOW;

#[derive(Clone, Debug, Default)]
pub struct Apr {
    /// The conditions that are not among the processor's flags.
    raised: u32,
    enabled: u32,
    channel: u32,
}

impl Apr {
    pub fn tick_clock(&mut self, has_ticked: bool) {
        self.raised |= flags::when(has_ticked, CLOCK);
    }

    pub fn has_clock_enabled(&self) -> bool {
        self.enabled & CLOCK != 0
    }

    pub fn note(&mut self, trap: Trap, are_interrupts_on: bool) -> Service {
        self.raised |= conditions::raised_by(trap);
        if are_interrupts_on && self.channel != 0 {
            Service::Handled(conditions::describe(trap))
        } else {
            Service::Done
        }
    }

    fn all_raised(&self, processor: &Processor) -> u32 {
        self.raised | conditions::in_flags(processor.flags())
    }

    /// The channel on which it wants an interrupt, or 0.
    pub fn request(&self, processor: &Processor) -> u32 {
        if self.all_raised(processor) & (self.enabled | !OPTIONAL) != 0 { self.channel } else { 0 }
    }

    /// CONI
    pub fn conditions(&self, processor: &Processor) -> u32 {
        let user_in_out = flags::when(processor.flags() & flags::USER_IN_OUT != 0, USER_IN_OUT);
        self.all_raised(processor) | user_in_out | self.enabled << 1 | self.channel
    }

    /// CONO
    pub fn command(&mut self, bits: u32, processor: &mut Processor) {
        self.channel = bits & CHANNEL;
        self.enabled = (self.enabled | bits >> 1) & !(bits >> 2) & OPTIONAL;
        self.raised &= !(bits & (MEMORY_PROTECTION | NONEXISTENT_MEMORY | CLOCK));
        self.raised &= !flags::when(bits & CLEAR_PUSHDOWN_OVERFLOW != 0, PUSHDOWN_OVERFLOW);
        processor.set_flags(processor.flags() & !conditions::to_flags(bits));
        processor.trap_flags(conditions::to_flags(self.enabled));
    }
}
