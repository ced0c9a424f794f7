//! The units as the debugger shows them.

use super::Channels;
use super::ccw::*;
use super::unit::{Activity, Unit};
use crate::processor::Processor;

/// How many commands that have not been fetched yet are shown.
const COMING_COMMANDS: usize = 6;

const STATUS_NAMES: [(u16, &str); 10] = [
    (ATTENTION, "attention"),
    (BUSY, "busy"),
    (CHANNEL_END, "channel end"),
    (DEVICE_END, "device end"),
    (UNIT_CHECK, "unit check"),
    (UNIT_EXCEPTION, "unit exception"),
    (PROGRAM_CONTROLLED, "PCI"),
    (INCORRECT_LENGTH, "incorrect length"),
    (PROGRAM_CHECK, "program check"),
    (PROTECTION_CHECK, "protection check"),
];
const FLAG_NAMES: [(u8, &str); 5] = [
    (CHAIN_DATA, " CD"),
    (CHAIN_COMMAND, " CC"),
    (SUPPRESS_LENGTH, " SLI"),
    (SKIP, " SKIP"),
    (INTERRUPT, " PCI"),
];

pub fn status_names(status: u16) -> String {
    Vec::from_iter(STATUS_NAMES.iter().filter(|(bit, _)| status & bit != 0).map(|(_, name)| *name)).join(", ")
}

impl Channels {
    pub fn view(&self, processor: &Processor) -> Vec<corewalk_core::Device> {
        let device = |unit: &Unit| corewalk_core::Device {
            summary: format!("{:03X} {}", unit.address, unit.device.summary(&state(unit))),
            details: program(unit, processor).chain(unit.device.paper()).collect(),
        };
        self.units.iter().map(device).collect()
    }
}

fn state(unit: &Unit) -> String {
    match unit.activity {
        Activity::Working(..) if unit.awaits_line() => "waiting for a line".into(),
        Activity::Working(..) | Activity::Moving(..) => "busy".into(),
        Activity::Ended(csw) => format!("pending {}", status_names(csw.status)),
        Activity::Idle if unit.wants_attention => "pending attention".into(),
        Activity::Idle if unit.sense != 0 => format!("idle, sense {:02X}", unit.sense),
        Activity::Idle => "idle".into(),
    }
}

/// The commands that have been fetched, with a mark on one that is under way, and then those chained to it.
fn program<'a>(unit: &'a Unit, processor: &'a Processor) -> impl Iterator<Item = String> + 'a {
    let current = unit.trail.back().copied().filter(|_| unit.due().is_some());
    let next = move |ccw: &Ccw| match Class::of(ccw.command) {
        Class::Transfer => Ccw::stored_at(processor, ccw.address),
        _ => Ccw::stored_at(processor, ccw.at + 8).filter(|_| ccw.has(CHAIN_COMMAND | CHAIN_DATA)),
    };
    let coming = std::iter::successors(current, next).skip(1).take(COMING_COMMANDS);
    unit.trail.iter().copied().chain(coming).zip(1..).map(move |(ccw, number)| {
        let mark = if current.is_some() && number == unit.trail.len() { "=>" } else { "  " };
        let flags: String =
            FLAG_NAMES.iter().filter(|(bit, _)| ccw.has(*bit)).map(|(_, name)| *name).collect();
        let (Ccw { at, command, address, count, .. }, name) = (ccw, unit.device.command_name(ccw.command));
        format!("{mark} {at:06X}  {command:02X} {name:16} {address:06X},{count}{flags}")
    })
}
