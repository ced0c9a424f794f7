//! A folder of workspaces, with the table that names them.

use std::path::{Path, PathBuf};

use corewalk_core::{FilePath, Host, Refusal};

use super::Folder;
use super::index::{Index, file_name};

const GROUP_INDEX: &str = "wsgroup.abc";
const CURRENT: &str = ">";
const PREVIOUS: &str = ">>";
const FIRST_WORKSPACE: &str = "first";

/// Its how-to's can be called from every other workspace.
const CENTRAL_WORKSPACE: &str = "abc";

#[derive(Clone)]
pub struct Group(Folder);

impl Group {
    pub fn in_data_folder(data_folder: &Path) -> Self {
        Self(Folder(data_folder.join("abc")))
    }

    /// The group whose folder holds this workspace, if that is a group's.
    pub fn around(workspace: &Path, host: &mut dyn Host) -> Option<Self> {
        let parent = match (workspace.file_name(), workspace.parent()) {
            (Some(_), Some(parent)) if !parent.as_os_str().is_empty() => parent.to_owned(),
            (Some(_), _) => PathBuf::from("."),
            (None, _) => workspace.join(".."),
        };
        host.inspect(&FilePath::inside(&parent, GROUP_INDEX)).is_ok().then_some(Self(Folder(parent)))
    }

    fn member(&self, folder: &str) -> Folder {
        let Self(Folder(path)) = self;
        Folder(path.join(folder))
    }

    pub fn central(&self) -> Folder {
        self.member(CENTRAL_WORKSPACE)
    }

    pub fn names(&self, host: &mut dyn Host) -> Result<Vec<String>, Refusal> {
        let index = Index::read(&self.0, GROUP_INDEX, host)?;
        Ok(index.table.into_keys().filter(|name| !name.starts_with(CURRENT)).collect())
    }

    /// The workspace that was last entered.
    pub fn current(&self, host: &mut dyn Host) -> Result<String, Refusal> {
        Ok(self.noted(CURRENT, host)?.unwrap_or_else(|| FIRST_WORKSPACE.into()))
    }

    pub fn previous(&self, host: &mut dyn Host) -> Result<Option<String>, Refusal> {
        self.noted(PREVIOUS, host)
    }

    fn noted(&self, key: &str, host: &mut dyn Host) -> Result<Option<String>, Refusal> {
        Ok(Index::read(&self.0, GROUP_INDEX, host)?.table.remove(key))
    }

    /// The named workspace's folder. A new name gets one, which is created when something is saved in it.
    pub fn folder_of(&self, name: &str, host: &mut dyn Host) -> Result<Folder, Refusal> {
        self.update(host, |index| {
            let is_taken = |folder: &str| {
                let by_another =
                    index.table.iter().any(|(key, other)| !key.starts_with(CURRENT) && other == folder);
                by_another || folder == CENTRAL_WORKSPACE
            };
            let folder = index.table.get(name).cloned().unwrap_or_else(|| match name {
                CENTRAL_WORKSPACE => name.into(),
                _ => file_name(name, "", is_taken),
            });
            index.table.insert(name.into(), folder.clone());
            self.member(&folder)
        })
    }

    /// Makes this the workspace in which the next session starts.
    pub fn note_current(&self, name: &str, host: &mut dyn Host) -> Result<(), Refusal> {
        self.update(host, |index| {
            if let Some(previous) = index.table.insert(CURRENT.into(), name.into()).filter(|old| old != name)
            {
                index.table.insert(PREVIOUS.into(), previous);
            }
        })
    }

    fn update<T>(&self, host: &mut dyn Host, change: impl FnOnce(&mut Index) -> T) -> Result<T, Refusal> {
        self.0.locked(host, |host| {
            let mut index = Index::read(&self.0, GROUP_INDEX, host)?;
            let result = change(&mut index);
            index.write(&self.0, host).map(|()| result)
        })
    }
}
