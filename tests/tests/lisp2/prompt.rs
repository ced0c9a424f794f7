//! `corewalk repl lisp2`.

use corewalk_tests::{Sandbox, Terminal};

#[test]
fn an_error_undoes_bindings_and_the_prompt_goes_on() {
    let typed = "DECLARE X <- 1 END;\nBEGIN X <- 2: CAR(X) END; X;\n1 + * 2; 'LOST;\n\
                 DECLARE F FUNCTION (): NOSUCH END;\nF();\nREAD();\n(A\nB)\nX +\n1";
    let finished = Sandbox::new().run(&["repl", "lisp2"], typed);
    assert_eq!((finished.status, finished.stdout.as_str()), (Some(0), "1\n(A B)\n2\n"));
    let errors: Vec<&str> = finished.stderr.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
    let expected = [
        "2 is an atom, so it has no CAR or CDR",
        "expected an expression, found `*`",
        "NOSUCH is not declared",
        "F is not declared",
    ];
    assert_eq!(errors, expected);
    assert!(finished.stderr.contains("prompt:2:15"), "{}", finished.stderr);
}

#[test]
fn ctrl_c_gives_up_a_statement_or_a_loop() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, &["repl", "lisp2"]);
    let awaits = |terminal: &mut Terminal, ending: &'static str| {
        terminal.wait_until(ending, |screen| screen.contents().trim_end().ends_with(ending));
    };
    awaits(&mut terminal, ">");
    awaits(terminal.send("DECLARE X <- 40 END; X;\r"), "40\n>");
    terminal.send("BEGIN X <- 0: PRINT(6 * 9); FOR WHILE TRUE: LIST(X) END;\r").wait_for("54");
    awaits(terminal.send("\x03"), ">");
    awaits(terminal.send("X + 2;\r"), "42\n>");
    assert_eq!(terminal.send("STOP;\r").finish(), 0);
}
