//! Storage and instructions, as the debugger and the panes see them.

use std::sync::LazyLock;

use corewalk_core::{DebugInfo, Geometry, Hardware, Instruction, MemoryFormat, Refusal, Symbol, Value};
use corewalk_s360::assembler::Program;
use corewalk_s360::isa::{self, Format, Operation};
use corewalk_s360::view::{self, RegisterName};

use super::System;
use super::faults::purpose;
use crate::compiler::constant::latin1;
use crate::runtime::layout::{CODE, NIL, RUNTIME_END, WORD, scratch};
use crate::runtime::protocol::Trap;

const MEANINGS: MemoryFormat = MemoryFormat { name: "LISP 2", cell_units: WORD as u64, cell_width: 28 };

static FORMATS: LazyLock<Vec<MemoryFormat>> =
    LazyLock::new(|| [MEANINGS].into_iter().chain(view::FORMATS).collect());

/// What the debugger's own storage holds depends on what has been asked, so it is shown as NIL's zeros.
fn shown(address: u64) -> u64 {
    if (scratch::CELLS.into()..CODE.into()).contains(&address) { NIL.into() } else { address }
}

impl System {
    /// The instruction's text with a name in place of its storage operand, or with what a trap is for.
    fn annotated(&self, instruction: &Instruction) -> Option<String> {
        let (address, text) = (instruction.address as u32, &instruction.text);
        let [opcode, fields, high, low] = self.heap().word(address).to_be_bytes();
        let definition = isa::by_opcode(opcode)?;
        if definition.operation == Operation::SVC {
            return Some(format!("{text:14}{}", purpose(Trap::numbered(fields)?.0)));
        }
        let note =
            self.code().routine_at(instruction.address).and_then(|routine| routine.detail.note(address));
        let is_absolute =
            definition.format == Format::Rx && definition.operation != Operation::LA && high >> 4 == 0;
        let label = || {
            let target = u16::from_be_bytes([high, low]).into();
            let label = self
                .debug_info()
                .label_before(target)
                .filter(|label| is_absolute && label.value == target)?;
            (label.value < RUNTIME_END.into() && fields & 15 == 0).then_some(label.name.as_str())
        };
        let before_operand = text.split('(').next()?.trim_end_matches(|c: char| c.is_ascii_digit());
        Some(format!("{before_operand}{}", note.or_else(label)?))
    }
}

impl Hardware for System {
    fn geometry(&self) -> Geometry {
        view::GEOMETRY
    }

    fn debug_info(&self) -> &DebugInfo {
        self.code().debug_info()
    }

    fn read(&self, address: u64) -> Option<u64> {
        view::read(&self.processor, shown(address))
    }

    fn register(&self, name: &str) -> Option<(u64, u32)> {
        RegisterName::parse(name).map(|register| (register.read(&self.processor), register.bits()))
    }

    fn symbol(&self, name: &str) -> Option<Symbol> {
        let name = name.to_ascii_uppercase();
        self.variable_symbol(&name).or_else(|| self.debug_info().symbol(&name).cloned())
    }

    fn value_of(&self, symbol: &Symbol) -> Value {
        view::value_of(&self.processor, symbol)
    }

    fn number_in(&self, symbol: &Symbol) -> Result<i128, Refusal> {
        view::number_in(&self.processor, symbol)
    }

    fn encode_number(&self, symbol: &Symbol, number: i128) -> Result<Vec<u64>, Refusal> {
        view::encode_number(symbol, number)
    }

    fn encode_text(&self, text: &str, length: Option<u64>) -> Result<Vec<u64>, Refusal> {
        let mut codes: Vec<u64> = latin1(text).into_iter().map(u64::from).collect();
        let length = length.map_or(codes.len(), |length| length as usize);
        if codes.len() > length {
            return Err(Refusal(format!("'{text}' is longer than the field, whose length is {length}")));
        }
        codes.resize(length, 0);
        Ok(codes)
    }

    fn disassemble(&self, address: u64) -> Option<Instruction> {
        let plain = view::instruction(&self.processor, &Program::default(), address)?;
        Some(Instruction { text: self.annotated(&plain).unwrap_or_else(|| plain.text.clone()), ..plain })
    }

    fn formats(&self) -> &'static [MemoryFormat] {
        &FORMATS
    }

    fn cell(&self, format: usize, address: u64) -> Option<String> {
        let digits = view::cell(&self.processor, format.saturating_sub(1), shown(address))?;
        if format > 0 {
            return Some(digits);
        }
        let width = MEANINGS.cell_width;
        let text =
            format!("{digits} {}", self.meaning_of_word(address as u32)).replace(char::is_control, ".");
        Some(format!("{text:width$.width$}"))
    }

    /// Symbols and strings are in Latin-1.
    fn characters(&self, address: u64) -> String {
        let character = char::from(self.read(address).unwrap_or(0) as u8);
        (if character.is_ascii_graphic() || character == ' ' { character } else { '.' }).to_string()
    }
}
