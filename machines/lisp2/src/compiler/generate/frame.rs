//! The slots of a function's frame, and the tables that tell the collector which of them hold pointers.

use super::emitter::Label;
use crate::runtime::layout::{WORD, frame};

/// Slots are taken and given back like a stack, so those that hold pointers at any one time are a chain.
pub struct Frame {
    now: Level,
    pub size: u32,
    /// A slot that holds a pointer, and the link before it.
    links: Vec<(u32, Option<usize>)>,
    /// Each return address at which some slots hold pointers, with the last link.
    sites: Vec<(Label, usize)>,
}

#[derive(Clone, Copy)]
pub struct Level {
    top: u32,
    last_link: Option<usize>,
}

impl Frame {
    pub fn new() -> Self {
        Self {
            now: Level { top: frame::ARGUMENTS, last_link: None },
            size: 0,
            links: Vec::new(),
            sites: Vec::new(),
        }
    }

    pub fn level(&self) -> Level {
        self.now
    }

    /// Gives back the slots that were taken since `level`.
    pub fn release(&mut self, level: Level) {
        self.now = level;
    }

    /// Takes some bytes that the collector passes over.
    pub fn reserve(&mut self, bytes: u32) -> u32 {
        self.now.top += bytes;
        self.size = self.size.max(self.now.top);
        self.now.top - bytes
    }

    /// Takes a slot, which must be filled before the next call.
    pub fn slot(&mut self, is_pointer: bool) -> u32 {
        let offset = self.reserve(WORD);
        if is_pointer {
            self.holds_pointer(offset);
        }
        offset
    }

    pub fn holds_pointer(&mut self, offset: u32) {
        self.links.push((offset, self.now.last_link.replace(self.links.len())));
    }

    pub fn returns_to(&mut self, label: Label) {
        self.sites.extend(self.now.last_link.map(|link| (label, link)));
    }

    /// The tables as words, to be put at `address`: pairs of a return address and its chain, a zero, and
    /// then the links, each an offset and the address of the next.
    pub fn tables(&self, address: u32, address_of: impl Fn(Label) -> u32) -> Vec<u32> {
        let first_link = address + (2 * self.sites.len() as u32 + 1) * WORD;
        let link = |index: usize| first_link + 2 * WORD * index as u32;
        let sites = self.sites.iter().flat_map(|&(label, last)| [address_of(label), link(last)]);
        let links = self.links.iter().flat_map(|&(offset, before)| [offset, before.map_or(0, link)]);
        sites.chain([0]).chain(links).collect()
    }
}
