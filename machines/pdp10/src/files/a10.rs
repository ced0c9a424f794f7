//! `.A10` files, in which the KL10's front end keeps programs as text.

use corewalk_parsers::macro10::{A10Record, a10_record};

use super::{Contents, Layout, Reading};
use crate::processor::WORDS;
use crate::word::{Address, Word};

pub fn read(bytes: &[u8]) -> Reading {
    let text = String::from_utf8_lossy(bytes);
    let lines = (1..).zip(text.lines().map(|line| line.trim_matches(['\0', '\x0C', '\r'])));
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(';')).peekable();
    a10_record(lines.peek()?.1)?;
    let mut core = vec![0; WORDS];
    let mut start = None;
    for (number, line) in lines {
        match a10_record(line).ok_or("is not a T or Z record").and_then(|record| load(&record, &mut core)) {
            Ok(address) => start = address.or(start),
            Err(cause) => return Some(Err(format!("line {number} {cause}"))),
        }
    }
    if start.is_none() {
        return Some(Err("it is cut short, with no start address".into()));
    }
    let words = (0..).zip(core).filter(|&(_, word)| word != 0).collect();
    Some(Ok(Contents { layout: Layout::A10, words, start, high_end: 0 }))
}

/// Gives the start address, if that is what the record holds.
fn load(record: &A10Record, core: &mut [Word]) -> Result<Option<Address>, &'static str> {
    const BEYOND_MEMORY: &str = "goes past the end of memory";
    if record.fields.iter().fold(0, |sum: u16, &field| sum.wrapping_add(field)) != 0 {
        return Err("has the wrong checksum");
    }
    let [count, address, data @ .., _checksum] = record.fields.as_slice() else { return Err("is too short") };
    let [extension, count] = count.to_be_bytes().map(usize::from);
    // The two bits that extend the address are at one end of their byte or the other.
    let address = (extension >> 6 | extension & 3) << 16 | usize::from(*address);
    match (record.kind, data) {
        ('Z', &[length]) => {
            core.get_mut(address..address + usize::from(length)).ok_or(BEYOND_MEMORY)?.fill(0)
        }
        ('T', _) if count == 0 => return Ok(Some(address as Address)),
        ('T', _) if count == data.len() && count.is_multiple_of(3) => {
            let places = core.get_mut(address..address + count / 3).ok_or(BEYOND_MEMORY)?;
            for (place, &[low, middle, high]) in places.iter_mut().zip(data.as_chunks().0) {
                *place = Word::from(high & 0o17) << 32 | Word::from(middle) << 16 | Word::from(low);
            }
        }
        _ => return Err("has the wrong number of fields"),
    }
    Ok(None)
}
