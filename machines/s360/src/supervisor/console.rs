//! XREAD, XPRNT and WTO: lines to and from the console.

use corewalk_core::{ConsoleInput, Host, Stream};
use corewalk_parsers::decode;

use super::Stop;
use crate::ebcdic;
use crate::processor::{Exception, Processor};

/// A greater length is cut to this.
const MAX_LINE: u32 = 32_767;
/// The length and the flags that come before the text of a WTO.
const LIST_HEADER: u32 = 4;
/// What a character with no EBCDIC code is read as.
const SUBSTITUTE: u8 = 0x3F;

/// XREAD. Condition code 1, and nothing stored, at the end of the input.
pub fn read_card(
    processor: &mut Processor,
    address: u32,
    length: u32,
    host: &mut dyn Host,
) -> Result<(), Stop> {
    let line = match host.read_console() {
        ConsoleInput::NotYet => return Err(Stop::AwaitsInput),
        ConsoleInput::End => None,
        ConsoleInput::Line(line) => Some(decode(&line)),
    };
    if let Some(line) = &line {
        let characters = line.trim_end_matches('\n').chars().map(|c| if c == '\t' { ' ' } else { c });
        let mut card: Vec<u8> = characters.map(|c| ebcdic::encode(c).unwrap_or(SUBSTITUTE)).collect();
        card.resize(length.min(MAX_LINE) as usize, ebcdic::BLANK);
        processor.write(address, &card)?;
    }
    processor.set_cc(line.is_none().into());
    Ok(())
}

/// XPRNT. The first byte is printed like the rest, and blanks at the end are not.
pub fn print_line(
    processor: &mut Processor,
    address: u32,
    length: u32,
    host: &mut dyn Host,
) -> Result<(), Exception> {
    let mut codes = vec![0; length.min(MAX_LINE) as usize];
    processor.read(address, &mut codes)?;
    // A printer has no type for a control character, and leaves its place blank.
    let text: String =
        codes.into_iter().map(ebcdic::decode).map(|c| if c.is_control() { ' ' } else { c }).collect();
    host.write(Stream::Output, format!("{}\n", text.trim_end_matches(' ')).as_bytes());
    Ok(())
}

/// WTO, with register 1 at its list.
pub fn write_to_operator(processor: &mut Processor, host: &mut dyn Host) -> Result<(), Exception> {
    let (list, mut length) = (processor.general(1), [0; 2]);
    processor.read(list, &mut length)?;
    let length = u32::from(u16::from_be_bytes(length)).saturating_sub(LIST_HEADER);
    print_line(processor, list.wrapping_add(LIST_HEADER), length, host)?;
    processor.set_general(15, 0);
    Ok(())
}
