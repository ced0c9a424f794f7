//! What a command answers: words for a person, and the same facts as data.

use corewalk_core::{Fault, Frame, Register, SourceLine, Thread, Tick, Variable};

use crate::breakpoints::Hit;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    /// Lines with no final newline. They may quote the guest, so show them through [`crate::text`].
    pub text: String,
    pub body: Body,
}

impl Reply {
    pub(crate) fn new(text: impl Into<String>, body: Body) -> Self {
        Self { text: text.into(), body }
    }

    pub(crate) fn plain(text: impl Into<String>) -> Self {
        Self::new(text, Body::Text)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Body {
    /// The text is all there is.
    Text,
    /// `summary` is the part of the text that says why the move ended; it is empty after a plain step.
    Moved {
        stop: Stop,
        summary: String,
        line: Option<SourceLine>,
        displays: Vec<DisplayRow>,
    },
    Value(String),
    Registers(Vec<Register>),
    Locals(Vec<Variable>),
    Frames(Vec<Frame>),
    /// A frame was selected, or a place listed.
    Shown {
        line: Option<SourceLine>,
    },
    Threads(Vec<Thread>),
    Added(BreakpointRow),
    Breakpoints(Vec<BreakpointRow>),
    Changes(Vec<Change>),
    /// The busiest come first.
    Profile {
        lines: Vec<LineCount>,
        routines: Vec<(String, Tick)>,
    },
    /// The tick of each line of the text.
    Trace(Vec<Tick>),
    Quit,
}

/// Why a move ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It got where it was going.
    Step,
    Hit(Hit),
    /// `origin` found the write that it looked for.
    Written {
        target: String,
        old: Option<String>,
        new: String,
    },
    Input,
    Exit(i32),
    Fault(Fault),
    /// A limit of the debugger's, with the reason.
    Limit(String),
    Start,
    /// The end of an opened session.
    End,
    /// A replay has been seen to differ from its recording, in this way.
    Departed(&'static str),
    Interrupt,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BreakpointRow {
    pub number: u32,
    /// `breakpoint`, `watchpoint`, `read watchpoint` or `catchpoint`.
    pub kind: &'static str,
    pub label: String,
    pub line: Option<SourceLine>,
    pub address: Option<u64>,
    pub condition: Option<String>,
    pub is_enabled: bool,
    pub once: bool,
    pub ignore: u64,
    pub hits: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DisplayRow {
    pub number: u32,
    pub expression: String,
    /// The value, or why there is none.
    pub text: String,
}

/// A value that a target took. `tick` is the first at which it held it, and `line` is the one that wrote it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub tick: Tick,
    pub line: Option<SourceLine>,
    pub value: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineCount {
    pub line: SourceLine,
    /// How often it started.
    pub count: u64,
    pub ticks: Tick,
}
