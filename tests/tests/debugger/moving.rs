use corewalk_tests::{Sandbox, assert_time_travel, field, json, project_path};

use crate::squares;

#[test]
fn step_goes_into_calls_and_next_goes_over_them_in_both_directions() {
    let replies =
        squares(&["step 3", "step", "finish", "rs", "reverse-finish", "next", "rn", "nexti", "rsi 2"]);
    assert_eq!(field(&replies, "line"), json!([6, 17, 7, 20, 6, 7, 6, 7, 19]));
    assert_eq!(field(&replies, "tick"), json!([3, 4, 8, 7, 3, 8, 3, 8, 6]));
}

#[test]
fn moving_past_either_end_stops_there_and_says_so() {
    let replies = squares(&["reverse-step", "continue", "step", "goto 9999", "rsi 9999", "finish"]);
    assert_eq!(field(&replies, "stop"), json!(["start", "exit", "exit", "exit", "start", null]));
    assert_eq!(field(&replies, "tick"), json!([0, 53, 53, 53, 0, 0]));
    assert_eq!(replies[5]["error"], "the outermost frame has no caller to finish to");
}

#[test]
fn marks_name_ticks() {
    let replies = squares(&["until 11", "mark print", "continue", "goto print", "goto end", "goto nowhere"]);
    assert_eq!(field(&replies, "tick"), json!([11, 11, 53, 11, 53, 53]));
    assert_eq!(replies[5]["ok"], false);
}

#[test]
fn going_back_takes_output_off_the_console() {
    let replies = squares(&["continue", "console", "goto 24", "console", "goto 0", "console"]);
    assert_eq!(field(&replies, "value"), json!([null, "  1\n  5\n 14\n 30\n", null, "  1\n  5\n", null, ""]));
}

#[test]
fn a_line_of_output_leads_to_the_tick_that_printed_it() {
    let replies = squares(&["continue", "goto output 8", "print TOTAL", "goto output 99"]);
    assert_eq!(
        (&replies[1]["line"], &replies[2]["value"], &replies[3]["ok"]),
        (&json!(11), &json!("14"), &json!(false))
    );
}

#[test]
fn frames_are_listed_and_selected() {
    let replies = squares(&["until SQUARE", "backtrace", "up", "up", "down"]);
    assert_eq!(field(replies[1]["frames"].as_array().unwrap(), "line"), json!([17, 6]));
    assert_eq!(field(&replies[2..], "line"), json!([6, null, 17]));
}

#[test]
fn any_way_to_a_tick_finds_the_state_of_a_straight_run() {
    assert_time_travel(&[project_path("tests/cases/debugger/squares.bal")]);
}

#[test]
fn a_long_run_keeps_within_a_small_budget_and_still_goes_back() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/forever.bal");
    let commands =
        ["stepi 30,000,001", "info timeline", "goto 3,000,001", "print COUNT", "rsi 3", "print COUNT"];
    let replies = sandbox.debug(&["forever.bal", "--history", "64K"], &commands);
    let kibibytes = replies[1]["text"].as_str().unwrap().rsplit(' ').nth(1).unwrap();
    assert!(kibibytes.parse::<u32>().unwrap() <= 65, "{}", replies[1]);
    assert_eq!([&replies[3]["value"], &replies[5]["value"]], ["1000000", "999999"]);
}

#[test]
fn the_profile_counts_the_ticks_so_far_and_the_trace_lists_the_last_lines() {
    let replies = squares(&["break 15", "continue", "profile", "trace 3"]);
    assert_eq!(
        replies[2]["routines"],
        json!([{ "name": "SQUARES", "ticks": 35 }, { "name": "SQUARE", "ticks": 16 }])
    );
    let counts = |line: u32| {
        replies[2]["lines"].as_array().unwrap().iter().find(|it| it["line"] == line).map(|it| &it["count"])
    };
    assert_eq!([2, 17, 15].map(counts), [Some(&json!(1)), Some(&json!(4)), None]);
    assert_eq!((&replies[3]["ticks"], &replies[3]["tick"]), (&json!([48, 49, 50]), &json!(51)));
}
