//! `corewalk repl el1`.

use corewalk_tests::{Sandbox, Terminal};

#[test]
fn a_semicolon_keeps_a_value_quiet_and_a_fault_ends_only_its_form() {
    let typed = "1 + 2\n3;\nhalf <- EXPR(n:INT; INT)\n  n / 2;\nhalf('a'); 'skipped'\n1 2\nhalf(8)\x1b half(READ())\n10;\n";
    let finished = Sandbox::new().run(&["repl", "el1"], typed);
    assert_eq!((finished.stdout.as_str(), finished.status), ("3\n4\n5\n", Some(0)));
    for part in ["CONVERT fault", "prompt:5:5", "PARSE fault", "prompt:6:3"] {
        assert!(finished.stderr.contains(part), "{}", finished.stderr);
    }
}

#[test]
fn a_fault_on_another_path_gives_control_to_the_main_one() {
    let typed = "go <- EXPR(p:ARPTR) LASTRUN <- p; main <- MYPATH(); p <- GET\\PATH(); PAPQ(VAL(1), p);\n\
                 CIA(\"go\", p);\nLIST(p.TERM, MYPATH() = main, CIA(\"go\", main))\n";
    assert_eq!(Sandbox::new().run(&["repl", "el1"], typed).stdout, "(TRUE TRUE NIL)\n");
}

#[test]
fn ctrl_c_returns_to_the_prompt() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, &["repl", "el1"]);
    terminal
        .wait_for("->")
        .send("n <- 6; [) PRINT(n * 1000); OUTCHAR(INT\\CHAR(10)); REPEAT END (];\r")
        .wait_for("6000");
    terminal
        .send("\x03")
        .wait_until("a second prompt", |screen| screen.contents().matches("->").count() == 2);
    terminal.send("n * 7\r").wait_for("42");
}
