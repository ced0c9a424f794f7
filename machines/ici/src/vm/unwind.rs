//! Errors. Raising one ends its tick, with every frame still in place; unwinding is the next tick.

use std::rc::Rc;

use corewalk_core::{Ending, Fault, Host, Stream};
use corewalk_parsers::Diagnostic;

use super::{Frame, Purpose, Vm};
use crate::code::{Handler, Role, Task};
use crate::error::{Error, Result};
use crate::source::readable;

/// How many characters of an error's text are reported.
const REPORTED_LENGTH: usize = 2000;

#[derive(Clone)]
pub struct Raised {
    message: Rc<[u8]>,
    /// Whether an `onerror` may catch it.
    is_catchable: bool,
}

/// Where unwinding stops.
enum Catcher<'a> {
    Handler(&'a Handler),
    Prompt,
    Aside,
    Thread,
}

impl Vm {
    /// Deals with whatever stopped an instruction.
    pub(super) fn settle(&mut self, result: Result<()>, host: &mut dyn Host) {
        let (message, is_catchable) = match result {
            Ok(()) => return,
            Err(Error::AwaitsInput) => {
                (self.state.awaits_input, self.state.is_paid) = (true, true);
                return;
            }
            Err(Error::Exit(status)) => match self.finish_writing(host) {
                Ok(()) => return self.state.ending = Some(Ending::Exit(status)),
                Err(Error::Message(message)) => (message, false),
                Err(_) => (b"the program's output could not be written"[..].into(), false),
            },
            Err(Error::Message(message)) => (message, true),
            Err(Error::Argument(_) | Error::Count(_)) => (b"wrong arguments"[..].into(), true),
            Err(Error::OutOfMemory) => {
                let message =
                    format!("out of memory: the limit is {} bytes (--max-memory)", self.heap.most_bytes());
                (message.as_bytes().into(), false)
            }
        };
        let raised = Raised { message, is_catchable };
        self.state.is_paid = false;
        if self.catcher(&raised).is_some() {
            self.state.raised = Some(raised);
        } else {
            // The error in hand matters more than one in writing.
            self.finish_writing(host).ok();
            self.state.ending = Some(Ending::Fault(self.fault(&raised)));
        }
    }

    /// The index of the frame that deals with an error, and how.
    fn catcher(&self, raised: &Raised) -> Option<(usize, Catcher<'_>)> {
        let mut parsings = self.state.parsings.iter().rev();
        self.frames.iter().enumerate().rev().find_map(|(index, &frame)| {
            let code = self.code_of(frame);
            let catcher = match code.role {
                Role::Task(Task::Parse) => match parsings.next()?.purpose {
                    Purpose::Prompt => Catcher::Prompt,
                    Purpose::Aside => Catcher::Aside,
                    Purpose::Main | Purpose::Nested { .. } => return None,
                },
                _ if !raised.is_catchable => return None,
                Role::Task(Task::Thread) => Catcher::Thread,
                _ => {
                    Catcher::Handler(code.handlers.iter().find(|handler| handler.covers.contains(&frame.pc))?)
                }
            };
            Some((index, catcher))
        })
    }

    pub(super) fn innermost_shown(&self) -> Option<Frame> {
        self.frames.iter().rev().copied().find(|&frame| !self.code_of(frame).is_task())
    }

    pub fn fault(&self, raised: &Raised) -> Fault {
        let message: String =
            readable(raised.message.trim_ascii_end()).chars().take(REPORTED_LENGTH).collect();
        let Some(frame) = self.innermost_shown() else { return Diagnostic::error(message).into() };
        let code = self.code_of(frame);
        code.source.diagnostic(&message, code.sites[frame.pc as usize].span).into()
    }

    /// The text that the program sees. Leaving a nested run of the engine puts the place before it.
    fn caught_text(&self, raised: &Raised, catcher: usize) -> Vec<u8> {
        let is_nested = self.frames[catcher..].iter().any(|&frame| self.code_of(frame).is_task());
        let prefix = self.innermost_shown().filter(|_| is_nested).map(|frame| {
            let code = self.code_of(frame);
            code.source.prefix(code.sites[frame.pc as usize].span.start)
        });
        [prefix.unwrap_or_default().as_bytes(), &raised.message].concat()
    }

    pub(super) fn unwind(&mut self, raised: Raised, host: &mut dyn Host) -> Result<()> {
        let Some((index, catcher)) = self.catcher(&raised) else { return Ok(()) };
        match catcher {
            Catcher::Handler(&Handler { target, text, .. }) => {
                let error = self.heap.string(self.caught_text(&raised, index))?;
                self.pop_frames_above(index);
                let frame = self.top_mut();
                frame.pc = target;
                let place = frame.base as usize + usize::from(text);
                self.stack[place] = error;
            }
            Catcher::Thread => {
                let text = self.caught_text(&raised, index);
                host.write(
                    Stream::Error,
                    &[b"Warning, uncaught error in sub-thread: ", &*text, b"\n"].concat(),
                );
                let error = self.heap.string(text)?;
                self.end_thread("failed", error, host)?;
            }
            Catcher::Prompt => {
                host.write(Stream::Error, format!("{}\n", self.fault(&raised)).as_bytes());
                self.prompt_again()?;
            }
            Catcher::Aside => {
                self.aside = Some(Err(self.fault(&raised).0.message));
                self.pop_frames_above(index - 1);
            }
        }
        Ok(())
    }

    pub(super) fn pop_frames_above(&mut self, index: usize) {
        while self.frames.len() > index + 1 {
            self.pop_frame();
        }
    }
}
