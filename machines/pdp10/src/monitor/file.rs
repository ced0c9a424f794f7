//! An open disk file. It is read whole at LOOKUP and written whole at CLOSE, which is also when TOPS-10
//! lets a new file replace an old one.

use std::rc::Rc;

use crate::files::packing::{self, Packing};
use crate::text;
use crate::word::Word;

pub const BLOCK_WORDS: usize = 128;

type Block = [Word; BLOCK_WORDS];

#[derive(Clone, Default)]
pub struct File {
    /// Shared with checkpoints, a block at a time.
    blocks: Rc<Vec<Rc<Block>>>,
    /// In words.
    pub length: usize,
    /// The block that the next transfer starts at, from 0.
    pub position: usize,
    /// Whether ENTER has been done.
    pub is_written: bool,
    /// Whether the program counts on where each word is, so that padding must be kept.
    pub is_positioned: bool,
}

impl File {
    /// Host text that is read as text gets the CR LF that the guest expects.
    pub fn from_bytes(bytes: &[u8], is_read_as_text: bool) -> Self {
        let is_host_text = str::from_utf8(bytes).is_ok() && !(bytes.is_ascii() && bytes.contains(&b'\r'));
        let words = if is_read_as_text && is_host_text {
            let text = corewalk_parsers::decode(bytes)
                .replace('\n', "\r\n")
                .replace(|next: char| !next.is_ascii(), "?");
            text::ascii_words(text.as_bytes())
        } else {
            Packing::of_data(bytes).unpack(bytes)
        };
        let mut file = Self::default();
        file.write(&words);
        Self { position: 0, ..file }
    }

    /// Text loses the nulls that pad it.
    pub fn to_bytes(&self, is_text: bool) -> Vec<u8> {
        let words: Vec<Word> = self.blocks.iter().flat_map(|block| **block).take(self.length).collect();
        let mut bytes = packing::pack(&words);
        if is_text && !self.is_positioned && bytes.is_ascii() {
            bytes.retain(|&byte| byte != 0);
        }
        bytes
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// At most `count` words, and none at the end of the file. The next transfer starts at a new block.
    pub fn read(&mut self, count: usize) -> Vec<Word> {
        let count = count.min(self.length.saturating_sub(self.position * BLOCK_WORDS));
        let words = self.blocks.iter().skip(self.position).flat_map(|block| **block).take(count).collect();
        self.position += count.div_ceil(BLOCK_WORDS);
        words
    }

    /// Pads the last block with zeros.
    pub fn write(&mut self, words: &[Word]) {
        let blocks = Rc::make_mut(&mut self.blocks);
        for chunk in words.chunks(BLOCK_WORDS) {
            if blocks.len() <= self.position {
                blocks.resize(self.position + 1, Rc::new([0; BLOCK_WORDS]));
            }
            blocks[self.position] =
                Rc::new(std::array::from_fn(|index| chunk.get(index).copied().unwrap_or(0)));
            self.length = self.length.max(self.position * BLOCK_WORDS + chunk.len());
            self.position += 1;
        }
    }

    pub fn unshared_bytes(&self) -> usize {
        if Rc::strong_count(&self.blocks) > 1 {
            return 0;
        }
        let own_blocks = self.blocks.iter().filter(|block| Rc::strong_count(block) == 1).count();
        size_of_val(self.blocks.as_slice()) + own_blocks * size_of::<Block>()
    }
}
