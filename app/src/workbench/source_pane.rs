//! What the Source pane is looking at.

use std::collections::BTreeMap;
use std::sync::Arc;

use corewalk_core::{SourceLine, Tick};
use corewalk_parsers::{SourceFile, Token};

/// Lines kept in sight on each side of the cursor, so that the next step is no surprise.
const MARGIN: u32 = 3;

/// What a drawn row stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SourceRow {
    Line(u32),
    Instruction,
}

pub struct SourcePane {
    pub file: usize,
    /// These two are line numbers.
    pub cursor: u32,
    pub top: u32,
    /// Columns scrolled off to the left.
    pub shift: usize,
    /// The cursor's row in a disassembly, once the user has moved it.
    pub code_cursor: Option<usize>,
    pub interleaves: bool,
    /// The ticks of each line, from the last `profile`.
    pub heat: BTreeMap<SourceLine, Tick>,
    /// As last drawn, for the mouse.
    pub rows: Vec<SourceRow>,
    highlight: fn(&str) -> Vec<Token>,
    coloured: Option<(Arc<SourceFile>, Vec<Token>)>,
}

impl SourcePane {
    pub fn new(highlight: fn(&str) -> Vec<Token>) -> Self {
        let (code_cursor, rows, coloured) = (None, Vec::new(), None);
        Self {
            file: 0,
            cursor: 1,
            top: 1,
            shift: 0,
            code_cursor,
            interleaves: false,
            heat: BTreeMap::new(),
            rows,
            highlight,
            coloured,
        }
    }

    pub fn show(&mut self, line: Option<SourceLine>) {
        self.code_cursor = None;
        if let Some(SourceLine { file, line }) = line {
            (self.file, self.cursor) = (file, line);
        }
    }

    pub fn step(&mut self, rows: isize, line_count: u32) {
        self.cursor = (self.cursor as usize).saturating_add_signed(rows).clamp(1, line_count as usize) as u32;
    }

    /// Scrolls a little for a cursor near the edge, and centres one that has jumped out of sight.
    pub fn reveal_cursor(&mut self, line_count: u32, height: u32) {
        self.step(0, line_count);
        let margin = MARGIN.min(height.saturating_sub(1) / 2);
        if self.cursor < self.top || self.cursor > self.top + height {
            self.top = self.cursor.saturating_sub(height / 3);
        }
        let lowest = (self.cursor + margin + 1).saturating_sub(height.max(1));
        let last_top = (line_count + 1).saturating_sub(height);
        self.top = self.top.max(lowest).min(self.cursor.saturating_sub(margin)).min(last_top).max(1);
    }

    /// Moves to the next line that holds `text`, in either case, going round the end.
    pub fn search(&mut self, text: &str, source: &SourceFile) -> bool {
        let wanted = text.to_lowercase();
        let mut lines = (self.cursor + 1..=source.line_count()).chain(1..=self.cursor);
        let found = lines.find(|&line| source.line(line).to_lowercase().contains(&wanted));
        self.cursor = found.unwrap_or(self.cursor);
        found.is_some()
    }

    /// The tokens that touch a line. A file is coloured once, when it is first drawn.
    pub fn tokens(&mut self, source: &Arc<SourceFile>, line: u32) -> &[Token] {
        self.coloured.take_if(|(coloured, _)| !Arc::ptr_eq(coloured, source));
        let (_, tokens) =
            self.coloured.get_or_insert_with(|| (Arc::clone(source), (self.highlight)(source.text())));
        let span = source.line_span(line);
        let tokens = &tokens[tokens.partition_point(|token| token.span.end <= span.start)..];
        &tokens[..tokens.partition_point(|token| token.span.start < span.end)]
    }
}
