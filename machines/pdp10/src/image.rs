//! A program that is ready to put in core, from the assembler or from a file.

use corewalk_core::DebugInfo;

use crate::processor::WORDS;
use crate::word::{Address, Word};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Image {
    /// In the order of loading, so the last word for an address counts.
    pub words: Vec<(Address, Word)>,
    pub start: Option<Address>,
    /// The first address after the low segment.
    pub low_end: Address,
    /// The first address after the high segment, or 0 if there is none.
    pub high_end: Address,
    /// Whether the program chose all its own addresses, and so takes all of core for granted.
    pub is_stand_alone: bool,
    pub debug_info: DebugInfo,
}

impl Image {
    /// The whole address space, once the program is loaded.
    pub fn core(&self) -> Vec<Word> {
        let mut core = vec![0; WORDS];
        self.words.iter().for_each(|&(address, word)| core[address as usize % WORDS] = word);
        core
    }

    /// The word that is loaded at an address.
    pub fn word(&self, address: Address) -> Word {
        self.words.iter().rfind(|&&(at, _)| at == address).map_or(0, |&(_, word)| word)
    }
}
