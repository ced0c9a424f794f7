//! What going back and stopping cost, beside the run itself.

use std::ffi::OsStr;

use corewalk_tests::Sandbox;

use crate::driver::{Debugger, benchmark, best_of, time};

const PROGRAMS: [(&str, &str); 4] =
    [("s360", "integer.bal"), ("pdp10", "lists.mac"), ("abc", "tables.abc"), ("ici", "trees.ici")];
const RUNS: usize = 3;
const JUMPS: u64 = 50;

pub fn history() {
    for (target, name) in PROGRAMS {
        let (program, sandbox) = (benchmark(target).join(name), Sandbox::new());
        let whole = |arguments: &[&str]| {
            let arguments: Vec<&OsStr> =
                arguments.iter().map(OsStr::new).chain([program.as_os_str()]).collect();
            best_of(RUNS, || time(&mut sandbox.command(&arguments)).expect("the binary starts"))
        };
        let cost = whole(&["debug", "-e", "continue"]) / whole(&["run"]);

        let mut debugger = Debugger::open(target, &program);
        let (end, run) = debugger.timed("continue");
        let end = end["tick"].as_u64().unwrap_or(0);
        let jump = |index| {
            debugger.timed(&format!("goto {}", end * (index * 37 % 101) / 101)).1 + debugger.timed("rsi").1
        };
        let jump = (1..=JUMPS).map(jump).sum::<f64>() / JUMPS as f64 / run;
        println!(
            "  {target:6} {cost:.2} times a plain run; a jump and a step back take {:.2}% of the run",
            jump * 100.0
        );
    }
}

/// A loop of three instructions, then a hundred lines and a word that it never reaches.
fn loop_with_dead_code() -> String {
    let dead = " LR 0,0\n".repeat(100);
    format!(
        " USING *,15\nLOOP LA 2,1(,2)\n ST 2,COUNT\n B LOOP\n{dead}COUNT DC F'0'\n DS 4F\nIDLE DC F'0'\n END\n"
    )
}

pub fn stops() {
    const TICKS: u64 = 300_000_000;
    const TESTS: u64 = 2_000_000;
    let sandbox = Sandbox::new();
    let program = sandbox.write("loop.bal", loop_with_dead_code());
    let time_of = |set_up: &[String], command: &str| {
        best_of(RUNS, || {
            let mut debugger = Debugger::open("s360", &program);
            set_up.iter().for_each(|command| drop(debugger.ask(command)));
            debugger.timed(command).1
        })
    };
    let run = format!("stepi {TICKS}");
    let plain = time_of(&[], &run);
    let idle: Vec<String> =
        (5..105).map(|line| format!("break {line}")).chain(["watch IDLE".into()]).collect();
    println!(
        "  100 breakpoints and a watchpoint that do not hit: {:.2} times the run",
        time_of(&idle, &run) / plain
    );
    let tested = time_of(&["break LOOP if r2 < 0".into()], &format!("stepi {}", 3 * TESTS));
    println!("  testing a condition: {:.0} ticks", tested / TESTS as f64 / (plain / TICKS as f64));
    let back = time_of(&[run, "watch IDLE".into()], "reverse-continue");
    println!("  reverse-continue over the whole run: {:.2} times the run", back / plain);
}

pub fn depth() {
    let sandbox = Sandbox::new();
    let mut debugger = Debugger::open("s360", &sandbox.write("loop.bal", loop_with_dead_code()));
    let run = debugger.timed("stepi 1,000,000,000").1;
    println!(
        "  a step back after a billion ticks: 1/{:.0} of the run",
        run / debugger.timed("reverse-step").1
    );
    debugger.ask("goto 10,000,000,000");
    println!("  {}", debugger.ask("info timeline")["text"].as_str().unwrap_or_default());
    debugger.peak_mebibytes().into_iter().for_each(|peak| println!("  the process peaked at {peak} MiB"));
}
