//! The 1052 console typewriter, on the host's console.

use std::rc::Rc;

use corewalk_core::{Host, Stream};

use super::{LONGEST_RECORD, NO_OPERATION};
use crate::ebcdic;

const WRITE: u8 = 0x01;
const WRITE_AND_RETURN: u8 = 0x09;
const READ: u8 = 0x0A;
const ALARM: u8 = 0x0B;
/// Diagnostics add this to a command, and it changes nothing here.
const TEST_MODE: u8 = 0x80;
const NEW_LINE: u8 = 0x15;

#[derive(Clone, Default)]
pub struct Console {
    /// A line that has been typed and not yet read.
    held: Option<Rc<[u8]>>,
}

impl Console {
    pub fn command_name(command: u8) -> Option<&'static str> {
        Some(match command & !TEST_MODE {
            WRITE => "write",
            WRITE_AND_RETURN => "write and return",
            READ => "read",
            ALARM => "alarm",
            NO_OPERATION => "no operation",
            _ => return None,
        })
    }

    pub fn needs_line_for(&self, command: u8) -> bool {
        command & !TEST_MODE == READ && self.held.is_none()
    }

    pub fn hold(&mut self, line: &str) {
        self.held = Some(ebcdic::keyed(line).into_iter().take(LONGEST_RECORD).collect());
    }

    pub fn perform(&mut self, command: u8, data: &[u8], host: &mut dyn Host) -> Vec<u8> {
        let text = Vec::from_iter(data.split(|&code| code == NEW_LINE).map(ebcdic::printed)).join("\n");
        match command & !TEST_MODE {
            READ => return self.held.take().unwrap_or_default().to_vec(),
            WRITE => host.write(Stream::Output, text.as_bytes()),
            WRITE_AND_RETURN => {
                host.write(Stream::Output, format!("{}\n", text.trim_end_matches(' ')).as_bytes())
            }
            _ => {}
        }
        Vec::new()
    }
}
