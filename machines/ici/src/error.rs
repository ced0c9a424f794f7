//! Why an operation did not give a value.

use std::rc::Rc;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug)]
pub enum Error {
    /// An error that `onerror` can catch.
    Message(Rc<[u8]>),
    /// A core function's argument at this index is wrong. The caller words it.
    Argument(usize),
    /// A core function takes this many arguments. The caller words it.
    Count(usize),
    /// Cannot be caught, since the moment at which it happens depends on the collector.
    OutOfMemory,
    Exit(i32),
    /// The console has no line yet. The instruction has had no effect, and will be tried again.
    AwaitsInput,
}

impl Error {
    #[cold]
    pub fn new(message: impl AsRef<[u8]>) -> Self {
        Self::Message(message.as_ref().into())
    }
}

/// Returns a catchable error, worded as by `format!`.
macro_rules! fail {
    ($($part:tt)*) => {
        return Err($crate::error::Error::new(format!($($part)*)))
    };
}

pub(crate) use fail;
