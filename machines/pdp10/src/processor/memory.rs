//! Core memory, and the permits that let most references skip every check.
//!
//! Each word has a byte of permits to fetch, read and write it. The quick loop tests one bit and gives up
//! on an instruction that lacks it. The careful path then checks protection and the debugger's marks,
//! notes a written page for the next checkpoint, and grants the permit to the rest of the page.

use std::ops::Range;

use corewalk_core::{Meter, PageTracker, Pages};

use super::{Map, Trap};
use crate::word::{Address, LAST_ADDRESS, Word};

/// The size of the address space.
pub const WORDS: usize = LAST_ADDRESS as usize + 1;
const PAGE_WORDS: usize = 512;
const PAGES: usize = WORDS / PAGE_WORDS;

/// A kind of reference. Its value is its bit among the permits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Fetch = 1,
    Read = 2,
    Write = 4,
}

/// The references that end a run: before a fetch, or after a read or write.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub fetches: Vec<Address>,
    pub reads: Vec<Range<Address>>,
    pub writes: Vec<Range<Address>>,
    /// Also stop after any change to the flags.
    pub flags: bool,
}

pub(super) struct Memory {
    /// The first sixteen are the accumulators.
    pub words: Box<[Word; WORDS]>,
    pub permits: Box<[u8; WORDS]>,
    /// How many words exist.
    pub size: Address,
    /// For each page, the permits that all its unmarked words have.
    granted: [u8; PAGES],
    /// The address space that the permits are for, which never relocates.
    permitted_map: Map,
    written: [bool; PAGES],
    tracker: PageTracker<Word>,
    marks: Marks,
    pub was_mark_written: bool,
    /// Those of the marked ranges that the last instruction read.
    pub marks_read: Vec<Range<Address>>,
}

fn zeroed<T: Clone + Default>() -> Box<[T; WORDS]> {
    vec![T::default(); WORDS].try_into().unwrap_or_else(|_| unreachable!("the length is right"))
}

fn cells_of(page: usize) -> Range<usize> {
    page * PAGE_WORDS..(page + 1) * PAGE_WORDS
}

impl Memory {
    pub fn new(size: Address) -> Self {
        Self {
            words: zeroed(),
            permits: zeroed(),
            size,
            granted: [0; PAGES],
            permitted_map: Map::WHOLE,
            written: [false; PAGES],
            tracker: PageTracker::new(WORDS, PAGE_WORDS),
            marks: Marks::default(),
            was_mark_written: false,
            marks_read: Vec::new(),
        }
    }

    pub fn set_marks(&mut self, mut marks: Marks) {
        marks.fetches.sort_unstable();
        self.marks = marks;
        self.revoke_all();
    }

    pub fn is_breakpoint(&self, address: Address) -> bool {
        self.marks.fetches.binary_search(&address).is_ok()
    }

    pub fn was_mark_reached(&self) -> bool {
        self.was_mark_written || !self.marks_read.is_empty()
    }

    /// Makes the permits those of `map`, and says whether the quick loop can run in it.
    #[inline]
    pub fn permit(&mut self, map: &Map) -> bool {
        if *map != self.permitted_map {
            if map.relocates() {
                return false;
            }
            self.permitted_map = *map;
            self.revoke_all();
        }
        true
    }

    /// The place in core of an address, with no effect on the machine.
    #[inline]
    pub fn locate(&self, map: &Map, address: Address, access: Access) -> Result<usize, Trap> {
        let address = address & LAST_ADDRESS;
        match map.locate(address, access == Access::Write) {
            Some(place) if place < self.size => Ok(place as usize),
            Some(_) => Err(Trap::NonexistentMemory(address)),
            None => Err(Trap::Protection(address, access)),
        }
    }

    /// The place in core of a word that the program refers to, after all the bookkeeping for that.
    #[inline]
    pub fn reach(&mut self, map: &Map, address: Address, access: Access) -> Result<usize, Trap> {
        let address = address & LAST_ADDRESS;
        if self.permits[address as usize] & access as u8 != 0 && *map == self.permitted_map {
            return Ok(address as usize);
        }
        self.reach_without_permit(map, address, access)
    }

    fn reach_without_permit(&mut self, map: &Map, address: Address, access: Access) -> Result<usize, Trap> {
        let place = self.locate(map, address, access)?;
        let covers = |range: &&Range<Address>| range.contains(&address);
        match access {
            Access::Fetch => {}
            Access::Read => {
                for range in self.marks.reads.iter().filter(covers) {
                    if !self.marks_read.contains(range) {
                        self.marks_read.push(range.clone());
                    }
                }
            }
            Access::Write => {
                self.written[place / PAGE_WORDS] = true;
                self.was_mark_written |= self.marks.writes.iter().any(|range| covers(&range));
            }
        }
        if *map == self.permitted_map {
            self.grant(place / PAGE_WORDS, access);
        }
        Ok(place)
    }

    /// Stores on behalf of a loader, the user or the system, whatever the protection.
    pub fn deposit(&mut self, place: usize, word: Word) {
        self.written[place / PAGE_WORDS] = true;
        self.was_mark_written |= self.marks.writes.iter().any(|range| range.contains(&(place as Address)));
        self.words[place] = word;
    }

    fn grant(&mut self, page: usize, access: Access) {
        let (permit, cells) = (access as u8, cells_of(page));
        if self.granted[page] & permit != 0 {
            return;
        }
        self.granted[page] |= permit;
        self.permits[cells.clone()].iter_mut().for_each(|permits| *permits |= permit);
        let mut withhold = |marked: Range<Address>| {
            for cell in cells.start.max(marked.start as usize)..cells.end.min(marked.end as usize) {
                self.permits[cell] &= !permit;
            }
        };
        match access {
            Access::Fetch => self.marks.fetches.iter().for_each(|&address| withhold(address..address + 1)),
            Access::Read => self.marks.reads.iter().cloned().for_each(withhold),
            Access::Write => self.marks.writes.iter().cloned().for_each(withhold),
        }
    }

    fn revoke(&mut self, revoked: u8) {
        for (page, granted) in
            self.granted.iter_mut().enumerate().filter(|(_, granted)| **granted & revoked != 0)
        {
            *granted &= !revoked;
            self.permits[cells_of(page)].iter_mut().for_each(|permits| *permits &= !revoked);
        }
    }

    fn revoke_all(&mut self) {
        self.revoke(u8::MAX);
    }

    /// Which pages have been written since the last call. The accumulators are written without permits.
    fn take_written(&mut self) -> [bool; PAGES] {
        self.revoke(Access::Write as u8);
        self.written[0] = true;
        std::mem::replace(&mut self.written, [false; PAGES])
    }

    pub fn save(&mut self, meter: &Meter) -> Pages<Word> {
        let written = self.take_written();
        self.tracker.save(&self.words[..], |page| written[page], meter)
    }

    pub fn restore(&mut self, pages: &Pages<Word>) {
        let written = self.take_written();
        self.tracker.restore(&mut self.words[..], pages, |page| written[page]);
    }

    /// Whether some mark is on what instructions change without a permit: an accumulator or the flags.
    pub fn marks_registers(&self) -> bool {
        self.marks.flags || self.marks.writes.iter().any(|range| range.start < 16)
    }

    /// Whether a marked accumulator differs from what it held `before`.
    pub fn has_marked_accumulator_changed(&self, before: &[Word; 16]) -> bool {
        let marked =
            self.marks.writes.iter().flat_map(|range| range.start as usize..range.end.min(16) as usize);
        marked.into_iter().any(|ac| self.words[ac] != before[ac])
    }

    pub fn marks_flags(&self) -> bool {
        self.marks.flags
    }
}
