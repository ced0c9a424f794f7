//! The console as a PDP-10 program sees it: 7-bit characters, with CR LF at the end of a line.

use std::collections::VecDeque;

use corewalk_core::{ConsoleInput, Host, Stream, Tick};

use crate::Service;

const RUBOUT: u8 = 0o177;

#[derive(Clone, Debug, Default)]
pub struct Teletype {
    typed: VecDeque<u8>,
    has_input_ended: bool,
    /// A carriage return is held back, since the host's newline includes one.
    has_returned: bool,
}

impl Teletype {
    /// Prints all but the nulls and rubouts that programs send as padding.
    pub fn print(&mut self, characters: impl IntoIterator<Item = u8>, host: &mut dyn Host) {
        let mut bytes = Vec::new();
        for character in characters.into_iter().map(|character| character & 0o177) {
            match character {
                0 | RUBOUT => {}
                b'\r' => self.has_returned = true,
                _ if std::mem::take(&mut self.has_returned) && character != b'\n' => {
                    bytes.extend([b'\r', character])
                }
                _ => bytes.push(character),
            }
        }
        if !bytes.is_empty() {
            host.write(Stream::Output, &bytes);
        }
    }

    /// Makes sure that a character has been typed. The error is what becomes of a program that needs one.
    pub fn await_input(&mut self, line_end: &[u8], host: &mut dyn Host) -> Result<(), Service> {
        while self.typed.is_empty() {
            match if self.has_input_ended { ConsoleInput::End } else { host.read_console() } {
                ConsoleInput::Line(line) => self.accept(&line, line_end),
                ConsoleInput::End => return Err(Service::Exit(0)),
                ConsoleInput::NotYet => return Err(Service::Wait),
            }
        }
        Ok(())
    }

    /// Whether a character has been typed.
    pub fn poll_input(&mut self, line_end: &[u8], host: &mut dyn Host) -> bool {
        if self.typed.is_empty() && !self.has_input_ended {
            match host.poll_console() {
                ConsoleInput::Line(line) => self.accept(&line, line_end),
                ConsoleInput::End => self.has_input_ended = true,
                ConsoleInput::NotYet => {}
            }
        }
        self.has_input()
    }

    pub fn has_input(&self) -> bool {
        !self.typed.is_empty()
    }

    pub fn has_input_ended(&self) -> bool {
        self.has_input_ended && self.typed.is_empty()
    }

    pub fn next_character(&mut self) -> Option<u8> {
        self.typed.pop_front()
    }

    pub fn discard_input(&mut self) {
        self.typed.clear();
    }

    pub fn bytes_held(&self) -> usize {
        self.typed.len()
    }

    /// A character that ASCII lacks becomes `?`.
    fn accept(&mut self, line: &[u8], line_end: &[u8]) {
        for character in String::from_utf8_lossy(line).replace("\r\n", "\n").chars() {
            match character {
                '\n' => self.typed.extend(line_end),
                _ => self.typed.push_back(if character.is_ascii() { character as u8 } else { b'?' }),
            }
        }
    }
}

/// Notices a program that does nothing but ask whether a character has been typed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Polling {
    last: Tick,
    streak: u32,
}

impl Polling {
    /// The most instructions in a loop that only waits.
    const LOOP_TICKS: u64 = 6;
    const PATIENCE: u32 = 1000;

    /// Whether the program is waiting, given that it asks again at this tick.
    pub fn is_waiting(&self, tick: Tick) -> bool {
        self.streak >= Self::PATIENCE && tick - self.last <= Self::LOOP_TICKS
    }

    /// Notes a question and whether the answer was yes.
    pub fn note(&mut self, tick: Tick, has_input: bool) {
        let goes_on = !has_input && tick - self.last <= Self::LOOP_TICKS;
        *self = Self { last: tick, streak: if goes_on { self.streak + 1 } else { 0 } };
    }
}
