//! Saving and restoring the heap, at the cost of what changed.

use std::rc::Rc;

use corewalk_core::{Charge, Meter, PageTracker, Pages};

use super::{Heap, Ledger, PAGE_WORDS, WRITTEN};

const CHUNK_LENGTH: usize = 512;

/// A saved slice that is written too often to track, such as a stack. It shares whatever it has in
/// common with the one saved before it.
#[derive(Clone)]
pub struct Chunks<T>(Vec<Rc<(Vec<T>, Charge)>>);

impl<T> Default for Chunks<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone + PartialEq> Chunks<T> {
    pub fn update(&mut self, items: &[T], meter: &Meter) {
        let saved = items.chunks(CHUNK_LENGTH).enumerate().map(|(index, chunk)| match self.0.get(index) {
            Some(old) if old.0 == chunk => Rc::clone(old),
            _ => Rc::new((chunk.to_vec(), meter.charge(size_of_val(chunk)))),
        });
        self.0 = saved.collect();
    }

    pub fn copy_to(&self, items: &mut Vec<T>) {
        items.clear();
        self.0.iter().for_each(|chunk| items.extend_from_slice(&chunk.0));
    }
}

pub(super) struct Saver {
    words: PageTracker<u64>,
    in_use: Chunks<u64>,
}

impl Saver {
    pub fn new(most_words: usize) -> Self {
        Self { words: PageTracker::new(most_words + PAGE_WORDS, PAGE_WORDS), in_use: Chunks::default() }
    }
}

pub struct Snapshot {
    words: Pages<u64>,
    in_use: Chunks<u64>,
    ledger: Ledger,
    _charge: Charge,
}

fn take_written(pages: &mut [u8]) -> impl FnMut(usize) -> bool {
    |page| {
        let flags = pages[page];
        pages[page] &= !WRITTEN;
        flags & WRITTEN != 0
    }
}

impl Heap {
    pub fn save(&mut self, meter: &Meter) -> Snapshot {
        let words =
            self.saver.words.save(&self.words[..self.ledger.top], take_written(&mut self.pages), meter);
        self.saver.in_use.update(&self.in_use.0, meter);
        self.reclaim_pages();
        let slots = self.ledger.codes.slots.len() + self.ledger.files.slots.len();
        let _charge = meter.charge(size_of::<Snapshot>() + slots * size_of::<usize>());
        Snapshot { words, in_use: self.saver.in_use.clone(), ledger: self.ledger.clone(), _charge }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.ledger = snapshot.ledger.clone();
        self.grow(self.ledger.top);
        self.saver.words.restore(
            &mut self.words[..self.ledger.top],
            &snapshot.words,
            take_written(&mut self.pages),
        );
        self.saver.in_use = snapshot.in_use.clone();
        snapshot.in_use.copy_to(&mut self.in_use.0);
        self.reclaim_pages();
        self.needs_attention = self.is_collection_due();
    }

    /// New objects are filled with no note of it, so the pages of the claim always count as written.
    fn reclaim_pages(&mut self) {
        self.touch(self.ledger.claim.clone());
    }
}
