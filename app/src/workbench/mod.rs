//! The workbench: panes on a terminal, over a debugger that runs on a thread of its own.
//!
//! Keys, signals and the debugger's updates arrive on one channel, so an idle workbench sleeps and a
//! running guest never holds up a key.

mod actions;
mod cast;
mod completion;
mod draw;
mod engine;
mod keyboard;
mod keys;
mod layout;
mod line_input;
mod mouse;
mod picker;
mod player;
mod scroll;
mod source_pane;
mod state;
mod terminal;
mod theme;

use std::io::IsTerminal;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Instant;

use crate::cli::{Options, ProgramArguments};
use crate::failure::Failure;
use crate::program::{self, Program};
pub use cast::cast;
use engine::{Engine, Update};
use state::Workbench;
use terminal::Terminal;
use theme::Themes;

/// A sender waits beyond this, so a stalled terminal cannot make updates pile up.
const EVENT_BACKLOG: usize = 64;

enum Event {
    Input(crossterm::event::Event),
    Engine(Box<Update>),
    /// SIGINT.
    Interrupt,
    /// SIGTSTP.
    Suspend,
    /// The process must end, with this status.
    Terminate(i32),
}

pub fn open_files(arguments: &ProgramArguments, options: &Options) -> Result<i32, Failure> {
    let wants_picker = arguments.files.is_empty() && options.target_name().is_none();
    open((!wants_picker).then(|| program::from_files(arguments, options)).transpose()?, options)
}

/// With no program, the user picks one.
pub fn open(program: Option<Program>, options: &Options) -> Result<i32, Failure> {
    work(program, options, false)
}

/// Opens a session and starts playing it.
pub fn play(session: Program, options: &Options) -> Result<i32, Failure> {
    work(Some(session), options, true)
}

fn work(program: Option<Program>, options: &Options, plays: bool) -> Result<i32, Failure> {
    let (themes, has_terminal) = (Themes::chosen(options.theme.as_deref())?, std::io::stdout().is_terminal());
    let (sender, events) = sync_channel(EVENT_BACKLOG);
    // A program's faults are worth reporting even where there is no terminal to open on.
    let started =
        program.map(|program| Engine::start(program, options, sender.clone(), has_terminal)).transpose()?;
    if !has_terminal {
        let advice = "the workbench needs a terminal; `run`, `debug` and `replay --verify` work without one";
        return Err(Failure::Unusable(advice.into()));
    }
    let mut terminal = Terminal::enter(&sender)?;
    let (engine, snapshot) = match started {
        Some(started) => started,
        None => match picker::pick(&mut terminal, &events, themes.current(), options)? {
            Some(program) => Engine::start(program, options, sender, true)?,
            None => return Ok(0),
        },
    };
    let mut workbench = Workbench::new(engine, snapshot, themes);
    if plays && workbench.player.has_script() {
        workbench.perform(keys::Action::PlayOrPause);
    }
    let status = attend(&mut workbench, &mut terminal, &events);
    drop((terminal, events));
    workbench.engine.close().and(status)
}

fn attend(
    workbench: &mut Workbench,
    terminal: &mut Terminal,
    events: &Receiver<Event>,
) -> Result<i32, Failure> {
    loop {
        terminal.draw(|frame| draw::workbench(frame, workbench))?;
        workbench.send_viewport();
        let first = match workbench.next_beat {
            Some(due) => events.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
            None => events.recv().ok(),
        };
        if workbench.next_beat.is_some_and(|due| due <= Instant::now()) {
            workbench.play_next();
        }
        // What has piled up is handled before the next draw, so a held key never runs ahead of the screen.
        for event in first.into_iter().chain(events.try_iter().take(EVENT_BACKLOG)) {
            match event {
                Event::Input(input) if terminal::is_suspend_key(&input) && !workbench.is_quoting => {
                    terminal.suspend()?
                }
                Event::Input(input) => workbench.on_input(input),
                Event::Engine(update) => workbench.on_update(*update),
                Event::Interrupt => workbench.interrupt(),
                Event::Suspend => terminal.suspend()?,
                Event::Terminate(status) => return Ok(status),
            }
            if workbench.is_quitting {
                return Ok(0);
            }
        }
    }
}
