//! A reversible interpreter for the ABC language.
//!
//! Syntax trees go through `check` (names and types) and `compile` (bytecode) to the `engine`. A
//! `session` feeds it from a file or the prompt and keeps a `workspace`, and `machine` shows all that
//! to the debugger.

mod check;
mod compile;
mod engine;
mod library;
mod limits;
mod machine;
mod number;
mod predefined;
mod problem;
mod session;
mod value;
mod workspace;

use corewalk_core::{Demo, Host, Launch, LoadError, Loaded, Target};
use corewalk_parsers::{abc, decode};

pub const TARGET: Target = Target {
    name: "abc",
    extensions: &["abc"],
    recognises,
    load,
    build: |_, _, _| {
        Err(LoadError::Unusable("ABC is interpreted, so there is nothing to build; use `run`".into()))
    },
    highlight: |text| abc::highlight(text, predefined::is_predefined),
    has_prompt: true,
    demos: &[
        Demo {
            file_name: "concordance.abc",
            summary: "Indexes the words of a verse with tables of lists",
            source: include_str!("../demos/concordance.abc"),
        },
        Demo {
            file_name: "fractions.abc",
            summary: "Exact arithmetic: fractions for pi, and 60 of its digits",
            source: include_str!("../demos/fractions.abc"),
        },
        Demo {
            file_name: "ledger.abc",
            summary: "Accounts that don't add up: go backward to see why",
            source: include_str!("../demos/ledger.abc"),
        },
    ],
};

/// Whether some line is a how-to's heading, or the first is plainly an ABC command.
fn recognises(bytes: &[u8]) -> bool {
    let text = decode(bytes);
    let mut lines = text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('\\')).peekable();
    let is_command = |line: &&str| {
        (line.starts_with("PUT ") || line.starts_with("WRITE ")) && abc::parse_items(line).1.is_none()
    };
    lines.peek().is_some_and(is_command)
        || lines.any(|line| line.starts_with("HOW TO ") && line.contains(':'))
}

fn load(launch: &Launch, host: &mut dyn Host) -> Result<Loaded, LoadError> {
    let (session, warnings) = session::Session::open(launch, host)?;
    Ok(Loaded { machine: Box::new(machine::Interpreter::new(session)), model: "ABC".into(), warnings })
}
