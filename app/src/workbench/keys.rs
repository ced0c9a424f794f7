//! What each key does. The hints, the help screen and the key reference all come from this table.

use corewalk_parsers::command::Direction::{self, Backward, Forward};
use corewalk_parsers::command::Motion;
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Direction, Motion),
    RunToCursor,
    GotoStart,
    GotoEnd,
    /// By so many twentieths of the run.
    Seek(i64),
    PlayOrPause,
    /// By so many of a session's commands.
    Skip(isize),
    Speed(isize),
    /// Opens the `:` line with this text on it.
    Prompt(&'static str),
    ToggleBreakpoint,
    /// Runs this command on what the cursor is on, or else prompts for a target.
    OnSelection(&'static str),
    Edit,
    Delete,
    Activate,
    Cursor {
        rows: isize,
        columns: isize,
    },
    Page(isize),
    ShowCurrent,
    NextPane(isize),
    FocusConsole,
    NextTab,
    Zoom,
    Widen(i16),
    Interleave,
    NextFile,
    Devices,
    Search,
    ShowMemory,
    MemoryBack,
    NextFormat,
    NextTheme,
    Dismiss,
    Help,
    Quit,
}

pub struct Binding {
    pub group: &'static str,
    /// Each is a character, or a key's name as crossterm spells it.
    pub keys: &'static [&'static str],
    pub action: Action,
    pub help: &'static str,
}

/// Lays the table out as rows: `[keys] action, help;` under each group.
macro_rules! bindings {
    ($($group:literal { $($keys:tt $action:expr, $help:literal;)* })*) => {
        &[$($(Binding { group: $group, keys: &$keys, action: $action, help: $help },)*)*]
    };
}

/// Far enough to reach either end of any pane.
const ALL_THE_WAY: isize = i32::MAX as isize;

pub static BINDINGS: &[Binding] = bindings! {
    "Moving in time" {
        ["s", "F11"] Action::Move(Forward, Motion::Step(1)), "Step to the next line";
        ["n", "F10"] Action::Move(Forward, Motion::Next(1)), "Step over calls";
        ["i"] Action::Move(Forward, Motion::StepTick(1)), "Step one tick";
        ["f"] Action::Move(Forward, Motion::Finish), "Finish this call";
        ["c", "F5"] Action::Move(Forward, Motion::Continue), "Continue; Ctrl-C stops";
        ["S"] Action::Move(Backward, Motion::Step(1)), "Step back a line";
        ["N"] Action::Move(Backward, Motion::Next(1)), "Step back over calls";
        ["I"] Action::Move(Backward, Motion::StepTick(1)), "Step back one tick";
        ["F"] Action::Move(Backward, Motion::Finish), "Go back to this call's start";
        ["C"] Action::Move(Backward, Motion::Continue), "Continue backward";
        ["u"] Action::RunToCursor, "Run to the cursor";
        ["["] Action::GotoStart, "Jump to the start";
        ["]"] Action::GotoEnd, "Jump to the furthest tick reached";
        ["{"] Action::Seek(-1), "Seek back along the timeline";
        ["}"] Action::Seek(1), "Seek forward along it";
        ["g"] Action::Prompt("goto "), "Jump to a tick or mark";
        ["m"] Action::Prompt("mark "), "Mark this tick";
    }
    "Playing" {
        ["Space"] Action::PlayOrPause, "Play a session, or step slowly; pause";
        [")"] Action::Skip(1), "Next recorded command";
        ["("] Action::Skip(-1), "Previous recorded command";
        ["+", "="] Action::Speed(1), "Faster";
        ["-"] Action::Speed(-1), "Slower";
    }
    "What the cursor is on" {
        ["b", "F9"] Action::ToggleBreakpoint, "Set or clear a breakpoint";
        ["w"] Action::OnSelection("watch"), "Watch it";
        ["p"] Action::OnSelection("print"), "Print it";
        ["P"] Action::OnSelection("display"), "Pin it among the variables";
        ["o"] Action::OnSelection("origin"), "Go back to the write that made it";
        ["H"] Action::OnSelection("history"), "List the values it has had";
        ["e"] Action::Edit, "Change it";
        ["d", "Delete"] Action::Delete, "Remove a breakpoint or pin";
        ["Enter"] Action::Activate, "Open, follow, select or toggle it";
    }
    "Panes" {
        ["Up", "k"] Action::Cursor { rows: -1, columns: 0 }, "Cursor up";
        ["Down", "j"] Action::Cursor { rows: 1, columns: 0 }, "Cursor down";
        ["Left", "h"] Action::Cursor { rows: 0, columns: -1 }, "Cursor left";
        ["Right", "l"] Action::Cursor { rows: 0, columns: 1 }, "Cursor right";
        ["PageUp"] Action::Page(-1), "A page up";
        ["PageDown"] Action::Page(1), "A page down";
        ["Home"] Action::Cursor { rows: -ALL_THE_WAY, columns: 0 }, "To the top";
        ["End"] Action::Cursor { rows: ALL_THE_WAY, columns: 0 }, "To the bottom";
        ["."] Action::ShowCurrent, "Show the current line";
        ["Tab"] Action::NextPane(1), "Next pane";
        ["BackTab"] Action::NextPane(-1), "Previous pane";
        ["t"] Action::FocusConsole, "Type in the console";
        ["v"] Action::NextTab, "Variables, stack or breakpoints";
        ["z"] Action::Zoom, "Zoom this pane";
        ["<"] Action::Widen(-4), "Narrow the source";
        [">"] Action::Widen(4), "Widen the source";
        ["a"] Action::Interleave, "Show instructions under their lines";
        ["O"] Action::NextFile, "Show the next source file";
        ["D"] Action::Devices, "Show the devices in place of the source";
        ["/"] Action::Search, "Search the source; empty repeats";
        ["M"] Action::ShowMemory, "Show memory at a symbol or address";
        ["Backspace"] Action::MemoryBack, "Return from a jump in memory";
        ["x"] Action::NextFormat, "Next memory format";
    }
    "Workbench" {
        [":"] Action::Prompt(""), "Type a command; Tab completes";
        ["T"] Action::NextTheme, "Next theme";
        ["Esc"] Action::Dismiss, "Clear the message";
        ["?", "F1"] Action::Help, "This help";
        ["q"] Action::Quit, "Quit";
    }
};

/// The keys of the console, which takes all others as text.
pub const CONSOLE_KEYS: [(&str, &str); 7] = [
    ("Enter", "Send the line"),
    ("Esc", "Leave the console"),
    ("Ctrl-D", "End the input"),
    ("Ctrl-E", "Send the line with ESC"),
    ("Ctrl-G", "Press the S/360's attention key"),
    ("Ctrl-V", "Send the next control key"),
    ("Up", "Choose output; Enter goes to when it was printed"),
];

/// The hint bar: each entry's actions, and the word for them.
const HINTS: [(&[Action], &str); 9] = [
    (&[Action::Move(Forward, Motion::Step(1))], "step"),
    (&[Action::Move(Forward, Motion::Next(1))], "next"),
    (&[Action::Move(Forward, Motion::Continue)], "continue"),
    (
        &[
            Action::Move(Backward, Motion::Step(1)),
            Action::Move(Backward, Motion::Next(1)),
            Action::Move(Backward, Motion::Continue),
        ],
        "back",
    ),
    (&[Action::ToggleBreakpoint], "break"),
    (&[Action::OnSelection("watch")], "watch"),
    (&[Action::Prompt("")], "cmd"),
    (&[Action::Help], "help"),
    (&[Action::Quit], "quit"),
];

pub fn hints() -> Vec<(String, &'static str)> {
    let key_for = |action: &Action| BINDINGS.iter().find(|it| it.action == *action).map(|it| it.keys[0]);
    HINTS
        .iter()
        .map(|(actions, word)| (actions.iter().filter_map(key_for).collect::<Vec<_>>().join(" "), *word))
        .collect()
}

pub fn action_for(key: KeyEvent) -> Option<Action> {
    if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
        return None;
    }
    let name = match key.code {
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(character) => character.to_string(),
        KeyCode::F(number) => format!("F{number}"),
        named => format!("{named:?}"),
    };
    BINDINGS.iter().find(|binding| binding.keys.contains(&name.as_str())).map(|binding| binding.action)
}

pub fn help() -> String {
    let row = |keys: &str, help: &str| format!("\n  {keys:13} {help}");
    let groups = BINDINGS.chunk_by(|a, b| a.group == b.group).map(|bindings| {
        bindings[0].group.to_owned()
            + &bindings.iter().map(|it| row(&it.keys.join(" "), it.help)).collect::<String>()
    });
    let console = "In the console".to_owned() + &CONSOLE_KEYS.map(|(key, help)| row(key, help)).concat();
    groups.chain([console, "`:help` lists the commands.".to_owned()]).collect::<Vec<_>>().join("\n\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_and_every_function_key_has_a_letter() {
        let mut keys: Vec<_> = BINDINGS.iter().flat_map(|binding| binding.keys).collect();
        let count = keys.len();
        keys.sort_unstable();
        keys.dedup();
        assert_eq!(keys.len(), count);
        let is_function_key = |key: &&str| key.len() > 1 && key.starts_with('F');
        assert!(
            BINDINGS.iter().filter(|it| it.keys.iter().any(is_function_key)).all(|it| it.keys[0].len() == 1)
        );
    }

    #[test]
    fn the_manual_lists_every_key() {
        let manual = include_str!("../../../docs/workbench.md");
        for binding in BINDINGS {
            let row = format!("| `{}` | {} |", binding.keys.join("` `"), binding.help);
            assert!(manual.contains(&row), "{row}");
        }
    }
}
