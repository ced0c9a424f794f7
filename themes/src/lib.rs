//! Colour roles, the built-in themes, and loading a user's theme.
//!
//! A pane asks for a [`Role`], never for a colour. A theme is TOML: a palette of named colours, and a style
//! for each role in terms of that palette. It may start from a built-in `base` and name only what differs.

mod depth;
mod file;

use std::collections::BTreeMap;

use ratatui::style::Style;
use serde::Deserialize;

pub use depth::ColourDepth;
use file::ThemeFile;

/// The styles that every built-in theme starts from.
const ROLES: &str = include_str!("../builtin/roles.toml");

const BUILT_IN: &[(&str, &str)] = &[
    ("dark", include_str!("../builtin/dark.toml")),
    ("light", include_str!("../builtin/light.toml")),
    ("terminal", include_str!("../builtin/terminal.toml")),
    ("green", include_str!("../builtin/green.toml")),
    ("amber", include_str!("../builtin/amber.toml")),
    ("ibm", include_str!("../builtin/ibm.toml")),
    ("dec", include_str!("../builtin/dec.toml")),
    ("paper", include_str!("../builtin/paper.toml")),
    ("none", include_str!("../builtin/none.toml")),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// What every other role is drawn over.
    Text,
    /// Line numbers, addresses and the like.
    Faint,
    Border,
    /// The border and title of the pane that has the focus.
    Focus,
    Title,
    StatusBar,
    /// The line about to run.
    CurrentLine,
    FaultLine,
    Selection,
    /// A value that the last move changed.
    Changed,
    Breakpoint,
    Key,
    Error,
    /// What the user typed to the console.
    Typed,
    Timeline,
    Comment,
    Keyword,
    Directive,
    Label,
    Number,
    String,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ThemeError {
    #[error("no theme is called {0}; the built-in ones are {names}", names = Theme::names().collect::<Vec<_>>().join(", "))]
    Unknown(String),
    /// `span` is the range of bytes that is wrong in the user's text.
    #[error("{message}")]
    Mistake { message: String, span: std::ops::Range<usize> },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theme {
    name: String,
    styles: BTreeMap<Role, Style>,
}

impl Theme {
    pub const DEFAULT: &str = "dark";
    /// The theme for `NO_COLOR`, which marks things with bold and reverse video alone.
    pub const COLOURLESS: &str = "none";

    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    pub fn built_in(name: &str) -> Result<Self, ThemeError> {
        Ok(Self { name: name.to_owned(), styles: built_in_file(name)?.styles()? })
    }

    /// A user's theme, which overrides only what it names.
    pub fn from_toml(name: &str, text: &str) -> Result<Self, ThemeError> {
        let file = ThemeFile::parse(text)?;
        let base = built_in_file(file.base().unwrap_or(Self::DEFAULT))?;
        Ok(Self { name: name.to_owned(), styles: base.overridden_by(file).styles()? })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn style(&self, role: Role) -> Style {
        self.styles.get(&role).copied().unwrap_or_default()
    }

    /// The same theme in the colours that a terminal has, with its text kept readable.
    pub fn for_depth(&self, depth: ColourDepth) -> Self {
        let page = self.style(Role::Text);
        let styles = self.styles.iter().map(|(&role, &style)| (role, depth.fit(style, page)));
        Self { name: self.name.clone(), styles: styles.collect() }
    }
}

fn built_in_file(name: &str) -> Result<ThemeFile, ThemeError> {
    let (_, text) =
        BUILT_IN.iter().find(|(known, _)| *known == name).ok_or_else(|| ThemeError::Unknown(name.into()))?;
    Ok(ThemeFile::parse(ROLES)?.overridden_by(ThemeFile::parse(text)?))
}

#[cfg(test)]
mod tests {
    use ratatui::style::{Color, Modifier};

    use super::*;

    #[test]
    fn every_role_is_readable_in_every_theme_at_every_depth() {
        for name in Theme::names() {
            for depth in [ColourDepth::Full, ColourDepth::Indexed, ColourDepth::Sixteen] {
                let theme = Theme::built_in(name).unwrap().for_depth(depth);
                for (role, style) in theme.styles.iter().filter(|(role, _)| **role != Role::Border) {
                    let drawn = theme.style(Role::Text).patch(*style);
                    let contrast = depth::contrast_of(drawn);
                    assert!(
                        contrast.is_none_or(|it| it >= depth::LEAST_CONTRAST),
                        "{name} {depth:?} {role:?}: {contrast:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn without_colour_the_marks_stay_visible() {
        let theme = Theme::built_in(Theme::COLOURLESS).unwrap();
        assert!(
            theme
                .styles
                .values()
                .flat_map(|style| [style.fg, style.bg])
                .flatten()
                .all(|it| it == Color::Reset)
        );
        for role in [Role::CurrentLine, Role::FaultLine, Role::Selection, Role::Changed] {
            assert!(
                theme.style(role).add_modifier.intersects(Modifier::BOLD | Modifier::REVERSED),
                "{role:?}"
            );
        }
    }

    #[test]
    fn a_users_theme_overrides_only_what_it_names() {
        let text = "base = 'light'\n[palette]\nkeyword = 'red'\n[roles]\ncomment = { bold = true }";
        let (mine, light) = (Theme::from_toml("mine", text).unwrap(), Theme::built_in("light").unwrap());
        assert_eq!(mine.style(Role::Keyword).fg, Some(Color::Red));
        assert_eq!(mine.style(Role::Comment), light.style(Role::Comment).add_modifier(Modifier::BOLD));
        assert_eq!(mine.style(Role::Number), light.style(Role::Number));
    }

    #[test]
    fn a_mistake_has_its_place() {
        for (text, wrong) in [
            ("[roles]\nkey = { fg = 'mauve' }", "'mauve'"),
            ("[roles]\nkye = {}", "kye"),
            ("version = 2", "2"),
        ] {
            let Err(ThemeError::Mistake { span, .. }) = Theme::from_toml("mine", text) else {
                panic!("{text}")
            };
            assert_eq!(&text[span], wrong);
        }
    }
}
