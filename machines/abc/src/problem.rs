//! What goes wrong while a program runs, before its place is known.

use corewalk_parsers::Diagnostic;

use crate::value::Value;

/// The cause, in plain words. It is one pointer wide, so that results stay in registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Cause>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Message(String),
    /// Found in the text of a how-to or command, which names its own place.
    Placed(Diagnostic),
}

pub type Outcome<T = Value> = Result<T, Problem>;

impl Problem {
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Cause::Message(message.into())))
    }

    #[cold]
    pub fn expected(what: &str, found: &Value) -> Self {
        Self::new(format!("I expected {what} here, but found {}", found.described()))
    }

    #[cold]
    pub fn unset(name: &str) -> Self {
        Self::new(format!("{name} has no value; nothing has been put in it, or it has ceased to exist"))
    }

    #[cold]
    pub fn missing_key(key: &Value) -> Self {
        Self::new(format!("the table has no key {}", key.brief()))
    }

    pub fn end_of_input() -> Self {
        Self::new("the input has ended, so there is nothing left to READ")
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        match *self.0 {
            Cause::Message(message) => Diagnostic::error(message),
            Cause::Placed(diagnostic) => diagnostic,
        }
    }

    pub fn into_message(self) -> String {
        self.into_diagnostic().message
    }
}

impl From<Diagnostic> for Problem {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Cause::Placed(diagnostic)))
    }
}

impl From<Problem> for corewalk_core::Refusal {
    fn from(problem: Problem) -> Self {
        Self(problem.into_message())
    }
}
