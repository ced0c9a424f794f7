//! ABC, through the real binary.

mod debugging;
mod programs;
mod prompt;
mod workspaces;
