//! Faults that other terminal programs have had.

use std::process::Stdio;
use std::time::Duration;

use corewalk_tests::{Finished, Sandbox, Terminal};
use rustix::process::Signal;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::{cell_of, open};

fn is_restored(screen: &vt100::Screen) -> bool {
    let has_mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
    !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste() || has_mouse)
}

#[test]
fn every_way_out_restores_the_terminal() {
    for (signal, status) in [(None, 0), (Some(Signal::TERM), 143), (Some(Signal::HUP), 129)] {
        let (_sandbox, mut terminal) = open("forever.bal");
        terminal.send("c").wait_for("running").wait_until("raw mode", |screen| !is_restored(screen));
        match signal {
            Some(signal) => terminal.signal(signal),
            None => terminal.send("q"),
        };
        terminal.wait_until("a restored terminal", is_restored);
        assert_eq!(terminal.finish(), status);
    }
}

#[test]
fn ctrl_z_suspends_and_continuing_redraws() {
    let (_sandbox, mut terminal) = open("squares.bal");
    terminal.send("\x1a").wait_until("a restored terminal", is_restored);
    // The process stops itself just after it has given the terminal back.
    while !terminal.signal(Signal::CONT).screen().alternate_screen() {}
    terminal.wait_for("Registers").send("s").wait_for("tick 1");
}

/// The terminal is not the process's controlling one, so no SIGHUP tells of its going.
#[test]
fn the_process_ends_when_its_terminal_goes_away() {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    tcsetwinsize(&master, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    let slave =
        rustix::fs::open(ptsname(&master, Vec::new()).unwrap(), flags, rustix::fs::Mode::empty()).unwrap();
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["demo", "primes"]);
    let child =
        command.stdin(Stdio::from(slave.try_clone().unwrap())).stdout(Stdio::from(slave)).spawn().unwrap();
    rustix::io::read(&master, &mut [0; 16]).unwrap();
    std::thread::sleep(Duration::from_millis(100));
    drop((master, command));
    assert!(Finished::of(child, "").status.is_some_and(|status| status != 0));
}

#[test]
fn without_colour_the_current_line_and_the_cursor_stay_visible() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/squares.bal");
    let mut terminal = Terminal::start_with(&sandbox, &["squares.bal"], (80, 24), &[("NO_COLOR", "1")]);
    terminal.wait_for("tick 0").send("jjb").wait_for("●  4");
    let marked = ["LR    12,15", "4          LR", "LR    11,14"].map(|text| cell_of(&mut terminal, text));
    assert_eq!(marked.each_ref().map(vt100::Cell::inverse), [true, true, false]);
    assert!(marked.iter().all(|cell| [cell.fgcolor(), cell.bgcolor()] == [vt100::Color::Default; 2]));
}

#[test]
fn there_is_a_light_theme_and_a_key_changes_it() {
    let sandbox = Sandbox::new();
    let arguments = ["demo", "primes", "--theme", "light"];
    let mut terminal = Terminal::start_with(&sandbox, &arguments, (80, 24), &[("COLORTERM", "truecolor")]);
    assert_eq!(cell_of(&mut terminal, "Registers").bgcolor(), vt100::Color::Rgb(255, 255, 255));
    terminal.send("T").wait_for("Theme: terminal");
    assert_eq!(cell_of(&mut terminal, "Registers").bgcolor(), vt100::Color::Default);
}

#[test]
fn a_mistake_in_a_theme_has_its_line() {
    let sandbox = Sandbox::with("mine.toml", "[palette]\nink = 'plaid'\n");
    let finished = sandbox.run(&["demo", "primes", "--theme", "mine.toml"], "");
    assert!(finished.status == Some(2) && finished.stderr.contains("mine.toml:2:7"), "{finished:?}");
}

#[test]
fn escapes_tabs_and_wide_characters_corrupt_no_pane() {
    let source =
        "* \x1b[2J\t漢字 \u{301}\x07\nA CSECT\n USING A,15\n XREAD L,9\n XPRNT L,9\n BR 14\nL DS CL9\n END\n";
    let sandbox = Sandbox::with("odd.bal", source);
    sandbox.write("input", "\x1b[2J\tx\n");
    let mut terminal = Terminal::start(&sandbox, &["odd.bal", "--input", "input"]);
    terminal.wait_for("␛[2J").wait_for("漢字").send("ss").wait_for("tick 2").wait_for("│␛[2J    x");
    let screen = terminal.screen();
    assert!(
        (1..=20).all(|row| "│┐┤┘".contains(screen.cell(row, 79).unwrap().contents())),
        "{}",
        screen.contents()
    );
}

#[test]
fn pasted_text_never_runs_as_keys() {
    let (_sandbox, mut terminal) = open("echo.bal");
    let paste = |text: &str| format!("\x1b[200~{text}\x1b[201~");
    terminal
        .send(&paste("sq\r"))
        .wait_for("To paste")
        .send(":")
        .send(&paste("step\rquit\n"))
        .wait_for(":step quit");
    assert!(terminal.text().contains("tick 0"));
    terminal
        .send("\x15c\r")
        .wait_for("waiting for input")
        .send(&paste("q\r\nS\r"))
        .wait_for(">q ")
        .wait_for(">S ");
}
