//! The TOML form of a theme.

use std::collections::BTreeMap;

use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;
use toml::Spanned;

use crate::{Role, ThemeError};

const FORMAT_VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ThemeFile {
    version: Option<Spanned<u32>>,
    base: Option<String>,
    #[serde(default)]
    palette: BTreeMap<String, Spanned<String>>,
    #[serde(default)]
    roles: BTreeMap<Role, StyleFile>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct StyleFile {
    fg: Option<Spanned<String>>,
    bg: Option<Spanned<String>>,
    bold: Option<bool>,
    italic: Option<bool>,
    underline: Option<bool>,
    reverse: Option<bool>,
}

impl ThemeFile {
    pub fn parse(text: &str) -> Result<Self, ThemeError> {
        let file: Self = toml::from_str(text).map_err(|error| ThemeError::Mistake {
            message: error.message().into(),
            span: error.span().unwrap_or(0..0),
        })?;
        match &file.version {
            Some(version) if *version.get_ref() > FORMAT_VERSION => Err(ThemeError::Mistake {
                message: "this theme is for a newer corewalk".into(),
                span: version.span(),
            }),
            _ => Ok(file),
        }
    }

    pub fn base(&self) -> Option<&str> {
        self.base.as_deref()
    }

    pub fn overridden_by(mut self, other: Self) -> Self {
        self.palette.extend(other.palette);
        for (role, new) in other.roles {
            let old = self.roles.remove(&role).unwrap_or_default();
            let merged = StyleFile {
                fg: new.fg.or(old.fg),
                bg: new.bg.or(old.bg),
                bold: new.bold.or(old.bold),
                italic: new.italic.or(old.italic),
                underline: new.underline.or(old.underline),
                reverse: new.reverse.or(old.reverse),
            };
            self.roles.insert(role, merged);
        }
        self
    }

    pub fn styles(&self) -> Result<BTreeMap<Role, Style>, ThemeError> {
        self.roles.iter().map(|(&role, style)| Ok((role, self.style(style)?))).collect()
    }

    fn style(&self, file: &StyleFile) -> Result<Style, ThemeError> {
        let colour = |name: &Option<Spanned<String>>| name.as_ref().map(|name| self.colour(name)).transpose();
        let modifiers = [
            (file.bold, Modifier::BOLD),
            (file.italic, Modifier::ITALIC),
            (file.underline, Modifier::UNDERLINED),
            (file.reverse, Modifier::REVERSED),
        ];
        let add_modifier =
            modifiers.into_iter().filter(|(is_on, _)| *is_on == Some(true)).map(|(_, it)| it).collect();
        Ok(Style { fg: colour(&file.fg)?, bg: colour(&file.bg)?, add_modifier, ..Style::default() })
    }

    fn colour(&self, name: &Spanned<String>) -> Result<Color, ThemeError> {
        let name = self.palette.get(name.get_ref()).unwrap_or(name);
        name.get_ref().parse().map_err(|_| ThemeError::Mistake {
            message: format!("`{name}` is not in the palette, nor a colour such as #RRGGBB, red or reset"),
            span: name.span(),
        })
    }
}
