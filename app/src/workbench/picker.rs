//! The screen that offers programs to open when none was named.

use std::sync::mpsc::Receiver;

use corewalk_themes::Theme;
use crossterm::event::{KeyCode, KeyModifiers};

use super::keys::{self, Action};
use super::state::Popup;
use super::terminal::{self, Terminal};
use super::{Event, draw};
use crate::demo::{self, Entry};
use crate::failure::Failure;

/// `None` if the user leaves without choosing.
pub fn pick(
    terminal: &mut Terminal,
    events: &Receiver<Event>,
    theme: &Theme,
) -> Result<Option<Entry>, Failure> {
    let entries: Vec<Entry> = demo::all().collect();
    let mut list =
        Popup::new("Open a demo", &entries.iter().map(|entry| entry.row() + "\n").collect::<String>());
    loop {
        terminal.draw(|frame| draw::picker(frame, theme, &mut list))?;
        let key = match events.recv() {
            Ok(Event::Input(input)) if terminal::is_suspend_key(&input) => {
                terminal.suspend().map(|()| None)?
            }
            Ok(Event::Suspend) => terminal.suspend().map(|()| None)?,
            Ok(Event::Input(input)) => input.as_key_event(),
            Ok(Event::Engine(_)) => None,
            Ok(Event::Interrupt | Event::Terminate(_)) | Err(_) => return Ok(None),
        };
        let Some(key) = key else { continue };
        match keys::action_for(key) {
            Some(Action::Cursor { rows, .. }) => list.scroll.step(rows, entries.len()),
            Some(Action::Activate) => return Ok(entries.get(list.scroll.cursor).copied()),
            Some(Action::Quit | Action::Dismiss) => return Ok(None),
            _ if (key.code, key.modifiers) == (KeyCode::Char('c'), KeyModifiers::CONTROL) => return Ok(None),
            _ => {}
        }
    }
}
