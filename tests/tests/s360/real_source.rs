//! Source with macros, members, files and separate routines.

use corewalk_tests::{Finished, Sandbox, assert_time_travel, field, json, project_path};

fn case(name: &str) -> String {
    project_path(&format!("tests/cases/s360/{name}")).display().to_string()
}

#[test]
fn a_macro_call_is_one_step_and_shows_its_expansion() {
    let sandbox = Sandbox::new();
    let replies = sandbox.debug(&[case("library.bal")], &["until 19", "step", "reverse-step"]);
    assert_eq!(field(&replies, "line"), json!([19, 20, 19]));
    let shown =
        sandbox.run(&["debug", &case("library.bal"), "-e", "until 19", "-e", "disassemble"], "").stdout;
    assert_eq!(shown.matches("DC    AL2(6,0),C'--'").count(), 2, "{shown}");
}

#[test]
fn the_supervisor_goes_backward_too() {
    assert_time_travel(&[case("library.bal"), "--input".into(), case("library.in")]);
    assert_time_travel(&[case("course.bal")]);
}

#[test]
fn the_environment_binds_a_dcb_to_a_file() {
    let sandbox = Sandbox::with("in.txt", "a\nb\n");
    let mut command = sandbox.command(&["run", &case("library.bal")]);
    let finished =
        Finished::of(command.env("REVIN", "in.txt").env("DD_REVOUT", "out.txt").spawn().unwrap(), "");
    assert_eq!([finished.stdout, sandbox.read("out.txt")], ["--\n--\n", "b\na\n"]);
}

#[test]
fn a_session_replays_without_its_members() {
    let sandbox = Sandbox::with("a.bal", " USING *,15\n COPY TEXT\n BR 14\n");
    let member = sandbox.write("text.cpy", " WTO 'copied'\n");
    assert_eq!(sandbox.run(&["run", "a.bal", "--record", "s.cws"], "").stdout, "copied\n");
    std::fs::remove_file(member).unwrap();
    let replayed = sandbox.run(&["replay", "s.cws", "--verify"], "");
    assert_eq!((replayed.status, replayed.stdout.as_str()), (Some(0), "copied\n"), "{}", replayed.stderr);
}

#[test]
fn decks_are_built_and_linked() {
    let sandbox = Sandbox::with("main.bal", "MAIN CSECT\n USING *,15\n L 15,=V(SUB)\n BR 15\n");
    sandbox.write("sub.bal", "SUB CSECT\n USING *,15\n WTO 'linked'\n BR 14\n");
    for (source, deck) in [("main.bal", "main.obj"), ("sub.bal", "sub.obj")] {
        assert_eq!(sandbox.run(&["build", source, "--emit", "object", "-o", deck], "").status, Some(0));
    }
    assert_eq!(sandbox.run(&["run", "main.obj", "sub.obj"], "").stdout, "linked\n");
    let alone = sandbox.run(&["run", "main.bal"], "");
    assert!(alone.status == Some(1) && alone.stderr.contains("main.bal:3:"), "{alone:?}");
}
