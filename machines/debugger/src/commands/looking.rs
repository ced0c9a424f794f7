//! Commands that look around without moving.

use corewalk_core::{Device, Frame, Refusal, Register, Stream};
use corewalk_parsers::command::{Location, Subject};

use super::Outcome;
use crate::text::{counted, grouped, lines_or};
use crate::{Body, Debugger, Reply, Voice};

/// `list` shows this many lines on each side.
const LIST_CONTEXT: u32 = 5;

impl Debugger {
    pub(crate) fn selected_frame(&self) -> Option<Frame> {
        self.machine().frames(self.frame..self.frame + 1).pop()
    }

    pub(super) fn backtrace(&self, count: Option<u64>) -> Reply {
        let all = self.machine().position().depth + 1;
        let frames = self.machine().frames(0..count.map_or(all, |count| all.min(count as usize)));
        let rows = frames.iter().enumerate().map(|(number, frame)| {
            let pointer = if number == self.frame { '>' } else { ' ' };
            format!("{pointer} #{number}  {}", self.describe_frame(frame))
        });
        Reply::new(lines_or(rows, "No frames."), Body::Frames(frames))
    }

    pub(super) fn up(&mut self, count: u64) -> Outcome {
        let outermost = self.machine().position().depth;
        if self.frame >= outermost {
            return Err(Refusal::new("this is the outermost frame"));
        }
        self.select_frame(count.saturating_add(self.frame as u64).min(outermost as u64))
    }

    pub(super) fn down(&mut self, count: u64) -> Outcome {
        if self.frame == 0 {
            return Err(Refusal::new("this is the innermost frame"));
        }
        self.select_frame((self.frame as u64).saturating_sub(count))
    }

    pub(super) fn select_frame(&mut self, number: u64) -> Outcome {
        let index = usize::try_from(number).ok().filter(|&index| index <= self.machine().position().depth);
        let found = index.and_then(|index| Some((index, self.machine().frames(index..index + 1).pop()?)));
        let (index, frame) = found.ok_or_else(|| Refusal(format!("there is no frame {number}")))?;
        self.frame = index;
        let text = match frame.line {
            Some(line) => format!("#{number}  {} at {}", frame.name, self.quote(line)),
            None => format!("#{number}  {}", self.describe_frame(&frame)),
        };
        Ok(Reply::new(text, Body::Shown { line: frame.line }))
    }

    pub(super) fn list(&self, location: Option<&Location>) -> Outcome {
        let here = self.selected_frame().and_then(|frame| frame.line);
        let first_line = Location::Line { file: None, line: 1 };
        let place = match location {
            None if here.is_none() => self.place(Some(&first_line))?,
            None | Some(Location::Line { .. }) => self.place(location)?,
            Some(_) => self.resolve(location)?,
        };
        let centre =
            self.locate(&place).0.ok_or_else(|| Refusal::new("no source line is known for that place"))?;
        let source = &self.machine().sources()[centre.file];
        if centre.line > source.line_count() {
            return Err(Refusal(format!(
                "{} has {}",
                source.name(),
                counted(source.line_count() as usize, "line")
            )));
        }
        let first = centre.line.saturating_sub(LIST_CONTEXT).max(1);
        let rows = (first..=source.line_count().min(first + 2 * LIST_CONTEXT)).map(|line| {
            let pointer = if here.is_some_and(|here| (here.file, here.line) == (centre.file, line)) {
                "=>"
            } else {
                "  "
            };
            format!("{pointer}{line:5}  {}", source.line(line))
        });
        Ok(Reply::new(lines_or(rows, ""), Body::Shown { line: Some(centre) }))
    }

    pub(super) fn info(&self, subject: Subject) -> Reply {
        match subject {
            Subject::Registers => {
                let registers = self.machine().registers();
                Reply::new(lines_or(registers.iter().map(describe_register), ""), Body::Registers(registers))
            }
            Subject::Locals => {
                let locals = self.machine().locals(self.frame);
                let rows = locals.iter().map(|local| format!("{} = {}", local.name, local.text));
                Reply::new(lines_or(rows, "No variables."), Body::Locals(locals))
            }
            Subject::Breakpoints => self.info_breakpoints(),
            Subject::Marks => {
                let rows = self.marks.iter().map(|(name, tick)| format!("{name}: tick {}", grouped(*tick)));
                Reply::plain(lines_or(rows, "No marks."))
            }
            Subject::Commands => self.info_commands(),
            Subject::Devices => {
                let describe = |unit: Device| {
                    std::iter::once(unit.summary).chain(unit.details).collect::<Vec<_>>().join("\n  ")
                };
                Reply::plain(lines_or(self.machine().devices().into_iter().map(describe), "No devices."))
            }
            Subject::Threads => self.info_threads(),
            Subject::Timeline => {
                let (checkpoints, bytes) = self.timeline.footprint();
                Reply::plain(format!(
                    "Tick {} of {} run so far. History holds {} in {} KiB.",
                    grouped(self.tick()),
                    grouped(self.timeline.frontier()),
                    counted(checkpoints, "checkpoint"),
                    grouped(bytes.div_ceil(1024) as u64),
                ))
            }
        }
    }

    fn info_threads(&self) -> Reply {
        let threads = self.machine().threads();
        let rows = threads.iter().map(|thread| {
            let pointer = if thread.is_current { '>' } else { ' ' };
            let place = thread.line.map(|line| format!(" at {}", self.line_name(line))).unwrap_or_default();
            format!("{pointer} {}: {}{place}", thread.name, thread.state)
        });
        Reply::new(lines_or(rows, "The program has one thread."), Body::Threads(threads))
    }

    pub(super) fn console(&self) -> Reply {
        let output =
            self.timeline.console(u64::MAX).filter(|(voice, _)| *voice == Voice::Program(Stream::Output));
        let output = String::from_utf8_lossy(&output.map(|(_, bytes)| bytes).collect::<Vec<_>>().concat())
            .into_owned();
        let notice = match self.timeline.past().transcript.forgotten() {
            0 => String::new(),
            bytes => format!("... the first {} bytes are no longer kept ...\n", grouped(bytes)),
        };
        let text = notice + output.replace("\r\n", "\n").trim_end_matches('\n');
        Reply::new(text, Body::Value(output))
    }
}

fn describe_register(register: &Register) -> String {
    format!("{:8} {}  {}", register.name, register.text, register.meaning.as_deref().unwrap_or(""))
        .trim_end()
        .to_owned()
}
