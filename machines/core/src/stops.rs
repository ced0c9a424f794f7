//! What a machine is asked to stop for.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use crate::Position;

/// Where a breakpoint is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// Wherever `step` would stop on this line. The file goes by name, as in
    /// [`SourceFile::is_called`](corewalk_parsers::SourceFile::is_called), since it may not be loaded yet.
    Line {
        file: String,
        line: u32,
    },
    /// The first tick of a routine, or a label.
    Name(String),
    Address(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WatchKind {
    Change,
    Read,
}

/// A variable, element, register or address, in a form that only the machine that made it understands.
#[derive(Clone)]
pub struct Watch {
    pub kind: WatchKind,
    target: Rc<dyn Any>,
}

impl Watch {
    pub fn new(kind: WatchKind, target: impl Any) -> Self {
        Self { kind, target: Rc::new(target) }
    }

    pub fn target<T: Any>(&self) -> Option<&T> {
        self.target.downcast_ref()
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").field("kind", &self.kind).finish_non_exhaustive()
    }
}

/// The marks that end a run early. Those that are not reached should cost next to nothing.
#[derive(Clone, Debug, Default)]
pub struct Stops {
    /// Stop before a tick at one of these resolved places.
    pub places: Vec<Place>,
    /// Stop after a tick that may have changed, or did read, one of these.
    pub watches: Vec<Watch>,
    /// Stop after a tick that raised a fault which the program handles.
    pub faults: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepUnit {
    Tick,
    Line,
}

/// The goal of a stepping command: the next boundary of this unit that is no deeper in calls than `deepest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub unit: StepUnit,
    pub deepest: usize,
}

impl Step {
    pub fn is_satisfied_at(self, position: &Position) -> bool {
        position.depth <= self.deepest && (self.unit == StepUnit::Tick || position.starts_line)
    }
}
