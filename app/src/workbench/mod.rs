//! The workbench: panes on a terminal, over a debugger that runs on a thread of its own.
//!
//! Keys, signals and the debugger's updates arrive on one channel, so an idle workbench sleeps and a
//! running guest never holds up a key.

mod actions;
mod completion;
mod draw;
mod engine;
mod keyboard;
mod keys;
mod layout;
mod line_input;
mod mouse;
mod picker;
mod scroll;
mod source_pane;
mod state;
mod terminal;
mod theme;

use std::io::IsTerminal;
use std::sync::mpsc::{Receiver, sync_channel};

use crate::cli::{Options, ProgramArguments};
use crate::failure::Failure;
use crate::program::{self, Program};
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
    let wants_picker = arguments.files.is_empty() && options.machine.is_none();
    open((!wants_picker).then(|| program::from_files(arguments, options)).transpose()?, options)
}

/// With no program, the user picks one.
pub fn open(program: Option<Program>, options: &Options) -> Result<i32, Failure> {
    let themes = Themes::chosen(options.theme.as_deref())?;
    let (sender, events) = sync_channel(EVENT_BACKLOG);
    // A program's faults are worth reporting even where there is no terminal to open on.
    let started = program.map(|program| Engine::start(program, options, sender.clone())).transpose()?;
    if !std::io::stdout().is_terminal() {
        let advice = "the workbench needs a terminal; `corewalk run` and `corewalk debug` work without one";
        return Err(Failure::Unusable(advice.into()));
    }
    let mut terminal = Terminal::enter(&sender)?;
    let (engine, snapshot) = match started {
        Some(started) => started,
        None => match picker::pick(&mut terminal, &events, themes.current())? {
            Some(entry) => Engine::start(entry.program(options), options, sender)?,
            None => return Ok(0),
        },
    };
    let mut workbench = Workbench::new(engine, snapshot, themes);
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
        // What has piled up is handled before the next draw, so a held key never runs ahead of the screen.
        for event in events.recv().into_iter().chain(events.try_iter().take(EVENT_BACKLOG)) {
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
