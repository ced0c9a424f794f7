//! Where the console's output goes.

use std::io::{BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::sync::{Arc, OnceLock};

use corewalk_core::{HostError, Stream};

use crate::failure::Failure;

const BUFFER_BYTES: usize = 64 << 10;
/// Of the line that the cursor is on, as much is remembered as a prompt could be long.
const MAX_OPEN_LINE: usize = 200;

pub struct Output {
    /// `None` where the debugger's own copy of the console is the only one shown.
    sink: Option<BufWriter<Stdout>>,
    shows_dialogue: bool,
    ends_its_lines: bool,
    open_line: Vec<u8>,
    /// The unfinished line of a prompt that a line editor is going to draw. Showing it sooner would invite
    /// typing before the editor has taken the terminal. `None` where there is no editor.
    held_prompt: Option<Vec<u8>>,
    fault: OutputFault,
}

/// The first error in writing standard output. It stops the run, which learns of it afterwards.
#[derive(Clone, Default)]
pub struct OutputFault(Arc<OnceLock<HostError>>);

impl OutputFault {
    pub fn has_happened(&self) -> bool {
        self.0.get().is_some()
    }

    /// A reader that has seen enough, as `head` does, is no failure.
    pub fn check(&self) -> Result<(), Failure> {
        match self.0.get() {
            Some(error) if error.kind != ErrorKind::BrokenPipe => {
                Err(Failure::Unusable(format!("cannot write to standard output: {error}")))
            }
            _ => Ok(()),
        }
    }

    fn note(&self, written: std::io::Result<()>) {
        if let Err(error) = written {
            self.0.get_or_init(|| error.into());
        }
    }
}

impl Output {
    pub fn hidden() -> Self {
        Self {
            sink: None,
            shows_dialogue: false,
            ends_its_lines: false,
            open_line: Vec::new(),
            held_prompt: None,
            fault: OutputFault::default(),
        }
    }

    pub fn standard() -> Self {
        let shows_dialogue = std::io::stdin().is_terminal() && std::io::stdout().is_terminal();
        Self {
            sink: Some(BufWriter::with_capacity(BUFFER_BYTES, std::io::stdout())),
            shows_dialogue,
            ..Self::hidden()
        }
    }

    /// For a stream shared with the debugger's replies, which should each start a line.
    pub fn ending_its_lines(self) -> Self {
        Self { ends_its_lines: true, ..self }
    }

    pub fn leaving_prompts_to_an_editor(self) -> Self {
        Self { held_prompt: Some(Vec::new()), ..self }
    }

    pub fn fault(&self) -> OutputFault {
        self.fault.clone()
    }

    pub fn is_hidden(&self) -> bool {
        self.sink.is_none()
    }

    pub fn is_broken(&self) -> bool {
        self.fault.has_happened()
    }

    pub fn write(&mut self, stream: Stream, bytes: &[u8]) {
        let Some(sink) = &mut self.sink else { return };
        let newline = bytes.iter().rposition(|&byte| byte == b'\n');
        let (lines, rest) = bytes.split_at(newline.map_or(0, |at| at + 1));
        if let Some(held) = self.held_prompt.as_mut().filter(|held| !held.is_empty()) {
            self.fault.note(sink.write_all(&std::mem::take(held)));
        }
        match (stream, &mut self.held_prompt) {
            (Stream::Dialogue, _) if !self.shows_dialogue => return,
            (Stream::Dialogue, Some(held)) => {
                self.fault.note(sink.write_all(lines));
                held.extend(rest);
            }
            (Stream::Output | Stream::Dialogue, _) => self.fault.note(sink.write_all(bytes)),
            (Stream::Error, _) => {
                self.fault.note(sink.flush());
                let _ = std::io::stderr().write_all(bytes);
                if !self.shows_dialogue {
                    return;
                }
            }
        }
        if newline.is_some() {
            self.open_line.clear();
        }
        let room = MAX_OPEN_LINE - self.open_line.len();
        self.open_line.extend(rest.iter().take(room));
    }

    /// What has been written since the last newline.
    pub fn open_line(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.open_line)
    }

    /// The terminal has started a new line by itself, as it does when the user presses Enter.
    pub fn note_newline(&mut self) {
        self.held_prompt.iter_mut().for_each(Vec::clear);
        self.open_line.clear();
    }

    pub fn flush(&mut self) {
        if let Some(sink) = &mut self.sink {
            self.fault.note(sink.flush());
        }
    }

    pub fn finish_command(&mut self) {
        if self.ends_its_lines && !self.open_line.is_empty() {
            self.write(Stream::Output, b"\n");
        }
        self.flush();
    }
}

/// Writes to standard output, and minds no closed pipe.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let (fault, mut stdout) = (OutputFault::default(), std::io::stdout());
    fault.note(stdout.write_all(bytes).and_then(|()| stdout.flush()));
    fault.check()
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn complain(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
