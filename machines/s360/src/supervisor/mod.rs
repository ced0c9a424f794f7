//! The built-in supervisor, which starts a program with standard linkage and serves its requests.
//!
//! It has no code in storage and no state of its own, so a checkpoint of the processor covers it.

mod console;
mod conversion;

use corewalk_core::{Host, Request};

use crate::instruction::Executed;
use crate::isa::{self, Operation};
use crate::processor::{BLOCK_SIZE, Cause, Event, Exception, Model, Processor, Psw};

/// Where a program is loaded. It is round, so that an address is easily matched with the listing's.
pub const ORIGIN: u32 = 0x1_0000;
/// The lowest address at which a program can be.
pub const LOWEST_ORIGIN: u32 = 2 * BLOCK_SIZE;
/// A program ends by branching here.
pub const RETURN_ADDRESS: u32 = 0x400;
/// The caller's save area, in a block that the program may change. The parameter list follows it.
const SAVE_AREA: u32 = BLOCK_SIZE;
const PARAMETER_LIST: u32 = SAVE_AREA + 72;
const MAX_PARAMETER: usize = 100;
const PROGRAM_KEY: u8 = 8;

const EXIT: u8 = 3;
const ABEND: u8 = 13;
pub const WRITE_TO_OPERATOR: u8 = 35;

/// Why a program does not simply go on after an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    AwaitsInput,
    Exit,
    /// With the completion code from register 1.
    Abend(u32),
    UnknownCall(u8),
    Check(Exception),
}

impl From<Exception> for Stop {
    fn from(exception: Exception) -> Self {
        Self::Check(exception)
    }
}

/// Readies a loaded program, as OS/360 does: register 1 leads to `parameter`, which is cut to 100 bytes.
pub fn start(processor: &mut Processor, origin: u32, entry: u32, parameter: &[u8]) {
    let owned = (origin..processor.storage().len() as u32).step_by(BLOCK_SIZE as usize);
    for address in owned.chain([SAVE_AREA, processor.storage().len() as u32 - 1]) {
        processor.set_storage_key(address, PROGRAM_KEY << 4);
    }
    processor.deposit(RETURN_ADDRESS, &[0x0A, EXIT]);
    let parameter = &parameter[..parameter.len().min(MAX_PARAMETER)];
    let last_pointer = 1 << 31 | (PARAMETER_LIST + 4);
    let list = [&last_pointer.to_be_bytes()[..], &(parameter.len() as u16).to_be_bytes(), parameter];
    processor.deposit(PARAMETER_LIST, &list.concat());
    for (register, value) in [(1, PARAMETER_LIST), (13, SAVE_AREA), (14, RETURN_ADDRESS), (15, entry)] {
        processor.set_general(register, value);
    }
    processor.set_psw(Psw {
        system_mask: 0xFF,
        key: PROGRAM_KEY,
        problem_state: true,
        address: entry,
        ..Psw::default()
    });
}

/// The exit status for the return code in register 15. Many programs leave an address there, which is no code.
pub fn exit_status(processor: &Processor) -> i32 {
    match processor.general(15) as i32 {
        code @ 0..=255 => code,
        -4095..=4095 => 255,
        _ => 0,
    }
}

pub fn serve(processor: &mut Processor, event: Event, host: &mut dyn Host) -> Result<(), Stop> {
    match event.cause {
        Cause::SupervisorCall(EXIT) => Err(Stop::Exit),
        Cause::SupervisorCall(ABEND) => Err(Stop::Abend(processor.general(1))),
        Cause::SupervisorCall(WRITE_TO_OPERATOR) => Ok(console::write_to_operator(processor, host)?),
        Cause::SupervisorCall(number) => Err(Stop::UnknownCall(number)),
        Cause::Exception(Exception::Operation) => {
            emulate(processor, Executed::at(processor, event.address), host)
        }
        Cause::Exception(exception) => Err(exception.into()),
    }
}

/// Does the work of an instruction that the processor lacks.
fn emulate(processor: &mut Processor, instruction: Executed, host: &mut dyn Host) -> Result<(), Stop> {
    let (register, address) = (instruction.r1(), instruction.operand(processor, 2));
    let length = instruction.operand(processor, 4);
    match instruction.operation() {
        Operation::XIO if register == isa::XREAD.function => {
            console::read_card(processor, address, length, host)?
        }
        Operation::XIO if register == isa::XPRNT.function => {
            console::print_line(processor, address, length, host)?
        }
        Operation::XDECI => conversion::read_decimal(processor, register, address)?,
        Operation::XDECO => conversion::write_decimal(processor, register, address)?,
        Operation::XHEXI => conversion::read_hexadecimal(processor, register, address)?,
        Operation::XHEXO => conversion::write_hexadecimal(processor, register, address)?,
        Operation::STCK
            if instruction.bytes[1] == isa::STORE_CLOCK && processor.model() == Model::Lenient =>
        {
            store_clock(processor, address, host)?;
        }
        _ => return Err(Exception::Operation.into()),
    }
    Ok(())
}

/// The clock counts from 1900, with microseconds in bit 51.
fn store_clock(processor: &mut Processor, address: u32, host: &mut dyn Host) -> Result<(), Exception> {
    const MICROSECONDS_TO_1970: u64 = 2_208_988_800_000_000;
    const NOT_OPERATIONAL: u8 = 3;
    let now = host.ask_number(Request::Clock).ok();
    let clock = now.map_or(0, |now| now.wrapping_add(MICROSECONDS_TO_1970) << 12);
    processor.write(address, &clock.to_be_bytes())?;
    processor.set_cc(if now.is_some() { 0 } else { NOT_OPERATIONAL });
    Ok(())
}
