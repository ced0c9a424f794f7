use corewalk_tests::{Sandbox, Terminal, Value};

use crate::student_session;

#[test]
fn replay_plays_the_commands_and_the_viewer_can_take_over() {
    let sandbox = student_session();
    let mut terminal = Terminal::start(&sandbox, &["replay", "student.cws"]);
    terminal.wait_for("playing").send("+++").wait_for("paused 7/7 ×8").wait_for("│104");
    terminal.send("((").wait_for("> set TOTAL = 100").send("((").wait_for("paused 3/7").wait_for("│  5  ");
    terminal
        .send(")")
        .wait_for("> goto 15")
        .send("S")
        .wait_for("tick 14")
        .send("}")
        .wait_for("tick 15")
        .send("q");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn the_workbench_keeps_a_bounded_number_of_sessions_and_the_picker_offers_them() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/squares.bal");
    let folder = sandbox.home().join(".local/share/corewalk/sessions");
    std::fs::create_dir_all(&folder).unwrap();
    for name in (10..40).map(|age| format!("10000000000000{age}-old.cws")).chain(["mine.cws".into()]) {
        std::fs::write(folder.join(name), "").unwrap();
    }
    let environment = [("XDG_DATA_HOME", folder.parent().unwrap().parent().unwrap().to_str().unwrap())];
    let mut terminal = Terminal::start_with(&sandbox, &["squares.bal"], (80, 60), &environment);
    terminal.wait_for("tick 0").send("sss").wait_for("tick 3").send("q").finish();
    assert!(folder.read_dir().unwrap().count() == 21 && folder.join("mine.cws").exists());

    let mut terminal = Terminal::start_with(&sandbox, &[], (80, 60), &environment);
    terminal.wait_for("squares.bal  session, just now").send("\x1b[F").send(&"k".repeat(19)).send("\r");
    terminal.wait_for("paused 0/3").send("]").wait_for("tick 3");
}

#[test]
fn a_cast_is_asciicast_v2_of_the_workbenchs_screens() {
    let sandbox = student_session();
    assert_eq!(
        sandbox.run(&["replay", "student.cws", "--cast", "out.cast", "--size", "80x24"], "").status,
        Some(0)
    );
    let lines: Vec<Value> = sandbox.read("out.cast").lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!([&lines[0]["version"], &lines[0]["width"], &lines[0]["height"]], [2, 80, 24]);
    assert!(
        lines[1..].is_sorted_by_key(|event| event[0].as_f64().unwrap())
            && lines[1..].iter().all(|event| event[1] == "o")
    );
    let mut player = vt100::Parser::default();
    let screens = lines[1..].iter().map(|event| {
        player.process(event[2].as_str().unwrap().as_bytes());
        player.screen().contents()
    });
    let screens: Vec<String> = screens.collect();
    assert!(
        screens.iter().any(|screen| screen.contains("> set TOTAL = 100") && screen.contains("TOTAL 100"))
    );
    assert!(screens.last().unwrap().contains("│104"), "{}", screens.last().unwrap());
}
