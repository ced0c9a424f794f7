//! Paper tapes in the RIM10B format: a loader for the accumulators, then blocks with checksums.

use super::save::{JRST, block};
use super::{Contents, Layout, Reading};
use crate::names::mnemonics::FIRST_IN_OUT;
use crate::word::{ONES, Word, is_negative, opcode, right};

/// `-16,,0`
const LOADER_HEADER: Word = 0o777762_000000;
const LOADER_WORDS: usize = 0o16;

pub fn read(words: &[Word]) -> Reading {
    let &[LOADER_HEADER, first_instruction, ..] = words else { return None };
    let blocks = words.get(1 + LOADER_WORDS..).ok_or_else(|| "the tape ends in its loader".to_owned());
    // A save file can start with the same word, but not go on with an instruction for the tape reader.
    Some(blocks.and_then(read_blocks))
        .filter(|reading| reading.is_ok() || opcode(first_instruction) >= FIRST_IN_OUT)
}

fn read_blocks(mut words: &[Word]) -> Result<Contents, String> {
    let mut loaded = Vec::new();
    loop {
        let (&header, rest) = words.split_first().ok_or("the tape ends before its start address")?;
        if !is_negative(header) {
            if opcode(header) != JRST || loaded.is_empty() {
                return Err(format!("the tape has {header:012o} where a block or a JRST should be"));
            }
            return Ok(Contents {
                layout: Layout::Tape,
                words: loaded,
                start: Some(right(header)),
                high_end: 0,
            });
        }
        let block = block(header, rest)?;
        let sum = block.iter().fold(header, |sum, (_, word)| (sum + word) & ONES);
        if rest.get(block.len()) != Some(&sum) {
            return Err(format!("the block for {:06o} has the wrong checksum", right(header + 1)));
        }
        words = &rest[block.len() + 1..];
        loaded.extend(block);
    }
}
