//! The assembly listing: each line beside its address and bytes, and then the symbols.

use corewalk_core::SourceLine;
use corewalk_parsers::SourceFile;

use super::Program;
use super::pass::{Content, Piece};
use crate::hex;

/// Longer constants are cut short.
const SHOWN_BYTES: usize = 8;

impl Program {
    pub fn listing(&self) -> String {
        let Some(source) = self.sources.files.first() else { return String::new() };
        let mut rows = vec![row("LOC", "OBJECT CODE", "LINE", ' ', "SOURCE STATEMENT")];
        let (mut pieces, mut listed) = (self.pieces.as_slice(), 0);
        for (index, line) in self.lines.iter().enumerate() {
            let own;
            (own, pieces) = pieces.split_at(pieces.partition_point(|piece| piece.statement <= index));
            let (own, literals) =
                own.split_at(own.partition_point(|piece| !matches!(piece.content, Content::Literal(_))));
            let (address, code) = own.first().map(|piece| self.columns(piece)).unwrap_or_default();
            let SourceLine { file, line: first } = self.sources.line_of(line.span.start);
            if let Some(text) = &line.generated {
                rows.push(row(&address, &code, "", '+', text));
            } else if file > 0 {
                rows.push(row(&address, &code, "", '=', self.sources.files[file].line(first)));
            } else {
                rows.extend(plain_rows(source, listed + 1, first - 1));
                rows.push(row(&address, &code, &first.to_string(), ' ', source.line(first)));
                let last = source.line_of(line.span.end);
                rows.extend(plain_rows(source, first + 1, last));
                listed = listed.max(last);
            }
            for piece in own.iter().skip(1).chain(literals) {
                let (address, code) = self.columns(piece);
                let text = if let Content::Literal(text) = &piece.content {
                    format!("{:15}={text}", "")
                } else {
                    String::new()
                };
                rows.push(row(&address, &code, "", ' ', &text));
            }
        }
        rows.extend(plain_rows(source, listed + 1, source.line_count()));
        rows.extend(self.symbol_rows());
        rows.join("\n") + "\n"
    }

    fn columns(&self, piece: &Piece) -> (String, String) {
        let code = match piece.content {
            Content::Instruction(_) => piece.bytes.chunks(2).map(hex).collect::<Vec<_>>().join(" "),
            _ => hex(&piece.bytes[..piece.bytes.len().min(SHOWN_BYTES)]),
        };
        (format!("{:06X}", self.layout.address(piece.place)), code)
    }

    fn symbol_rows(&self) -> Vec<String> {
        let width = self.layout.symbols.keys().map(String::len).fold(8, usize::max);
        let symbols = self.layout.symbols.iter().map(|(name, found)| {
            let (value, line) =
                (self.layout.address(found.value), self.sources.line_of(found.span.start).line);
            format!("{name:width$} {value:08X} {:6} {line:5}", found.length)
        });
        [String::new(), format!("{:width$} VALUE    LENGTH  LINE", "SYMBOL")]
            .into_iter()
            .chain(symbols)
            .collect()
    }
}

fn row(address: &str, code: &str, line: &str, mark: char, text: &str) -> String {
    format!("{address:6} {code:16} {line:>5}{mark}{text}").trim_end().to_owned()
}

/// Lines that generate nothing.
fn plain_rows(source: &SourceFile, first: u32, last: u32) -> impl Iterator<Item = String> {
    (first..=last).map(|line| row("", "", &line.to_string(), ' ', source.line(line)))
}
