//! Tapes as files. In each form here, a tape is a list of blocks, and an empty block is a tape mark.

const MAX_BLOCKS: usize = 1 << 20;

/// What SIMH writes in place of a length.
const END_OF_MEDIUM: u32 = u32::MAX;
const ERASED: u32 = u32::MAX - 1;
/// The top bit of a length says that the block was read with an error.
const LENGTH_MASK: u32 = u32::MAX >> 1;

/// The flags of an AWS header.
const STARTS_BLOCK: u8 = 0x80;
const MARK: u8 = 0x40;
const ENDS_BLOCK: u8 = 0x20;
const AWS_HEADER: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TapeFormat {
    /// Each block is between two copies of its length, and is padded to an even one.
    Simh,
    /// The same with no padding.
    E11,
    Aws,
}

/// What a file holds, read in one format.
#[derive(Debug, PartialEq, Eq)]
pub struct TapeImage {
    pub format: TapeFormat,
    pub blocks: Vec<Vec<u8>>,
    /// The offset at which the file stops making sense, if it does.
    pub damage: Option<usize>,
}

impl TapeImage {
    /// In the format that reads furthest. Some tapes are the same in two, and then `preferred` wins.
    pub fn read(bytes: &[u8], preferred: TapeFormat) -> Self {
        let read_as = |format: TapeFormat| {
            let mut blocks = Vec::new();
            let outcome = match format {
                TapeFormat::Aws => decode_aws(bytes, &mut blocks),
                _ => format.decode_counted(bytes, &mut blocks),
            };
            Self { format, blocks, damage: outcome.err() }
        };
        [TapeFormat::Simh, TapeFormat::E11, TapeFormat::Aws].into_iter().fold(
            read_as(preferred),
            |best, format| {
                let Some(reached) = best.damage else { return best };
                Some(read_as(format))
                    .filter(|other| other.damage.is_none_or(|at| at > reached))
                    .unwrap_or(best)
            },
        )
    }
}

impl TapeFormat {
    fn padded(self, length: usize) -> usize {
        if self == Self::Simh { length.next_multiple_of(2) } else { length }
    }

    fn decode_counted(self, bytes: &[u8], blocks: &mut Vec<Vec<u8>>) -> Result<(), usize> {
        let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
        let mut at = 0;
        while at < bytes.len() {
            match word(at).filter(|_| blocks.len() < MAX_BLOCKS).ok_or(at)? {
                END_OF_MEDIUM => break,
                ERASED => {}
                0 => blocks.push(Vec::new()),
                header => {
                    let length = (header & LENGTH_MASK) as usize;
                    let trailer = at + 4 + self.padded(length);
                    word(trailer).filter(|&trailer| trailer == header).ok_or(at)?;
                    blocks.push(bytes[at + 4..][..length].to_vec());
                    at = trailer;
                }
            }
            at += 4;
        }
        Ok(())
    }

    /// No block that a drive writes is too long for an AWS header, though one that it was given may be.
    pub fn encode<'a>(self, blocks: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
        let (mut bytes, mut previous) = (Vec::new(), 0u16);
        for block in blocks {
            if self != Self::Aws {
                let length = (block.len() as u32).to_le_bytes();
                bytes.extend(length.iter().chain(block));
                bytes.resize(bytes.len() + self.padded(block.len()) - block.len(), 0);
                bytes.extend(length.iter().filter(|_| !block.is_empty()));
                continue;
            }
            let mut parts: Vec<_> = block.chunks(u16::MAX.into()).map(|part| (0, part)).collect();
            parts.first_mut().into_iter().for_each(|first| first.0 |= STARTS_BLOCK);
            parts.last_mut().into_iter().for_each(|last| last.0 |= ENDS_BLOCK);
            for (flags, part) in parts.into_iter().chain(block.is_empty().then_some((MARK, block))) {
                let length = part.len() as u16;
                bytes.extend(
                    [length.to_le_bytes(), previous.to_le_bytes(), [flags, 0]]
                        .as_flattened()
                        .iter()
                        .chain(part),
                );
                previous = length;
            }
        }
        bytes
    }
}

/// A block may come in several parts.
fn decode_aws(bytes: &[u8], blocks: &mut Vec<Vec<u8>>) -> Result<(), usize> {
    let (mut block, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let &[low, high, _, _, flags, _] = bytes[at..].first_chunk::<AWS_HEADER>().ok_or(at)?;
        let part = bytes[at + AWS_HEADER..].get(..u16::from_le_bytes([low, high]).into()).ok_or(at)?;
        let is_sound = match flags {
            MARK => part.is_empty() && block.is_empty(),
            _ => {
                flags & !(STARTS_BLOCK | ENDS_BLOCK) == 0
                    && !part.is_empty()
                    && (flags & STARTS_BLOCK != 0) == block.is_empty()
            }
        };
        if !is_sound || blocks.len() == MAX_BLOCKS {
            return Err(at);
        }
        block.extend(part);
        if flags & (MARK | ENDS_BLOCK) != 0 {
            blocks.push(std::mem::take(&mut block));
        }
        at += AWS_HEADER + part.len();
    }
    if block.is_empty() { Ok(()) } else { Err(at) }
}

#[cfg(test)]
mod tests {
    use super::TapeFormat::{self, Aws, E11, Simh};
    use super::TapeImage;

    const IMAGES: [(TapeFormat, &[u8]); 3] = [
        (Simh, b"\x03\0\0\0abc\0\x03\0\0\0\0\0\0\0"),
        (E11, b"\x03\0\0\0abc\x03\0\0\0\0\0\0\0"),
        (Aws, b"\x03\0\0\0\xA0\0abc\0\0\x03\0\x40\0"),
    ];

    #[test]
    fn each_format_is_written_and_recognised() {
        for (format, image) in IMAGES {
            assert_eq!(format.encode([&b"abc"[..], b""].into_iter()), image);
            let blocks = vec![b"abc".to_vec(), Vec::new()];
            assert_eq!(TapeImage::read(image, Simh), TapeImage { format, blocks, damage: None });
        }
    }

    #[test]
    fn a_tape_that_is_cut_short_keeps_its_whole_blocks() {
        for ((format, image), damage) in IMAGES.into_iter().zip([12, 11, 9]) {
            let expected = TapeImage { format, blocks: vec![b"abc".to_vec()], damage: Some(damage) };
            assert_eq!(TapeImage::read(&image[..image.len() - 1], Simh), expected);
        }
    }

    #[test]
    fn a_long_aws_block_goes_in_parts() {
        let block = vec![7; 70_000];
        assert_eq!(TapeImage::read(&Aws.encode([&block[..]].into_iter()), Simh).blocks, [block]);
    }
}
