//! The symbol table that the loader leaves in a program for DDT: pairs of a RADIX50 name and a value.

use corewalk_core::{Symbol, SymbolKind};

use crate::Image;
use crate::names::job_data::{JBDA, JBSYM};
use crate::processor::HIGH_ORIGIN;
use crate::text;
use crate::word::{Address, LAST_ADDRESS, Word, halves, left, right, signed_half};

/// Where a high segment points at a table of its own.
const HIGH_TABLE: Address = HIGH_ORIGIN + 6;
/// The flags in the top four bits of a name.
const GLOBAL: Word = 1 << 32;
const LOCAL: Word = 2 << 32;
/// DDT accepts the symbol, but never prints it.
const SUPPRESSED: Word = 8 << 32;

pub fn read(image: &Image) -> Vec<Symbol> {
    let core = image.core();
    let table = |pointer: Address| {
        let pointer = core[pointer as usize];
        let length = usize::try_from(-signed_half(left(pointer))).ok()?;
        core[right(pointer) as usize..].get(..length)
    };
    let tables = [JBSYM, HIGH_TABLE].into_iter().filter_map(table);
    tables.flat_map(|table| table.as_chunks().0).filter_map(|&[name, value]| symbol(name, value)).collect()
}

/// The names of programs and blocks have both flags or neither.
fn symbol(flagged_name: Word, value: Word) -> Option<Symbol> {
    let name = text::radix50_name(flagged_name);
    let kind = match value {
        _ if flagged_name & SUPPRESSED != 0 => SymbolKind::Constant,
        0..16 => SymbolKind::Data('W'),
        _ if (JBDA.into()..=LAST_ADDRESS.into()).contains(&value) => SymbolKind::Code,
        _ => SymbolKind::Constant,
    };
    let is_symbol = [GLOBAL, LOCAL].contains(&(flagged_name & (GLOBAL | LOCAL))) && !name.is_empty();
    is_symbol.then_some(Symbol { name, value, length: 1, count: 1, kind })
}

/// Puts the table after the low segment, if there is room, and gives the first address after both.
pub fn write(image: &Image, core: &mut [Word]) -> Address {
    let entry = |symbol: &Symbol| {
        let flags = if symbol.kind == SymbolKind::Constant { LOCAL | SUPPRESSED } else { LOCAL };
        [flags | text::radix50(&symbol.name), symbol.value]
    };
    let table: Vec<Word> = image.debug_info.symbols().iter().flat_map(entry).collect();
    let end = image.low_end as usize + table.len();
    if table.is_empty() || end >= HIGH_ORIGIN as usize {
        return image.low_end;
    }
    core[image.low_end as usize..end].copy_from_slice(&table);
    core[JBSYM as usize] = halves((table.len() as Address).wrapping_neg(), image.low_end);
    end as Address
}
