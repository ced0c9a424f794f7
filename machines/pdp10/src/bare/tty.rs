//! The console teletype as a device.

use corewalk_core::{Host, Tick};

use crate::Service;
use crate::teletype::{Polling, Teletype};
use crate::word::Word;

const INPUT_DONE: u32 = 0o40;
const OUTPUT_BUSY: u32 = 0o20;
const OUTPUT_DONE: u32 = 0o10;
/// Input Busy and the three above. In a CONO, the bit four places to the left of each clears it.
const FLAGS: u32 = 0o170;
const CHANNEL: u32 = 7;
/// How long a character takes to print.
const OUTPUT_TICKS: Tick = 100;
/// The least time between two keys, and between two looks at the host's console.
const INPUT_TICKS: Tick = 1000;
/// The Return key sends only this.
const LINE_END: &[u8] = b"\r";

#[derive(Clone, Debug, Default)]
pub struct Tty {
    teletype: Teletype,
    status: u32,
    received: u8,
    output_done_at: Option<Tick>,
    next_key_at: Tick,
    polling: Polling,
}

impl Tty {
    pub fn reset(&mut self) {
        (self.status, self.output_done_at) = (0, None);
    }

    pub fn deadline(&self) -> Tick {
        self.output_done_at.unwrap_or(Tick::MAX)
    }

    /// The channel on which it wants an interrupt, or 0.
    pub fn request(&self) -> u32 {
        if self.status & (INPUT_DONE | OUTPUT_DONE) != 0 { self.status & CHANNEL } else { 0 }
    }

    /// Whether it is set to interrupt for a key that will never come, and has nothing else to do.
    pub fn awaits_ended_input(&self) -> bool {
        self.status & CHANNEL != 0 && self.output_done_at.is_none() && self.teletype.has_input_ended()
    }

    pub fn attend(&mut self, tick: Tick, may_interrupt: bool, host: &mut dyn Host) {
        if self.output_done_at.take_if(|due| *due <= tick).is_some() {
            self.status = self.status & !OUTPUT_BUSY | OUTPUT_DONE;
        }
        if may_interrupt && self.status & CHANNEL != 0 {
            self.receive(tick, host);
        }
    }

    fn receive(&mut self, tick: Tick, host: &mut dyn Host) {
        if self.status & INPUT_DONE == 0 && tick >= self.next_key_at {
            self.next_key_at = tick + INPUT_TICKS;
            self.teletype.poll_input(LINE_END, host);
            if let Some(character) = self.teletype.next_character() {
                self.received = character;
                self.status |= INPUT_DONE;
            }
        }
    }

    /// CONI. A program that does nothing else is made to wait for a key.
    pub fn conditions(&mut self, tick: Tick, host: &mut dyn Host) -> Result<u32, Service> {
        if self.polling.is_waiting(tick) {
            self.teletype.await_input(LINE_END, host)?;
        }
        self.receive(tick, host);
        self.polling.note(tick, self.status & (INPUT_DONE | OUTPUT_BUSY) != 0);
        Ok(self.status)
    }

    /// CONO
    pub fn command(&mut self, bits: u32) {
        self.status = (self.status & !(bits >> 4) | bits) & FLAGS | bits & CHANNEL;
    }

    pub fn data_in(&mut self, tick: Tick) -> Word {
        self.status &= !INPUT_DONE;
        self.next_key_at = tick + INPUT_TICKS;
        self.received.into()
    }

    pub fn data_out(&mut self, word: Word, tick: Tick, host: &mut dyn Host) {
        self.teletype.print([word as u8], host);
        self.status = self.status & !OUTPUT_DONE | OUTPUT_BUSY;
        self.output_done_at = Some(tick + OUTPUT_TICKS);
    }
}
