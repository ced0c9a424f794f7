//! Sessions that earlier releases recorded, which every later one must open. They are never recorded again.

use corewalk_tests::{Sandbox, Terminal, for_each_case, programs_in};

#[test]
fn every_sample_verifies_and_shows_each_of_its_commands() {
    let samples = programs_in("tests/cases/sessions", "cws");
    assert!(samples.len() >= 6, "one for each target");
    for_each_case(&samples, |sample| {
        let replay = Sandbox::new().run(&["replay".as_ref(), sample.as_os_str(), "--verify".as_ref()], "");
        assert_eq!((replay.status, replay.stderr.as_str()), (Some(0), ""));
        assert_eq!(replay.stdout_bytes, std::fs::read(sample.with_extension("out")).unwrap());

        let listed = Sandbox::new().debug(&[sample], &["info commands"]);
        let count = listed[0]["text"].as_str().unwrap().lines().count();
        let commands: Vec<String> = (1..=count).rev().map(|number| format!("playback {number}")).collect();
        for reply in Sandbox::new().debug(&[sample], &commands) {
            assert!(reply["message"].as_str().is_some_and(|message| message.starts_with("> ")), "{reply}");
        }
    });
}

#[test]
fn the_built_in_session_plays_to_the_bug() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, &["demo", "hunt"]);
    terminal.wait_for("playing").send("++++++").wait_for("paused").wait_for("▶41          EX");
}
