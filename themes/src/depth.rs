//! Fitting a theme's colours to a terminal that has fewer.

use ratatui::style::{Color, Style};

/// The WCAG contrast ratio below which text is hard to read.
pub const LEAST_CONTRAST: f32 = 3.0;

type Rgb = [u8; 3];

/// As xterm shows them by default.
const SIXTEEN: [(Color, Rgb); 16] = [
    (Color::Black, [0, 0, 0]),
    (Color::Red, [205, 0, 0]),
    (Color::Green, [0, 205, 0]),
    (Color::Yellow, [205, 205, 0]),
    (Color::Blue, [0, 0, 238]),
    (Color::Magenta, [205, 0, 205]),
    (Color::Cyan, [0, 205, 205]),
    (Color::Gray, [229, 229, 229]),
    (Color::DarkGray, [127, 127, 127]),
    (Color::LightRed, [255, 0, 0]),
    (Color::LightGreen, [0, 255, 0]),
    (Color::LightYellow, [255, 255, 0]),
    (Color::LightBlue, [92, 92, 255]),
    (Color::LightMagenta, [255, 0, 255]),
    (Color::LightCyan, [0, 255, 255]),
    (Color::White, [255, 255, 255]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourDepth {
    Full,
    /// 256 colours.
    Indexed,
    Sixteen,
}

impl ColourDepth {
    /// From the values of `COLORTERM` and `TERM`.
    pub fn detect(colorterm: &str, term: &str) -> Self {
        match colorterm {
            "truecolor" | "24bit" => Self::Full,
            _ if term.contains("256") => Self::Indexed,
            _ => Self::Sixteen,
        }
    }

    /// `page` is the style that this one is drawn over.
    pub(crate) fn fit(self, style: Style, page: Style) -> Style {
        let bg = style.bg.map(|colour| self.nearest(colour, |_| true));
        let behind = bg.or_else(|| page.bg.map(|colour| self.nearest(colour, |_| true))).and_then(rgb);
        let is_readable =
            |candidate| behind.is_none_or(|behind| contrast(candidate, behind) >= LEAST_CONTRAST);
        Style { fg: style.fg.map(|colour| self.nearest(colour, is_readable)), bg, ..style }
    }

    fn nearest(self, colour: Color, is_allowed: impl Fn(Rgb) -> bool) -> Color {
        let Color::Rgb(r, g, b) = colour else { return colour };
        let candidates: Vec<Color> = match self {
            Self::Full => return colour,
            // The first sixteen differ from one terminal to the next.
            Self::Indexed => (16..=255).map(Color::Indexed).collect(),
            Self::Sixteen => SIXTEEN.map(|(colour, _)| colour).into(),
        };
        let distance =
            |to: Rgb| to.iter().zip([r, g, b]).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>();
        let allowed =
            candidates.into_iter().filter_map(|it| Some((it, rgb(it).filter(|&rgb| is_allowed(rgb))?)));
        allowed.min_by_key(|&(_, rgb)| distance(rgb)).map_or(colour, |(nearest, _)| nearest)
    }
}

fn rgb(colour: Color) -> Option<Rgb> {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    match colour {
        Color::Rgb(r, g, b) => Some([r, g, b]),
        Color::Indexed(grey @ 232..) => Some([8 + 10 * (grey - 232); 3]),
        Color::Indexed(cube @ 16..) => Some([36, 6, 1].map(|place| level((cube - 16) / place % 6))),
        Color::Indexed(index) => Some(SIXTEEN[usize::from(index)].1),
        named => SIXTEEN.iter().find(|(colour, _)| *colour == named).map(|&(_, rgb)| rgb),
    }
}

fn contrast(a: Rgb, b: Rgb) -> f32 {
    let linear = |channel: u8| match f32::from(channel) / 255.0 {
        dark if dark <= 0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    };
    let [a, b] = [a, b].map(|[r, g, b]| 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b) + 0.05);
    a.max(b) / a.min(b)
}

/// `None` where a colour is the terminal's own.
#[cfg(test)]
pub fn contrast_of(style: Style) -> Option<f32> {
    Some(contrast(rgb(style.fg?)?, rgb(style.bg?)?))
}
