//! Each program check stops at its line and explains itself.

use corewalk_core::{Ending, Options};

use crate::{Run, launch};

const UNMASK: &str = " L 1,=X'0F000000'; SPM 1";

#[track_caller]
fn assert_fault(mut run: Run, line: u32, parts: &[&str]) {
    let Ending::Fault(fault) = run.finish() else { panic!("no fault") };
    let text = fault.to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} in\n{text}");
    assert_eq!(fault.0.excerpt.as_ref().map(|excerpt| excerpt.line()), Some(line), "{text}");
    assert_eq!(run.machine.position().line.map(|at| at.line), Some(line));
}

/// The last statement of `code` must fail, on a strict machine.
#[track_caller]
fn check(code: &str, data: &str, parts: &[&str]) {
    let run = Run::new(code, data, Options { strict: true, ..Options::default() });
    assert_fault(run, 1 + code.split(';').count() as u32, parts);
}

#[test]
fn operation() {
    check(
        " LR 1,1;X DC H'0'",
        "",
        &["S0C1, operation exception", "X (at 010002) holds X'0000'", "final BR 14"],
    );
    check(" BR 2", "", &["S0C1", "at 000000", "never set"]);
    check(" MVI X,0;X LR 1,1", "", &["S0C1", "its own code"]);
    check(" MVCL 2,4", "", &["MVCL is a System/370 instruction", "--strict"]);
}

#[test]
fn running_off_the_end_is_laid_to_the_last_instruction() {
    assert_fault(Run::load(&launch(" LR 1,1; LR 2,2", Options::default())), 2, &["S0C1", "final BR 14"]);
}

#[test]
fn privileged_operation_and_execute() {
    check(" SSM 0", "", &["S0C2", "SSM is only for the supervisor", "--bare"]);
    check(" EX 0,X", "X EX 0,X", &["S0C3", "X (at 010008), is another EX"]);
}

#[test]
fn protection_and_addressing() {
    check(" ST 1,8(,3)", "", &["S0C4", "store 4 bytes at 000008", "register 3, which holds 00000000"]);
    check(" ST 1,5*4", "", &["S0C4", "no base register"]);
    check(" SR 15,15; MVI X,1", "X DS C", &["S0C4", "USING says that register 15 holds 010000"]);
    check(" XDECO 1,0", "", &["S0C4", "12 bytes"]);
    check(" L 3,=C'ABCD'; L 1,0(,3)", "", &["S0C5", "read 4 bytes at C2C3C4", "ends at 0FFFFF"]);
    check(" L 3,=C'ABCD'; BR 3", "", &["S0C5", "went to C2C3C4"]);
}

#[test]
fn specification() {
    check(" L 1,X+1", "X DS 2F", &["S0C6", "multiple of 4", "X+1 (at 010009)", "DS 0F"]);
    check(" CVD 1,X+4", "X DS 2D", &["S0C6", "DS 0D"]);
    check(" DC X'1C34'", "", &["S0C6", "MR works on a pair"]);
    check(" DC X'2818'", "", &["S0C6", "0, 2, 4 and 6"]);
    check(" MP X,X", "X DC P'1'", &["S0C6", "1 and 1 bytes"]);
    check(" B *+1", "", &["S0C6", "even address"]);
}

#[test]
fn data() {
    check(
        " AP X,=P'1'",
        "X DS PL2",
        &["S0C7, data exception", "first operand, X (at 01000A), holds X'0000'", "never given"],
    );
    check(
        " ZAP X,Y",
        "X DS PL2;Y DC C'12'",
        &["second operand, Y", "X'F1F2' (C'12')", "byte 1 has F", "PACK must"],
    );
    check(" CP X,X", "X DC C'  '", &["blanks"]);
    check(" PACK X,=C'1 '; CVB 1,X", "X DS D", &["the operand, X", "it is 4", "ends with a blank"]);
    check(" MP X,=P'2'", "X DC P'123'", &["X'123C'", "no room"]);
    check(" ED X,Y", "X DC X'40202020';Y DC X'12C3'", &["Y (at 01000E)", "X'12C3'", "digit selectors"]);
    check(" LA 1,1; EX 1,Z", "X DC X'1C22';Z ZAP X,X(0)", &["X'1C22'", "target of the EX"]);
}

#[test]
fn fixed_point() {
    check(
        &format!("{UNMASK}; L 2,=F'2147483647'; AR 2,2"),
        "",
        &["S0C8", "register 2 is left with FFFFFFFE", "SPM"],
    );
    check(" D 2,X", "X DC F'0'", &["S0C9", "divisor, in X (at 010008), is zero"]);
    check(" LA 2,7; LA 4,2; DR 2,4", "", &["S0C9", "30064771072 by 2", "SRDA 2,32"]);
    check(" CVB 2,=PL8'3000000000'", "", &["S0C9", "too large"]);
}

#[test]
fn decimal() {
    check(&format!("{UNMASK}; AP X,X"), "X DC P'600'", &["S0CA", "X'200C'", "3 digits"]);
    check(" DP X,=P'0'", "X DC P'600'", &["S0CB", "=P'0'", "is zero"]);
    check(" DP X,=P'2'", "X DC P'600'", &["S0CB", "600 by 2"]);
}

#[test]
fn floating_point() {
    check(" LE 2,=E'1E70'; MER 2,2", "", &["S0CC", "register 2 is too large"]);
    check(&format!("{UNMASK}; LE 2,=E'1E-70'; MER 2,2"), "", &["S0CD", "too small"]);
    check(&format!("{UNMASK}; SER 2,2"), "", &["S0CE", "fraction is zero"]);
    check(" DDR 2,4", "", &["S0CF", "register 4, is zero"]);
}

#[test]
fn supervisor_calls() {
    check(" SVC 99", "", &["no service for SVC 99"]);
    check(" LA 1,12; SVC 13", "", &["U0012"]);
}

#[test]
fn a_bare_program_that_cannot_go_on_says_why() {
    let bare = |text| Run::load(&launch(text, Options { bare: true, ..Options::default() }));
    assert_fault(bare(" DC F'0',A(GO); DS 30F;GO DR 2,4"), 3, &["S0C9", "program new PSW"]);
    let Ending::Fault(fault) = bare(" LPSW 8; DC 0D'0',X'FF020000',F'0'").finish() else {
        panic!("no fault")
    };
    assert!(fault.to_string().contains("waits for an interruption"));
}
