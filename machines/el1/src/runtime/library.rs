//! The built-in routines, as forms.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use corewalk_parsers::el1::{Form, StandardSyntax, read_form};

const SOURCES: [&str; 7] = [
    include_str!("../../library/operators.el1"),
    include_str!("../../library/modes.el1"),
    include_str!("../../library/forms.el1"),
    include_str!("../../library/numbers.el1"),
    include_str!("../../library/tables.el1"),
    include_str!("../../library/ports.el1"),
    include_str!("../../library/control.el1"),
];

/// What a hidden name starts with. No text can spell it, and it prints as nothing.
const HIDDEN: char = '\0';

/// Each name, spelt as its ATOM is, with the text from its value on. Parsing the whole library would slow every
/// start, so a definition is found by its `name <- ` at the start of a line.
pub static DEFINITIONS: LazyLock<BTreeMap<String, &str>> = LazyLock::new(|| {
    let starts = |text: &'static str| text.match_indices('\n').map(move |(at, _)| &text[at + 1..]);
    let definition = |text: &'static str| {
        let (name, rest) =
            text.split_once(' ').filter(|(name, _)| !name.is_empty() && !name.contains('\n'))?;
        Some((spelling(name), rest.strip_prefix("<- ")?))
    };
    SOURCES.into_iter().flat_map(starts).filter_map(definition).collect()
});

/// The name of the routine that a definition shares, if it is not an EXPR of its own.
pub fn shared_name(definition: &str) -> Option<&str> {
    definition.split(';').next().filter(|_| !definition.starts_with("EXPR"))
}

pub fn form_of(name: &str) -> Option<Form> {
    read_form(DEFINITIONS.get(name)?, 0, &StandardSyntax, false).ok()?.form
}

/// How the ATOM for one of the library's names is spelt.
pub fn spelling(name: &str) -> String {
    if name.starts_with(char::is_lowercase) { format!("{HIDDEN}{name}") } else { name.to_owned() }
}

pub fn is_hidden(spelling: &str) -> bool {
    spelling.starts_with(HIDDEN)
}

pub fn revealed(spelling: &str) -> &str {
    spelling.trim_start_matches(HIDDEN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_has_every_definition_that_the_parser_finds() {
        let mut count = 0;
        for text in SOURCES {
            let next = |from| read_form(text, from, &StandardSyntax, false).unwrap();
            let readings = std::iter::successors(Some(next(0)), |last| Some(next(last.end)));
            for form in readings.map_while(|reading| reading.form) {
                let [_, name, value] = form.items() else { continue };
                let name = spelling(name.as_name().unwrap());
                assert_eq!(form_of(&name).unwrap().to_string(), value.to_string());
                assert_eq!(shared_name(DEFINITIONS[&name]), value.as_name());
                count += 1;
            }
        }
        assert_eq!(count, DEFINITIONS.len());
    }
}
