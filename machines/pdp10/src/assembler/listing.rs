//! The assembly listing.

use std::collections::BTreeMap;

use corewalk_core::DebugInfo;

use super::output::{Content, Placed};
use crate::word::{self, left, right};

/// The width of an address and a word, which with the line number leaves the source on a tab stop.
const CODE_WIDTH: usize = 33;

pub(super) fn render(placed: &[Placed], info: &DebugInfo) -> String {
    let line_of = |placed: &Placed| {
        let site = placed.word.site;
        (site.file, info.sources()[site.file].line_of(site.span.start))
    };
    let mut by_line: BTreeMap<_, Vec<&Placed>> = BTreeMap::new();
    for placed in placed.iter().filter(|placed| !placed.is_literal) {
        by_line.entry(line_of(placed)).or_default().push(placed);
    }
    let mut rows = Vec::new();
    for (file, source) in info.sources().iter().enumerate() {
        rows.extend([source.name().to_owned(), String::new()]);
        for line in 1..=source.line_count() {
            let mut words = by_line.remove(&(file, line)).unwrap_or_default().into_iter().map(code);
            let first = words.next().unwrap_or_default();
            rows.push(format!("{line:5}  {first:CODE_WIDTH$}{}", source.line(line)));
            rows.extend(words.map(|word| format!("       {word}")));
        }
        rows.push(String::new());
    }
    let literal = |placed| format!("{:5}  {}", line_of(placed).1, code(placed));
    section(&mut rows, "Literals", placed.iter().filter(|placed| placed.is_literal).map(literal).collect());
    let mut symbols: Vec<String> = info
        .symbols()
        .iter()
        .map(|symbol| format!("{:6} {:>12}", symbol.name, format!("{:06o}", symbol.value)))
        .collect();
    symbols.sort();
    section(&mut rows, "Symbols", symbols.chunks(4).map(|row| row.join("    ")).collect());
    rows.iter().flat_map(|row| [row.trim_end(), "\n"]).collect()
}

fn section(rows: &mut Vec<String>, title: &str, contents: Vec<String>) {
    if !contents.is_empty() {
        rows.extend([title.to_owned(), String::new()].into_iter().chain(contents).chain([String::new()]));
    }
}

/// An instruction is cut into its fields, and any other word into halves.
fn code(placed: &Placed) -> String {
    let (address, bits) = (placed.address, placed.word.value.word);
    if placed.word.content != Content::Instruction {
        return format!("{address:06o}  {:06o} {:06o}", left(bits), right(bits));
    }
    let (opcode, ac, index) = (word::opcode(bits), word::ac_field(bits), word::index_field(bits));
    let indirect = u8::from(bits & word::INDIRECT != 0);
    format!("{address:06o}  {opcode:03o} {ac:02o} {indirect} {index:02o} {:06o}", right(bits))
}
