//! The ways to read a word.

use corewalk_core::{DebugInfo, MemoryFormat};

use crate::arithmetic::float;
use crate::disassembler::{disassemble, operand};
use crate::text;
use crate::word::{BytePointer, Word, left, right, signed};

type Reading = fn(Word, &DebugInfo) -> String;

const READINGS: [(&str, usize, Reading); 8] = [
    ("words", 12, |word, _| format!("{word:012o}")),
    ("halves", 14, |word, _| halves(word)),
    ("instructions", 32, disassemble),
    ("ascii", 5, |word, _| ascii(word)),
    ("sixbit", 6, |word, _| text::sixbit_characters(word)),
    ("float", 15, |word, _| floating(word)),
    ("pointers", 32, byte_pointer),
    ("decimal", 13, |word, _| format!("{}.", signed(word))),
];

pub const FORMATS: [MemoryFormat; READINGS.len()] = {
    let mut formats = [MemoryFormat { name: "", cell_units: 1, cell_width: 0 }; READINGS.len()];
    let mut index = 0;
    while index < formats.len() {
        (formats[index].name, formats[index].cell_width) = (READINGS[index].0, READINGS[index].1);
        index += 1;
    }
    formats
};

pub fn cell(format: usize, word: Word, symbols: &DebugInfo) -> Option<String> {
    READINGS.get(format).map(|(_, _, reading)| reading(word, symbols))
}

pub fn halves(word: Word) -> String {
    format!("{:06o},,{:06o}", left(word), right(word))
}

/// With a sign, as `print` shows a number.
pub fn octal(word: Word) -> String {
    format!("{}{:o}", if signed(word) < 0 { "-" } else { "" }, signed(word).unsigned_abs())
}

pub fn ascii(word: Word) -> String {
    let printable = |code: u8| if code.is_ascii_control() { '.' } else { char::from(code) };
    text::ascii_characters(word).map(printable).iter().collect()
}

/// With the fewest digits that give the same word back.
pub fn floating(word: Word) -> String {
    const MOST_DIGITS: usize = 9;
    let exact = float::to_f64(word);
    let rounded = |digits: usize| format!("{exact:.*e}", digits - 1).parse().unwrap_or(exact);
    let shortest = (1..MOST_DIGITS).map(rounded).find(|&number| float::from_f64(number) == Some(word));
    format!("{:?}", shortest.unwrap_or_else(|| rounded(MOST_DIGITS)))
}

/// As the POINT that makes it, where the size and the bit are decimal.
pub fn byte_pointer(word: Word, symbols: &DebugInfo) -> String {
    let pointer = BytePointer(word);
    let start = format!("POINT {},{}", pointer.size(), operand(word, false, symbols));
    match 35 - pointer.position() as i32 {
        -1 => start,
        bit => format!("{start},{bit}"),
    }
}
