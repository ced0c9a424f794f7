//! Digests of visible state, by which a replay notices that it has left its recording.

use corewalk_core::{Ending, Machine, Tick};

use super::journal::Cursor;

/// The next tick that gets a digest, after the one at `last`. Each is a quarter further on, so a billion
/// ticks have fewer than a hundred.
pub fn next_after(last: Tick) -> Tick {
    last.saturating_add(1 + last / 4)
}

/// Part of the session format, so it covers only what the architecture or the language defines, and no
/// text whose wording might improve.
pub fn digest(machine: &dyn Machine, cursor: Cursor) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    let ending = match machine.ending() {
        None => 0,
        Some(Ending::Fault(_)) => 1,
        Some(Ending::Exit(status)) => 2 + u64::from(status.cast_unsigned()),
    };
    [cursor.answers, cursor.console, ending].iter().for_each(|number| hasher.update(&number.to_le_bytes()));
    if machine.hardware().is_some() {
        machine.registers().iter().for_each(|register| hasher.update(register.text.as_bytes()));
    } else if ending == 0 {
        let position = machine.position();
        hasher.update(&position.line.map_or(0, |at| at.line).to_le_bytes());
        hasher.update(&(position.depth as u64).to_le_bytes());
    }
    hasher.finalize()
}
