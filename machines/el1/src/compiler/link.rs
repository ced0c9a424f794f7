//! Putting a unit in the heap, with what the debugger needs to know of it.

use corewalk_core::compiled::Routine;
use corewalk_core::{LineEntry, SourceLine};
use corewalk_pdp10::word::{Address, Word, halves, left, right};
use serde::{Deserialize, Serialize};

use super::Compiler;
use super::code::Code;
use crate::memory::{Full, Object, Site};
use crate::runtime::layout::*;

pub const TOP_LEVEL: &str = "top level";

/// Sessions store this, so its fields are fixed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Detail {
    /// The site of the instructions from each address on.
    sites: Vec<(Address, Option<Site>)>,
    /// Where the instructions end.
    pub literals: Address,
}

impl Detail {
    pub fn site_at(&self, address: Address) -> Option<Site> {
        let after = self.sites.partition_point(|&(first, _)| first <= address);
        self.sites[..after].last().filter(|_| address < self.literals)?.1
    }
}

impl Compiler<'_, '_> {
    /// Also leaves the code in the header of the list or SUBR, where CALL and EVAL look for it.
    pub(super) fn link_to_owner(&mut self, owner: Word, name: Option<&str>) -> Result<Object, Full> {
        let code = self.link(owner, name)?;
        self.draft.set(right(owner).wrapping_sub(1), halves(left(owner), code.address));
        Ok(code)
    }

    /// The debugger is told only of code that has a name.
    pub(super) fn link(&mut self, owner: Word, name: Option<&str>) -> Result<Object, Full> {
        while !self.unit.asides.is_empty() {
            std::mem::take(&mut self.unit.asides).into_iter().for_each(|aside| aside(self));
        }
        let code = std::mem::take(&mut self.unit.code);
        let object = self.draft.allocate(CODE, code.size())?;
        for (address, word) in (object.address..).zip(code.words(object.address, owner)) {
            self.draft.set(address, word);
        }
        if let Some(name) = name {
            self.routines.push(self.describe(&code, object.address, name));
        }
        Ok(object)
    }

    fn describe(&self, code: &Code, origin: Address, name: &str) -> Routine<Detail> {
        let entry = origin + C_ENTR;
        let mut sites: Vec<_> = (entry..).zip(code.instructions.iter().map(|it| it.site)).collect();
        sites.dedup_by_key(|&mut (_, site)| site);
        let lines = self.lines(code, entry);
        // A breakpoint on a name stops where a line starts, if one does after it.
        let stop_for = |address: u64| {
            let mut starts = lines.iter().filter(|line| line.starts_line).map(|line| line.address);
            starts.find(|&start| start >= address).unwrap_or(address)
        };
        let labels = self
            .unit
            .labels
            .iter()
            .map(|(name, at)| (name.clone(), stop_for(code.address_of(*at, origin).into())));
        let own = self.is_library.then(|| (name.to_owned(), entry.into()));
        Routine {
            name: name.to_owned(),
            address: origin.into(),
            length: code.size() as u64,
            labels: labels.chain(own).collect(),
            lines,
            detail: Detail { sites, literals: entry + code.instructions.len() as Address },
        }
    }

    /// An instruction with no site goes with the line before it, or at first with the line after.
    fn lines(&self, code: &Code, entry: Address) -> Vec<LineEntry> {
        let mut lines: Vec<LineEntry> = Vec::new();
        let mut shown = code.instructions.iter().find_map(|it| it.starts.or(it.site));
        for (address, instruction) in (u64::from(entry)..).zip(&code.instructions) {
            shown = instruction.starts.or(instruction.site).or(shown);
            let Some((file, line)) = shown.and_then(|site| self.line_of(site)) else { continue };
            let (line, starts_line) = (SourceLine { file, line }, instruction.starts.is_some());
            match lines.last_mut() {
                Some(last) if last.line == line && !starts_line => last.length += 1,
                _ => lines.push(LineEntry { address, length: 1, line, starts_line }),
            }
        }
        lines
    }
}
