use std::os::unix::fs::PermissionsExt;

use corewalk_tests::{Sandbox, field, json};

use crate::student_session;

#[test]
fn a_session_replays_with_no_source_or_input_at_hand() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/echo.bal");
    let original = sandbox.run(&["run", "echo.bal", "--record", "run.cws"], "ONE\nTWO\n");
    let session = sandbox.folder().join("run.cws");
    assert_eq!(session.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    let replay = Sandbox::with("sent.cws", std::fs::read(session).unwrap())
        .run(&["replay", "sent.cws", "--verify"], "OTHER\n");
    assert_eq!((replay.status, replay.stderr.as_str()), (Some(0), ""));
    assert!(replay.stdout == original.stdout && replay.stdout.contains(">TWO"));
}

#[test]
fn edits_and_marks_are_replayed_and_only_live_goes_past_the_end() {
    let commands =
        ["continue", "console", "step", "goto edited", "print TOTAL", "live", "continue", "console"];
    let replies = student_session().debug(&["student.cws"], &commands);
    assert_eq!(field(&replies, "stop"), json!(["end", null, "end", "step", null, null, "exit", null]));
    assert_eq!(
        [1, 4, 7].map(|index| replies[index]["value"].clone()),
        ["  1\n104\n", "100", "  1\n104\n113\n129\n"]
    );
}

#[test]
fn playback_shows_what_the_user_saw_even_in_a_future_that_they_discarded() {
    let commands = [
        "playback 3",
        "console",
        "info breakpoints",
        "playback 7",
        "console",
        "playback 4",
        "p TOTAL",
        "playback 8",
    ];
    let replies = student_session().debug(&["student.cws"], &commands);
    assert_eq!(replies[0]["message"], "> continue\nBreakpoint 1, squares.bal:13");
    assert_eq!([1, 4, 6].map(|index| replies[index]["value"].clone()), ["  1\n  5\n", "  1\n104\n", "1"]);
    assert_eq!((&replies[2]["breakpoints"][0]["line"], &replies[7]["ok"]), (&json!(13), &json!(false)));
}

#[test]
fn a_session_that_was_taken_over_is_saved_with_both_parts() {
    let sandbox = student_session();
    sandbox.debug(&["student.cws"], &["playback 2", "set LIMIT = 2", "delete", "continue", "save teacher"]);
    assert_eq!(sandbox.run(&["replay", "teacher.cws", "--verify"], "").stdout, "  1\n  5\n");
    assert_eq!(sandbox.debug(&["teacher.cws"], &["playback 7", "console"])[1]["value"], "  1\n104\n");
}

#[test]
fn a_session_that_ends_waiting_for_typed_input_replays_to_there() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/echo.bal");
    sandbox.run(&["debug", "echo.bal"], "c\ntype HI\nc\nsave typed.cws\n");
    let replay = sandbox.run(&["replay", "typed.cws", "--verify"], "");
    assert_eq!((replay.status, replay.stdout.trim_end()), (Some(0), ">HI"));
}

#[test]
fn a_session_grows_with_its_inputs_and_not_with_its_ticks() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/forever.bal");
    sandbox.run(&["run", "forever.bal", "--record", "long.cws", "--max-ticks", "30,000,000"], "");
    assert!(sandbox.folder().join("long.cws").metadata().unwrap().len() < 4096);
    assert_eq!(sandbox.debug(&["long.cws"], &["goto 3001", "print COUNT"])[1]["value"], "1000");
}

#[test]
fn recording_leaves_alone_a_file_that_is_no_session_and_an_old_session_if_nothing_loads() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/squares.bal");
    let source = sandbox.read("squares.bal");
    assert_eq!(sandbox.run(&["run", "squares.bal", "--record", "squares.bal"], "").status, Some(2));
    assert_eq!(sandbox.debug(&["squares.bal"], &["save squares.bal", "save no/folder.cws"])[0]["ok"], false);
    assert_eq!(sandbox.read("squares.bal"), source);

    sandbox.run(&["run", "squares.bal", "--record", "old.cws"], "");
    sandbox.write("wrong.bal", " FROB 1\n");
    assert_eq!(sandbox.run(&["run", "wrong.bal", "--record", "old.cws"], "").status, Some(1));
    assert_eq!(sandbox.run(&["replay", "old.cws", "--verify"], "").status, Some(0));
}
