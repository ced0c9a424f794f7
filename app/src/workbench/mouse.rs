//! The mouse: focus, scrolling, breakpoints and the timeline.

use corewalk_debugger::Command;
use corewalk_debugger::views::ViewChange;
use corewalk_parsers::command::Moment;
use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::draw::{self, RegisterGrid};
use super::layout::Pane;
use super::source_pane::SourceRow;
use super::state::Workbench;

const WHEEL_ROWS: isize = 3;
/// A click this near the left edge of the source is on its margin, and sets a breakpoint.
const MARGIN_COLUMNS: u16 = 5;

impl Workbench {
    pub fn on_mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let pane = Pane::ALL.into_iter().find(|&pane| self.areas.inner(pane).contains(at));
        match mouse.kind {
            MouseEventKind::ScrollUp => self.on_wheel(pane, -WHEEL_ROWS),
            MouseEventKind::ScrollDown => self.on_wheel(pane, WHEEL_ROWS),
            MouseEventKind::Down(MouseButton::Left) if self.popup.is_some() => self.popup = None,
            MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left)
                if self.areas.timeline.contains(at) =>
            {
                let tick = draw::tick_at(self.areas.timeline, self.snapshot.frontier, at.x);
                self.execute(Command::Goto(Moment::Tick(tick)));
            }
            MouseEventKind::Down(MouseButton::Left) => {
                match (pane, draw::tab_at(self.areas.outer(Pane::Inspector), at)) {
                    (Some(pane), _) => self.on_click(pane, at),
                    (None, Some(tab)) => self.show_tab(tab),
                    (None, None) => {}
                }
            }
            _ => {}
        }
    }

    fn on_wheel(&mut self, pane: Option<Pane>, rows: isize) {
        match (&mut self.popup, pane) {
            (Some(popup), _) => popup.scroll.step(rows, popup.lines.len()),
            (None, Some(pane)) => self.move_cursor(pane, rows, 0),
            (None, None) => {}
        }
    }

    fn on_click(&mut self, pane: Pane, at: Position) {
        self.set_focus(pane);
        let area = self.areas.inner(pane);
        let (row, column) = (usize::from(at.y - area.y), at.x - area.x);
        match pane {
            Pane::Source => {
                match self.source.rows.get(row) {
                    Some(SourceRow::Line(line)) => self.source.cursor = *line,
                    Some(SourceRow::Instruction) if !self.snapshot.disassembly.is_empty() => {
                        self.source.code_cursor = Some(row)
                    }
                    _ => return,
                }
                if column < MARGIN_COLUMNS {
                    self.toggle_breakpoint();
                }
            }
            Pane::Registers => {
                let grid = RegisterGrid::new(&self.snapshot.registers, area.width);
                self.registers.cursor =
                    grid.at(self.registers.top + row, column.into()).unwrap_or(self.registers.cursor);
            }
            Pane::Inspector => self.inspector.cursor = self.inspector.top + row,
            Pane::Memory => self.engine.view(ViewChange::PointInMemory { row, column: column.into() }),
            Pane::Console => {}
        }
    }
}
