//! Saying where a move ended, and why.

use corewalk_core::{Frame, SourceLine};
use corewalk_parsers::Diagnostic;

use crate::breakpoints::{Cause, Hit};
use crate::text::{counted, grouped};
use crate::{Body, Debugger, Landmark, Reply, Stop};

/// A fault's message lists this many of the innermost calls, and this many of the outermost.
const TRACE_ENDS: (usize, usize) = (8, 4);

impl Debugger {
    pub(crate) fn report(&mut self, stop: Stop) -> Reply {
        self.frame = 0;
        if matches!(stop, Stop::Hit(_)) {
            self.timeline.add_landmark(Landmark::Hit);
        }
        let (summary, displays) = (self.summary(&stop), self.display_rows());
        let mut lines = vec![summary.clone()];
        if !matches!(stop, Stop::Exit(_) | Stop::Fault(_) | Stop::Limit(_)) {
            lines.push(self.whereabouts());
        }
        lines.extend(displays.iter().map(|row| format!("{}: {} = {}", row.number, row.expression, row.text)));
        lines.retain(|line| !line.is_empty());
        Reply::new(
            lines.join("\n"),
            Body::Moved { stop, summary, line: self.machine().position().line, displays },
        )
    }

    fn summary(&self, stop: &Stop) -> String {
        match stop {
            Stop::Step => String::new(),
            Stop::Hit(hit) => describe_hit(hit),
            Stop::Written { target, old, new } => {
                format!("Here {}", describe_change(target, old.as_deref(), new))
            }
            Stop::Input => "The program is waiting for input.".into(),
            Stop::Exit(status) => {
                format!("The program ended with status {status} at tick {}.", grouped(self.tick()))
            }
            Stop::Fault(fault) => format!("{fault}{}", self.calls()),
            Stop::Limit(reason) => {
                let mut diagnostic = Diagnostic::error(reason);
                let line = self.machine().position().line;
                if let Some((line, source)) =
                    line.and_then(|at| Some((at.line, self.machine().sources().get(at.file)?)))
                {
                    diagnostic = diagnostic.at_line(source, line);
                }
                format!("{diagnostic}{}", self.calls())
            }
            Stop::Start => "This is the start of the run.".into(),
            Stop::End => "This is the end of the session; `live` lets the program go on.".into(),
            Stop::Departed(how) => {
                format!("The replay departs from its recording at tick {}: {how}.", grouped(self.tick()))
            }
            Stop::Interrupt => "Interrupted.".into(),
        }
    }

    /// The tick, and the line or instruction about to run.
    pub(super) fn whereabouts(&self) -> String {
        let (machine, tick) = (self.machine(), grouped(self.tick()));
        let position = machine.position();
        let instruction = || self.instruction_row(&machine.hardware()?.disassemble(position.address?)?);
        match position.line {
            Some(line) if position.starts_line => format!("[tick {tick}] {}", self.quote(line)),
            Some(line) => match instruction() {
                Some(row) => format!("[tick {tick}] {}\n{row}", self.quote(line)),
                None => format!("[tick {tick}] {}", self.quote(line)),
            },
            None => format!("[tick {tick}] {}", instruction().unwrap_or_default().trim_start()),
        }
    }

    /// `FILE:LINE`, and the line's text.
    pub(super) fn quote(&self, line: SourceLine) -> String {
        let text = self.machine().sources().get(line.file).map_or("", |source| source.line(line.line));
        format!("{}  {}", self.line_name(line), text.trim())
    }

    pub(crate) fn line_name(&self, line: SourceLine) -> String {
        format!(
            "{}:{}",
            self.machine().sources().get(line.file).map_or("?", |source| source.name()),
            line.line
        )
    }

    pub(super) fn describe_frame(&self, frame: &Frame) -> String {
        let address = || Some(self.machine().hardware()?.geometry().address(frame.address?));
        match frame.line.map(|line| self.line_name(line)).or_else(address) {
            Some(place) => format!("{} at {place}", frame.name),
            None => frame.name.clone(),
        }
    }

    /// The calls that led here, with the middle of a deep recursion left out.
    fn calls(&self) -> String {
        let (count, (inner, outer)) = (self.machine().position().depth + 1, TRACE_ENDS);
        let rows = |range: std::ops::Range<usize>| -> String {
            let frames = range.clone().zip(self.machine().frames(range));
            let lead = |index| if index == 0 { "in" } else { "called from" };
            frames
                .map(|(index, frame)| format!("\n  {} {}", lead(index), self.describe_frame(&frame)))
                .collect()
        };
        match count {
            1 => String::new(),
            _ if count <= inner + outer + 1 => rows(0..count),
            _ => {
                let skipped = counted(count - inner - outer, "more call");
                format!("{}\n  ... {skipped} ...{}", rows(0..inner), rows(count - outer..count))
            }
        }
    }
}

fn describe_hit(hit: &Hit) -> String {
    let Hit { number, label, .. } = hit;
    let what = match &hit.cause {
        Cause::Reached => format!("Breakpoint {number}, {label}"),
        Cause::Changed { old, new } => {
            format!("Watchpoint {number}: {}", describe_change(label, old.as_deref(), new))
        }
        Cause::Read => format!("Watchpoint {number}: {label} is read"),
        Cause::Raised(fault) => format!("Catchpoint {number}: the program is about to handle this\n{fault}"),
    };
    match &hit.condition_error {
        Some(error) => format!("{what}\nIts condition could not be tested: {error}"),
        None => what,
    }
}

fn describe_change(target: &str, old: Option<&str>, new: &str) -> String {
    format!("{target} changes from {} to {}", shortened(old.unwrap_or("nothing")), shortened(new))
}

pub(super) fn shortened(value: &str) -> String {
    const MAX_CHARACTERS: usize = 200;
    match value.char_indices().nth(MAX_CHARACTERS) {
        Some((cut, _)) => format!("{}...", &value[..cut]),
        None => value.to_owned(),
    }
}
