//! The ways a program ends, and the way a machine says no.

use std::fmt;

use corewalk_parsers::Diagnostic;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// A normal end, with the program's exit status.
    Exit(i32),
    Fault(Fault),
}

/// A fault in the guest program. The calls that led to it are the machine's frames.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(pub Box<Diagnostic>);

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(diagnostic))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Why something that the user asked of a machine or the debugger cannot be done, in a sentence for them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

impl Refusal {
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}
