//! What the keys do.

use std::path::PathBuf;
use std::sync::Arc;

use corewalk_core::SourceLine;
use corewalk_debugger::views::{MemoryView, ViewChange};
use corewalk_debugger::{BreakpointRow, Command};
use corewalk_parsers::SourceFile;
use corewalk_parsers::command::{Location, Moment};

use super::Next;
use super::draw::RegisterGrid;
use super::keys::Action;
use super::layout::Pane;
use super::state::{Popup, Prompt, Tab, Workbench};

/// Columns that the source scrolls sideways at a time.
const SHIFT_COLUMNS: isize = 8;
const MAX_WIDENING: i16 = 200;

impl Workbench {
    pub fn perform(&mut self, action: Action) {
        match action {
            Action::Move(direction, motion) => self.execute(Command::Move(direction, motion)),
            Action::RunToCursor => {
                self.cursor_location().into_iter().for_each(|it| self.execute(Command::Until(it)))
            }
            Action::GotoStart => self.execute(Command::Goto(Moment::Tick(0))),
            Action::GotoEnd => self.execute(Command::Goto(Moment::Tick(self.snapshot.frontier))),
            Action::Seek(twentieths) => {
                let stride = (self.snapshot.frontier / 20).max(1) as i64 * twentieths;
                let tick = self.snapshot.tick.saturating_add_signed(stride).min(self.snapshot.frontier);
                self.execute(Command::Goto(Moment::Tick(tick)));
            }
            Action::PlayOrPause if self.player.is_playing => self.pause(),
            Action::PlayOrPause => self.engine.execute(self.player.play()),
            Action::Skip(commands) => self.engine.execute(self.player.skip(commands)),
            Action::Speed(steps) => self.player.change_speed(steps),
            Action::Prompt(text) => self.ask(Prompt::Command, text),
            Action::ToggleBreakpoint => self.toggle_breakpoint(),
            Action::OnSelection(command) => match self.selection() {
                Some(target) => self.execute_line(&format!("{command} {target}")),
                None => self.ask(Prompt::Command, &format!("{command} ")),
            },
            Action::Edit => self.edit(),
            Action::Delete => self.delete(),
            Action::Activate => self.activate(),
            Action::Cursor { rows, columns } => self.move_cursor(self.focus, rows, columns),
            Action::Page(pages) => {
                self.move_cursor(self.focus, pages * self.areas.inner(self.focus).height as isize, 0)
            }
            Action::ShowCurrent => self.source.show(self.snapshot.line),
            Action::NextPane(distance) => self.set_focus(cycle(Pane::ALL, self.focus as usize, distance)),
            Action::FocusConsole => self.set_focus(Pane::Console),
            Action::NextTab => self.show_tab(cycle(Tab::ALL, self.tab as usize, 1)),
            Action::Zoom => self.is_zoomed = !self.is_zoomed,
            Action::Widen(columns) => {
                self.widening = (self.widening + columns).clamp(-MAX_WIDENING, MAX_WIDENING)
            }
            Action::Interleave => self.source.interleaves = !self.source.interleaves,
            Action::NextFile => {
                let file = (self.source.file + 1) % self.snapshot.sources.len().max(1);
                self.source.show(Some(SourceLine { file, line: 1 }));
            }
            Action::Devices if self.snapshot.devices.is_empty() => self.say("No devices are attached."),
            Action::Devices => self.devices = self.devices.xor(Some(Default::default())),
            Action::Search => self.ask(Prompt::Search, ""),
            Action::ShowMemory => self.ask(Prompt::Address, ""),
            Action::MemoryBack => self.engine.view(ViewChange::BackInMemory),
            Action::NextFormat => self.engine.view(ViewChange::NextMemoryFormat),
            Action::EditSource => self.leave_for(Next::Edit),
            Action::OpenEditor => self.leave_for(Next::OpenEditor),
            Action::NextTheme => {
                self.themes.advance();
                self.say(format!("Theme: {}", self.themes.current().name()));
            }
            Action::Dismiss => {
                self.source.heat.clear();
                self.say("");
            }
            Action::Help => self.popup = Some(Popup::new("Keys", &self.keymap.help())),
            Action::Quit => self.next = Some(Next::Quit(0)),
        }
    }

    pub fn shown_source(&self) -> Option<Arc<SourceFile>> {
        self.snapshot.sources.get(self.source.file).filter(|_| self.snapshot.disassembly.is_empty()).cloned()
    }

    pub fn show_tab(&mut self, tab: Tab) {
        (self.tab, self.inspector) = (tab, Default::default());
    }

    pub fn search(&mut self, text: String) {
        if !text.is_empty() {
            self.last_search = text;
        }
        if !self.shown_source().is_some_and(|source| self.source.search(&self.last_search, &source)) {
            self.complain(format!("`{}` is not in the source", self.last_search));
        }
    }

    /// The row of the disassembly that the cursor is on.
    pub fn code_cursor(&self) -> usize {
        let rows = &self.snapshot.disassembly;
        let current =
            || rows.iter().position(|row| Some(row.instruction.address) == self.snapshot.position.address);
        self.source.code_cursor.or_else(current).unwrap_or(0).min(rows.len().saturating_sub(1))
    }

    pub fn move_cursor(&mut self, pane: Pane, rows: isize, columns: isize) {
        match pane {
            Pane::Source if self.devices.is_some() => {
                self.devices.iter_mut().for_each(|list| list.step(rows, usize::MAX))
            }
            Pane::Source => {
                self.source.shift = self.source.shift.saturating_add_signed(columns * SHIFT_COLUMNS);
                match self.shown_source() {
                    Some(source) => self.source.step(rows, source.line_count()),
                    None => self.move_in_disassembly(rows),
                }
            }
            Pane::Registers => {
                let grid = RegisterGrid::new(&self.snapshot.registers, self.areas.inner(pane).width);
                self.registers.cursor = grid.neighbour(self.registers.cursor, rows, columns);
            }
            Pane::Inspector if columns != 0 => self.show_tab(cycle(Tab::ALL, self.tab as usize, columns)),
            Pane::Inspector => self.inspector.step(rows, usize::MAX),
            Pane::Memory => self.engine.view(ViewChange::MoveInMemory { rows, cells: columns }),
            Pane::Console => {
                let back = self.console_choice.unwrap_or(0).saturating_add_signed(-rows);
                self.console_choice =
                    Some(back.min(self.snapshot.console.len() - 1)).filter(|&back| back > 0);
            }
        }
    }

    fn move_in_disassembly(&mut self, rows: isize) {
        let height = self.snapshot.disassembly.len() as isize;
        let wanted = self.code_cursor() as isize + rows.clamp(-height, height);
        let row = wanted.clamp(0, (height - 1).max(0));
        self.source.code_cursor = Some(row as usize);
        if wanted != row {
            self.engine.view(ViewChange::ScrollCode(wanted - row));
        }
    }

    fn leave_for(&mut self, editor: fn(PathBuf, u32) -> Next) {
        match self.shown_source().map(|source| PathBuf::from(source.name())).filter(|path| path.is_file()) {
            Some(path) => self.next = Some(editor(path, self.source.cursor)),
            None => {
                self.complain("Only a file can be edited. `corewalk demo NAME --source` prints a demo's.")
            }
        }
    }

    fn ask(&mut self, prompt: Prompt, text: &str) {
        self.prompt = Some(prompt);
        self.prompt_input.set(text);
        self.say("");
    }

    fn cursor_location(&self) -> Option<Location> {
        match self.shown_source() {
            Some(source) => {
                Some(Location::Line { file: Some(source.name().into()), line: self.source.cursor })
            }
            None => self
                .snapshot
                .disassembly
                .get(self.code_cursor())
                .map(|row| Location::Address(address_text(&row.address))),
        }
    }

    pub fn toggle_breakpoint(&mut self) {
        let line = SourceLine { file: self.source.file, line: self.source.cursor };
        let address = self.snapshot.disassembly.get(self.code_cursor()).map(|row| row.instruction.address);
        let is_here = |row: &&BreakpointRow| {
            if address.is_some() { row.address == address } else { row.line == Some(line) }
        };
        let here: Vec<u32> = self.snapshot.breakpoints.iter().filter(is_here).map(|row| row.number).collect();
        self.execute(if here.is_empty() {
            Command::Break { location: self.cursor_location(), condition: None, once: false }
        } else {
            Command::Delete(here)
        });
    }

    /// What the cursor is on, as an expression.
    fn selection(&self) -> Option<String> {
        let (snapshot, row) = (&self.snapshot, self.inspector.cursor);
        match (self.focus, &snapshot.memory) {
            (Pane::Registers, MemoryView::Dump(_)) => {
                Some(snapshot.registers.get(self.registers.cursor)?.item.name.clone())
            }
            (Pane::Inspector, _) if self.tab == Tab::Variables => {
                let pinned = snapshot.displays.iter().map(|display| &display.item.expression);
                pinned.chain(snapshot.locals.iter().map(|local| &local.item.name)).nth(row).cloned()
            }
            (Pane::Memory, MemoryView::Dump(dump)) => Some(dump.expression.clone()),
            _ => None,
        }
    }

    fn edit(&mut self) {
        let text = match (self.focus, &self.snapshot.memory, self.selection()) {
            (Pane::Memory, MemoryView::Dump(dump), _) => format!("deposit {} ", address_text(&dump.address)),
            (Pane::Registers, _, Some(register)) => format!("deposit {register} "),
            (_, _, Some(target)) => format!("set {target} = "),
            (_, _, None) => "set ".into(),
        };
        self.ask(Prompt::Command, &text);
    }

    fn delete(&mut self) {
        let (snapshot, row) = (&self.snapshot, self.inspector.cursor);
        let command = match (self.focus, self.tab) {
            (Pane::Inspector, Tab::Breakpoints) => {
                snapshot.breakpoints.get(row).map(|it| Command::Delete(vec![it.number]))
            }
            (Pane::Inspector, Tab::Variables) => {
                snapshot.displays.get(row).map(|it| Command::Undisplay(vec![it.item.number]))
            }
            _ => None,
        };
        match command {
            Some(command) => self.execute(command),
            None => self.say("Put the cursor on a breakpoint or a pin in its list; v shows the lists."),
        }
    }

    fn activate(&mut self) {
        let row = self.inspector.cursor;
        match (self.focus, self.tab) {
            (Pane::Source, _) => {}
            (Pane::Memory, _) => self.engine.view(ViewChange::EnterInMemory),
            (Pane::Console, _) => {
                if let Some(line) =
                    self.console_choice.and_then(|back| self.snapshot.console.iter().nth_back(back))
                {
                    self.execute(Command::Goto(Moment::Output(line.offset)));
                }
                self.set_focus(Pane::Source);
            }
            (Pane::Inspector, Tab::Stack) if row < self.snapshot.frames.len() => {
                self.execute(Command::Frame(row as u64))
            }
            (Pane::Inspector, Tab::Breakpoints) => {
                if let Some(point) = self.snapshot.breakpoints.get(row) {
                    let toggle = if point.is_enabled { Command::Disable } else { Command::Enable };
                    self.execute(toggle(vec![point.number]));
                }
            }
            (Pane::Registers | Pane::Inspector, _) => match (self.selection(), &self.snapshot.memory) {
                (Some(target), MemoryView::Dump(_)) => self.engine.show_memory(target),
                (Some(target), MemoryView::Tree(_)) => self.execute(Command::Print(target)),
                (None, _) => {}
            },
        }
    }
}

/// With a leading digit, so that it cannot be taken for a symbol.
fn address_text(digits: &str) -> String {
    if digits.starts_with(|c: char| c.is_ascii_digit()) { digits.to_owned() } else { format!("0{digits}") }
}

fn cycle<T: Copy, const N: usize>(all: [T; N], index: usize, distance: isize) -> T {
    all[(index as isize + distance).rem_euclid(N as isize) as usize]
}
