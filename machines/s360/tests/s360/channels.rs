//! Channels, devices and the timer, on a bare machine.

use std::path::Path;

use corewalk_core::testing::MemoryHost;
use corewalk_core::{Edit, Ending, Launch, LoadError, Options, ProgramFile};
use corewalk_s360::TARGET;
use proptest::prelude::*;

use crate::{Run, hex, launch};

const UNITS: [&str; 6] = [
    "00C=reader:deck",
    "00D=punch:punched",
    "00E=printer:paper",
    "01F=console",
    "180=tape",
    "181=tape,protect",
];

/// `IO UNIT,PROGRAM` starts a channel program, and tests the unit until it has ended. The interruptions lead to
/// the labels TIMER and DEVICE.
fn machine(code: &str, data: &str, input: &str) -> Run {
    let io = " MACRO; IO &U,&P; MVC 72(4),=A(&P); SIO X'&U'; BC 5,*+12; TIO X'&U'; BC 2,*-4; MEND";
    let low = "LOW START 0; USING LOW,0; DC F'0',A(GO); ORG LOW+X'58'; DC F'0',A(TIMER); ORG LOW+X'78'; DC F'0',A(DEVICE)";
    let waits = "STOP DC 0D'0',X'00020000',F'0';WAIT DC X'FF020000',F'0';A DC CL8'--------'";
    let text = format!("{io};{low};GO DS 0H;{code};TIMER DS 0H;DEVICE LPSW STOP;{waits};{data}");
    let mut host = MemoryHost::with_input(input.as_bytes());
    host.files.insert("deck".into(), b"ABCDEFGH\nsecond\n".to_vec());
    Run::load_on(
        &launch(&text, Options { attachments: UNITS.map(String::from).into(), ..Options::default() }),
        host,
    )
}

fn finished(code: &str, data: &str, input: &str) -> Run {
    let mut run = machine(code, data, input);
    assert_eq!(run.finish(), Ending::Exit(0), "{code}");
    run
}

fn word(run: &Run, address: u64) -> String {
    run.machine.hardware().unwrap().cell(0, address).unwrap()
}

#[test]
fn a_channel_program_moves_data_and_gives_its_status() {
    let cases = [
        ("00C", "2,A,X'20',4", "ABCD----", "0C000000"),
        ("00C", "2,A,0,4", "ABCD----", "0C400000"),
        ("00C", "2,A+4,X'80',2; CCW 0,0,X'90',3; CCW 8,*+8,0,0; CCW 0,A,X'20',2", "FG--AB--", "0C000000"),
        ("00C", "2,A,X'60',8; CCW 2,A,X'20',3", "secDEFGH", "0C000000"),
        ("00C", "2,A,X'40',1; CCW 2,A,X'20',3", "A-------", "0C400000"),
        ("00C", "2,A,X'70',1; CCW 8,P,0,0", "--------", "0D000001"),
        ("00C", "2,A,X'28',1", "A-------", "0C800000"),
        ("00C", "1,A,0,1", "--------", "02000000"),
        ("00C", "2,A,0,0", "--------", "00200000"),
        ("00C", "2,X'FFFFF0',0,80", "--------", "0C200050"),
        ("00C", "3,0,X'40',1; CCW 8,*,0,0", "--------", "00200000"),
        ("00C", "3,0,0,1", "--------", "0C000000"),
        ("01F", "X'0A',A,X'20',8", "hi------", "0C000006"),
        ("180", "1,T,X'40',3; CCW 7,0,X'40',1; CCW 2,A,X'20',8", "xyz-----", "0C000005"),
        ("180", "1,T,X'40',3; CCW X'0C',A+7,0,2", "------yz", "0C400000"),
        ("180", "X'1F',0,X'40',1; CCW X'27',0,X'40',1; CCW 2,A,0,1", "--------", "0D000001"),
        (
            "180",
            "1,T,X'40',1; CCW X'1F',0,X'40',1; CCW 1,T+1,X'40',1; CCW X'2F',0,X'40',1; CCW X'3F',0,X'40',1; CCW 2,A,0,1",
            "y-------",
            "0C000000",
        ),
        ("180", "X'0C',A,X'20',1", "--------", "0E000001"),
        ("180", "2,A,0,1", "--------", "0D400001"),
        ("180", "X'3F',0,X'40',1; CCW X'3F',0,X'40',1; CCW 2,A,0,1", "--------", "0E000001"),
        ("181", "1,T,0,3", "--------", "02000000"),
    ];
    for (unit, program, stored, status) in cases {
        let mut run = finished(&format!(" IO {unit},P"), &format!("T DC C'xyz';P CCW {program}"), "hi\n");
        assert_eq!((run.print("A"), word(&run, 0x44)), (format!("'{stored}'"), status.into()), "{program}");
    }
}

#[test]
fn the_instructions_set_their_condition_codes() {
    let start = " MVC 72(4),=A(P); SIO X'180'";
    let cases = [
        (" SIO X'0FF'".into(), "3"),
        (" TIO X'00C'".into(), "0"),
        (" TCH X'200'".into(), "3"),
        (" TCH X'100'".into(), "0"),
        (format!("{start}; SIO X'180'"), "2"),
        (format!("{start}; TCH X'100'"), "2"),
        (format!("{start}; HIO X'180'"), "1"),
        (format!("{start}; HIO X'180'; TCH X'100'"), "1"),
        (format!("{start}; HIO X'180'; TIO X'180'; TIO X'180'"), "0"),
    ];
    for (code, cc) in cases {
        assert_eq!(
            finished(&format!("{code}; BALR 2,0"), "P CCW 1,A,0,8", "").print("r2 >> 28 & 3"),
            cc,
            "{code}"
        );
    }
}

#[test]
fn the_key_in_the_address_word_protects_storage() {
    assert_eq!(word(&finished(" IO 00C,P+X'30000000'", "P CCW 2,A,0,80", ""), 0x44), "0C100050");
}

#[test]
fn a_moving_tape_gives_channel_end_and_then_device_end() {
    let code = " IO 180,P; LH 2,X'44'; TIO X'180'; LH 3,X'44'; LPSW WAIT";
    let mut run = finished(code, "P CCW 7,0,0,1", "");
    assert_eq!(
        [run.print("r2"), run.print("r3"), word(&run, 0x44), word(&run, 0x38)],
        ["2048", "4096", "04000000", "FF020180"]
    );
}

#[test]
fn sense_reports_the_load_point_and_a_reader_that_has_run_out() {
    let code = " IO 181,S; MVC B(2),A; IO 00C,P; IO 00C,P; IO 00C,S; MVC B+2(1),A";
    assert_eq!(
        finished(code, "B DS XL3;S CCW 4,A,X'20',2;P CCW 2,A,X'70',1; CCW 8,P,0,0", "").print("B"),
        "X'004A40'"
    );
}

#[test]
fn the_printer_and_the_punch_write_their_files() {
    let data = "T DC C'ab';P CCW X'8B',0,X'40',1; CCW 1,T,X'40',1; CCW X'11',A,X'40',2; CCW X'0B',0,X'40',1; CCW 9,T,0,2";
    let run = finished(" IO 00E,P; IO 00D,Q", &format!("{data};Q CCW 1,T,0,2"), "");
    assert_eq!(run.host.files[Path::new("paper")], b"\x0Ca\r--\n\n\nab\n");
    assert_eq!(hex(&run.host.files[Path::new("punched")]), format!("8182{}", "40".repeat(78)));
    let printer = &run.machine.devices()[2];
    assert_eq!(printer.summary, "00E printer, idle: page 2, line 5 (paper)");
    assert!(
        printer.details[2].contains("11 write, space 2") && printer.details.contains(&"| a-".into()),
        "{printer:?}"
    );
}

#[test]
fn a_wait_skips_to_the_timer() {
    let mut run = machine(" MVC X'50'(4),=A(76800*3600); MVI WAIT,1; LPSW WAIT", "", "");
    assert_eq!((run.finish(), run.machine.tick()), (Ending::Exit(0), 5));
    assert_eq!([word(&run, 0x18), word(&run, 0x50)], ["01020080", "FFFFFB00"]);
}

#[test]
fn the_timer_interrupts_a_running_program_at_the_same_tick_however_it_is_run() {
    for stride in [1, 1000, 100_000] {
        let mut run = machine(" MVC X'50'(4),=F'2000'; SSM =X'01'; B *", "", "");
        while run.to(run.machine.tick() + stride).is_none() {}
        assert_eq!(run.machine.tick(), 2 * 4096 + 1);
    }
}

#[test]
fn attention_comes_from_its_line_from_any_line_or_from_the_key() {
    for input in ["<attention>\n", "hello\n"] {
        assert_eq!(word(&finished(" MVI X'50',X'80'; LPSW WAIT", "", input), 0x44), "80000000");
    }
    let mut run = finished(" MVI X'50',X'80'; LPSW WAIT", "", "");
    assert_eq!(word(&run, 0x44), "00000000", "the input has ended");
    run.machine.apply(&Edit::Interrupt).unwrap();
    assert_eq!((run.finish(), word(&run, 0x38)), (Ending::Exit(0), "FF02001F".into()));
}

#[test]
fn a_loop_on_a_flag_waits_for_the_operator_too() {
    for code in [" B *", " TM A,X'01'; BZ *-4", " CLC A,A; BE *-6"] {
        let run = finished(&format!(" SSM =X'80';{code}"), "", "<attention>\n");
        assert_eq!(word(&run, 0x44), "80000000", "{code}");
    }
}

#[test]
fn a_read_takes_long_enough_for_its_buffer_to_be_used_first() {
    let code = " MVC 72(4),=A(P); SIO X'00C'; LA 2,200; BCT 2,*; MVI A,C'?'; MVI WAIT,X'80'; LPSW WAIT";
    assert_eq!(finished(code, "P CCW 2,A,X'20',8", "").print("A"), "'ABCDEFGH'");
}

#[test]
fn a_disabled_wait_lets_output_finish() {
    let run = finished(" MVC 72(4),=A(P); SIO X'01F'", "P CCW 1,A,X'40',2; CCW 9,A,0,1", "");
    assert_eq!(run.host.output_text(), "---\n");
}

fn refusal(launch: &Launch) -> String {
    let mut host = MemoryHost::default();
    host.files.insert("text".into(), format!("one\n{}\n", "x".repeat(81)).into());
    host.files.insert("blank".into(), b"\n".to_vec());
    match (TARGET.load)(launch, &mut host) {
        Err(LoadError::Unusable(reason)) => reason,
        other => panic!("{:?}", other.err()),
    }
}

#[test]
fn a_unit_that_cannot_be_attached_says_why() {
    let cases: [(&[&str], &str); 11] = [
        (&["00C"], "ADDRESS=KIND"),
        (&["XYZ=reader"], "not a unit's address"),
        (&["00C=disk"], "the kinds are"),
        (&["00C=tape,keep"], "no option keep"),
        (&["00C=tape:absent"], "`,save`"),
        (&["00C=tape:text"], "not a tape"),
        (&["00C=reader:text"], "line 2 has 81"),
        (&["00C=reader:blank", "00E=printer:blank"], "another unit uses it"),
        (&["00D=reader"], "no unit is attached"),
        (&["00C=console"], "nothing to read"),
        (&["00C=reader:blank"], "program check"),
    ];
    for (units, message) in cases {
        let attachments = units.iter().map(|&unit| unit.into()).collect();
        let options = Options { attachments, ipl: Some("C".into()), ..Options::default() };
        let reason = refusal(&Launch { options, ..Launch::default() });
        assert!(reason.contains(message), "{reason}");
    }
}

#[test]
fn a_mistake_in_a_description_has_its_line() {
    let cases = [
        ("version = 2\nnew = 1\n", "m.toml:1:", "version 1"),
        ("ipl = \"C\"\n", "m.toml:1:", "version"),
        ("version = 1\ncolour = 1\n", "m.toml:2:", "colour"),
        ("version = 1\n\ncore = \"lots\"\n", "m.toml:3:", "lots"),
        ("version = 1\n[units]\n00C = \"disk\"\n", "m.toml:3:", "the kinds are"),
        ("version = 1\n[units\n", "m.toml:2:", "]"),
    ];
    for (text, place, message) in cases {
        let reason = refusal(&Launch { files: vec![ProgramFile::new("m.toml", text)], ..Launch::default() });
        assert!(reason.contains(place) && reason.contains(message), "{reason}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn any_channel_program(unit in 0..UNITS.len(), words in proptest::collection::vec((any::<u8>(), 0..600u32, 0..32u8, 0..300u16), 1..6)) {
        let words = words.iter().map(|(command, address, flags, count)| format!(" CCW {command},{address},{},{count}", flags << 3));
        let mut run = machine(&format!(" IO {},P", &UNITS[unit][..3]), &format!("P DS 0D;{}", Vec::from_iter(words).join(";")), "a\n");
        run.to(2000);
        prop_assert_eq!(run.machine.devices().len(), UNITS.len());
    }
}
