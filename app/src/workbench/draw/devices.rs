//! The devices: every unit on a line, and then the details of each.

use corewalk_themes::{Role, Theme};
use ratatui::buffer::Buffer;
use ratatui::style::Style;

use super::row::{Row, draw_all};
use crate::workbench::layout::Pane;
use crate::workbench::state::Workbench;

pub fn draw(buffer: &mut Buffer, bench: &mut Workbench, theme: &Theme) {
    let (area, units) = (bench.areas.inner(Pane::Source), &bench.snapshot.devices);
    let mut lines: Vec<(&str, Style)> =
        units.iter().map(|unit| (unit.summary.as_str(), Style::new())).collect();
    for unit in units.iter().filter(|unit| !unit.details.is_empty()) {
        lines.extend([("", Style::new()), (unit.summary.as_str(), theme.style(Role::Label))]);
        lines.extend(unit.details.iter().map(|line| (line.as_str(), Style::new())));
    }
    let window = bench.devices.get_or_insert_default().page(lines.len(), area.height.into());
    bench.source.rows.clear();
    draw_all(buffer, area, lines[window].iter().map(|&(text, style)| Row::new().with(text, style)));
}
