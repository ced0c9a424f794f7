//! The arithmetic of the instructions, as pure functions from words to words and flags.

pub mod double;
pub mod fixed;
pub mod float;
pub mod shift;

use crate::processor::flags::Flags;

/// A result, and the flags that computing it sets.
pub type Flagged<T> = (T, Flags);
