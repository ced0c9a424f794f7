//! The words and marks that have a fixed meaning.

/// In alphabetical order.
#[rustfmt::skip]
const RESERVED: [&str; 53] = [
    "ARRAY", "BEGIN", "BITS", "BOOLEAN", "CASE", "CASEGO", "CODE", "DECLARE", "DIRECT", "DO", "ELSE", "END",
    "FALSE", "FOR", "FUNCTION", "FUNCTIONAL", "FUNDEF", "GENERAL", "GO", "IF", "IN", "INDEF", "INDIRECT",
    "INTEGER", "LABEL", "LEXICAL", "LIKE", "LOOP", "MACRO", "NIL", "NODE", "NOVALUE", "NTUPLE", "ON",
    "OPTIONAL", "PUBLIC", "QUOTE", "REAL", "RELATION", "RESET", "RETURN", "SECTION", "STATIC", "STEP", "STOP",
    "SYMBOL", "THEN", "TRUE", "TRY", "UNFIELDED", "UNLESS", "UNTIL", "WHILE",
];

/// Each spelling of a mark operator with its ASCII one. A spelling comes before any that it starts with.
#[rustfmt::skip]
pub(super) const MARKS: [(&str, &str); 33] = [
    ("<->", "<->"), ("<-", "<-"), ("->", "->"), ("//", "//"), ("/=", "/="), ("<=", "<="), (">=", ">="),
    ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("\\", "\\"), ("^", "^"), ("@", "@"), ("&", "&"),
    ("|", "|"), ("~", "~"), ("=", "="), ("<", "<"), (">", ">"),
    ("←", "<-"), ("→", "->"), ("↔", "<->"), ("↑", "^"), ("÷", "//"), ("∘", "@"), ("∧", "&"), ("∨", "|"),
    ("¬", "~"), ("≠", "/="), ("≤", "<="), ("≥", ">="), ("∼", "~"),
];

pub(super) const RELATORS: &[&str] = &["=", "/=", "<", "<=", ">", ">="];

/// Whether a word in upper case can be no variable's name.
pub fn is_reserved(word: &str) -> bool {
    RESERVED.binary_search(&word).is_ok()
}
