//! Storage, symbols and instructions, as the debugger and the panes see them.

use corewalk_core::{
    DebugInfo, Geometry, Hardware, Instruction, MemoryFormat, Radix, Refusal, Symbol, SymbolKind, Value,
    assembly,
};

use super::views::RegisterName;
use super::{System360, values};
use crate::disassemble::disassemble;
use crate::{ebcdic, hex};

/// Longer tables are shown cut short.
const MAX_SHOWN_ITEMS: u64 = 20;
/// A value's bytes are shown beside it if there are no more than this.
const MAX_DETAIL_BYTES: usize = 32;

const FORMATS: [MemoryFormat; 6] = [
    MemoryFormat { name: "hexadecimal", cell_units: 4, cell_width: 8 },
    MemoryFormat { name: "bytes", cell_units: 1, cell_width: 2 },
    MemoryFormat { name: "words", cell_units: 4, cell_width: 11 },
    MemoryFormat { name: "halfwords", cell_units: 2, cell_width: 6 },
    MemoryFormat { name: "short floats", cell_units: 4, cell_width: 16 },
    MemoryFormat { name: "long floats", cell_units: 8, cell_width: 21 },
];
/// The type that each format reads its cells as, unless it shows their digits.
const FORMAT_TYPES: [Option<char>; FORMATS.len()] = [None, None, Some('F'), Some('H'), Some('E'), Some('D')];

fn type_of(symbol: &Symbol) -> char {
    if let SymbolKind::Data(kind) = symbol.kind { kind } else { 'X' }
}

fn units(bytes: Vec<u8>) -> Vec<u64> {
    bytes.into_iter().map(u64::from).collect()
}

impl System360 {
    fn bytes(&self, address: u64, length: u64) -> Option<&[u8]> {
        self.processor.storage().get(usize::try_from(address).ok()?..)?.get(..usize::try_from(length).ok()?)
    }
}

impl Hardware for System360 {
    fn geometry(&self) -> Geometry {
        Geometry { radix: Radix::Hexadecimal, unit_bits: 8, address_bits: 24, word_units: 4 }
    }

    fn debug_info(&self) -> &DebugInfo {
        self.program.debug_info()
    }

    fn read(&self, address: u64) -> Option<u64> {
        self.bytes(address, 1).map(|bytes| bytes[0].into())
    }

    fn register(&self, name: &str) -> Option<(u64, u32)> {
        RegisterName::parse(name).map(|register| (register.read(&self.processor), register.bits()))
    }

    fn symbol(&self, name: &str) -> Option<Symbol> {
        let name = name.to_ascii_uppercase();
        let mapped =
            || self.program.dummy_symbol(&name, self.address(), |register| self.processor.general(register));
        self.debug_info().symbol(&name).cloned().or_else(mapped)
    }

    fn value_of(&self, symbol: &Symbol) -> Value {
        let item = |index: u64| match self.bytes(symbol.value + index * symbol.length, symbol.length) {
            Some(bytes) => values::text(type_of(symbol), bytes),
            None => "(no storage)".to_owned(),
        };
        if symbol.count <= 1 {
            let bytes =
                self.bytes(symbol.value, symbol.length).filter(|bytes| bytes.len() <= MAX_DETAIL_BYTES);
            let text = item(0);
            let detail = bytes.map(|bytes| format!("X'{}'", hex(bytes))).filter(|detail| *detail != text);
            return Value { text, detail };
        }
        // `DS 80C` is a line of text, not eighty things.
        if let (kind @ ('C' | 'X'), 1, Some(bytes)) =
            (type_of(symbol), symbol.length, self.bytes(symbol.value, symbol.count))
        {
            return values::text(kind, bytes).into();
        }
        let more = (symbol.count > MAX_SHOWN_ITEMS).then(|| format!("... {} in all", symbol.count));
        let items: Vec<String> = (0..symbol.count.min(MAX_SHOWN_ITEMS)).map(item).chain(more).collect();
        format!("[{}]", items.join(", ")).into()
    }

    fn number_in(&self, symbol: &Symbol) -> Result<i128, Refusal> {
        let bytes =
            self.bytes(symbol.value, symbol.length).ok_or_else(|| assembly::no_memory(self, symbol.value))?;
        let kind = type_of(symbol);
        values::number(kind, bytes).ok_or_else(|| {
            Refusal(format!("{} holds {}, which is not a number", symbol.name, values::text(kind, bytes)))
        })
    }

    fn encode_number(&self, symbol: &Symbol, number: i128) -> Result<Vec<u64>, Refusal> {
        let (kind, length) = (type_of(symbol), symbol.length);
        let bytes = values::encode(kind, length, number);
        bytes
            .map(units)
            .ok_or_else(|| Refusal(format!("{}, of type {kind}L{length}, cannot hold {number}", symbol.name)))
    }

    fn encode_text(&self, text: &str, length: Option<u64>) -> Result<Vec<u64>, Refusal> {
        let mut codes = ebcdic::encode_text(text).map_err(Refusal)?;
        let length = length.map_or(codes.len(), |length| length as usize);
        if codes.len() > length {
            return Err(Refusal(format!("'{text}' is longer than the field, whose length is {length}")));
        }
        codes.resize(length, ebcdic::BLANK);
        Ok(units(codes))
    }

    fn disassemble(&self, address: u64) -> Option<Instruction> {
        let start = u32::try_from(address).ok()?;
        let bytes = Some(self.processor.peek(start, if start % 2 == 0 { 6 } else { 1 }))
            .filter(|bytes| !bytes.is_empty())?;
        let (text, length) = disassemble(bytes, start, &self.program);
        Some(Instruction { address, length: length as u64, digits: hex(&bytes[..length]), text })
    }

    fn formats(&self) -> &'static [MemoryFormat] {
        &FORMATS
    }

    fn cell(&self, format: usize, address: u64) -> Option<String> {
        let bytes = self.bytes(address, FORMATS.get(format)?.cell_units)?;
        Some(FORMAT_TYPES[format].map_or_else(|| hex(bytes), |kind| values::text(kind, bytes)))
    }

    fn characters(&self, address: u64) -> String {
        ebcdic::dump(self.bytes(address, 1).unwrap_or(&[0]))
    }
}
