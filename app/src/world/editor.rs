//! Line editing and history at a prompt.

use std::collections::VecDeque;
use std::path::PathBuf;

use corewalk_core::ConsoleInput;
use rustyline::error::ReadlineError;
use rustyline::{Cmd, Config, DefaultEditor, KeyCode, KeyEvent, Modifiers};

use super::Interrupt;
use crate::failure::Failure;

const HISTORY_LINES: usize = 1000;

pub struct LineEditor {
    editor: DefaultEditor,
    history: Option<PathBuf>,
    /// The later lines of a paste.
    pasted: VecDeque<String>,
}

impl LineEditor {
    /// Each `name` has a history of its own in the user's data folder.
    pub fn new(name: &str) -> Result<Self, Failure> {
        let config = Config::builder().max_history_size(HISTORY_LINES).map(|builder| builder.build());
        let mut editor =
            config.and_then(DefaultEditor::with_config).map_err(|error| Failure::Internal(error.into()))?;
        // There is nothing to complete, and ABC needs indentation.
        editor.bind_sequence(KeyEvent(KeyCode::Tab, Modifiers::NONE), Cmd::Insert(1, "    ".into()));
        let folder = crate::program::data_folder().map(|data| data.join("history"));
        let history =
            folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()).map(|folder| folder.join(name));
        if let Some(path) = &history {
            // A prompt works without its history, as it must the first time.
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, history, pasted: VecDeque::new() })
    }

    pub fn read(&mut self, prompt: &str, interrupt: &Interrupt) -> ConsoleInput {
        if self.pasted.is_empty() {
            match self.editor.readline(prompt) {
                Ok(text) => {
                    self.remember(&text);
                    self.pasted.extend(text.split('\n').map(|line| format!("{line}\n")));
                }
                Err(ReadlineError::Interrupted) => {
                    interrupt.set();
                    return ConsoleInput::NotYet;
                }
                Err(_) => {}
            }
        }
        self.pasted.pop_front().map_or(ConsoleInput::End, |line| ConsoleInput::Line(line.into_bytes()))
    }

    fn remember(&mut self, text: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(text), &self.history) {
            let _ = self.editor.append_history(path);
        }
    }
}
