use corewalk_tests::{Sandbox, Terminal};

#[test]
fn a_script_goes_on_after_a_mistake_and_shows_output_once() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/squares.bal");
    sandbox.write("script", "\u{feff}# as Windows saves it\r\nbreak 13\r\n\r\nfrobnicate\r\ncontinue\r\n");
    let finished = sandbox
        .run(&["debug", "squares.bal", "-x", "script", "-e", "rs 3", "-e", "c", "-e", "q", "-e", "c"], "");
    insta::assert_snapshot!(finished.stdout, @r"
    Set breakpoint 1: squares.bal:13
      1
    Breakpoint 1, squares.bal:13
    [tick 13] squares.bal:13  C     2,LIMIT
    [tick 10] squares.bal:10  XDECO 3,TEXT
    Breakpoint 1, squares.bal:13
    [tick 13] squares.bal:13  C     2,LIMIT
    ");
    assert_eq!(finished.stderr, "error: `frobnicate` is not a command; `help` lists them\n");
}

#[test]
fn at_a_terminal_enter_repeats_a_move_and_ctrl_c_returns_to_the_prompt() {
    let sandbox = Sandbox::with_copy_of("tests/cases/debugger/forever.bal");
    let mut terminal = Terminal::start(&sandbox, &["debug", "forever.bal"]);
    let prompts =
        |count| move |screen: &vt100::Screen| screen.contents().matches("(corewalk)").count() == count;
    terminal.wait_until("a prompt", prompts(1)).send("s\r").wait_until("a prompt", prompts(2));
    terminal.send("\r").wait_for("[tick 2]").wait_until("a prompt", prompts(3)).send("restart\r");
    terminal.wait_until("a prompt", prompts(4)).send("c\r");
    terminal.wait_until("the run", |screen| screen.contents().matches("\n HELLO").count() == 2);
    terminal.send("\x03").wait_for("Interrupted.").wait_until("a prompt", prompts(5)).send("\x04");
    assert_eq!(terminal.finish(), 0);
}
