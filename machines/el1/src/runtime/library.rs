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

/// Each name, spelt as its ATOM is, with an EXPR or the name of the routine that it shares.
pub static DEFINITIONS: LazyLock<BTreeMap<String, Form>> = LazyLock::new(|| {
    let mut definitions = BTreeMap::new();
    for text in SOURCES {
        let next = |from| read_form(text, from, &StandardSyntax, false).expect("the library is well formed");
        let readings = std::iter::successors(Some(next(0)), |last| Some(next(last.end)));
        for form in readings.map_while(|reading| reading.form) {
            if let [_, name, value] = form.items() {
                definitions.extend(name.as_name().map(|name| (spelling(name), value.clone())));
            }
        }
    }
    definitions
});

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
