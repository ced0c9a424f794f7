//! Where everything goes: what one pass finds out, and the next relies on for forward references.

use std::collections::BTreeMap;

use corewalk_parsers::{Diagnostic, Span};

use super::sources::Sources;

/// A number, or an offset into the section with this index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Value {
    pub offset: i32,
    pub section: Option<usize>,
}

impl Value {
    pub fn absolute(offset: i32) -> Self {
        Self { offset, section: None }
    }
}

/// What a symbol names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// An instruction, a section, a bare location or a number.
    Label,
    /// Items of the type with this letter. A count of 0 reserves nothing.
    Field { kind: char, count: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Definition {
    pub value: Value,
    /// The length attribute.
    pub length: u32,
    pub role: Role,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum SectionKind {
    #[default]
    Control,
    Common,
    Dummy,
    /// A name that another file defines, with where this one first uses it.
    External {
        is_weak: bool,
        span: Span,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Section {
    /// Empty for the unnamed one.
    pub name: String,
    pub kind: SectionKind,
    /// 0 for a dummy section.
    pub origin: u32,
    pub location: u32,
    pub length: u32,
}

impl Section {
    /// Whether it takes no storage in this program.
    pub fn is_dummy(&self) -> bool {
        !matches!(self.kind, SectionKind::Control | SectionKind::Common)
    }
}

/// What makes two uses of a literal the same one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LiteralKey {
    pub pool: usize,
    pub text: String,
    /// The statement that uses it, if its value depends on the location counter.
    pub statement: Option<usize>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Layout {
    pub symbols: BTreeMap<String, Definition>,
    pub sections: Vec<Section>,
    pub literals: BTreeMap<LiteralKey, Value>,
}

impl Layout {
    /// The address that a value has in the loaded program.
    pub fn address(&self, value: Value) -> u32 {
        let section = value.section.and_then(|index| self.sections.get(index));
        section.map_or(0, |section| section.origin).wrapping_add(value.offset as u32)
    }

    pub fn is_dummy(&self, value: Value) -> bool {
        value.section.and_then(|index| self.sections.get(index)).is_some_and(|section| section.is_dummy())
    }

    /// The error for a layout that still differs from the one before it.
    pub fn unsettled(&self, before: &Self, sources: &Sources) -> Diagnostic {
        let moved = self.symbols.iter().filter(|(name, found)| before.symbols.get(*name) != Some(found));
        match moved.min_by_key(|(_, found)| found.span.start) {
            Some((name, found)) => sources
                .locate(Diagnostic::error(format!("the value of {name} never settles")), found.span)
                .note("it depends on itself, or on too long a chain of symbols that are defined later"),
            None => Diagnostic::error("the program's length depends on itself").at_line(&sources.files[0], 1),
        }
    }
}
