//! The ways that 36-bit words are kept in 8-bit bytes.

use crate::text;
use crate::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Packing {
    /// Eight bytes, least significant first, as in SIMH's images.
    Wide,
    /// Five 7-bit characters, with bit 35 at the top of the last, so that text reads as text.
    Ascii,
    /// Bits 0-31 in four bytes, and the rest in the low half of a fifth.
    CoreDump,
    /// Six frames of six bits, each with its top hole punched.
    PaperTape,
    /// Text as text, and other words behind an escape, as ITS's archives have them.
    Its,
    /// Two words in nine bytes.
    HighDensity,
}

const DATA_FRAME: u8 = 0o200;
const ITS_WORD: u8 = 0o360;

impl Packing {
    /// Those that few files fit by chance come first.
    pub const ALL: [Self; 6] =
        [Self::Wide, Self::Ascii, Self::CoreDump, Self::PaperTape, Self::Its, Self::HighDensity];

    /// The packing of a file with no known layout.
    pub fn of_data(bytes: &[u8]) -> Self {
        [Self::Ascii, Self::CoreDump].into_iter().find(|packing| packing.fits(bytes)).unwrap_or(Self::Its)
    }

    pub fn fits(self, bytes: &[u8]) -> bool {
        match self {
            Self::Wide => bytes
                .chunks(8)
                .all(|word| word.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)) >> 36 == 0),
            Self::Ascii => bytes.chunks(5).all(|word| word.iter().take(4).all(u8::is_ascii)),
            Self::CoreDump => bytes.iter().skip(4).step_by(5).all(|&byte| byte < 0o20),
            Self::PaperTape => bytes.iter().all(|&frame| frame < 0o300),
            Self::Its | Self::HighDensity => true,
        }
    }

    /// A last word that stops short is padded with zeros.
    pub fn unpack(self, bytes: &[u8]) -> Vec<Word> {
        match self {
            Self::Wide => groups(bytes).map(u64::from_le_bytes).collect(),
            Self::Ascii => groups(bytes)
                .map(|five: [u8; 5]| {
                    text::pack(five.map(|byte| byte & 0o177).into_iter(), 7) | Word::from(five[4] >> 7)
                })
                .collect(),
            Self::CoreDump => groups(bytes)
                .map(|[a, b, c, d, last]| {
                    Word::from(u32::from_be_bytes([a, b, c, d])) << 4 | Word::from(last & 0o17)
                })
                .collect(),
            Self::PaperTape => {
                let frames: Vec<u8> =
                    bytes.iter().filter(|&frame| frame & DATA_FRAME != 0).map(|frame| frame & 0o77).collect();
                frames.chunks(6).map(|six| text::pack(six.iter().copied(), 6)).collect()
            }
            Self::Its => unpack_its(bytes),
            Self::HighDensity => {
                groups(bytes).flat_map(two_words).take((bytes.len() * 2).div_ceil(9)).collect()
            }
        }
    }
}

/// In the [`Ascii`](Packing::Ascii) packing.
pub fn pack(words: &[Word]) -> Vec<u8> {
    let five = |&word: &Word| {
        let mut bytes = text::ascii_characters(word);
        bytes[4] |= (word as u8) << 7;
        bytes
    };
    words.iter().flat_map(five).collect()
}

fn groups<const N: usize>(bytes: &[u8]) -> impl Iterator<Item = [u8; N]> {
    bytes.chunks(N).map(|chunk| std::array::from_fn(|index| chunk.get(index).copied().unwrap_or(0)))
}

fn two_words(nine: [u8; 9]) -> [Word; 2] {
    let bits = nine.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
    [(bits >> 36) as Word, bits as Word & crate::word::ONES]
}

fn unpack_its(mut bytes: &[u8]) -> Vec<Word> {
    const RUBOUT: u8 = 0o177;
    let (mut words, mut characters) = (Vec::new(), Vec::new());
    while let Some((&byte, rest)) = bytes.split_first() {
        bytes = rest;
        match byte {
            ITS_WORD.. => {
                words.extend(text::ascii_words(&std::mem::take(&mut characters)));
                let low = groups(bytes).next().map_or(0, u32::from_be_bytes);
                words.push(Word::from(byte & 0o17) << 32 | Word::from(low));
                bytes = bytes.get(4..).unwrap_or_default();
            }
            b'\n' => characters.extend(b"\r\n"),
            b'\r' => characters.push(b'\n'),
            0o356 => characters.push(b'\r'),
            0o357 => characters.push(RUBOUT),
            RUBOUT => characters.extend([RUBOUT, 7]),
            0o207 => characters.extend([RUBOUT, RUBOUT]),
            0o212 => characters.extend([RUBOUT, b'\r']),
            0o215 => characters.extend([RUBOUT, b'\n']),
            0o200.. => characters.extend([RUBOUT, byte - 0o200]),
            _ => characters.push(byte),
        }
    }
    words.extend(text::ascii_words(&characters));
    words
}
