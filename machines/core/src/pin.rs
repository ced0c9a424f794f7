//! Keeping what an assembler or compiler made, so that a session replays after they have changed.

use std::io::ErrorKind;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Host, HostError};

/// Gives what `make` gave on the first pass through this point, in this process or in a recorded session.
/// If it failed then, it is simply called again.
///
/// `T` is part of the session format: its fields and their order are fixed once released, so make it an enum
/// to leave room for a successor. A session may come from anyone, so check what comes back before trusting it.
pub fn pin<T, E>(host: &mut dyn Host, make: impl FnOnce() -> Result<T, E>) -> Result<T, E>
where
    T: Serialize + DeserializeOwned,
    E: From<HostError>,
{
    match host.recall() {
        Some(bytes) if bytes.is_empty() => make(),
        Some(bytes) => postcard::from_bytes(&bytes).map_err(|_| {
            HostError::new(ErrorKind::InvalidData, "the session's copy of the program is damaged").into()
        }),
        None => {
            let made = make();
            host.keep(&|| {
                made.as_ref().ok().and_then(|made| postcard::to_allocvec(made).ok()).unwrap_or_default()
            });
            made
        }
    }
}
