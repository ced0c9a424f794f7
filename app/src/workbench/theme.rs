//! Which theme the workbench is drawn in.

use corewalk_parsers::{Diagnostic, Span};
use corewalk_themes::{ColourDepth, Theme, ThemeError};

use super::settings;
use crate::failure::Failure;
use crate::program;

/// The themes that a key cycles through, with the current one first.
#[derive(Clone)]
pub struct Themes(Vec<Theme>);

impl Themes {
    /// `option` is from the command line and `setting` from the user's settings.
    pub fn chosen(option: Option<&str>, setting: Option<&str>) -> Result<Self, Failure> {
        let name = option.or(setting.filter(|_| variable("NO_COLOR").is_empty()));
        Self::at_depth(name, ColourDepth::detect(&variable("COLORTERM"), &variable("TERM")))
    }

    /// `name` is a built-in theme's, or the name or path of a user's.
    pub fn at_depth(name: Option<&str>, depth: ColourDepth) -> Result<Self, Failure> {
        let name =
            name.unwrap_or(if variable("NO_COLOR").is_empty() { Theme::DEFAULT } else { Theme::COLOURLESS });
        let mut themes: Vec<Theme> = Theme::names().filter_map(|name| Theme::built_in(name).ok()).collect();
        match themes.iter().position(|theme| theme.name() == name) {
            Some(index) => themes.rotate_left(index),
            None => themes.insert(0, from_file(name)?),
        }
        Ok(Self(themes.iter().map(|theme| theme.for_depth(depth)).collect()))
    }

    pub fn current(&self) -> &Theme {
        &self.0[0]
    }

    pub fn advance(&mut self) {
        self.0.rotate_left(1);
    }
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

fn from_file(name: &str) -> Result<Theme, Failure> {
    let own = settings::folder().map(|folder| folder.join("themes").join(format!("{name}.toml")));
    let path = own.into_iter().chain([name.into()]).find(|path| path.exists());
    let path = path.ok_or_else(|| Failure::Unusable(ThemeError::Unknown(name.into()).to_string()))?;
    let source = program::read(&path)?.to_source();
    Theme::from_toml(name, source.text()).map_err(|error| match error {
        ThemeError::Mistake { message, span } => {
            Failure::Mistake(Diagnostic::error(message).at(&source, Span::new(span.start, span.end)))
        }
        other => Failure::Unusable(format!("{name}: {other}")),
    })
}
