//! Source-level debugging of code that is compiled while the program runs, written once for every
//! compiler to a [`Hardware`](crate::Hardware) machine.
//!
//! The machine adds each [`Routine`] to a [`CodeMap`] as it loads it. A run-time system's routines have no
//! lines, so `step` passes over them while `stepi` goes anywhere. An [`Outline`] of the source lets a
//! breakpoint be set on code that has not been compiled yet.

mod code_map;
mod listing;
mod outline;

pub use code_map::{CodeMap, Routine};
pub use listing::listing;
pub use outline::Outline;
