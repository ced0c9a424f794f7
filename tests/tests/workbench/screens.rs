use corewalk_tests::{Sandbox, Terminal};

fn before_the_third_prime(size: (u16, u16)) -> String {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start_with(&sandbox, &["demo", "primes"], size, &[]);
    terminal.wait_for("tick 0").send(":break FOUND\rcc:mark second\rcS").wait_for("tick 83");
    terminal.text()
}

#[test]
fn the_screen_at_80_by_24() {
    insta::assert_snapshot!(before_the_third_prime((80, 24)));
}

#[test]
fn the_screen_at_140_by_40() {
    insta::assert_snapshot!(before_the_third_prime((140, 40)));
}

#[test]
fn a_fault_explains_itself() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, &["demo", "payroll"]);
    insta::assert_snapshot!(terminal.wait_for("tick 0").send("c").wait_for("S0C7").text());
}

#[test]
fn resizing_gives_the_screen_that_opening_at_that_size_gives() {
    let sandbox = Sandbox::new();
    let large = Terminal::start_with(&sandbox, &["demo", "primes"], (140, 40), &[])
        .wait_for("TABLE   [")
        .wait_for("010160")
        .text();
    let mut terminal = Terminal::start(&sandbox, &["demo", "primes"]);
    terminal.wait_for("tick 0").resize((1, 1)).screen();
    assert_eq!(terminal.resize((140, 40)).wait_for("010160").text(), large);
}
