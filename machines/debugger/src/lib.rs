//! One reversible debugger for every target.
//!
//! A front end makes a [`Debugger`], gives it [`Command`]s, and shows the [`Reply`] or a
//! [`Snapshot`](views::Snapshot). The debugger knows no particular machine and does no I/O of its own.

mod breakpoints;
mod commands;
mod debugger;
mod json;
mod motion;
mod reply;
mod search;
mod session;
pub mod text;
mod timeline;
pub mod views;

pub use breakpoints::{Cause, Hit};
pub use corewalk_parsers::command::Command;
pub use debugger::{Debugger, Observer, Settings};
pub use json::to_json;
pub use reply::{Body, BreakpointRow, Change, DisplayRow, LineCount, Reply, Stop};
pub use session::{RecordedCommand, Session, SessionError, is_session};
pub use timeline::{Landmark, Voice, World};
