//! Lines as card images: their columns, and how several make one statement.

use crate::Span;

/// Columns count from 0 here. This one marks a continued statement, and sequence numbers follow it.
const CONTINUATION_COLUMN: usize = 71;
/// Where a continuation line resumes.
const RESUME_COLUMN: usize = 15;
const CARD_COLUMNS: usize = 80;
const TAB_STOP: usize = 8;

#[derive(Clone, Copy)]
struct Card<'a> {
    /// With no trailing blanks.
    text: &'a str,
    start: usize,
}

impl Card<'_> {
    /// The offset of the first character at or after a column.
    fn offset_of(self, wanted: usize) -> usize {
        let mut column = 0;
        for (offset, character) in self.text.char_indices() {
            if column >= wanted {
                return offset;
            }
            column += if character == '\t' { TAB_STOP - column % TAB_STOP } else { 1 };
        }
        self.text.len()
    }

    /// A long remark also fills column 72, so the next line must look like a continuation too.
    fn is_continued_by(self, next: Self) -> bool {
        let (margin, rest) = next.text.split_at(next.offset_of(RESUME_COLUMN));
        self.text[self.offset_of(CONTINUATION_COLUMN)..].starts_with(|c: char| !c.is_whitespace())
            && self.offset_of(CARD_COLUMNS) == self.text.len()
            && margin.trim().is_empty()
            && !rest.is_empty()
    }
}

/// The text of one statement or comment, with its continuation lines joined on.
pub(super) struct Joined {
    pub text: String,
    /// For each line, where it starts in `text` and in the source.
    parts: Vec<(usize, usize)>,
    /// Where in `text` the last line's sequence number would start.
    pub sequence: usize,
    /// All the lines.
    pub span: Span,
}

impl Joined {
    /// Where in the source the bytes `start..end` of the text came from.
    pub fn span_of(&self, start: usize, end: usize) -> Span {
        let source = |at: usize| {
            let (joined, source) = self.parts[self.parts.partition_point(|part| part.0 <= at) - 1];
            source + at - joined
        };
        Span::new(source(start), if end > start { source(end - 1) + 1 } else { source(start) })
    }

    /// Where the first line that starts after `at` does.
    pub fn next_line(&self, at: usize) -> Option<usize> {
        self.parts.get(self.parts.partition_point(|part| part.0 <= at)).map(|part| part.0)
    }
}

pub(super) fn join(text: &str) -> impl Iterator<Item = Joined> {
    let cards = text.split_inclusive('\n').scan(0, |start, line| {
        Some(Card { text: line.trim_end(), start: std::mem::replace(start, *start + line.len()) })
    });
    let mut cards = cards.peekable();
    std::iter::from_fn(move || {
        let (mut card, mut from) = (cards.next()?, 0);
        let (start, mut text, mut parts) = (card.start, String::new(), Vec::new());
        loop {
            parts.push((text.len(), card.start + from));
            let Some(next) = cards.next_if(|&next| card.is_continued_by(next)) else { break };
            text.push_str(&card.text[from..card.offset_of(CONTINUATION_COLUMN)]);
            (card, from) = (next, next.offset_of(RESUME_COLUMN));
        }
        let sequence = text.len() + card.offset_of(CONTINUATION_COLUMN + 1) - from;
        text.push_str(&card.text[from..]);
        Some(Joined { text, parts, sequence, span: Span::new(start, card.start + card.text.len()) })
    })
}
