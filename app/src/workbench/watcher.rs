//! Noticing that a program's files have changed on disk.

use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, Sender, SyncSender, channel};
use std::time::Duration;

use super::Event;

/// Looking is cheap, and unlike notifications it works on every file system and through an editor's renames.
const LOOK_EVERY: Duration = Duration::from_millis(400);

/// Sends [`Event::FileChanged`] for as long as it lives.
pub struct Watcher {
    _alive: Sender<()>,
}

impl Watcher {
    pub fn start(paths: Vec<PathBuf>, events: SyncSender<Event>) -> std::io::Result<Self> {
        let (_alive, dropped) = channel();
        // A file that is missing is probably being saved, so that is no change yet.
        let look = move || -> Option<Vec<_>> {
            paths.iter().map(|path| path.metadata().ok().map(|it| (it.len(), it.modified().ok()))).collect()
        };
        let mut known = look();
        std::thread::Builder::new().name("files".into()).spawn(move || {
            while dropped.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                if let Some(now) = look().filter(|now| known.as_ref() != Some(now)) {
                    known = Some(now);
                    let _ = events.send(Event::FileChanged);
                }
            }
        })?;
        Ok(Self { _alive })
    }
}
