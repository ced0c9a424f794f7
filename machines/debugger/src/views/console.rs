//! The console as a printing terminal would have left it.

use crate::Voice;
use crate::text::visible;
use crate::timeline::Timeline;

/// How far back the pane can scroll.
const SCROLLBACK_BYTES: u64 = 128 << 10;
const TAB_STOP: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ConsoleLine {
    /// Where it starts in the console, for `goto output`.
    pub offset: u64,
    /// Each is safe to draw.
    pub characters: Vec<(char, Voice)>,
}

/// The last line is the one that the program is still writing, and may be empty.
pub fn lines(timeline: &Timeline) -> Vec<ConsoleLine> {
    let pieces: Vec<_> = timeline.console(SCROLLBACK_BYTES).collect();
    let length: usize = pieces.iter().map(|(_, bytes)| bytes.len()).sum();
    print(timeline.console_end() - length as u64, &pieces)
}

fn print(offset: u64, pieces: &[(Voice, &[u8])]) -> Vec<ConsoleLine> {
    let mut paper =
        Paper { done: Vec::new(), line: ConsoleLine { offset, characters: Vec::new() }, column: 0, offset };
    for &(voice, bytes) in pieces {
        for chunk in bytes.utf8_chunks() {
            chunk.valid().chars().for_each(|character| paper.print(character, character.len_utf8(), voice));
            chunk.invalid().iter().for_each(|&byte| paper.print(char::from(byte), 1, voice));
        }
    }
    paper.done.push(paper.line);
    paper.done
}

struct Paper {
    done: Vec<ConsoleLine>,
    line: ConsoleLine,
    column: usize,
    offset: u64,
}

impl Paper {
    fn print(&mut self, character: char, bytes: usize, voice: Voice) {
        self.offset += bytes as u64;
        match character {
            '\n' | '\x0c' => {
                let next = ConsoleLine { offset: self.offset, characters: Vec::new() };
                self.done.push(std::mem::replace(&mut self.line, next));
                self.column = 0;
            }
            '\r' => self.column = 0,
            '\x08' => self.column = self.column.saturating_sub(1),
            '\t' => self.column += TAB_STOP - self.column % TAB_STOP,
            // Padding and the bell leave no mark.
            '\0' | '\x07' | '\x7f' => {}
            _ => {
                let characters = &mut self.line.characters;
                characters.resize(characters.len().max(self.column + 1), (' ', voice));
                characters[self.column] = (visible(character), voice);
                self.column += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carriage_controls_act_and_escapes_do_not() {
        let lines = print(10, &[(Voice::User, b"abc\rX\r\n\ty\x08z\x1b[2J\xe9\n")]);
        let texts: Vec<String> =
            lines.iter().map(|line| line.characters.iter().map(|it| it.0).collect()).collect();
        assert_eq!(texts, ["Xbc", "        z␛[2Jé", ""]);
        assert_eq!(lines.iter().map(|line| line.offset).collect::<Vec<_>>(), [10, 17, 27]);
    }
}
