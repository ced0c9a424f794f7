//! The screen that offers programs to open when none was named.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;

use corewalk_themes::Theme;
use crossterm::event::{KeyCode, KeyModifiers};

use super::keys::{self, Action};
use super::state::Popup;
use super::terminal::{self, Terminal};
use super::{Event, draw};
use crate::cli::Options;
use crate::demo::{self, Entry};
use crate::failure::Failure;
use crate::program::{self, Program};
use crate::sessions;

enum Choice {
    Demo(Entry),
    Session(PathBuf),
}

impl Choice {
    fn row(&self) -> String {
        match self {
            Self::Demo(entry) => entry.row(),
            Self::Session(path) => {
                format!("{:12} session, {}", sessions::automatic_name(path).unwrap_or_default(), age(path))
            }
        }
    }

    fn program(&self, options: &Options) -> Result<Program, Failure> {
        match self {
            Self::Demo(entry) => entry.program(options),
            Self::Session(path) => Program::from_session(&program::read(path)?),
        }
    }
}

fn age(path: &Path) -> String {
    let elapsed =
        path.metadata().and_then(|metadata| metadata.modified()).ok().and_then(|time| time.elapsed().ok());
    match elapsed.unwrap_or_default().as_secs() / 60 {
        0..2 => "just now".into(),
        minutes @ 2..120 => format!("{minutes} minutes ago"),
        minutes @ 120..2880 => format!("{} hours ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}

/// `None` if the user leaves without choosing.
pub fn pick(
    terminal: &mut Terminal,
    events: &Receiver<Event>,
    theme: &Theme,
    options: &Options,
) -> Result<Option<Program>, Failure> {
    let recorded = sessions::automatic().into_iter().map(Choice::Session);
    let choices: Vec<Choice> = demo::all().map(Choice::Demo).chain(recorded).collect();
    let mut list = Popup::new("Open", &choices.iter().map(|choice| choice.row() + "\n").collect::<String>());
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
            Some(Action::Cursor { rows, .. }) => list.scroll.step(rows, choices.len()),
            Some(Action::Activate) => {
                return choices.get(list.scroll.cursor).map(|it| it.program(options)).transpose();
            }
            Some(Action::Quit | Action::Dismiss) => return Ok(None),
            _ if (key.code, key.modifiers) == (KeyCode::Char('c'), KeyModifiers::CONTROL) => return Ok(None),
            _ => {}
        }
    }
}
