//! The machine with no monitor: traps, interrupts, user mode and the console.

use corewalk_core::Options;

use crate::{ENOUGH_TICKS, Run, without_monitor};

fn run(source: &str, input: &str) -> Run {
    Run::of(source, Options { core: Some(0o100000), ..without_monitor() }, input)
}

#[test]
fn each_kind_of_uuo_traps_to_its_own_place() {
    let run =
        run("LOC 41\nAOS 1\nLOC 61\nAOS 2\nLOC 1000\nGO: 1B8\nCALLI 3,@[5]\nDMOVE 4,6\nHALT\nEND GO", "")
            .exited();
    assert_eq!([run.register("ac1"), run.register("ac2")], [2, 1]);
    assert_eq!([run.word("40"), run.word("60")], [0o047140_000005, 0o120200_000006]);
}

#[test]
fn the_teletype_echoes_until_the_input_ends() {
    let source = "LOC 1000\nGO: CONSO TTY,40\nJRST .-1\nDATAI TTY,1\nDATAO TTY,1\nCONSZ TTY,20\nJRST .-1\nJRST GO\nEND GO";
    assert_eq!(run(source, "ab\ncd").exited().host.output_text(), "ab\rcd");
}

#[test]
fn typed_characters_interrupt() {
    let source = "LOC 44\nJSR KEY\nLOC 1000\nGO: CONO TTY,2\nCONO PI,2240\nJRST .\nKEY: 0\nDATAI TTY,1\nADD 2,1\nJEN @KEY\nEND GO";
    assert_eq!(run(source, "AB").exited().register("ac2"), 0o101 + 0o102);
}

#[test]
fn a_more_urgent_channel_interrupts_and_a_less_urgent_one_waits() {
    let handler = |name, digit, more| format!("{name}: 0\n{more}\nLSH 1,3\nADDI 1,{digit}\nJEN @{name}\n");
    let handlers = handler("A", 1, "") + &handler("B", 2, "CONO PI,4120") + &handler("C", 3, "");
    let source =
        format!("LOC 42\nJSR A\n0\nJSR B\n0\nJSR C\nLOC 1000\nGO: CONO PI,4240\nHALT\n{handlers}END GO");
    assert_eq!(run(&source, "").exited().register("ac1"), 0o123);
}

#[test]
fn nothing_is_dismissed_while_the_system_is_off() {
    let source =
        "LOC 42\nJSP A\nLOC 1000\nGO: CONO PI,4300\nA: CONO PI,400\nJRST 10,.+1\nCONI PI,1\nHALT\nEND GO";
    assert_eq!(run(source, "").exited().register("ac1"), 0o40000);
}

#[test]
fn a_block_transfer_that_runs_out_goes_to_the_second_location() {
    let source = "LOC 42\nBLKO 774,1\nJSP 2,DONE\nLOC 1000\nGO: HRROI 1,-2\nCONO PI,4300\nHALT\nDONE: CONI 3\nHALT\nEND GO";
    assert_eq!(run(source, "").exited().register("ac3") & 0o10000, 0o10000, "its word is nonexistent, too");
}

#[test]
fn the_clock_interrupts_an_endless_chain() {
    for chain in ["MOVE @.", "XCT .", "ILDB [POINT 7,@LOOP]"] {
        let source = format!(
            "LOC 42\nJSP 1,OUT\nLOC 1000\nGO: CONO 2001\nCONO PI,2300\nSTUCK: {chain}\nLOOP: @.\nOUT: HALT\nEND GO"
        );
        let run = run(&source, "").exited();
        assert_eq!(
            (run.register("ac1") & 0o777777, run.machine.tick()),
            (run.address("STUCK"), 5001),
            "{chain}"
        );
    }
}

#[test]
fn an_endless_chain_uses_up_ticks() {
    for source in ["MOVE @.\nEND", "XCT .\nEND", "LOC 41\n1B8\nRELOC\nGO: 1B8\nEND GO"] {
        let run = Run::monitored(source);
        assert_eq!(
            (run.machine.ending(), run.machine.tick(), run.register("pc")),
            (None, ENOUGH_TICKS, 0o140)
        );
    }
}

#[test]
fn user_mode_is_relocated_and_protected() {
    let source = "LOC 42\nJSP 2,CAUGHT\nLOC 1000\nGO: DATAO [0,,10000]\nCONO 1\nCONO PI,2300\nJRST 1,100\n\
                  CAUGHT: CONI 3\nHALT\nLOC 10100\nSETOM 200\nSETOM 2000\nEND GO";
    let run = run(source, "").exited();
    assert_eq!([run.word("10200"), run.word("200"), run.word("12000")], [0o777777_777777, 0, 0]);
    assert_eq!([run.register("ac2"), run.register("ac3")], [0o010000_000102, 0o20001]);
}

#[test]
fn overflow_interrupts_only_when_enabled() {
    let source = "LOC 42\nJSP 2,OUT\nLOC 1000\nGO: CONO PI,2300\nCONO 1\nIDIVI 1,0\nCONO 31\nIDIVI 1,0\nNEXT: JFCL\nOUT: HALT\nEND GO";
    let run = run(source, "").exited();
    assert_eq!(run.register("ac2"), 0o400040 << 18 | run.address("NEXT"));
}
