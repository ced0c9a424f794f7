//! The form of a program in session files, which must never change.
//!
//! It has all that running and debugging need, and nothing of the listing.

use corewalk_core::{DebugInfo, Symbol};
use serde::{Deserialize, Serialize};

use super::Program;
use super::layout::{Layout, Section, SectionKind, Value};
use super::using::Using;
use crate::processor::MAX_STORAGE;

/// A section's index, if any, and an offset.
type Place = (Option<usize>, i32);

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredProgram {
    origin: u32,
    end: u32,
    entry: u32,
    bytes: Vec<u8>,
    debug_info: DebugInfo,
    /// Name, whether it is a dummy, origin and length.
    sections: Vec<(String, bool, u32, u32)>,
    usings: Vec<(u32, Vec<(u8, Place)>)>,
    names: Vec<((usize, i32), (String, u32))>,
    dummies: Vec<(Place, Symbol)>,
    expansions: Vec<(u32, (String, u32))>,
}

fn place(value: Value) -> Place {
    (value.section, value.offset)
}

fn value((section, offset): Place) -> Value {
    Value { section, offset }
}

impl From<Program> for StoredProgram {
    fn from(program: Program) -> Self {
        let Program {
            origin, end, entry, bytes, debug_info, layout, usings, names, dummies, expansions, ..
        } = program;
        let bases =
            |usings: &[Using]| usings.iter().map(|using| (using.register, place(using.base))).collect();
        Self {
            origin,
            end,
            entry,
            bytes,
            debug_info,
            sections: layout
                .sections
                .into_iter()
                .map(|it| (it.name.clone(), it.is_dummy(), it.origin, it.length))
                .collect(),
            usings: usings.into_iter().map(|(address, usings)| (address, bases(&usings))).collect(),
            names: names.into_iter().collect(),
            expansions: expansions.into_iter().collect(),
            dummies: dummies.into_iter().map(|(at, symbol)| (place(at), symbol)).collect(),
        }
    }
}

impl StoredProgram {
    /// `None` if it holds numbers that no assembly could have given.
    pub fn into_program(self) -> Option<Program> {
        let Self { origin, end, entry, bytes, debug_info, sections, usings, names, dummies, expansions } =
            self;
        let is_sound = end <= MAX_STORAGE
            && origin as usize + bytes.len() <= end as usize
            && sections.iter().all(|&(.., origin, length)| origin.max(length) <= MAX_STORAGE)
            && expansions.iter().all(|(_, (_, length))| *length > 0)
            && dummies
                .iter()
                .all(|(_, symbol)| symbol.length.max(symbol.count) <= 8 * u64::from(MAX_STORAGE));
        let section = |(name, is_dummy, origin, length)| {
            let kind = if is_dummy { SectionKind::Dummy } else { SectionKind::Control };
            Section { name, kind, origin, location: length, length }
        };
        let using = |(register, base)| Using { register, base: value(base) };
        is_sound.then(|| Program {
            origin,
            end,
            entry,
            bytes,
            debug_info,
            layout: Layout { sections: sections.into_iter().map(section).collect(), ..Layout::default() },
            usings: usings
                .into_iter()
                .map(|(address, bases)| (address, bases.into_iter().map(using).collect()))
                .collect(),
            names: names.into_iter().collect(),
            expansions: expansions.into_iter().collect(),
            dummies: dummies.into_iter().map(|(at, symbol)| (value(at), symbol)).collect(),
            ..Program::default()
        })
    }
}
