//! The 1403 line printer.

use std::collections::VecDeque;
use std::rc::Rc;

use corewalk_core::Host;

use super::{Backing, Class, NO_OPERATION, Outcome};
use crate::ebcdic;

pub const COLUMNS: usize = 132;
const PAGE_LINES: u32 = 66;
/// The line at which each channel of the carriage tape is punched, from channel 1 on.
const CARRIAGE_TAPE: [u32; 12] = [1, 7, 13, 19, 25, 31, 37, 43, 63, 49, 55, 61];
/// How much of the paper is kept to show.
const KEPT_LINES: usize = 200;

/// What the carriage does, after any printing.
enum Motion {
    Space(u32),
    Skip { channel: usize },
}

/// `None` for a command that sets up a feature which this printer does not need.
fn motion(command: u8) -> Option<Motion> {
    match command >> 3 {
        _ if command & 4 != 0 || command == NO_OPERATION => None,
        lines @ 0..=3 => Some(Motion::Space(lines.into())),
        code @ 17..=28 => Some(Motion::Skip { channel: usize::from(code - 16) }),
        _ => None,
    }
}

#[derive(Clone)]
pub struct Printer {
    file: Backing,
    page: u64,
    /// Counting from 1.
    line: u32,
    /// The last is the line under the type.
    paper: Rc<VecDeque<String>>,
}

impl Printer {
    pub fn new(file: Backing) -> Self {
        Self { file, page: 1, line: 1, paper: Rc::new([String::new()].into()) }
    }

    pub fn command_name(command: u8) -> Option<String> {
        let printing = match Class::of(command) {
            Class::Write => "write, ",
            Class::Control => "",
            _ => return None,
        };
        Some(match motion(command)? {
            Motion::Space(lines) => format!("{printing}space {lines}"),
            Motion::Skip { channel } => format!("{printing}skip to {channel}"),
        })
    }

    /// In the file, a carriage return leads to overprinting and a form feed to a new page.
    pub fn perform(&mut self, command: u8, data: &[u8], host: &mut dyn Host) -> Outcome {
        let Some(motion) = motion(command) else { return Ok(Vec::new()) };
        let mut text = ebcdic::printed(data).trim_end().to_owned();
        self.strike(&text);
        match motion {
            Motion::Space(0) => text.push('\r'),
            Motion::Space(lines) => text += &self.space(lines),
            Motion::Skip { channel } => {
                let line = CARRIAGE_TAPE[channel - 1];
                if line <= self.line {
                    (self.page, self.line) = (self.page + 1, 1);
                    self.feed([format!("{:-^40}", format!(" page {} ", self.page)), String::new()]);
                    text.push('\x0C');
                }
                text += &self.space(line - self.line);
            }
        }
        self.file.append(text.as_bytes(), host)
    }

    /// Where one character is printed over another, the first shows.
    fn strike(&mut self, text: &str) {
        if let Some(line) = Rc::make_mut(&mut self.paper).back_mut() {
            let columns = |text: &str| Vec::from_iter(format!("{text:COLUMNS$}").chars());
            let both = columns(line).into_iter().zip(columns(text));
            *line = String::from_iter(both.map(|(old, new)| if old == ' ' { new } else { old }))
                .trim_end()
                .into();
        }
    }

    fn space(&mut self, lines: u32) -> String {
        let passed = self.line - 1 + lines;
        (self.page, self.line) = (self.page + u64::from(passed / PAGE_LINES), passed % PAGE_LINES + 1);
        self.feed((0..lines).map(|_| String::new()));
        "\n".repeat(lines as usize)
    }

    fn feed(&mut self, lines: impl IntoIterator<Item = String>) {
        let paper = Rc::make_mut(&mut self.paper);
        paper.extend(lines);
        paper.drain(..paper.len().saturating_sub(KEPT_LINES));
    }

    pub fn position(&self) -> String {
        format!("page {}, line {}{}", self.page, self.line, self.file.aside())
    }

    pub fn paper(&self) -> Vec<String> {
        self.paper.iter().map(|line| format!("| {line}")).collect()
    }

    pub fn take_heap_bytes(&self) -> usize {
        let is_shared = Rc::strong_count(&self.paper) > 1;
        if is_shared { 0 } else { self.paper.iter().map(|line| line.len() + size_of::<String>()).sum() }
    }
}
