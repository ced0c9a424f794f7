//! The text of ASSIST's dumps.

use std::collections::VecDeque;
use std::ops::Range;

use super::Stop;
use crate::instruction::Executed;
use crate::processor::{Event, Processor, Psw};
use crate::{ebcdic, hex, isa};

const LINE_BYTES: u32 = 32;
const TRACE_NOTE: &str = "PSW BITS SHOWN ARE THOSE BEFORE CORRESPONDING INSTRUCTION DECODED ***";
const TRACE_COLUMNS: &str = "  IM LOCATION    INSTRUCTION :  IM = PSW BITS 32-39(ILC,CC,MASK) BEFORE INSTRUCTION EXECUTED AT PROGRAM LOCATION SHOWN";

/// An instruction, and the PSW before it.
#[derive(Clone, Copy)]
pub struct Traced {
    psw: Psw,
    bytes: [u8; 6],
}

impl Traced {
    /// The instruction that is about to run.
    pub fn next(processor: &Processor) -> Self {
        Self { psw: processor.psw(), bytes: Executed::stored_at(processor, processor.psw().address).bytes }
    }

    /// The instruction that has just caused an event, if it could be fetched.
    pub fn behind(processor: &Processor, event: Event) -> Option<Self> {
        let psw = Psw { address: event.address, ..processor.psw() };
        (event.length > 0).then(|| Self { psw, bytes: Executed::stored_at(processor, event.address).bytes })
    }

    pub fn length(&self) -> u32 {
        isa::length_of(self.bytes[0])
    }

    /// The address of the instruction after it.
    pub fn end(&self) -> u32 {
        self.psw.address + self.length()
    }

    fn line(&self) -> String {
        let halfwords: Vec<String> = self.bytes[..self.length() as usize].chunks(2).map(hex).collect();
        format!(
            "  {:02X}  {:06X}     {}",
            u64::from(self.psw).to_be_bytes()[4],
            self.psw.address,
            halfwords.join(" ")
        )
    }
}

/// With the second word of the PSW after an XDUMP, which has three halfwords.
pub fn heading(processor: &Processor, call: u32, subject: &str) -> String {
    let word = u64::from(Psw { length_code: 3, ..processor.psw() }) as u32;
    format!("\nBEGIN XSNAP - CALL {call:5} AT {word:08X} USER {subject}\n\n")
}

pub fn registers(processor: &Processor) -> String {
    let words = |numbers: Range<u8>| {
        Vec::from_iter(numbers.map(|it| format!("{:08X}", processor.general(it)))).join("    ")
    };
    format!(" REGS 0-7      {}\n REGS 8-15     {}\n", words(0..8), words(8..16))
}

/// Whole lines, of which repeated ones are only counted.
pub fn storage(processor: &Processor, bytes: Range<u32>) -> String {
    let mut text =
        format!("{:29}CORE ADDRESSES SPECIFIED-     {:06X} TO {:06X}\n", "", bytes.start, bytes.end);
    let addresses = bytes.start - bytes.start % LINE_BYTES..bytes.end.min(processor.storage().len() as u32);
    let addresses: Vec<u32> = addresses.step_by(LINE_BYTES as usize).collect();
    for same in addresses.chunk_by(|&a, &b| processor.peek(a, LINE_BYTES) == processor.peek(b, LINE_BYTES)) {
        let shown = if same.len() > 2 { &same[..1] } else { same };
        text.extend(shown.iter().map(|&address| storage_line(address, processor.peek(address, LINE_BYTES))));
        if let [_, second, .., last] = same {
            text += &format!("       LINES  {second:06X}-{last:06X}  SAME AS ABOVE\n");
        }
    }
    text
}

fn storage_line(address: u32, bytes: &[u8]) -> String {
    let halves = bytes.chunks(16).map(|half| Vec::from_iter(half.chunks(4).map(hex)).join(" "));
    let characters = ebcdic::dump(bytes).replace(|c| !matches!(c, ' ' | 'A'..='Z' | '0'..='9'), ".");
    format!("{address:06X}   {}   *{characters}*\n", Vec::from_iter(halves).join("    "))
}

/// The start of a completion dump, unless the program has not failed.
pub fn completion(processor: &Processor, stop: &Stop) -> Option<String> {
    let (interruption_code, code) = match *stop {
        Stop::AwaitsInput | Stop::Exit => return None,
        Stop::Check(exception) => (
            exception as u16,
            format!("SYSTEM = 0C{:X} {}", exception as u8, exception.name().to_uppercase()),
        ),
        Stop::Refused(code, _) => (0, format!("SYSTEM = {code:03X}")),
        Stop::Abend(code) if code >> 12 & 0xFFF == 0 => (0, format!("USER = {:04}", code & 0xFFF)),
        Stop::Abend(code) => (0, format!("SYSTEM = {:03X}", code >> 12 & 0xFFF)),
    };
    let psw = u64::from(Psw { interruption_code, ..processor.psw() });
    Some(format!(
        "\x0CASSIST COMPLETION DUMP\n\nPSW AT ABEND {:08X} {:08X}    COMPLETION CODE   {code}\n",
        psw >> 32,
        psw as u32
    ))
}

pub fn traces(instructions: &VecDeque<Traced>, branches: &VecDeque<Traced>) -> String {
    let lines = |trace: &VecDeque<Traced>| Vec::from_iter(trace.iter().map(Traced::line)).join("\n");
    format!(
        "\n** TRACE OF INSTRUCTIONS JUST BEFORE TERMINATION: {TRACE_NOTE}\n\n{TRACE_COLUMNS}\n\
         {}  <-- LAST INSTRUCTION DONE - PROBABLE CAUSE OF TERMINATION\n\
         \n** TRACE OF LAST 10 BRANCH INSTRUCTIONS EXECUTED: {TRACE_NOTE}\n\n{TRACE_COLUMNS}\n{}\n",
        lines(instructions),
        lines(branches)
    )
}

pub fn state(processor: &Processor, bytes: Range<u32>) -> String {
    let floats = [0, 2, 4, 6].map(|number| format!("{:016X}", processor.float(number))).join("        ");
    format!(
        "\n{} FLTR 0-6      {floats}\n\x0CUSER STORAGE\n\n{}",
        registers(processor),
        storage(processor, bytes)
    )
}
