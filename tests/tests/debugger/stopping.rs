use corewalk_tests::{field, json};

use crate::squares;

#[test]
fn breakpoints_are_numbered_and_a_deleted_one_stays_deleted() {
    let replies =
        squares(&["b 9", "b SQUARE", "c", "c", "delete 2", "b 7", "c", "rc", "rc", "rc", "delete 2"]);
    assert_eq!(field(&replies, "number"), json!([1, 2, 2, 1, null, 3, 3, 1, 3, null, null]));
    assert_eq!(replies[0]["line"], 10, "line 9 has no code");
    assert_eq!(replies[10]["error"], "there is no breakpoint 2");
}

#[test]
fn conditions_hold_in_both_directions() {
    let replies = squares(&[
        "break 7 if r2 == 2 || TOTAL > 9",
        "c",
        "p r2",
        "c",
        "p r2",
        "c",
        "rc",
        "rc",
        "p r2",
        "rc",
    ]);
    assert_eq!([2, 4, 8].map(|index| replies[index]["value"].clone()), ["2", "4", "2"]);
    assert_eq!([&replies[5]["stop"], &replies[9]["stop"]], ["exit", "start"]);
}

#[test]
fn a_wrong_condition_is_refused_and_one_that_fails_later_stops_the_run() {
    let replies = squares(&["break 7 if TOTL > 1", "break 7 if 1 +", "break 7 if 1 / TOTAL", "continue"]);
    assert_eq!(field(&replies, "ok"), json!([false, false, true, true]));
    assert!(replies[3]["message"].as_str().unwrap().contains("division by zero"));
}

#[test]
fn breakpoints_can_be_temporary_ignored_and_disabled() {
    let replies = squares(&[
        "tbreak 7",
        "c",
        "b 8",
        "ignore 2 2",
        "c",
        "p r2",
        "disable",
        "c",
        "enable 2",
        "rc",
        "info b",
    ]);
    assert_eq!([&replies[5]["value"], &replies[7]["stop"], &replies[9]["stop"]], ["3", "exit", "breakpoint"]);
    assert_eq!(field(replies[10]["breakpoints"].as_array().unwrap(), "hits"), json!([4]));
}

#[test]
fn a_watchpoint_stops_after_the_write_and_going_back_stops_before_it() {
    let replies = squares(&["watch TOTAL", "c", "c", "rc", "p TOTAL", "rc", "rc"]);
    assert_eq!(field(&replies[1..], "line"), json!([10, 10, 8, null, 8, 2]));
    assert_eq!([&replies[2]["old"], &replies[2]["new"], &replies[4]["value"]], ["1", "5", "1"]);
}

#[test]
fn reads_and_registers_can_be_watched() {
    let replies = squares(&["rwatch LIMIT", "c", "rc", "delete", "watch r2", "c", "rwatch r2"]);
    assert_eq!(field(&replies, "line"), json!([null, 14, 13, null, null, 13, null]));
    assert_eq!(replies[6]["ok"], false);
}

#[test]
fn history_lists_each_value_with_the_line_that_wrote_it() {
    let replies = squares(&["goto 40", "history TOTAL", "origin TOTAL"]);
    let changes = replies[1]["changes"].as_array().unwrap();
    assert_eq!(field(changes, "value"), json!(["0", "1", "5", "14"]));
    assert_eq!(field(changes, "tick"), json!([0, 10, 22, 34]));
    assert_eq!(field(changes, "line"), json!([null, 8, 8, 8]));
    assert_eq!(field(&replies, "tick"), json!([40, 40, 33]));
}
