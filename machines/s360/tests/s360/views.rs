//! What the debugger is shown: values, instructions, calls and colours.

use corewalk_core::{Edit, Options};
use corewalk_parsers::TokenClass::{Comment, Directive, Keyword, Label, Number, Text};
use corewalk_s360::assembler::Program;
use corewalk_s360::{TARGET, disassemble};

use crate::{Run, assembled};

#[test]
fn fields_are_shown_and_set_by_their_types() {
    let cases = [
        ("F'-5'", "-5", "70000", "70000"),
        ("H'1,2'", "[1, 2]", "-3", "[-3, 2]"),
        ("CL3'ab'", "'ab '", "'x'", "'x  '"),
        ("PL2'-12'", "-12", "999", "999"),
        ("Z'12'", "12", "-7", "-7"),
        ("X'0A0B'", "X'0A0B'", "255", "X'00FF'"),
        ("E'0.1'", "0.1", "-3", "-3"),
        ("D'1.5E20'", "1.5E20", "2", "2"),
        ("A(16)", "X'00000010'", "1", "X'00000001'"),
    ];
    for (constant, before, value, after) in cases {
        let mut run = Run::new(" LR 1,1", &format!("V DC {constant}"), Options::default());
        assert_eq!(run.print("v"), before);
        run.machine.apply(&Edit::Set { target: "V".into(), value: value.into(), frame: 0 }).unwrap();
        assert_eq!(run.print("V"), after);
    }
}

#[test]
fn a_value_that_does_not_fit_is_refused() {
    let mut run = Run::new(" LR 1,1", "P DC P'1';H DC H'1';C DC C'A'", Options::default());
    for (target, value) in [("P", "10"), ("H", "65536"), ("C", "'AB'"), ("cc", "4")] {
        assert!(
            run.machine.apply(&Edit::Set { target: target.into(), value: value.into(), frame: 0 }).is_err()
        );
    }
    assert_eq!(["P", "H", "C"].map(|name| run.print(name)), ["1", "1", "'A'"]);
}

#[test]
fn a_dummy_section_follows_its_base_register() {
    let mut run = Run::new(
        " USING ROW,2; LA 2,T; LA 2,4(,2)",
        "T DC H'1,2,3,4';ROW DSECT;A DS H;B DS H",
        Options::default(),
    );
    run.to(1);
    assert_eq!(run.print("B"), "2");
    run.to(2);
    let locals: Vec<String> =
        run.machine.locals(0).iter().map(|it| format!("{}={}", it.name, it.text)).collect();
    assert_eq!(locals, ["T=[1, 2, 3, 4]", "A=3", "B=4"]);
}

#[test]
fn the_disassembler_uses_the_programs_names() {
    let code = [
        "L     1,TABLE+4(2)",
        "MVC   TABLE(4),=F'1'",
        "BNE   TOP",
        "BR    14",
        "ST    1,FIELD",
        "LA    1,8(,2)",
        "AP    0(2,1),4(3,2)",
        "MVI   TABLE,X'40'",
        "XPRNT TABLE,8",
        "DC    X'0000'",
    ];
    let text = format!(" USING *,12; USING D,3;TOP {};TABLE DS 2F;D DSECT; DS F;FIELD DS F", code.join("; "));
    let (program, mut offset) = (assembled(&text, 0x1000), 0);
    for expected in code {
        let (text, length) = disassemble(&program.bytes()[offset..], 0x1000 + offset as u32, &program);
        assert_eq!(text, expected);
        offset += length;
    }
}

#[test]
fn every_instruction_disassembles_to_what_assembles_to_it() {
    for opcode in 0..=u8::MAX {
        let has_one_field = matches!(opcode, 0x04 | 0x88..=0x8F);
        let has_none = matches!(opcode, 0x80 | 0x82 | 0x93 | 0x9C..=0x9F);
        let bytes = [
            opcode,
            if has_none {
                0
            } else if has_one_field {
                0x20
            } else {
                0x24
            },
            0x31,
            0x23,
            0x54,
            0x56,
        ];
        let (text, length) = disassemble(&bytes, 0, &Program::default());
        assert_eq!(assembled(&format!(" {text}"), 0).bytes(), &bytes[..length], "{text}");
    }
}

/// The depth after each instruction, as digits.
fn depths(code: &str, routines: &str) -> String {
    let mut run = Run::new(code, routines, Options::default());
    let ticks = (1..100).map_while(|tick| run.to(tick).is_none().then(|| run.machine.position().depth));
    ticks.map(|depth| depth.to_string()).collect()
}

#[test]
fn calls_and_returns_are_told_from_other_branches() {
    assert_eq!(depths(" BAL 9,A", "A LA 7,B; BALR 8,7; BR 9;B BR 8"), "112100");
    assert_eq!(depths(" BALR 12,0; BAL 2,*+4", ""), "000");
    assert_eq!(depths(" BAL 1,*+8; DC F'1'; BAL 1,*+8; DC C'NAME'", ""), "000");
    assert_eq!(depths(" BAL 9,A; DC F'1'", "A B 4(,9)"), "100");
    assert_eq!(depths(" BAL 9,A; DC F'1'", "A LA 9,4(,9); BR 9"), "1100");
    assert_eq!(depths(" BAL 9,A", "A BAL 8,B; DC H'0';B BR 9"), "1200");
    assert_eq!(depths(" BAL 9,A", "A LA 7,B; BR 7;B BR 9"), "11100");
}

#[test]
fn calls_that_never_return_are_counted_but_not_all_kept() {
    let mut run = Run::new("A BAL 9,A", "", Options::default());
    run.to(100_000);
    assert_eq!(run.machine.position().depth, 100_000);
    let names = [0, 90_000].map(|frame| run.machine.frames(frame..frame + 1)[0].name.clone());
    assert_eq!(names, ["A", "(forgotten)"]);
}

#[test]
fn source_is_coloured_by_field() {
    let text = "* note\nTOP mvc 0(L'X,1),=C'a b' why\n LTORG here\n DC F'1'\n";
    let tokens: Vec<_> =
        (TARGET.highlight)(text).iter().map(|token| (&text[token.span.range()], token.class)).collect();
    let expected = [
        ("* note", Comment),
        ("TOP", Label),
        ("mvc", Keyword),
        ("0", Number),
        ("1", Number),
        ("'a b'", Text),
        ("why", Comment),
        ("LTORG", Directive),
        ("here", Comment),
        ("DC", Directive),
        ("'1'", Number),
    ];
    assert_eq!(tokens, expected);
}
