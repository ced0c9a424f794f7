//! The operator table, which is data that a program can change.

pub const RESERVED_WORDS: [&str; 23] = [
    "BEGIN", "END", "DECL", "EXPR", "CASE", "STRUCT", "PROC", "CONST", "ALLOC", "FOR", "FROM", "BY", "TO",
    "REPEAT", "BYVAL", "LIKE", "SHARED", "UNEVAL", "LISTED", "OF", "SIZE", "=>", "#>",
];

const INFIXES: [(u8, bool, &[&str]); 10] = [
    (10, true, &["<<"]),
    (25, true, &["->", "+>"]),
    (50, true, &["<-", "_", "<="]),
    (100, false, &["OR"]),
    (125, false, &["AND"]),
    (150, false, &["=", "#", "LT", "LE", "GT", "GE"]),
    (175, false, &["+", "-"]),
    (175, true, &["::"]),
    (200, false, &["*", "/"]),
    (253, false, &["/*", "*/", "IE"]),
];
const PREFIXES: [&str; 8] = ["-", "NOT", "<<", "/*", "TAG", "LOAD", "LOADB", "GOTO"];
const LIST_OPENER: &str = "<";
const LIST_CLOSER: &str = ">";

/// All the ways in which one identifier can be written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fixity {
    /// As an infix operator, or 0 if it is not one.
    pub precedence: u8,
    pub is_right_associative: bool,
    pub is_prefix: bool,
    pub is_nofix: bool,
    /// What ends its operands, if it is a matchfix opener.
    pub closer: Option<String>,
    /// The reserved word that it is read as.
    pub word: Option<&'static str>,
}

pub trait Syntax {
    fn fixity(&self, name: &str) -> Fixity;
}

/// The table that a program starts with.
pub struct StandardSyntax;

impl StandardSyntax {
    /// The names that have an entry. Some come twice.
    pub fn names() -> impl Iterator<Item = &'static str> {
        let infixes = INFIXES.iter().flat_map(|(_, _, names)| names.iter().copied());
        infixes.chain(PREFIXES).chain(RESERVED_WORDS).chain([LIST_OPENER])
    }
}

impl Syntax for StandardSyntax {
    fn fixity(&self, name: &str) -> Fixity {
        let infix = INFIXES.iter().find(|(_, _, names)| names.contains(&name));
        Fixity {
            precedence: infix.map_or(0, |infix| infix.0),
            is_right_associative: infix.is_some_and(|infix| infix.1),
            is_prefix: PREFIXES.contains(&name),
            is_nofix: false,
            closer: (name == LIST_OPENER).then(|| LIST_CLOSER.to_owned()),
            word: RESERVED_WORDS.into_iter().find(|&word| word == name),
        }
    }
}
