//! One line of text being typed, with the lines typed before it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// A paste may be a whole deck of cards, but not without end.
const MAX_BYTES: usize = 1 << 20;
const MAX_HISTORY: usize = 500;

#[derive(Default)]
pub struct LineInput {
    text: String,
    /// A byte offset.
    cursor: usize,
    history: Vec<String>,
    /// How many lines back the user has gone; 0 is the new line.
    recalled: usize,
}

impl LineInput {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn before_cursor(&self) -> &str {
        &self.text[..self.cursor]
    }

    pub fn set(&mut self, text: &str) {
        text.clone_into(&mut self.text);
        self.cursor = text.len();
    }

    pub fn insert(&mut self, text: &str) {
        if self.text.len() + text.len() <= MAX_BYTES {
            self.text.insert_str(self.cursor, text);
            self.cursor += text.len();
        }
    }

    /// Empties the line, and gives what it held.
    pub fn submit(&mut self) -> String {
        let text = std::mem::take(&mut self.text);
        (self.cursor, self.recalled) = (0, 0);
        if !text.trim().is_empty() && self.history.last() != Some(&text) {
            self.history.push(text.clone());
            self.history.drain(..self.history.len().saturating_sub(MAX_HISTORY));
        }
        text
    }

    /// The editing keys of readline.
    pub fn on_key(&mut self, key: KeyEvent) {
        let left = self.text.floor_char_boundary(self.cursor.saturating_sub(1));
        let right = self.text.ceil_char_boundary(self.text.len().min(self.cursor + 1));
        match (key.code, key.modifiers == KeyModifiers::CONTROL) {
            (KeyCode::Left, _) | (KeyCode::Char('b'), true) => self.cursor = left,
            (KeyCode::Right, _) | (KeyCode::Char('f'), true) => self.cursor = right,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => self.cursor = 0,
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => self.cursor = self.text.len(),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => self.erase(left, self.cursor),
            (KeyCode::Delete, _) => self.erase(self.cursor, right),
            (KeyCode::Char('u'), true) => self.erase(0, self.cursor),
            (KeyCode::Char('k'), true) => self.erase(self.cursor, self.text.len()),
            (KeyCode::Char('w'), true) => {
                let word = self.before_cursor().trim_end().trim_end_matches(|c: char| !c.is_whitespace());
                self.erase(word.len(), self.cursor);
            }
            (KeyCode::Up, _) | (KeyCode::Char('p'), true) => self.recall(self.recalled + 1),
            (KeyCode::Down, _) | (KeyCode::Char('n'), true) => self.recall(self.recalled.saturating_sub(1)),
            (KeyCode::Char(character), false) => self.insert(character.encode_utf8(&mut [0; 4])),
            _ => {}
        }
    }

    fn erase(&mut self, start: usize, end: usize) {
        self.text.drain(start..end);
        self.cursor = start;
    }

    fn recall(&mut self, back: usize) {
        if let Some(index) = self.history.len().checked_sub(back).filter(|_| back != self.recalled) {
            self.recalled = back;
            self.set(&self.history.get(index).cloned().unwrap_or_default());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_by_characters_and_recalls_lines() {
        let mut input = LineInput::default();
        input.insert("p é漢");
        [KeyCode::Left, KeyCode::Backspace, KeyCode::Char('x')]
            .into_iter()
            .for_each(|key| input.on_key(key.into()));
        assert_eq!(input.submit(), "p x漢");
        input.on_key(KeyCode::Up.into());
        input.on_key(KeyEvent::new(KeyCode::Char('w'), KeyModifiers::CONTROL));
        assert_eq!(input.text(), "p ");
    }
}
