//! The log of the host's answers, which makes a tick that runs again see what it saw the first time.

use std::collections::VecDeque;
use std::io::ErrorKind;

use corewalk_core::{Answer, ConsoleInput, Host, HostError, Request, Stream};

use super::transcript::{Transcript, Voice};

/// The real outside, as a front end supplies it.
pub trait World: Host {
    /// Shows any output that is being held back. Called many times a second during a run.
    fn flush(&mut self) {}

    /// The same, once a command is over and its reply is about to be shown.
    fn finish_command(&mut self) {}
}

impl World for corewalk_core::testing::MemoryHost {}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Logged {
    /// `typed` is set if the input came from a debugger command rather than from the world.
    Console {
        input: ConsoleInput,
        typed: bool,
    },
    Answer(Result<Answer, HostError>),
    /// What an assembler or compiler made.
    Kept(Vec<u8>),
}

/// A program that polls gets one answer millions of times, so equal neighbours share an entry.
struct Entry {
    logged: Logged,
    repeats: u64,
}

/// How much of the journal the machine has consumed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    entry: usize,
    /// How many repeats of that entry.
    used: u64,
    console: u64,
}

/// What becomes of lines that were typed in a future which is being discarded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypedInput {
    Keep,
    Forget,
}

pub struct Journal {
    world: Box<dyn World>,
    /// A plain run never goes back, and so keeps nothing.
    remembers: bool,
    entries: Vec<Entry>,
    bytes: usize,
    transcript: Transcript,
    cursor: Cursor,
    typed: VecDeque<ConsoleInput>,
    /// Input that the world gave to a discarded future, and cannot give again.
    unread: VecDeque<ConsoleInput>,
}

impl Journal {
    pub fn new(world: Box<dyn World>, remembers: bool) -> Self {
        Self {
            world,
            remembers,
            entries: Vec::new(),
            bytes: 0,
            transcript: Transcript::default(),
            cursor: Cursor::default(),
            typed: VecDeque::new(),
            unread: VecDeque::new(),
        }
    }

    pub fn world(&mut self) -> &mut dyn World {
        &mut *self.world
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    pub fn rewind(&mut self, cursor: Cursor) {
        self.cursor = cursor;
    }

    pub fn transcript(&self) -> &Transcript {
        &self.transcript
    }

    /// The end of what the console shows at the cursor.
    pub fn console_end(&self) -> u64 {
        self.cursor.console
    }

    pub fn queue(&mut self, input: ConsoleInput) {
        self.typed.push_back(input);
    }

    /// Whether the logged future has asked the console for anything.
    pub fn future_reads_console(&self) -> bool {
        self.future().any(|(logged, _)| matches!(logged, Logged::Console { .. }))
    }

    /// Forgets all that lies after the cursor. Input that was read there waits to be read again.
    pub fn discard_future(&mut self, typed_input: TypedInput) {
        let (mut typed_again, mut unread) = (VecDeque::new(), VecDeque::new());
        for (logged, repeats) in self.future() {
            let (queue, input) = match logged {
                Logged::Console { input: ConsoleInput::NotYet, .. } | Logged::Answer(_) | Logged::Kept(_) => {
                    continue;
                }
                Logged::Console { input: ConsoleInput::End, typed: false } => continue,
                Logged::Console { input, typed: true } => (&mut typed_again, input),
                Logged::Console { input, typed: false } => (&mut unread, input),
            };
            queue.extend((0..repeats).map(|_| input.clone()));
        }
        typed_again.append(&mut self.typed);
        if typed_input == TypedInput::Keep {
            self.typed = typed_again;
        }
        unread.append(&mut self.unread);
        self.unread = unread;

        let Cursor { entry, used, console } = self.cursor;
        let kept = if used == 0 { entry } else { entry + 1 };
        self.bytes -= self.entries.drain(kept..).map(|entry| entry.logged.bytes()).sum::<usize>();
        if let Some(current) = self.entries.get_mut(entry) {
            current.repeats = used;
        }
        self.transcript.truncate(console);
    }

    /// The entries after the cursor, each with the number of its repeats that are.
    fn future(&self) -> impl Iterator<Item = (&Logged, u64)> {
        let used = std::iter::once(self.cursor.used).chain(std::iter::repeat(0));
        let left = self.entries[self.cursor.entry..].iter().zip(used);
        left.map(|(entry, used)| (&entry.logged, entry.repeats - used)).filter(|&(_, repeats)| repeats > 0)
    }

    /// The cursor never steps off the last entry, since that one may still gain repeats.
    fn replay(&mut self) -> Option<Logged> {
        let Cursor { entry, used, .. } = &mut self.cursor;
        if *used == self.entries.get(*entry)?.repeats {
            self.entries.get(*entry + 1)?;
            (*entry, *used) = (*entry + 1, 0);
        }
        *used += 1;
        Some(self.entries[*entry].logged.clone())
    }

    fn log(&mut self, logged: impl FnOnce() -> Logged) {
        if !self.remembers {
            return;
        }
        let logged = logged();
        match self.entries.last_mut() {
            Some(last) if last.logged == logged => last.repeats += 1,
            _ => {
                self.bytes += logged.bytes();
                self.entries.push(Entry { logged, repeats: 1 });
            }
        }
        self.cursor.entry = self.entries.len() - 1;
        self.cursor.used = self.entries[self.cursor.entry].repeats;
    }

    /// Puts text on the console, and says whether it is there for the first time.
    fn say(&mut self, voice: Voice, bytes: &[u8]) -> bool {
        if !self.remembers {
            return true;
        }
        let is_new = self.cursor.console >= self.transcript.end();
        if is_new {
            self.transcript.push(voice, bytes);
        }
        self.cursor.console += bytes.len() as u64;
        is_new
    }

    fn console_input(&mut self, must_wait: bool) -> ConsoleInput {
        let input = match self.replay() {
            Some(Logged::Console { input, .. }) => input,
            Some(_) => ConsoleInput::End,
            None => {
                let typed = !self.typed.is_empty();
                let queued = self.typed.pop_front().or_else(|| self.unread.pop_front());
                let input = queued.unwrap_or_else(|| {
                    if must_wait { self.world.read_console() } else { self.world.poll_console() }
                });
                // A read that must wait is asked again, so only its final answer is history.
                if !(must_wait && input == ConsoleInput::NotYet) {
                    self.log(|| Logged::Console { input: input.clone(), typed });
                }
                input
            }
        };
        if let ConsoleInput::Line(line) = &input {
            self.say(Voice::User, line);
        }
        input
    }
}

impl Host for Journal {
    fn write(&mut self, stream: Stream, bytes: &[u8]) {
        if !bytes.is_empty() && self.say(Voice::Program(stream), bytes) {
            self.world.write(stream, bytes);
        }
    }

    fn read_console(&mut self) -> ConsoleInput {
        self.console_input(true)
    }

    fn poll_console(&mut self) -> ConsoleInput {
        self.console_input(false)
    }

    fn ask(&mut self, request: Request<'_>) -> Result<Answer, HostError> {
        match self.replay() {
            Some(Logged::Answer(answer)) => answer,
            Some(_) => Err(HostError::new(ErrorKind::Other, "the run has left its history")),
            None => {
                let answer = self.world.ask(request);
                self.log(|| Logged::Answer(answer.clone()));
                answer
            }
        }
    }

    fn recall(&mut self) -> Option<Vec<u8>> {
        match self.replay()? {
            Logged::Kept(bytes) => Some(bytes),
            _ => Some(Vec::new()),
        }
    }

    fn keep(&mut self, encode: &dyn Fn() -> Vec<u8>) {
        self.log(|| Logged::Kept(encode()));
    }

    fn is_interrupted(&mut self) -> bool {
        self.world.is_interrupted()
    }
}

impl Logged {
    fn bytes(&self) -> usize {
        let held = match self {
            Self::Console { input: ConsoleInput::Line(bytes), .. }
            | Self::Answer(Ok(Answer::Bytes(bytes))) => bytes.len(),
            Self::Kept(bytes) => bytes.len(),
            Self::Answer(Ok(Answer::Names(names))) => {
                names.iter().map(|name| size_of::<String>() + name.len()).sum()
            }
            Self::Answer(Ok(Answer::Process { output, errors, .. })) => output.len() + errors.len(),
            Self::Answer(Err(error)) => error.message.len(),
            Self::Console { .. } | Self::Answer(Ok(_)) => 0,
        };
        size_of::<Entry>() + held
    }
}

#[cfg(test)]
mod tests {
    use corewalk_core::FilePath;
    use corewalk_core::testing::MemoryHost;

    use super::*;

    fn line(text: &str) -> ConsoleInput {
        ConsoleInput::Line(text.into())
    }

    #[test]
    fn a_second_pass_gets_the_same_answers_and_performs_nothing() {
        let mut journal = Journal::new(Box::new(MemoryHost::with_input(b"a\nb\n")), true);
        let (start, file) = (journal.cursor(), FilePath::anywhere("log"));
        for _ in 0..2 {
            journal.rewind(start);
            assert_eq!(journal.read_console(), line("a\n"));
            journal.ask(Request::Write { file: &file, offset: None, bytes: b"x" }).unwrap();
            journal.ask(Request::Write { file: &file, offset: None, bytes: b"y" }).unwrap();
        }
        assert_eq!(journal.read_file(&file, 9).unwrap(), b"xy");
        assert_eq!(journal.read_console(), line("b\n"));
    }

    #[test]
    fn input_of_a_discarded_future_is_read_again() {
        let mut journal = Journal::new(Box::new(MemoryHost::with_input(b"a\na\na\nb\n")), true);
        journal.read_console();
        let middle = journal.cursor();
        journal.read_console();
        journal.read_console();
        journal.rewind(middle);
        journal.discard_future(TypedInput::Keep);
        let rest = [(); 4].map(|()| journal.read_console());
        assert_eq!(rest, [line("a\n"), line("a\n"), line("b\n"), ConsoleInput::End]);
    }

    #[test]
    fn polling_takes_no_more_room_than_one_answer() {
        let mut journal = Journal::new(Box::new(MemoryHost::default()), true);
        (0..1000).for_each(|_| drop(journal.poll_console()));
        assert_eq!(journal.bytes(), size_of::<Entry>());
    }
}
