//! The Console pane, and the line being typed into it.

use corewalk_core::Stream;
use corewalk_debugger::Voice;
use corewalk_debugger::views::ConsoleLine;
use corewalk_themes::{Role, Theme};
use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::Style;

use super::row::{Row, draw_all};
use crate::workbench::layout::Pane;
use crate::workbench::state::Workbench;

/// Gives the place of the cursor, if the user is typing here.
pub fn draw(buffer: &mut Buffer, bench: &Workbench, theme: &Theme) -> Option<Position> {
    let area = bench.areas.inner(Pane::Console);
    let (width, height) = (usize::from(area.width), usize::from(area.height));
    let (open, earlier) = bench.snapshot.console.split_last().filter(|_| !area.is_empty())?;
    let is_typing = bench.focus == Pane::Console;
    let typed = |text| printed(open, theme).with(text, theme.style(Role::Typed));
    let cursor = typed(bench.console_input.before_cursor()).width();
    let last = typed(bench.console_input.text()).padded_to(if is_typing { cursor + 1 } else { 0 });
    let last_rows = if last.width() > 0 { last.wrapped(width, false) } else { Vec::new() };
    let rows_below_cursor = last_rows.len().saturating_sub(cursor / width + 1);

    // Rows are gathered from the bottom, until the pane is full and the chosen line is well inside it.
    let mut rows: Vec<Row> = last_rows.into_iter().rev().collect();
    let mut bottom = 0;
    for (back, line) in (1..).zip(earlier.iter().rev()) {
        if rows.len() >= bottom + height && bench.console_choice.is_none_or(|chosen| back > chosen) {
            break;
        }
        let is_chosen = bench.console_choice == Some(back);
        rows.extend(
            printed(line, theme)
                .on_if(is_chosen, theme.style(Role::Selection))
                .wrapped(width, false)
                .into_iter()
                .rev(),
        );
        if is_chosen {
            bottom = rows.len().saturating_sub(height.div_ceil(2));
        }
    }
    let bottom = bottom.min(rows.len().saturating_sub(height));
    let shown = rows.len().min(height);
    draw_all(buffer, area, rows.drain(bottom..bottom + shown).rev());
    let y =
        shown.checked_sub(rows_below_cursor + 1).filter(|_| is_typing && bench.console_choice.is_none())?;
    Some(Position::new(area.x + (cursor % width) as u16, area.y + y as u16))
}

fn printed(line: &ConsoleLine, theme: &Theme) -> Row {
    let mut row = Row::new();
    for &(character, voice) in &line.characters {
        let style = match voice {
            Voice::User => theme.style(Role::Typed),
            Voice::Program(Stream::Error) => theme.style(Role::Error),
            Voice::Program(Stream::Output | Stream::Dialogue) => Style::new(),
        };
        row.push(character, style);
    }
    row
}
