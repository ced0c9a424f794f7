//! The debugger's commands on LISP 2 programs.

use corewalk_tests::{Sandbox, Terminal, Value, assert_time_travel, json, project_path};

use crate::demo;

const PROGRAM: &str = "\
DECLARE TOTAL <- 0; KEPT; V INTEGER ARRAY [3];
  SQUARE FUNCTION (N) INTEGER; N INTEGER:
    IF N = 0 THEN 0
    ELSE
      SQUARE(N - 1) + 2 * N - 1;

  ADD FUNCTION (X):
    TOTAL <- TOTAL + SQUARE(X)
END;
BEGIN L <- LIST(1, 2, 3), R <- 0.5; I INTEGER:
  KEPT <- 'A @ L;
  MAPC(L, ADD);
  RECLAIM();
  FOR I <- 1 STEP 1 UNTIL > 3: V(I) <- I * I;
  CADR(L) <- 'TWO;
DONE: PRINT(TOTAL)
END;
";

/// Runs the commands on a program, and checks that each reply has the fields beside its command.
#[track_caller]
fn session_on(program: &str, script: &[(&str, Value)]) -> Vec<Value> {
    let commands: Vec<&str> = script.iter().map(|(command, _)| *command).collect();
    let replies = Sandbox::with("a.l2", program).debug(&["a.l2"], &commands);
    for ((command, expected), reply) in script.iter().zip(&replies) {
        let has = |(field, value): (&String, &Value)| reply[field] == *value;
        let is_expected = expected.as_object().unwrap().iter().all(has);
        assert!(is_expected && (reply["ok"] == true || expected["ok"] == false), "{command}: {reply}");
    }
    replies
}

#[track_caller]
fn session(script: &[(&str, Value)]) -> Vec<Value> {
    session_on(PROGRAM, script)
}

fn at(stop: &str, line: u32) -> Value {
    json!({ "stop": stop, "line": line })
}

fn value(text: &str) -> Value {
    json!({ "value": text })
}

fn frames(frames: &[(&str, Option<u32>)]) -> Value {
    json!({ "frames": frames.iter().map(|(name, line)| json!({ "name": name, "line": line, "file": line.map(|_| "a.l2") })).collect::<Vec<_>>() })
}

fn ok() -> Value {
    json!({})
}

fn refused(error: &str) -> Value {
    json!({ "ok": false, "error": error })
}

#[test]
fn time_travel() {
    assert_time_travel(&[demo("derive")]);
    assert_time_travel(&[demo("shelf")]);
    assert_time_travel(&[project_path("tests/cases/lisp2/indirect.l2")]);
}

#[test]
fn steps_go_by_lines_and_over_the_library() {
    let lines = [10, 11, 12, 8, 3, 5, 3, 8, 3, 5, 3, 5, 3];
    session(&lines.map(|line| ("step", at("step", line))));
    let lines = [10, 11, 12, 13, 14, 14, 14, 14, 15, 16];
    session(&lines.map(|line| ("next", at("step", line))));
}

#[test]
fn breakpoints_are_set_on_code_that_is_yet_to_be_compiled() {
    session(&[
        ("break 4 if N = 2 & TOTAL > 1", ok()),
        ("break done", ok()),
        ("break NOSUCH", refused("no routine or label is called NOSUCH")),
        ("continue", at("breakpoint", 5)),
        (
            "backtrace",
            frames(&[("SQUARE", Some(5)), ("SQUARE", Some(5)), ("ADD", Some(8)), ("(top level)", Some(12))]),
        ),
        ("finish", at("step", 5)),
        ("print N", value("3")),
        ("up", ok()),
        ("print LIST(X, SQUARE(X + 1), TOTAL <- 99)", value("(3 16 99)")),
        ("print TOTAL", value("5")),
        ("continue", at("breakpoint", 16)),
        (
            "info locals",
            json!({ "locals": {
            "L": "(1 TWO 3)", "R": "0.5", "I": "4", "TOTAL": "14", "KEPT": "(A 1 TWO 3)", "V": "[ARRAY$INTEGER [3] 1 4 9]",
        } }),
        ),
        ("break square", ok()),
        ("reverse-continue", at("breakpoint", 3)),
        ("print N", value("0")),
    ]);
}

#[test]
fn stepi_goes_into_a_collection_and_back_out() {
    session(&[
        ("break COLLECT", ok()),
        ("continue", at("breakpoint", 13)),
        ("backtrace", frames(&[("RECLAIM", None), ("(top level)", Some(13))])),
        ("stepi 9000", at("step", 13)),
        ("print KEPT", value("(A 1 2 3)")),
        ("print EQ(CDR(KEPT), L)", value("TRUE")),
        ("set I = 1", refused("the run-time system is using the heap; `finish` first")),
        ("finish", at("step", 14)),
        ("backtrace", frames(&[("(top level)", Some(14))])),
        ("reverse-continue", at("breakpoint", 13)),
        ("reverse-step", at("step", 13)),
        ("reverse-step", at("step", 3)),
    ]);
}

#[test]
fn watches_follow_what_the_collector_moves() {
    let replies = session(&[
        ("watch V(2)", ok()),
        ("continue", json!({ "stop": "watchpoint" })),
        ("until 12", ok()),
        ("watch CADR(L)", ok()),
        ("continue", at("watchpoint", 14)),
        ("print I", value("2")),
        ("continue", json!({ "stop": "watchpoint" })),
        ("print L", value("(1 TWO 3)")),
        ("delete", ok()),
        ("watch KEPT", ok()),
        ("reverse-continue", at("watchpoint", 15)),
        ("reverse-continue", at("watchpoint", 11)),
        ("delete", ok()),
        ("rwatch TOTAL", ok()),
        ("continue", at("watchpoint", 8)),
        ("delete", ok()),
        ("continue", json!({ "stop": "exit" })),
        ("history TOTAL", ok()),
        ("history I", ok()),
    ]);
    let values = |reply: &Value| {
        reply["changes"].as_array().unwrap().iter().map(|it| it["value"].clone()).collect::<Value>()
    };
    assert_eq!(values(&replies[17]), json!(["0", "1", "5", "14"]));
    assert_eq!(values(&replies[18]), json!(["0", "1", "2", "3", "4"]));
}

#[test]
fn set_starts_a_new_future() {
    session(&[
        ("until 12", ok()),
        ("set CDR(L) = LIST(10, 2.5)", value("(10 2.5)")),
        ("set R = 'A", refused("A is not a number")),
        ("set R = 3", value("3.0")),
        ("continue", json!({ "stop": "exit" })),
        ("console", value("105\n")),
        ("goto 0", ok()),
        ("continue", json!({ "stop": "exit" })),
        ("console", value("105\n")),
    ]);
}

#[test]
fn expressions_that_fail_are_refused_and_registers_can_be_named() {
    session(&[
        ("until 12", ok()),
        ("print CAR(I)", refused("0 is an atom, so it has no CAR or CDR")),
        ("print LIMIT", refused("LIMIT is not declared")),
        ("print 1 +", refused("expected an expression, but the text ends")),
        ("print EXIT(1)", refused("EXIT(1) has no TRY to go to")),
        ("print DO L: GO L END", refused("the expression did not end within 50000000 instructions")),
        ("print PRINT(L)", value("(1 2 3)")),
        ("console", value("")),
        ("print r11", value("1")),
        ("examine R", value("40800000")),
    ]);
}

#[test]
fn finish_and_next_stop_where_an_exit_lands() {
    let program =
        "DECLARE V; F FUNCTION (N):\n IF N = 0 THEN\n EXIT(7) ELSE F(N - 1) END;\nTRY V;\n F(3);\n PRINT(V)";
    session_on(
        program,
        &[
            ("break 3 if N = 0", ok()),
            ("continue", at("breakpoint", 3)),
            ("mark deep", ok()),
            ("next", at("step", 6)),
            ("goto deep", ok()),
            ("finish", ok()),
            ("finish", ok()),
            ("backtrace", frames(&[("(top level)", Some(4))])),
        ],
    );
}

#[test]
fn a_fault_leaves_the_failing_frame_to_look_at() {
    session_on(
        "DECLARE F FUNCTION (L):\n LENGTH(L) END;\nF('(A . B))",
        &[
            ("continue", at("fault", 2)),
            ("backtrace", frames(&[("F", Some(2)), ("(top level)", Some(3))])),
            ("print CDR(L)", value("B")),
            ("reverse-step", at("step", 2)),
        ],
    );
}

#[test]
fn the_workbench_says_what_words_are() {
    let sandbox = Sandbox::with("a.l2", PROGRAM);
    let mut terminal = Terminal::start(&sandbox, &["a.l2"]);
    terminal.wait_for("LISP 2 on S/360").send(":until 12\r").wait_for("frame (top level)");
    terminal.send("ML\r").wait_for("slot L = (1 2 3)");
    terminal.send("\t\t\t\r").wait_for("node CAR 1");
    assert_eq!(terminal.send("q").finish(), 0);
}
