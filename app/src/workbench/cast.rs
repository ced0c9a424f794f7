//! A session played with no terminal, and its screens written as an asciicast v2 file.

use std::cell::RefCell;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use corewalk_themes::ColourDepth;
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use ratatui::{Terminal, TerminalOptions, Viewport};
use serde_json::json;

use super::engine::Engine;
use super::keys::{Action, Keymap};
use super::state::Workbench;
use super::theme::Themes;
use super::{EVENT_BACKLOG, Event, draw};
use crate::cli::Options;
use crate::failure::Failure;
use crate::program::Program;

/// How long the last screen stays.
const LAST_LOOK: Duration = Duration::from_secs(3);

/// What ratatui has sent to the terminal that is not there.
#[derive(Clone, Default)]
struct Sent(Rc<RefCell<Vec<u8>>>);

impl Write for Sent {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub fn cast(program: Program, options: &Options, path: &Path, size: (u16, u16)) -> Result<(), Failure> {
    crossterm::style::force_color_output(true);
    let themes = Themes::at_depth(options.theme.as_deref(), ColourDepth::Indexed)?;
    let (sender, events) = sync_channel(EVENT_BACKLOG);
    let (engine, snapshot) = Engine::start(program, options, sender, false)?;
    let mut workbench = Workbench::new(engine, snapshot, themes, Keymap::default());
    let written =
        File::create(path).and_then(|file| film(&mut workbench, &events, size, &mut BufWriter::new(file)));
    workbench.engine.close(&events, drop).and(written.map_err(|error| Failure::file("write", path, error)))
}

fn film(
    workbench: &mut Workbench,
    events: &Receiver<Event>,
    (width, height): (u16, u16),
    file: &mut impl Write,
) -> std::io::Result<()> {
    let (sent, viewport) = (Sent::default(), Viewport::Fixed(Rect::new(0, 0, width, height)));
    let mut terminal =
        Terminal::with_options(CrosstermBackend::new(sent.clone()), TerminalOptions { viewport })?;
    let header = json!({ "version": 2, "width": width, "height": height, "title": workbench.snapshot.title });
    writeln!(file, "{header}")?;
    workbench.perform(if workbench.player.has_script() { Action::PlayOrPause } else { Action::GotoEnd });
    let mut time = Duration::ZERO;
    loop {
        // The first drawing settles the size of the panes, and the second fills them.
        let mut wait = None;
        for _ in 0..2 {
            workbench.settle(events);
            wait = workbench.player.next_wait();
            terminal.draw(|frame| draw::workbench(frame, workbench))?;
            workbench.send_viewport();
        }
        writeln!(file, "{}", json!([time.as_secs_f64(), "o", String::from_utf8_lossy(&sent.0.take())]))?;
        let Some(wait) = wait else { break };
        time += wait;
        workbench.play_next();
    }
    writeln!(file, "{}", json!([(time + LAST_LOOK).as_secs_f64(), "o", "\x1b[0m\x1b[?25h"]))?;
    file.flush()
}
