//! The two stacks of a path, whether it is running or saved.

use corewalk_pdp10::processor::{Processor, flags};
use corewalk_pdp10::word::{Address, Word, left, right};

use super::Core;
use crate::runtime::layout::*;

/// The flags that come and go as a program computes.
const PASSING_FLAGS: flags::Flags = flags::CARRY_0 | flags::CARRY_1;

/// A pair of the binding stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// `hidden` is what the ATOM's local was before.
    Binding {
        atom: Address,
        hidden: Word,
    },
    /// `link` is the place of the return address in the control stack.
    Call {
        code: Address,
        link: Address,
    },
    Other,
}

/// Addresses are those that the stacks have while the path runs.
#[derive(Clone, Copy)]
pub struct Stacks<'a> {
    core: &'a Processor,
    control_base: Address,
    binding_base: Address,
    pub control_top: Address,
    pub binding_top: Address,
}

impl<'a> Stacks<'a> {
    /// `control` and `binding` are the stack pointers.
    pub fn running(core: &'a Processor, control: Word, binding: Word) -> Self {
        let binding_words = right(binding).clamp(ESTACK, PSTACK) - ESTACK;
        Self {
            core,
            control_base: PSTACK,
            binding_base: ESTACK,
            control_top: right(control).clamp(PSTACK, HEAP),
            // A pair does not count until both its words are there.
            binding_top: ESTACK + (binding_words & !1),
        }
    }

    /// Those in the CONTXT at this address.
    pub fn saved(core: &'a Processor, context: Address) -> Self {
        let stacks = Self::running(core, core.word(context + X_P), core.word(context + X_E));
        let control_base = context + X_DATA;
        Self { control_base, binding_base: control_base + stacks.control_top - PSTACK + 1, ..stacks }
    }

    /// Each pair with the address of its second word, oldest first.
    pub fn entries(self) -> impl DoubleEndedIterator<Item = (Address, Entry)> + 'a {
        (1..=(self.binding_top - ESTACK) / 2).map(move |number| {
            let place = self.binding_base + 2 * number;
            let (first, second) = (self.core.word(place - 1), self.core.word(place));
            let entry = match left(first) {
                ATOM => Entry::Binding { atom: right(first), hidden: second },
                CODE => Entry::Call { code: right(first), link: right(second) },
                _ => Entry::Other,
            };
            (ESTACK + 2 * number, entry)
        })
    }

    /// The addresses of the calling instructions whose return addresses lie between two places, newest first.
    pub fn callers(self, lowest: Address, highest: Address) -> impl Iterator<Item = Address> + 'a {
        let places = (lowest.max(PSTACK + 1)..=highest.min(self.control_top)).rev();
        let words = places.map(move |place| self.core.word(self.control_base + place - PSTACK));
        words.filter(|&word| is_return_address(word)).map(|word| right(word).wrapping_sub(1))
    }
}

pub fn is_return_address(word: Word) -> bool {
    left(word) & !PASSING_FLAGS == flags::USER
}
