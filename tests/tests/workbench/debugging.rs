use corewalk_tests::{Sandbox, Terminal};

use crate::{CTRL_C, ENTER, UP, cell_of, open};

#[test]
fn break_continue_step_and_step_back_change_registers_memory_and_console() {
    let (_sandbox, mut terminal) = open("squares.bal");
    terminal.send("jjjjjjb").wait_for("●  8");
    terminal
        .send("cc")
        .wait_for("breakpoint 1   tick 21")
        .wait_for("●▶ 8")
        .wait_for("r3 00000005")
        .wait_for("│  1  ");
    terminal.send("s").wait_for("tick 22").wait_for("TOTAL 5").wait_for("010038 00000005");
    terminal.send("ss").wait_for("tick 24").wait_for("│  5  ");
    terminal.send("SSS").wait_for("tick 21").wait_for("TOTAL 1");
    assert!(!terminal.text().contains("│  5  "), "the output is taken back");
    terminal.send("C").wait_for("tick 9").send("I").wait_for("tick 8").send("C").wait_for("start of the run");
    terminal.send("q");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn what_the_last_move_changed_is_highlighted() {
    let (_sandbox, mut terminal) = open("squares.bal");
    terminal.send(":goto 21\r").wait_for("tick 21").send("s").wait_for("tick 22");
    let plain = cell_of(&mut terminal, "00000002").bgcolor();
    assert_ne!(cell_of(&mut terminal, "00000005 00000004").bgcolor(), plain, "the word that was stored");
    assert_eq!(cell_of(&mut terminal, "00000005 r").bgcolor(), plain, "the register that it came from");
    terminal.send("SS").wait_for("tick 20");
    assert_ne!(cell_of(&mut terminal, "00000004 r9").bgcolor(), plain, "the register that is put back");
}

#[test]
fn the_console_takes_typed_input_when_the_program_asks() {
    let (_sandbox, mut terminal) = open("echo.bal");
    terminal.send("c").wait_for("waiting for input").send("quiz\x7ft\r").wait_for(">quit");
    terminal.send("\x04").wait_for("exit 0").wait_for("CARDS 1");
    terminal.send("[").wait_for("tick 0").send("c").wait_for("exit 0").wait_for(">quit").send("q");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn keys_and_drawing_stay_alive_in_a_run_and_ctrl_c_stops_it_in_both_directions() {
    let (_sandbox, mut terminal) = open("forever.bal");
    terminal.send("c").wait_for("running").wait_for("│ HELLO").send("?").wait_for("Moving in time").send("?");
    terminal.resize((100, 30)).wait_for("Ctrl-C stop").wait_until("ten million ticks", |screen| {
        screen
            .contents()
            .lines()
            .next()
            .is_some_and(|status| status.rsplit("tick ").next().unwrap().trim().len() > 9)
    });
    terminal.send(CTRL_C).wait_for("interrupted");
    terminal.send(":break LOOP if r2 < 0\rC").wait_for("searching").send(CTRL_C).wait_for("Interrupted.");
    terminal.send(":delete\rc").wait_for("running").send("q");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn ctrl_c_leaves_a_wait_for_input() {
    let (_sandbox, mut terminal) = open("echo.bal");
    terminal.send("c").wait_for("leave console").send(CTRL_C).wait_for("q quit").send("q");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn the_bug_in_the_payroll_demo_is_found_by_going_backward() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, &["demo", "payroll"]);
    terminal.wait_for("tick 0").send("c").wait_for("S0C7").wait_for("▶17          AP    TOTAL,PAY");
    terminal.send(":watch TOTAL\rC").wait_for("watchpoint 1").wait_for("▶41          EX    R4,COPY");
}

#[test]
fn the_past_of_a_value_and_of_a_line_of_output_can_be_visited() {
    let (_sandbox, mut terminal) = open("squares.bal");
    terminal.send("c").wait_for("exit 0").send(":history TOTAL\r").wait_for("go there");
    terminal.send(UP).send(ENTER).wait_for("tick 33").wait_for("▶ 8");
    terminal.send("\t\to").wait_for("Here TOTAL changes from 1 to 5").wait_for("tick 21");
    terminal
        .send("]")
        .wait_for("tick 53")
        .send("t")
        .send(UP)
        .send(UP)
        .send(ENTER)
        .wait_for("tick 35")
        .wait_for("▶11");
}

#[test]
fn space_steps_slowly_until_something_stops_the_program() {
    let (_sandbox, mut terminal) = open("squares.bal");
    terminal.send(":b 8\r++++ ").wait_for("breakpoint 1   tick 9");
    assert!(!terminal.text().contains("stepping"));
}
