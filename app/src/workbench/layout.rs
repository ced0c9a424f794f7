//! Where the panes and bars go. Neighbouring panes share a border, which matters at 80×24.

use ratatui::layout::{Constraint, Layout, Margin, Rect, Spacing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Source,
    Registers,
    /// Variables, stack and breakpoints.
    Inspector,
    Memory,
    Console,
}

impl Pane {
    /// In the order that Tab visits them.
    pub const ALL: [Self; 5] = [Self::Source, Self::Registers, Self::Inspector, Self::Memory, Self::Console];
}

/// What the layout depends on, beside the size of the screen.
pub struct Needs {
    pub is_hardware: bool,
    /// Columns that the user has given to the source, or taken from it.
    pub widening: i16,
    pub zoomed: Option<Pane>,
    pub message_rows: u16,
}

#[derive(Clone, Copy, Default)]
pub struct Areas {
    pub status: Rect,
    pub timeline: Rect,
    pub message: Rect,
    pub hints: Rect,
    /// With their borders. A pane that a zoomed one hides is empty.
    panes: [Rect; 5],
}

impl Areas {
    /// `register_rows` says how many rows the registers need in a given width.
    pub fn new(screen: Rect, needs: &Needs, register_rows: impl Fn(u16) -> u16) -> Self {
        let message_rows = needs.message_rows.clamp(1, (screen.height / 3).max(1));
        let one = Constraint::Length(1);
        let [status, body, timeline, message, hints] =
            Layout::vertical([one, Constraint::Fill(1), one, Constraint::Length(message_rows), one])
                .areas(screen);
        let panes = match needs.zoomed {
            Some(zoomed) => Pane::ALL.map(|pane| if pane == zoomed { body } else { Rect::ZERO }),
            None => tile(body, needs, register_rows),
        };
        Self { status, timeline, message, hints, panes }
    }

    pub fn outer(&self, pane: Pane) -> Rect {
        self.panes[pane as usize]
    }

    pub fn inner(&self, pane: Pane) -> Rect {
        self.outer(pane).inner(Margin::new(1, 1))
    }
}

fn tile(body: Rect, needs: &Needs, register_rows: impl Fn(u16) -> u16) -> [Rect; 5] {
    /// Three of the S/360's registers side by side, then four, with room for sixteen bytes of memory.
    const HARDWARE_WIDTHS: [u16; 2] = [39, 62];
    const LEAST_WIDTH: u16 = 16;
    let natural = match (needs.is_hardware, body.width >= 2 * HARDWARE_WIDTHS[1] + 12) {
        (true, is_wide) => HARDWARE_WIDTHS[usize::from(is_wide)].min(body.width / 2),
        (false, _) => (body.width / 5 * 2).min(HARDWARE_WIDTHS[1]),
    };
    let right_width = natural
        .saturating_add_signed(-needs.widening)
        .max(LEAST_WIDTH)
        .min(body.width.saturating_sub(LEAST_WIDTH));
    let shared = Spacing::Overlap(1);
    let [left, right] = Layout::horizontal([Constraint::Fill(1), Constraint::Length(right_width)])
        .spacing(shared.clone())
        .areas(body);
    let [source, console] =
        Layout::vertical([Constraint::Fill(2), Constraint::Fill(1)]).spacing(shared.clone()).areas(left);
    let register_height = (register_rows(right.width.saturating_sub(2)) + 2).min(body.height / 2 + 1);
    let [registers, inspector, memory] =
        Layout::vertical([Constraint::Length(register_height), Constraint::Fill(1), Constraint::Fill(1)])
            .spacing(shared)
            .areas(right);
    [source, registers, inspector, memory, console]
}
