//! WTO, WTOR and WAIT: messages to the operator, and replies.

use corewalk_core::Host;

use super::data_set::{DataSet, line_at, store_line};
use super::{Served, Stop, number_at};
use crate::processor::Processor;

/// The length and the flags that come before the text of a WTO.
const LIST_HEADER: u32 = 4;
/// The bit of an event control block that says that the event has happened.
const POSTED: u32 = 1 << 30;

/// Where the answer to a WTOR goes.
#[derive(Clone, Copy)]
pub struct Reply {
    address: u32,
    length: u32,
    event_block: u32,
}

fn write(processor: &mut Processor, address: u32, length: u32, host: &mut dyn Host) -> Served {
    DataSet::Console.write(&line_at(processor, address, length)?, host)?;
    processor.set_general(15, 0);
    Ok(())
}

pub fn write_list(processor: &mut Processor, list: u32, host: &mut dyn Host) -> Served {
    let length = number_at(processor, list, 2)?.saturating_sub(LIST_HEADER);
    write(processor, list.wrapping_add(LIST_HEADER), length, host)
}

/// `WTO TEXT=`, with register 1 at a halfword length and the text.
pub fn write_text(processor: &mut Processor, host: &mut dyn Host) -> Served {
    let text = processor.general(1);
    let length = number_at(processor, text, 2)?;
    write(processor, text.wrapping_add(2), length, host)
}

/// WTOR, with register 1 at the reply's length and address, the address of the ECB, and a list as for WTO.
pub fn ask(processor: &mut Processor, host: &mut dyn Host) -> Served<Reply> {
    let list = processor.general(1);
    let (area, event_block) =
        (number_at(processor, list, 4)?, number_at(processor, list.wrapping_add(4), 4)?);
    write_list(processor, list.wrapping_add(8), host)?;
    Ok(Reply { address: area, length: area >> 24, event_block })
}

/// The only event that can happen is a reply. It is empty once the input has ended.
pub fn wait(processor: &mut Processor, awaited: &mut Option<Reply>, host: &mut dyn Host) -> Served {
    if let Some(Reply { address, length, event_block }) = *awaited {
        store_line(processor, address, length, &DataSet::Console.read(host)?.unwrap_or_default())?;
        processor.write(event_block, &POSTED.to_be_bytes())?;
        *awaited = None;
    }
    if number_at(processor, processor.general(1), 4)? & POSTED == 0 {
        return Err(Stop::Refused(0x522, "the program waits for an event that nothing will post".into()));
    }
    Ok(())
}
