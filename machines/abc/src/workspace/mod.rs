//! A workspace on disk, in CWI ABC's layout: an index, and a file for each how-to and location.
//!
//! Every change is made under a lock, against the index as it is on disk at that moment, and each file
//! is replaced atomically. So two processes keep each other's work, and a reader needs no lock.

mod group;
mod index;
mod stored;

use std::io::ErrorKind;
use std::path::PathBuf;

use corewalk_core::{FilePath, Host, HostError, Refusal, Request};
pub use group::Group;
pub use index::Entry;
use index::Index;
pub use stored::{parse_value, stored_value};

use crate::limits;

const INDEX_FILE: &str = "perm.abc";
const LOCK_FILE: &str = "corewalk.lock";

/// The original's cache of signatures, which it rebuilds when it is missing.
const SIGNATURES_FILE: &str = "types.abc";

/// The new contents of an entry's file, or `None` to delete it.
pub type Change = (Entry, Option<Vec<u8>>);

pub struct StoredFile {
    pub entry: Entry,
    pub path: PathBuf,
    pub contents: Result<Vec<u8>, Refusal>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Folder(pub PathBuf);

impl Folder {
    fn file(&self, name: &str) -> FilePath {
        FilePath::inside(&self.0, name)
    }

    fn failure(&self, verb: &str, name: &str, why: impl std::fmt::Display) -> Refusal {
        Refusal(format!("I can't {verb} {}: {why}", self.0.join(name).display()))
    }

    /// `None` if there is no such file.
    fn read(&self, name: &str, host: &mut dyn Host) -> Result<Option<Vec<u8>>, Refusal> {
        match host.read_file(&self.file(name), limits::FILE_BYTES) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(HostError { kind: ErrorKind::NotFound, .. }) => Ok(None),
            Err(why) => Err(self.failure("read", name, why)),
        }
    }

    fn replace(&self, name: &str, bytes: &[u8], host: &mut dyn Host) -> Result<(), Refusal> {
        let replaced = host.ask(Request::Replace { file: &self.file(name), bytes });
        replaced.map(drop).map_err(|why| self.failure("save", name, why))
    }

    fn remove(&self, name: &str, host: &mut dyn Host) -> Result<(), Refusal> {
        match host.ask(Request::Remove { file: &self.file(name) }) {
            Err(why) if why.kind != ErrorKind::NotFound => Err(self.failure("remove", name, why)),
            _ => Ok(()),
        }
    }

    /// Creates the folder if need be.
    fn locked<T>(
        &self,
        host: &mut dyn Host,
        work: impl FnOnce(&mut dyn Host) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let lock = self.file(LOCK_FILE);
        host.ask(Request::CreateFolder { folder: &FilePath::anywhere(&self.0) })
            .and_then(|_| host.ask(Request::Lock { file: &lock }))
            .map_err(|why| self.failure("write in", "", why))?;
        let result = work(host);
        host.ask(Request::Unlock { file: &lock }).map_err(|why| self.failure("unlock", LOCK_FILE, why))?;
        result
    }

    /// The files that the index names. As in the original, one that is missing is passed over.
    pub fn load(&self, host: &mut dyn Host) -> Result<Vec<StoredFile>, Refusal> {
        let index = Index::read(self, INDEX_FILE, host)?;
        let files = index.entries().filter_map(|(entry, name)| {
            Some(StoredFile { entry, path: self.0.join(name), contents: self.read(name, host).transpose()? })
        });
        Ok(files.collect())
    }

    pub fn save(&self, changes: &[Change], host: &mut dyn Host) -> Result<(), Refusal> {
        if changes.is_empty() {
            return Ok(());
        }
        self.locked(host, |host| {
            let mut index = Index::read(self, INDEX_FILE, host)?;
            let present =
                host.list(&FilePath::anywhere(&self.0)).map_err(|why| self.failure("list", "", why))?;
            let mut obsolete = Vec::new();
            if changes.iter().any(|(entry, _)| !entry.is_location()) {
                self.remove(SIGNATURES_FILE, host)?;
            }
            for (entry, contents) in changes {
                match contents {
                    Some(bytes) => self.replace(&index.file_for(entry, &present), bytes, host)?,
                    None => obsolete.extend(index.remove(entry)),
                }
            }
            // In this order, a crash leaves at worst a file that nothing names.
            index.write(self, host)?;
            obsolete.iter().try_for_each(|name| self.remove(name, host))
        })
    }
}
