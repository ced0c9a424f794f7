//! The user's settings: `settings.toml` in their configuration folder.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use corewalk_parsers::{Diagnostic, SourceFile, Span};
use directories::ProjectDirs;
use serde::Deserialize;
use toml::Spanned;

use super::keys::Keymap;
use crate::failure::Failure;
use crate::program;

const FORMAT_VERSION: u32 = 1;

#[derive(Default)]
pub struct Settings {
    pub theme: Option<String>,
    pub keymap: Keymap,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SettingsFile {
    version: Option<Spanned<u32>>,
    theme: Option<String>,
    /// The keys for an action, in place of its usual ones.
    #[serde(default)]
    keys: BTreeMap<Spanned<String>, Vec<Spanned<String>>>,
}

pub fn folder() -> Option<PathBuf> {
    ProjectDirs::from("", "", "corewalk").map(|folders| folders.config_dir().to_owned())
}

impl Settings {
    pub fn load() -> Result<Self, Failure> {
        let Some(path) = folder().map(|folder| folder.join("settings.toml")).filter(|path| path.exists())
        else {
            return Ok(Self::default());
        };
        Self::parse(&program::read(&path)?.to_source()).map_err(Failure::Mistake)
    }

    fn parse(source: &Arc<SourceFile>) -> Result<Self, Diagnostic> {
        let mistake = |message: &str, at: std::ops::Range<usize>| {
            Diagnostic::error(message).at(source, Span::new(at.start, at.end))
        };
        let file: SettingsFile = toml::from_str(source.text())
            .map_err(|error| mistake(error.message(), error.span().unwrap_or(0..0)))?;
        if let Some(version) = file.version.filter(|version| *version.get_ref() > FORMAT_VERSION) {
            return Err(mistake("these settings are for a newer corewalk", version.span()));
        }
        let mut keymap = Keymap::default();
        for (action, keys) in &file.keys {
            keymap.unbind(action.get_ref()).map_err(|why| mistake(&why, action.span()))?;
            keys.iter().try_for_each(|key| {
                keymap.bind(action.get_ref(), key.get_ref()).map_err(|why| mistake(&why, key.span()))
            })?;
        }
        Ok(Self { theme: file.theme, keymap })
    }
}
