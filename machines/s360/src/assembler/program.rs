//! An assembled program: its bytes, and what ties them to its source.

use std::collections::BTreeMap;
use std::rc::Rc;

use corewalk_core::{DebugInfo, LineEntry, Symbol, SymbolKind};
use corewalk_parsers::Diagnostic;

use super::Assembly;
use super::layout::{Definition, Layout, Role, Value};
use super::line::Line;
use super::pass::{Content, Piece};
use super::sources::Sources;
use super::using::{Using, best_base};
use crate::processor::ADDRESS_MASK;

/// The default is the program of a machine that was loaded with no source.
#[derive(Debug, Default)]
pub struct Program {
    pub(super) sources: Sources,
    pub(super) layout: Layout,
    pub(super) lines: Vec<Line>,
    pub(super) pieces: Vec<Piece>,
    pub(super) origin: u32,
    pub(super) end: u32,
    pub(super) bytes: Vec<u8>,
    pub(super) entry: u32,
    pub(super) debug_info: DebugInfo,
    pub(super) warnings: Vec<Diagnostic>,
    /// The bases in force at each instruction.
    pub(super) usings: BTreeMap<u32, Rc<[Using]>>,
    /// Labels and literals by their section and offset, with the bytes that each covers.
    pub(super) names: BTreeMap<(usize, i32), (String, u32)>,
    /// The symbols of dummy sections, in the order of definition.
    pub(super) dummies: Vec<(Value, Symbol)>,
    /// The operation and operands of each generated statement that has bytes, and how many it has.
    pub(super) expansions: BTreeMap<u32, (String, u32)>,
}

impl Program {
    pub(super) fn new(Assembly { sources, layout, lines, output, warnings }: Assembly, filler: u8) -> Self {
        let loaded = || layout.sections.iter().filter(|section| !section.is_dummy());
        let origin = loaded().map(|section| section.origin).min().unwrap_or(0);
        let end = loaded().map(|section| section.origin + section.length).max().unwrap_or(0);
        let entry = output.entry.map_or(origin, |entry| layout.address(entry));
        let pieces = output.pieces;
        let mut program =
            Self { sources, layout, lines, pieces, origin, end, entry, warnings, ..Self::default() };
        program.load_pieces(filler);
        let dummies = program.definitions().filter(|(_, found)| program.layout.is_dummy(found.value));
        program.dummies = dummies.map(|(name, found)| (found.value, program.symbol(name, found))).collect();
        program.expansions = program.collect_expansions();
        program.names = program.collect_names();
        program.debug_info =
            DebugInfo::new(program.sources.files.clone(), program.line_entries(), program.symbols());
        program
    }

    /// The address of the first byte.
    pub fn origin(&self) -> u32 {
        self.origin
    }

    /// The address after the last byte, counting storage that is only reserved.
    pub fn end(&self) -> u32 {
        self.end
    }

    /// From the origin to the last byte that has a value, with zeros in the gaps.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The address that END names, or else the origin.
    pub fn entry(&self) -> u32 {
        self.entry
    }

    /// The lines, and the symbols outside dummy sections.
    pub fn debug_info(&self) -> &DebugInfo {
        &self.debug_info
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether a statement put an instruction at `address`.
    pub(crate) fn has_instruction_at(&self, address: u32) -> bool {
        self.usings.contains_key(&address)
    }

    /// Whether a statement put an instruction below `address`.
    pub(crate) fn has_instruction_below(&self, address: u32) -> bool {
        self.usings.range(..address).next().is_some()
    }

    /// The statement that a macro generated at `address`, and the bytes that it was loaded as.
    pub(crate) fn expansion_at(&self, address: u32) -> Option<(&str, &[u8])> {
        let (text, length) = self.expansions.get(&address)?;
        Some((text, self.bytes.get(address.checked_sub(self.origin)? as usize..)?.get(..*length as usize)?))
    }

    /// The control section that holds `address`, if it has a name.
    pub(crate) fn section_at(&self, address: u32) -> Option<&str> {
        let mut sections =
            self.layout.sections.iter().filter(|section| !section.is_dummy() && !section.name.is_empty());
        sections
            .find(|section| address.wrapping_sub(section.origin) < section.length)
            .map(|section| section.name.as_str())
    }

    /// The symbols of dummy sections that the bases of the instruction at `at` reach, at their addresses.
    pub(crate) fn dummy_symbols(
        &self,
        at: u32,
        contents: impl Fn(u8) -> u32,
    ) -> impl Iterator<Item = Symbol> {
        self.dummies.iter().filter_map(move |(place, symbol)| {
            let (register, displacement) = best_base(self.usings.get(&at)?, *place)?;
            let base = if register == 0 { 0 } else { contents(register) };
            let address = base.wrapping_add(displacement as u32) & ADDRESS_MASK;
            Some(Symbol { value: address.into(), ..symbol.clone() })
        })
    }

    /// What USING says that `register` holds at the instruction at `at`, unless that is a dummy section.
    pub(crate) fn promised_base(&self, at: u32, register: u8) -> Option<u32> {
        self.base_at(at, register)
            .filter(|&base| !self.layout.is_dummy(base))
            .map(|base| self.layout.address(base))
    }

    /// How the instruction at `at` would have written a base and a displacement: `TABLE+4` or `=F'1'`.
    pub(crate) fn name_of_operand(&self, at: u32, register: u8, displacement: u16) -> Option<String> {
        let base = self.base_at(at, register)?;
        self.name_of(Value { offset: base.offset.checked_add(displacement.into())?, ..base }, false)
    }

    /// The label or literal whose bytes include `address`, with the offset from it.
    pub(crate) fn name_of_address(&self, address: u32) -> Option<String> {
        let mut sections = self.layout.sections.iter().enumerate().filter(|(_, section)| !section.is_dummy());
        let (index, section) =
            sections.find(|(_, section)| address.wrapping_sub(section.origin) < section.length)?;
        self.name_of(Value { offset: (address - section.origin) as i32, section: Some(index) }, true)
    }

    fn base_at(&self, at: u32, register: u8) -> Option<Value> {
        self.usings.get(&at)?.iter().find(|using| using.register == register).map(|using| using.base)
    }

    fn name_of(&self, place: Value, must_cover: bool) -> Option<String> {
        let section = place.section?;
        let (&(_, offset), (name, size)) =
            self.names.range((section, i32::MIN)..=(section, place.offset)).next_back()?;
        match place.offset.abs_diff(offset) {
            0 => Some(name.clone()),
            distance if must_cover && distance >= *size => None,
            distance => Some(format!("{name}+{distance}")),
        }
    }

    fn loaded_pieces(&self) -> impl DoubleEndedIterator<Item = (u32, &Piece)> {
        let loaded =
            self.pieces.iter().filter(|piece| piece.length > 0 && !self.layout.is_dummy(piece.place));
        loaded.map(|piece| (self.layout.address(piece.place), piece))
    }

    fn load_pieces(&mut self, filler: u8) {
        let (mut bytes, mut usings) = (Vec::new(), BTreeMap::new());
        for (address, piece) in self.loaded_pieces().filter(|(_, piece)| !piece.bytes.is_empty()) {
            let start = (address - self.origin) as usize;
            bytes.resize(bytes.len().max(start + piece.bytes.len()), filler);
            bytes[start..start + piece.bytes.len()].copy_from_slice(&piece.bytes);
            if let Content::Instruction(in_force) = &piece.content {
                usings.insert(address, Rc::clone(in_force));
            }
        }
        (self.bytes, self.usings) = (bytes, usings);
    }

    /// Where ORG makes statements overlap, an entry ends where the next begins, and the later statement wins.
    fn line_entries(&self) -> Vec<LineEntry> {
        let (mut entries, mut started) = (BTreeMap::new(), None);
        for (address, piece) in
            self.loaded_pieces().filter(|(_, piece)| !matches!(piece.content, Content::Literal(_)))
        {
            let line = self.sources.line_of(self.lines[piece.statement].span.start);
            let starts_line =
                matches!(piece.content, Content::Instruction(_)) && started.replace(line) != Some(line);
            entries.insert(
                address,
                LineEntry { address: address.into(), length: piece.length.into(), line, starts_line },
            );
        }
        let mut entries: Vec<LineEntry> = entries.into_values().collect();
        for index in 1..entries.len() {
            entries[index - 1].length =
                entries[index - 1].length.min(entries[index].address - entries[index - 1].address);
        }
        entries
    }

    fn collect_expansions(&self) -> BTreeMap<u32, (String, u32)> {
        let own = self.loaded_pieces().filter(|(_, piece)| !matches!(piece.content, Content::Literal(_)));
        let (mut expansions, mut last) = (BTreeMap::<u32, (String, u32)>::new(), None);
        for (address, piece) in own.filter(|(_, piece)| self.lines[piece.statement].generated.is_some()) {
            let line = &self.lines[piece.statement];
            let start =
                last.filter(|&(statement, _)| statement == piece.statement).map_or(address, |it| it.1);
            let text = || (format!("{:5} {}", line.operation, line.operand_texts().join(",")), 0);
            expansions.entry(start).or_insert_with(text).1 = address + piece.length - start;
            last = Some((piece.statement, start));
        }
        expansions
    }

    fn definitions(&self) -> impl Iterator<Item = (&String, &Definition)> {
        let mut definitions = Vec::from_iter(&self.layout.symbols);
        definitions.sort_by_key(|(_, found)| (found.span.start, found.value.offset));
        definitions.into_iter()
    }

    fn symbols(&self) -> Vec<Symbol> {
        let loaded = self.definitions().filter(|(_, found)| !self.layout.is_dummy(found.value));
        loaded.map(|(name, found)| self.symbol(name, found)).collect()
    }

    fn symbol(&self, name: &str, definition: &Definition) -> Symbol {
        let address = self.layout.address(definition.value);
        let is_code = !self.layout.is_dummy(definition.value) && self.has_instruction_at(address);
        let (kind, count) = match definition.role {
            _ if definition.value.section.is_none() => (SymbolKind::Constant, 1),
            Role::Field { kind, count } if count > 0 || !is_code => (SymbolKind::Data(kind), count.max(1)),
            _ => (SymbolKind::Code, 1),
        };
        Symbol {
            name: name.to_owned(),
            value: address.into(),
            length: definition.length.into(),
            count: count.into(),
            kind,
        }
    }

    fn collect_names(&self) -> BTreeMap<(usize, i32), (String, u32)> {
        let labels = self.definitions().map(|(name, found)| {
            let count = if let Role::Field { count, .. } = found.role { count.max(1) } else { 1 };
            (found.value, name.clone(), found.length.saturating_mul(count))
        });
        let literals = self.pieces.iter().filter_map(|piece| match &piece.content {
            Content::Literal(text) => Some((piece.place, format!("={text}"), piece.length)),
            _ => None,
        });
        labels
            .chain(literals)
            .filter_map(|(place, name, size)| Some(((place.section?, place.offset), (name, size))))
            .collect()
    }
}
