//! The debugger's commands on S/360 programs.

use corewalk_tests::{Sandbox, Value, assert_time_travel, json, project_path};

use crate::demo;

/// Runs the commands, and checks that each reply has the fields beside its command.
#[track_caller]
fn session(sandbox: &Sandbox, arguments: &[&str], script: &[(&str, Value)]) {
    let commands: Vec<&str> = script.iter().map(|(command, _)| *command).collect();
    for ((command, expected), reply) in script.iter().zip(sandbox.debug(arguments, &commands)) {
        let has = |(field, value): (&String, &Value)| reply[field] == *value;
        assert!(reply["ok"] == true && expected.as_object().unwrap().iter().all(has), "{command}: {reply}");
    }
}

fn at(stop: &str, line: u32) -> Value {
    json!({ "stop": stop, "line": line })
}

fn value(text: &str) -> Value {
    json!({ "value": text })
}

fn ok() -> Value {
    json!({})
}

#[test]
fn time_travel() {
    assert_time_travel(&[demo("primes")]);
    assert_time_travel(&[demo("payroll")]);
    assert_time_travel(&[project_path("tests/cases/s360/interruptions.bal")]);
}

#[test]
fn steps_go_into_over_and_out_of_calls() {
    let script = [
        ("until TRY", json!({ "line": 15 })),
        ("next", at("step", 16)),
        ("reverse-next", at("step", 15)),
        ("step 2", at("step", 40)),
        ("reverse-finish", json!({ "line": 15 })),
        ("stepi", at("step", 39)),
        ("finish", json!({ "line": 16 })),
        ("reverse-step", at("step", 42)),
    ];
    session(&Sandbox::new(), &[&demo("primes")], &script);
}

#[test]
fn the_backtrace_names_routines() {
    let replies = Sandbox::new().debug(&[demo("primes")], &["break again", "continue", "backtrace"]);
    let frames = replies[2]["frames"].as_array().unwrap();
    let frames: Vec<String> =
        frames.iter().map(|frame| format!("{} {}", frame["name"], frame["line"])).collect();
    assert_eq!(frames, ["\"DIVIDE\" 41", "\"PRIMES\" 15"]);
}

#[test]
fn breakpoints_and_watchpoints_stop_in_both_directions() {
    let script = [
        ("break FOUND if r2 > 100", ok()),
        ("continue", at("breakpoint", 18)),
        ("print COUNT", value("25")),
        ("print TABLE[24]", value("97")),
        ("delete", ok()),
        ("watch COUNT", ok()),
        ("continue", at("watchpoint", 23)),
        ("reverse-continue", at("watchpoint", 22)),
        ("delete", ok()),
        ("rwatch LIMIT", ok()),
        ("continue", at("watchpoint", 26)),
        ("delete", ok()),
        ("watch r8", ok()),
        ("continue", at("watchpoint", 20)),
        ("print r2", value("103")),
    ];
    session(&Sandbox::new(), &[&demo("primes")], &script);
}

#[test]
fn an_edit_in_the_past_starts_a_new_future() {
    let script = [
        ("continue", json!({ "stop": "exit" })),
        ("goto 20", ok()),
        ("set LIMIT = 10", ok()),
        ("continue", json!({ "stop": "exit" })),
        ("print COUNT", value("4")),
        ("examine LIMIT 4", value("0000000A")),
    ];
    session(&Sandbox::new(), &[&demo("primes")], &script);
}

#[test]
fn the_bug_in_payroll_is_found_by_going_backward() {
    let script = [
        ("continue", at("fault", 17)),
        ("watch TOTAL", ok()),
        ("reverse-continue", at("watchpoint", 41)),
        ("print SIZE", value("X'0F'")),
        ("print TOTAL", value("52490")),
    ];
    session(&Sandbox::new(), &[&demo("payroll")], &script);
}

#[test]
fn a_macro_call_is_one_step_and_a_breakpoint_survives_changed_code() {
    let source = " LR 12,15\n USING *-2,12\n WTO 'Hi'\n MVI LAST+3,9\nLAST LA 15,0\n BR 14\n";
    let script = [
        ("step", at("step", 3)),
        ("step", at("step", 4)),
        ("console", value("Hi\n")),
        ("break LAST", ok()),
        ("continue", at("breakpoint", 5)),
        ("continue", json!({ "stop": "exit", "status": 9 })),
    ];
    session(&Sandbox::with("a.bal", source), &["a.bal"], &script);
}

#[test]
fn a_fault_that_the_program_handles_can_be_caught() {
    let program = project_path("tests/cases/s360/interruptions.bal").display().to_string();
    let script = [
        ("catch fault", ok()),
        ("continue", json!({ "stop": "fault" })),
        ("examine 2A 2", value("0009")),
        ("delete", ok()),
        ("continue", json!({ "stop": "exit" })),
        ("examine CODES 6", value("090204074201")),
    ];
    session(&Sandbox::new(), &[&program], &script);
}

#[test]
fn xread_waits_for_a_typed_line() {
    let commands = "continue\ntype 200 50\ncontinue\nprint BALANCE\n";
    let finished = Sandbox::new().run(&["debug", &demo("interest"), "--json"], commands);
    let replies: Vec<Value> = finished.stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        [&replies[0]["stop"], &replies[2]["stop"], &replies[3]["value"]],
        ["input", "input", "151875"]
    );
}
