//! The calls in progress, found from the stacks.

use corewalk_core::SourceLine;
use corewalk_pdp10::processor::Processor;
use corewalk_pdp10::word::{Address, right};

use super::{Monitor, target_of};
use crate::memory::{Core, Entry, Site, Stacks};
use crate::runtime::layout::*;

/// A call of a routine, or a top-level form.
#[derive(Clone, Copy, Debug)]
pub struct Activation {
    /// Its CODE object, or 0 between top-level forms.
    pub code: Address,
    /// The lowest and highest places of the control stack that are its own.
    control: (Address, Address),
    /// The place of the binding stack where its bindings end.
    pub binding_top: Address,
    /// The one after which they start.
    pub binding_base: Address,
}

impl Monitor {
    /// Those of the running path. The collector has a stack of its own, which is passed over.
    pub fn stacks<'a>(&self, processor: &'a Processor) -> Stacks<'a> {
        let is_collecting = processor.word(BUSY) != 0 && right(processor.word(P)) < PSTACK;
        let control = if is_collecting { self.entries.get("GCACS") + P } else { P };
        Stacks::running(processor, processor.word(control), processor.word(E))
    }

    /// Innermost first, and never none. `pc` is given for the running path.
    pub fn activations<'a>(
        &self,
        stacks: Stacks<'a>,
        pc: Option<Address>,
    ) -> impl Iterator<Item = Activation> + 'a {
        let calls = stacks.entries().rev().filter_map(|(place, entry)| match entry {
            Entry::Call { code, link } => Some((code, link, place)),
            _ => None,
        });
        let mut calls = calls.peekable();
        // A routine that has dropped its pair is still in progress until it has returned.
        let is_extra = pc == Some(self.entries.get("RETURN")) || calls.peek().is_none();
        let lowest = if calls.peek().is_some() { stacks.control_top } else { PSTACK };
        let extra = is_extra.then_some((0, lowest, stacks.binding_top + 2));
        let mut tops = (stacks.control_top, stacks.binding_top);
        extra.into_iter().chain(calls).map(move |(code, link, place)| {
            let (control_top, binding_top) = std::mem::replace(&mut tops, (link, place - 2));
            Activation { code, control: (link + 1, control_top), binding_top, binding_base: place }
        })
    }

    /// The instruction that an activation is at, and its line. `pc` is given for the innermost.
    pub fn place_of(
        &self,
        activation: Activation,
        stacks: Stacks,
        pc: Option<Address>,
    ) -> Option<(Address, SourceLine)> {
        let mut addresses = pc.into_iter().chain(stacks.callers(activation.control.0, activation.control.1));
        addresses.find_map(|address| {
            let routine = self.code.routine_at(address.into())?;
            let is_own =
                routine.address == activation.code.into() || routine.detail.site_at(address).is_some();
            Some((address, routine.entry_at(address.into()).filter(|_| is_own)?.line))
        })
    }

    fn innermost_site(&self, stacks: Stacks, first: Option<Address>) -> Option<Site> {
        let mut addresses = first.into_iter().chain(stacks.callers(PSTACK, stacks.control_top));
        addresses.find_map(|address| self.code.routine_at(address.into())?.detail.site_at(address))
    }

    /// What a fault is blamed on: the innermost form with a site, or else the PAP or CIA that led here.
    pub(super) fn current_site(&self, processor: &Processor) -> Option<Site> {
        self.innermost_site(self.stacks(processor), Some(processor.trap_address())).or_else(|| {
            if let Some(path) = target_of(processor.word(RUNNIN), ACTRC) {
                return Site::in_word(processor.word(path + P_SITE));
            }
            let stopped = target_of(processor.word(STOPPD), ACTRC)?;
            let context = target_of(processor.word(stopped + P_CTXT), CONTXT)?;
            self.innermost_site(Stacks::saved(processor, context), None)
        })
    }
}
