//! What source assembles to, and what is said when it does not.

use crate::{assembled, hex, try_assemble};

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(hex(assembled(text, 0).bytes()), expected.replace(' ', ""), "{text}");
    }
}

#[test]
fn every_format_of_instruction() {
    check(&[
        (" LR 1,2; SPM 3; SVC 35", "1812 0430 0A23"),
        (" L 1,4(2,3); L 1,4(2); L 1,4(,3); L 1,4", "58123004 58120004 58103004 58100004"),
        (" STM 14,12,12(13); SLL 2,3; SRDA 2,0(5)", "90ECD00C 89200003 8E205000"),
        (" MVI 1(2),C'A'; TM 0(1),B'101'; LPSW 8", "92C12001 91051000 82000008"),
        (" MVC 0(256,1),2(3); MVC 0(0,1),0; AP 0(16,1),2(3,4)", "D2FF10003002 D20010000000 FAF210004002"),
        (" SRP 0(3,1),64-2,5; ICM 1,7,1(2); STCK 0(1)", "F0251000003E BF172001 B2051000"),
        (" B 4(15); BNE 0(,1); BR 14; BNHR 2; NOPR 0; NOP 0", "47FF0004 47701000 07FE 07D2 0700 47000000"),
        (
            " XPRNT 0(1),20; XREAD 0(2,1); XPRNT 0(,1),(3); XDECO 1,2(,3)",
            "E02100000014 E00210000050 E02010003000 52103002",
        ),
    ]);
}

#[test]
fn every_type_of_constant() {
    check(&[
        (" DC C'a''&&',CL3'A',CL1'AB',2C'[^]'", "817D50 C14040 C1 AD5FBDAD5FBD"),
        (" DC X'1,A2B',XL3'1',XL1'123',B'101',BL2'1'", "010A2B 000001 23 05 0001"),
        (" DC X'1',H'-2',F'1,-1',FL1'7',FL8'-2'", "0100FFFE 00000001FFFFFFFF 07 FFFFFFFFFFFFFFFE"),
        (" DC FS8'1.5',F'2.5',F'1E3',HE2'3'", "00000180 00000003 000003E8 012C"),
        (" DC P'12',P'-1.25',PL3'+7',PL1'123',Z'-12',ZL3'5'", "012C 125D 00007C 3C F1D2 F0F0C5"),
        (" DC E'1',E'-0.1',E'0',E'46.415',ES2'1'", "41100000 C019999A 00000000 422E6A3D 43001000"),
        (" DC D'0.1',D'.99999999999999999999',D'1E75'", "401999999999999A 4110000000000000 7F235FADD81C2823"),
        (" DC L'1'", "4110000000000000 3300000000000000"),
        ("A DC A(A+4,-1),AL3(*),AL1(255),Y(*-A),V(A)", "00000004FFFFFFFF 000008 FF 000C 0000 00000000"),
        ("T DC 4AL1(*-T)", "00010203"),
        (" USING *,3; DC S(*+2,5(6))", "3002 6005"),
        (" DC BL.3'101',FL.9'-1',XL.8'A5',C'A'", "BFFA50 C1"),
        (" DC 3FL.4'1'", "1110"),
        (" DC (N*2)X'1',CL(N)'A';N EQU 2", "01010101 C140"),
        (" DC X'1'; DS 0F; DS CL2,H; DC 0D'0',X'2'", "01000000 00000000 02"),
    ]);
}

#[test]
fn expressions_and_attributes() {
    check(&[
        (" DC AL1(2+3*4,(2+3)*4,7/2,-7/2,1/0,--1,C'A'+X'1')", "0E 14 03 FD 00 01 C2"),
        ("A DS 0CL9;B DS 0F;C EQU A+1;D EQU A,3; DC AL1(L'A,L'B,L'C,L'D,L'E);E LR 1,2", "0904090302 00 1812"),
        (
            " USING *,1; MVC A+1,B; MVC A(L'B),B; PACK B,A; MVC 0(,2),A;A DS CL5;B DS H",
            "D2041019101E D2011018101E F214101E1018 D20020001018",
        ),
        (" DC AL1(A);A EQU B+1;B EQU C+1;C EQU 1", "03"),
    ]);
}

#[test]
fn bases_are_chosen_by_the_least_displacement() {
    check(&[
        ("A CSECT; USING A,3; USING A+4,2; L 1,A+2; L 1,A+6; DROP 2; L 1,A+6", "58103002 58102002 58103006"),
        ("A CSECT; USING A,3; USING A,4; L 1,A", "58104000"),
        ("A CSECT; USING A,3,4; L 1,A+4100", "58104004"),
        ("A CSECT; USING A,3; PUSH USING; DROP; POP USING; L 1,A", "58103000"),
        (" USING D,5; L 1,Y;D DSECT;X DS C;Y DS F", "58105004"),
    ]);
}

#[test]
fn literals_are_pooled_by_size_and_shared() {
    check(&[
        (
            " USING *,1; IC 2,=C'A'; L 2,=F'1'; LD 2,=D'0'; A 2,=F'1'",
            "4320101C 58201018 68201010 5A201018 0000000000000000 00000001 C1",
        ),
        (" USING *,1; LH 2,=H'1'; LTORG; LH 2,=H'1'", "48201008 00000000 0001 48201010 0000 0001"),
        (" USING *,1; L 2,=A(*); L 2,=A(*)", "58201008 5820100C 00000000 00000004"),
        (" USING *,1; IC 2,=C'AB'+1(3); CLC =C'AB',0(2)", "43231011 D50110102000 000000000000 C1C2"),
        ("A CSECT; USING A,1; LH 2,=H'1';B CSECT; DC X'BB'", "48201008 00000000 0001 000000000000 BB"),
    ]);
}

#[test]
fn sections_and_the_location_counter() {
    check(&[
        ("A CSECT; DC X'A1';B CSECT; DC AL1(B);A CSECT; DC X'A2'", "A1A2 000000000000 08"),
        ("T DC 4X'00'; ORG T+1; DC X'11'; ORG; DC X'22'", "00110000 22"),
        (" DC X'1'; CNOP 6,8; LR 1,1", "0100 0700 0700 1811"),
        (" DC X'1'; CCW 2,*,X'20',80", "0100000000000000 0200000820000050"),
        (" LR 1,1; END;not read", "1811"),
    ]);
    let program = assembled("A START X'100'; DC A(B);B BR 14; DS 10F; END B", 0x1000);
    assert_eq!((program.origin(), program.entry(), program.end()), (0x1100, 0x1104, 0x1130));
    assert_eq!(hex(program.bytes()), "0000110407FE");
}

#[test]
fn source_as_people_write_it() {
    let numbered = format!("{:72}00000010;{:72}00000020", "A CSECT", " END");
    let continued = format!("{:71}X;{:15}X'2'   remark", " DC X'1',  remark", "");
    check(&[
        ("loop\tlr\tr1,R2\tit's a remark; dc c'a',al1(LOOP); yregs", "1812 81 00"),
        ("* comment;;   * indented;.* macro comment; TITLE 'A B'; PRINT NOGEN; LTORG here; DC X'1'", "01"),
        ("R1 EQU 1; REGEQU; LR R1,R2", "1812"),
        (&numbered, ""),
        (&continued, "0102"),
    ]);
}

#[test]
fn every_error_is_reported_at_its_line() {
    let cases = [
        ("T CSECT", ""),
        (" L 1,T", "no USING covers"),
        (" USING T,12", ""),
        (" L 1,NOWHERE", "NOWHERE is not defined"),
        (" LR R1,2", "YREGS"),
        (" FROB 1", "is called FROB"),
        ("BR 14", "column 1"),
        ("ALONE", "no operation"),
        ("T DS F", "already defined, on line 1"),
        ("1X DS F", "cannot be a name"),
        (" LR 1", "LR R1,R2"),
        (" LR 1, 2", "a blank after a comma"),
        (" LR 16,1", "from 0 to 15"),
        (" LR T,1", "this is an address"),
        (" MR 3,4", "even"),
        (" LDR 0,8", "0, 2, 4 and 6"),
        (" L 1,4096(,2)", "from 0 to 4095"),
        (" L 1,T+5000", "5000 bytes past register 12"),
        (" L 1,T+T", "do not pair off"),
        (" L 1,T*2", "multiplied"),
        (" L 1,(2", "ends too soon"),
        (" MVI 0(1,2),0", "no index"),
        (" MVI 0(1),256", "immediate"),
        (" MVC 0(257,1),0(2)", "from 0 to 256"),
        (" AP =CL17' ',0(1,1)", "at most 16"),
        (" L 1,=F'X'", "in the literal"),
        (" DC A(=F'1')", "only a machine instruction"),
        ("BAD DC H'32768'", "outside the range"),
        (" LH 1,BAD", ""),
        (" DC E'1E99'", "outside the range"),
        (" DC X'G'", "hexadecimal digit"),
        (" DC AL1(256)", "does not fit"),
        (" DC F", "no value"),
        (" DC F(1)", "in quotes"),
        (" DC Q'1'", "type Q"),
        (" DC C'€'", "no code"),
        (" DC C'open", "ends too soon"),
        (" DS 16000000F", "16 MiB"),
        (" DC A(2147483647+1)", "32 bits"),
        ("SELF EQU SELF", "not defined"),
        (" EQU 1", "needs a name"),
        (" ORG 5", "current section"),
        (" CNOP 1,4", "even offset"),
        (" START 0", "before any code"),
        (" WTO HELLO", "in quotes"),
        (" END 5", "not in the program"),
    ];
    let faults = try_assemble(&cases.map(|case| case.0).join(";"), 0).unwrap_err();
    for (line, (text, expected)) in (1..).zip(cases) {
        let on_line = faults.iter().filter(|fault| fault.excerpt.as_ref().unwrap().line() == line);
        let said: Vec<&str> = on_line.map(|fault| fault.message.as_str()).collect();
        assert_eq!(said.len(), usize::from(!expected.is_empty()), "{text}: {said:?}");
        assert!(said.concat().contains(expected), "{text}: {said:?}");
    }
}

#[test]
fn a_length_that_depends_on_itself_is_an_error() {
    let faults = try_assemble("A DS (B-A+1)C;B DS C", 0).unwrap_err();
    assert!(faults[0].message.contains("A never settles"), "{}", faults[0]);
}

#[test]
fn the_listing_shows_bytes_expansions_literals_and_symbols() {
    let listing =
        assembled("* Top;T CSECT; USING T,15; L 1,=F'1'  one; WTO 'Hi';N EQU 5;X DC 9C'A',H'1'; END", 0)
            .listing();
    let expected = "\
LOC    OBJECT CODE       LINE SOURCE STATEMENT
                            1 * Top
                            2 T CSECT
                            3  USING T,15
000000 5810 F020            4  L 1,=F'1'  one
                            5  WTO 'Hi'
000004 4510 F00E             +         BAL   1,*+10
000008 00060000              +         DC    AL2(6,0),C'Hi'
00000C C889
00000E 0A23                  +         SVC   35
000005                      6 N EQU 5
000010 C1C1C1C1C1C1C1C1     7 X DC 9C'A',H'1'
00001A 0001
                            8  END
000020 00000001                              =F'1'

SYMBOL   VALUE    LENGTH  LINE
N        00000005      1     6
T        00000000      1     2
X        00000010      1     7
";
    assert_eq!(listing, expected);
}
