//! Every screen draws at every size, whatever has been pressed.

use std::sync::mpsc::{Receiver, sync_channel};

use clap::Parser;
use crossterm::event::{Event as Input, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use ratatui::backend::TestBackend;

use crate::cli::Cli;
use crate::demo::{self, Entry};
use crate::workbench::engine::Engine;
use crate::workbench::keys::{BINDINGS, Keymap};
use crate::workbench::state::Workbench;
use crate::workbench::theme::Themes;
use crate::workbench::{EVENT_BACKLOG, Event};

struct Bench {
    workbench: Workbench,
    events: Receiver<Event>,
}

impl Bench {
    fn open(entry: Entry) -> Self {
        let options = Cli::parse_from(["corewalk", "--sandbox", "--max-ticks", "20000"]).options;
        let (sender, events) = sync_channel(EVENT_BACKLOG);
        let (engine, snapshot) =
            Engine::start(entry.program(&options).unwrap(), &options, sender, false).unwrap();
        Self {
            workbench: Workbench::new(
                engine,
                snapshot,
                Themes::chosen(Some("dark"), None).unwrap(),
                Keymap::default(),
            ),
            events,
        }
    }

    /// Gives the text on the screen, once the debugger has done all that it was asked.
    fn draw(&mut self, width: u16, height: u16) -> String {
        self.workbench.settle(&self.events);
        let mut terminal = ratatui::Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| super::workbench(frame, &mut self.workbench)).unwrap();
        self.workbench.send_viewport();
        terminal.backend().buffer().content().iter().map(|cell| cell.symbol()).collect()
    }

    fn press(&mut self, keys: &str) {
        keys.chars().for_each(|key| self.workbench.on_input(Input::Key(KeyCode::Char(key).into())));
    }
}

#[test]
fn every_demo_shows_its_tick_and_four_panes_at_80_by_24() {
    for entry in demo::all() {
        let mut bench = Bench::open(entry);
        let screen = bench.draw(80, 24);
        for wanted in ["tick 0", " Source ", " Registers ", " Memory ", " Console ", "q quit"] {
            assert!(screen.contains(wanted), "{}: {wanted}", entry.name());
        }
    }
}

#[test]
fn every_small_size_draws_with_each_popup_open() {
    for keys in ["", "?", ":step", "thello", "z", "ac"] {
        let mut bench = Bench::open(demo::all().next().unwrap());
        bench.press(keys);
        for (width, height) in
            (1..=20).chain([39, 300]).flat_map(|width| (1..=9).map(move |height| (width, height)))
        {
            assert_eq!(bench.draw(width, height).chars().count(), usize::from(width * height));
        }
    }
}

fn any_input() -> impl Strategy<Value = Input> {
    let letters: Vec<char> =
        BINDINGS.iter().flat_map(|it| it.keys).filter_map(|key| key.parse().ok()).collect();
    use KeyCode::{BackTab, Backspace, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};
    let named = vec![Up, Down, Left, Right, PageUp, PageDown, Home, End, Tab, BackTab, Enter, Esc, Backspace];
    let kinds =
        vec![MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollUp, MouseEventKind::ScrollDown];
    let mouse =
        |(kind, column, row)| Input::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE });
    prop_oneof![
        6 => prop::sample::select(letters).prop_map(|letter| Input::Key(KeyCode::Char(letter).into())),
        6 => prop::sample::select(named).prop_map(|key| Input::Key(key.into())),
        2 => (prop::sample::select(kinds), 0..100u16, 0..30u16).prop_map(mouse),
        1 => "[\t\r\n\u{1b}漢\u{301}a ]{0,40}".prop_map(Input::Paste),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1964), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_keys_at_any_size_put_a_control_character_on_the_screen(
        demo in any::<prop::sample::Index>(),
        inputs in prop::collection::vec((any_input(), 1..130u16, 1..45u16), 80),
    ) {
        let mut bench = Bench::open(*demo.get(&demo::all().collect::<Vec<_>>()));
        for (input, width, height) in inputs {
            bench.workbench.on_input(input);
            prop_assert!(!bench.draw(width, height).contains(char::is_control));
        }
    }
}
