//! Moving by itself: playing a session's commands, or stepping slowly through a live run.

use std::collections::VecDeque;
use std::time::Duration;

use corewalk_debugger::{Command, RecordedCommand};
use corewalk_parsers::command::{self, Direction, Moment, Motion};

/// Speeds, in quarters of the recorded one.
const SPEEDS: [u32; 9] = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const USUAL_SPEED: usize = 2;
/// The pause before a command is what the user took, within these bounds.
const PAUSES: (Duration, Duration) = (Duration::from_millis(400), Duration::from_secs(3));
const SLOW_STEP: Duration = Duration::from_millis(400);
/// A `continue` is shown passing through its ticks, in frames this far apart.
const FRAME: Duration = Duration::from_millis(100);
const FRAMES: (u64, u64) = (5, 50);

/// A command for the debugger, and the wait before it.
pub type Beat = (Duration, Command);

pub struct Player {
    /// Empty unless a session was opened.
    commands: Vec<RecordedCommand>,
    /// How many of them have been shown.
    played: usize,
    /// What is left of showing the next one.
    beats: VecDeque<Beat>,
    speed: usize,
    pub is_playing: bool,
}

impl Player {
    pub fn new(commands: Vec<RecordedCommand>) -> Self {
        Self { commands, played: 0, beats: VecDeque::new(), speed: USUAL_SPEED, is_playing: false }
    }

    pub fn has_script(&self) -> bool {
        !self.commands.is_empty()
    }

    /// For the status line.
    pub fn status(&self) -> Option<String> {
        let speed = format!("×{}", f64::from(SPEEDS[self.speed]) / 4.0);
        let state = if self.is_playing { "playing" } else { "paused" };
        match self.has_script() {
            true => Some(format!("{state} {}/{} {speed}", self.played, self.commands.len())),
            false => self.is_playing.then(|| format!("stepping {speed}")),
        }
    }

    pub fn change_speed(&mut self, steps: isize) {
        self.speed = self.speed.saturating_add_signed(steps).min(SPEEDS.len() - 1);
    }

    /// Starts, and gives the command that shows where it starts from.
    pub fn play(&mut self) -> Command {
        self.is_playing = true;
        if self.played == self.commands.len() {
            self.played = 0;
        }
        if self.has_script() { Command::Playback(self.played as u64) } else { slow_step() }
    }

    pub fn pause(&mut self) {
        self.is_playing = false;
        self.beats.clear();
    }

    /// Pauses, and gives the command that shows a later or earlier one of the session's.
    pub fn skip(&mut self, commands: isize) -> Command {
        self.pause();
        self.played = self.played.saturating_add_signed(commands).min(self.commands.len());
        Command::Playback(self.played as u64)
    }

    /// The wait before the next command. At the end of the session there is none, and playing stops.
    pub fn next_wait(&mut self) -> Option<Duration> {
        if self.is_playing && self.beats.is_empty() {
            self.beats =
                if self.has_script() { self.beats_of_next() } else { [(SLOW_STEP, slow_step())].into() };
            self.is_playing = !self.beats.is_empty();
        }
        self.beats.front().map(|(wait, _)| *wait * SPEEDS[USUAL_SPEED] / SPEEDS[self.speed])
    }

    pub fn take_command(&mut self) -> Option<Command> {
        let (_, command) = self.beats.pop_front()?;
        self.played += usize::from(matches!(command, Command::Playback(_)));
        Some(command)
    }

    fn beats_of_next(&self) -> VecDeque<Beat> {
        let Some(next) = self.commands.get(self.played) else { return VecDeque::new() };
        let (from, ready) =
            self.commands[..self.played].last().map_or((0, 0), |last| (last.tick, last.finished));
        let frames = match command::parse(&next.text) {
            // `run` records one command, and its ticks are all there is to watch.
            Ok(Some(Command::Move(_, Motion::Continue))) if self.commands.len() == 1 => FRAMES.1,
            Ok(Some(Command::Move(_, Motion::Continue))) => (next.finished.saturating_sub(next.started)
                / FRAME.as_millis() as u64)
                .clamp(FRAMES.0, FRAMES.1),
            _ => 1,
        };
        let frames = frames.min(next.tick.abs_diff(from));
        let between = |frame: u64| {
            i128::from(from)
                + (i128::from(next.tick) - i128::from(from)) * i128::from(frame) / i128::from(frames)
        };
        let glide = (1..frames).map(|frame| Command::Goto(Moment::Tick(between(frame) as u64)));
        let pause = Duration::from_millis(next.started.saturating_sub(ready)).clamp(PAUSES.0, PAUSES.1);
        let waits = std::iter::once(pause).chain(std::iter::repeat(FRAME));
        waits.zip(glide.chain([Command::Playback(self.played as u64 + 1)])).collect()
    }
}

fn slow_step() -> Command {
    Command::Move(Direction::Forward, Motion::Step(1))
}
