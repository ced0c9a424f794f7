//! The Memory pane: a dump of a flat memory, or a heap as a tree.

use corewalk_debugger::views::{DumpView, MemoryView, TreeView};
use corewalk_themes::{Role, Theme};
use ratatui::buffer::Buffer;
use ratatui::style::Style;

use super::row::{Row, draw_all};
use crate::workbench::layout::Pane;
use crate::workbench::state::Workbench;

/// The format and the cursor's place, for the title.
pub fn detail(memory: &MemoryView) -> String {
    match memory {
        MemoryView::Dump(dump) => {
            format!("{} {} ", dump.format.name, dump.label.as_ref().unwrap_or(&dump.address))
        }
        MemoryView::Tree(_) => String::new(),
    }
}

pub fn draw(buffer: &mut Buffer, bench: &Workbench, theme: &Theme) {
    let cursor = if bench.focus == Pane::Memory { theme.style(Role::Selection) } else { Style::new() };
    let rows = match &bench.snapshot.memory {
        MemoryView::Dump(dump) => dump_rows(dump, cursor, theme),
        MemoryView::Tree(tree) => tree_rows(tree, cursor, theme),
    };
    draw_all(buffer, bench.areas.inner(Pane::Memory), rows);
}

fn value_style(is_changed: bool, theme: &Theme) -> Style {
    if is_changed { theme.style(Role::Changed) } else { Style::new() }
}

fn dump_rows(dump: &DumpView, cursor: Style, theme: &Theme) -> Vec<Row> {
    let rows = dump.rows.iter().enumerate().map(|(row_index, row)| {
        let mut drawn = Row::new().with(&row.address, theme.style(Role::Faint));
        for (index, cell) in row.cells.iter().enumerate() {
            let style = value_style(cell.is_changed, theme);
            let end = drawn.width() + 1 + dump.format.cell_width;
            let style = if (row_index, index) == dump.cursor { style.patch(cursor) } else { style };
            drawn = drawn.with(" ", Style::new()).with(&cell.item, style).padded_to(end);
        }
        drawn.with("  ", Style::new()).with(&row.characters, theme.style(Role::String))
    });
    rows.collect()
}

fn tree_rows(tree: &TreeView, cursor: Style, theme: &Theme) -> Vec<Row> {
    let rows = tree.rows.iter().enumerate().map(|(index, row)| {
        let handle = match (row.node.child_count, row.is_open) {
            (0, _) => "  ",
            (_, true) => "▾ ",
            (_, false) => "▸ ",
        };
        Row::new()
            .padded_to(row.path.len() - 1)
            .with(handle, theme.style(Role::Key))
            .with(&format!("{} ", row.node.label), theme.style(Role::Faint))
            .with(&row.node.text, value_style(row.is_changed, theme))
            .on_if(index == tree.cursor, cursor)
    });
    rows.collect()
}
