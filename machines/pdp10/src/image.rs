//! A program that is ready to put in core, from the assembler or from a file.

use corewalk_core::{DebugInfo, Host, HostError, LoadError, pin};
use serde::{Deserialize, Serialize};

use crate::processor::WORDS;
use crate::word::{Address, ONES, Word};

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

/// An [`Image`] as a session file holds it. The fields and their order must never change.
#[derive(Serialize, Deserialize)]
enum Pinned {
    First {
        words: Vec<(Address, Word)>,
        start: Option<Address>,
        ends: [Address; 2],
        is_stand_alone: bool,
        debug_info: DebugInfo,
    },
}

/// Why [`Image::pinned`] has no image.
struct Failure(LoadError);

impl From<HostError> for Failure {
    fn from(error: HostError) -> Self {
        Self(LoadError::Unusable(error.message))
    }
}

impl Image {
    /// What `make` gives, or gave when the session was recorded, so that it replays whatever the assembler
    /// has become.
    pub fn pinned(
        host: &mut dyn Host,
        make: impl FnOnce() -> Result<Self, LoadError>,
    ) -> Result<Self, LoadError> {
        let pinned = pin(host, || {
            let Self { words, start, low_end, high_end, is_stand_alone, debug_info } =
                make().map_err(Failure)?;
            Ok(Pinned::First { words, start, ends: [low_end, high_end], is_stand_alone, debug_info })
        });
        let Pinned::First { words, start, ends, is_stand_alone, debug_info } =
            pinned.map_err(|Failure(error)| error)?;
        let mut addresses = words.iter().map(|&(address, _)| address).chain(start).chain(ends);
        if addresses.any(|address| address as usize > WORDS) || words.iter().any(|&(_, word)| word > ONES) {
            return Err(LoadError::Unusable("the session's copy of the program is damaged".into()));
        }
        Ok(Self { words, start, low_end: ends[0], high_end: ends[1], is_stand_alone, debug_info })
    }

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
