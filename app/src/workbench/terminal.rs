//! Taking the terminal over, hearing from it, and giving it back by every way out.

use std::io::{BufWriter, Result, Stdout, stdout};
use std::sync::mpsc::{Sender, SyncSender, channel};
use std::thread;
use std::time::Duration;

use crossterm::cursor::Show;
use crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture, KeyCode,
    KeyEventKind, KeyModifiers, MouseEventKind,
};
use crossterm::execute;
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use ratatui::backend::CrosstermBackend;

use super::Event;

/// What a shell adds to the number of the signal that ended a process.
const SIGNAL_STATUS: i32 = 128;
const HANGUP_STATUS: i32 = SIGNAL_STATUS + 1;
const PANIC_STATUS: i32 = 101;
/// A frame goes out in one write, so that the terminal never shows half of one.
const FRAME_BYTES: usize = 256 << 10;

/// Comes with each key, and no further key is read until it is dropped. Another program can then be given
/// the terminal without losing its first key to us.
pub struct Turn {
    _held: Sender<()>,
}

/// Gives the terminal back when it is dropped.
pub struct Terminal(std::mem::ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>);

impl Terminal {
    pub fn enter(events: &SyncSender<Event>) -> Result<Self> {
        // Under NO_COLOR crossterm would drop bold and reverse along with the colours. A theme sees to it instead.
        crossterm::style::force_color_output(true);
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            release();
            report(panic);
            std::process::exit(PANIC_STATUS);
        }));
        #[cfg(unix)]
        unix::forward_signals(events)?;
        let backend = CrosstermBackend::new(BufWriter::with_capacity(FRAME_BYTES, stdout()));
        // ratatui's own drop prints if the terminal has gone, and printing then panics.
        let terminal = Self(std::mem::ManuallyDrop::new(ratatui::Terminal::new(backend)?));
        seize()?;
        forward_input(events.clone())?;
        Ok(terminal)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut ratatui::Frame<'_>)) -> Result<()> {
        self.0.draw(draw).map(drop)
    }

    /// Stops the process as Ctrl-Z does, and takes the terminal again after `fg`.
    pub fn suspend(&mut self) -> Result<()> {
        self.lend(|| {
            #[cfg(unix)]
            signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)?;
            Ok(())
        })
    }

    /// Gives the terminal back for as long as `work` takes.
    pub fn lend(&mut self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        release();
        let worked = work();
        seize()?;
        // Resizing forgets what ratatui believes to be on the screen.
        let area = self.0.size()?.into();
        self.0.resize(area).and(worked)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        release();
    }
}

pub fn is_suspend_key(input: &event::Event) -> bool {
    input
        .as_key_event()
        .is_some_and(|key| key.code == KeyCode::Char('z') && key.modifiers == KeyModifiers::CONTROL)
}

fn seize() -> Result<()> {
    enable_raw_mode()?;
    execute!(stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)
}

/// Errors are ignored: the terminal may be gone, and each step is worth trying without the others.
fn release() {
    let _ = execute!(stdout(), DisableBracketedPaste, DisableMouseCapture, LeaveAlternateScreen, Show);
    let _ = disable_raw_mode();
}

fn forward_input(events: SyncSender<Event>) -> Result<()> {
    let forward = move || {
        while let Ok(input) = event::read() {
            let is_noise = input.as_key_event().is_some_and(|key| key.kind == KeyEventKind::Release)
                || input.as_mouse_event().is_some_and(|mouse| mouse.kind == MouseEventKind::Moved);
            let (_held, released) = channel();
            if !is_noise && events.send(Event::Input(input, Turn { _held })).is_err() {
                return;
            }
            // Keys that are already waiting were typed for us, and go on at once.
            if !is_noise && !event::poll(Duration::ZERO).unwrap_or(true) {
                let _ = released.recv();
            }
        }
        let _ = events.send(Event::Terminate(HANGUP_STATUS));
    };
    thread::Builder::new().name("keyboard".into()).spawn(forward).map(drop)
}

#[cfg(unix)]
mod unix {
    use rustix::event::{PollFd, PollFlags, poll};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    use signal_hook::iterator::Signals;

    use super::{Event, HANGUP_STATUS, Result, SIGNAL_STATUS, SyncSender, stdout, thread};

    pub fn forward_signals(events: &SyncSender<Event>) -> Result<()> {
        let (mut signals, sender) =
            (Signals::new([SIGINT, SIGTSTP, SIGTERM, SIGHUP, SIGQUIT])?, events.clone());
        thread::Builder::new().name("signals".into()).spawn(move || {
            signals.forever().try_for_each(|signal| {
                sender.send(match signal {
                    SIGINT => Event::Interrupt,
                    SIGTSTP => Event::Suspend,
                    fatal => Event::Terminate(SIGNAL_STATUS + fatal),
                })
            })
        })?;
        // A terminal can vanish without a SIGHUP, and crossterm then spins instead of failing.
        let sender = events.clone();
        thread::Builder::new().name("hangup".into()).spawn(move || {
            while poll(&mut [PollFd::new(&stdout(), PollFlags::empty())], None)
                == Err(rustix::io::Errno::INTR)
            {}
            sender.send(Event::Terminate(HANGUP_STATUS))
        })?;
        Ok(())
    }
}
