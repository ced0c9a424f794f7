//! What users store: settings, themes, and what is remembered of a file. Each format has a sample.

use corewalk_tests::{Sandbox, Terminal, project_path};

use crate::{cell_of, open};

fn sample(name: &str) -> String {
    std::fs::read_to_string(project_path("tests/cases/formats").join(name)).unwrap()
}

#[test]
fn settings_choose_a_theme_and_move_keys_and_the_hints_follow() {
    let sandbox = Sandbox::new();
    sandbox.write("../home/.config/corewalk/settings.toml", sample("settings-1.toml"));
    sandbox.write("../home/.config/corewalk/themes/mine.toml", sample("theme-1.toml"));
    let mut terminal =
        Terminal::start_with(&sandbox, &["demo", "primes"], (100, 24), &[("COLORTERM", "truecolor")]);
    terminal.wait_for("Ctrl-n step").send("s\x0en").wait_for("tick 2");
    assert_eq!(cell_of(&mut terminal, "Registers").bgcolor(), vt100::Color::Rgb(0xFF, 0xFF, 0xF0));
}

#[test]
fn a_mistake_in_the_settings_has_its_line() {
    for (text, place) in [
        ("\n[keys]\nstpe = ['s']", ":3:1"),
        ("[keys]\nstep = ['Sapce']", ":2:9"),
        ("them = 1", ":1:1"),
        ("version = 2", ":1:11"),
    ] {
        let sandbox = Sandbox::with("../home/.config/corewalk/settings.toml", text);
        let finished = sandbox.run(&["demo", "primes"], "");
        assert!(
            finished.status == Some(2) && finished.stderr.contains(&format!("settings.toml{place}")),
            "{finished:?}"
        );
    }
}

#[test]
fn breakpoints_are_remembered_for_a_file_and_the_picker_offers_it() {
    let (sandbox, mut terminal) = open("squares.bal");
    terminal.send(":b 7\r").wait_for("●  7").send("q").finish();
    Terminal::start_with(&sandbox, &[], (200, 24), &[])
        .wait_for("work/squares.bal")
        .send("\r")
        .wait_for("●  7");

    let record = sandbox
        .home()
        .join(".local/share/corewalk/files")
        .read_dir()
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let path = sandbox.folder().canonicalize().unwrap().join("squares.bal");
    std::fs::write(record, sample("remembered-1.toml").replace("PATH", path.to_str().unwrap())).unwrap();
    let mut terminal = Terminal::start(&sandbox, &["squares.bal"]);
    terminal.wait_for("●  8").send("vvc").wait_for("tick 21").wait_for("○2 watch TOTAL");
}
