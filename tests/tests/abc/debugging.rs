//! The debugger's commands on ABC programs.

use corewalk_tests::{Sandbox, Value, assert_time_travel, json, project_path};

const PROGRAM: &str = "\
HOW TO RETURN fact n:
   IF n < 2: RETURN 1
   RETURN n * fact(n-1)
HOW TO FILL UP t TO top:
   SHARE calls
   FOR i IN {1..top}:
      STORE
STORE:
   PUT fact i IN t[i]
   PUT calls+1 IN calls
PUT {}, 0 IN table, calls
FILL UP table TO 4
WRITE table, calls /
";

fn debug(commands: &[&str]) -> Vec<Value> {
    Sandbox::with("p.abc", PROGRAM).debug(&["p.abc"], commands)
}

/// Runs the commands, and compares one field of each reply. `None` only asks that the command worked.
fn expect(script: &[(&str, Option<(&str, Value)>)]) {
    let commands: Vec<&str> = script.iter().map(|(command, _)| *command).collect();
    for ((command, wanted), reply) in script.iter().zip(debug(&commands)) {
        let (field, value) = wanted.clone().unwrap_or(("ok", json!(true)));
        assert_eq!(reply[field], value, "{command}: {reply}");
    }
}

fn line(number: u32) -> Option<(&'static str, Value)> {
    Some(("line", json!(number)))
}

fn value(text: &str) -> Option<(&'static str, Value)> {
    Some(("value", json!(text)))
}

fn refused() -> Option<(&'static str, Value)> {
    Some(("ok", json!(false)))
}

#[test]
fn breakpoints_stop_on_lines_how_tos_and_refinements() {
    expect(&[
        ("tbreak FILL", None),
        ("continue", line(6)),
        ("tbreak STORE", None),
        ("continue", line(9)),
        ("break fact if n = 3", None),
        ("continue", line(2)),
        ("print n, fact n", value("(3, 6)")),
        ("delete", None),
        ("break 8", None),
        ("continue", line(9)),
        ("print i", value("4")),
        ("reverse-continue", line(9)),
        ("print i", value("3")),
        ("break nowhere", refused()),
    ]);
}

#[test]
fn frames_show_their_own_names() {
    let replies =
        debug(&["break fact if n = 2", "continue", "backtrace", "up", "info locals", "print t[1]+top"]);
    let frames = replies[2]["frames"].as_array().unwrap().iter();
    let frames: Vec<_> =
        frames.map(|frame| format!("{} {}", frame["name"].as_str().unwrap(), frame["line"])).collect();
    assert_eq!(frames, ["fact 2", "STORE 9", "FILL UP 7", "immediate command 12"]);
    assert_eq!(replies[4]["locals"], json!({"t": "{[1]: 1}", "top": "4", "i": "2", "calls": "1"}));
    assert_eq!(replies[5]["value"], "5");
}

#[test]
fn steps_go_over_into_and_out_of_calls_both_ways() {
    expect(&[
        ("next", line(12)),
        ("next", line(13)),
        ("reverse-next", line(12)),
        ("step 3", line(9)),
        ("step", line(2)),
        ("finish", line(10)),
        ("reverse-finish", line(7)),
        ("reverse-step", line(6)),
    ]);
}

#[test]
fn watchpoints_follow_locations_and_entries() {
    expect(&[
        ("watch calls", None),
        ("continue", line(12)),
        ("continue", line(6)),
        ("delete", None),
        ("watch t[i+2]", None),
        ("continue", line(10)),
        ("print i, t[3]", value("(3, 6)")),
        ("delete", None),
        ("watch table[4]", None),
        ("continue", line(13)),
        ("delete", None),
        ("watch calls", None),
        ("reverse-continue", line(10)),
        ("print calls", value("3")),
        ("watch unheard.of", refused()),
    ]);
}

#[test]
fn set_changes_the_future_and_print_does_not() {
    expect(&[
        ("tbreak 10", None),
        ("continue", line(10)),
        ("set t[9] = fact 3", None),
        ("set calls = 100", None),
        ("set i = \"text\"", refused()),
        ("set unheard.of = 1", refused()),
        ("print SOME k IN keys t HAS t[k] = 6", value("succeeds")),
        ("print 1/0", refused()),
        ("continue", None),
        ("console", value("{[1]: 1; [2]: 2; [3]: 6; [4]: 24; [9]: 6} 104\n")),
    ]);
}

#[test]
fn any_way_to_a_tick_finds_the_same_state() {
    for case in ["prog_huffman", "scratchpad", "refinement_scratch", "types_generic", "train_order"] {
        assert_time_travel(&[project_path(&format!("tests/cases/abc/{case}.abc"))]);
    }
}
