//! Completing commands and names on the `:` line.

use corewalk_debugger::views::Snapshot;
use corewalk_parsers::command::COMMANDS;

/// The line with its last word made as long as all candidates agree on, and the candidates if there are several.
pub fn complete(line: &str, snapshot: &Snapshot) -> (String, Vec<String>) {
    let is_command = !line.trim_start().contains(' ');
    let head = line
        .trim_end_matches(|c: char| c.is_alphanumeric() || "_@#$.".contains(c) || (is_command && c == '-'));
    let names: Vec<&str> = if is_command {
        COMMANDS.iter().map(|spec| spec.name).collect()
    } else {
        let locals = snapshot.locals.iter().map(|local| &local.item.name);
        let registers = snapshot.registers.iter().map(|register| &register.item.name);
        let frames = snapshot.frames.iter().map(|frame| &frame.name);
        locals.chain(registers).chain(frames).chain(snapshot.symbols.iter()).map(String::as_str).collect()
    };
    let stem = line[head.len()..].to_lowercase();
    let mut found: Vec<&str> =
        names.into_iter().filter(|name| name.to_lowercase().starts_with(&stem)).collect();
    found.sort_unstable();
    found.dedup();
    match found[..] {
        [] => (line.to_owned(), Vec::new()),
        [only] => (format!("{head}{only} "), Vec::new()),
        [first, .., last] => {
            let shared: String =
                first.chars().zip(last.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
            let line = if shared.len() >= stem.len() { format!("{head}{shared}") } else { line.to_owned() };
            (line, found.into_iter().map(String::from).collect())
        }
    }
}
