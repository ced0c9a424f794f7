//! The literals that await the next LIT or END.

use rustc_hash::FxHashMap;

use super::output::Assembled;
use crate::word::Word;

/// How many places a literal is compared with, so that a pool of like words takes no more than linear time.
const MAX_CANDIDATES: usize = 256;

#[derive(Default)]
pub struct Pool {
    words: Vec<Assembled>,
    /// Where each known value is.
    offsets: FxHashMap<Word, Vec<usize>>,
}

impl Pool {
    /// Gives the offset of a literal. As in DEC's assembler, it shares the first run of equal words, even
    /// one that is inside a longer literal or is only its own beginning, at the end of the pool.
    pub fn add(&mut self, literal: Vec<Assembled>, may_share: bool) -> usize {
        let is_equal = |(a, b): (&Assembled, &Assembled)| {
            a.value.is_known && b.value.is_known && a.value.word == b.value.word
        };
        let candidates =
            literal.first().and_then(|first| self.offsets.get(&first.value.word)).filter(|_| may_share);
        let mut candidates = candidates.into_iter().flatten().copied().take(MAX_CANDIDATES);
        let shared = candidates.find(|&offset| self.words[offset..].iter().zip(&literal).all(is_equal));
        let offset = shared.unwrap_or(self.words.len());
        for word in literal.into_iter().skip(self.words.len() - offset) {
            if word.value.is_known {
                self.offsets.entry(word.value.word).or_default().push(self.words.len());
            }
            self.words.push(word);
        }
        offset
    }

    pub fn into_words(self) -> Vec<Assembled> {
        self.words
    }
}
