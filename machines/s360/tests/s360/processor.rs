//! The classes of behaviour that the vectors miss.

use corewalk_s360::processor::{Cause, Exception, Interruption, MAX_STORAGE, Model, Processor, Psw};

use crate::{assembled, hex};

const ORIGIN: u32 = 0x1000;
/// Where the data of a case starts; register 11 points there.
const DATA: u32 = 0x1800;
const DONE: Cause = Cause::SupervisorCall(0);

struct Bench(Processor);

impl Bench {
    fn new(code: &str, data: &str) -> Self {
        Self::on(Processor::new(1 << 16, Model::Strict), code, data)
    }

    fn lenient(code: &str, data: &str) -> Self {
        Self::on(Processor::new(1 << 16, Model::Lenient), code, data)
    }

    fn on(mut processor: Processor, code: &str, data: &str) -> Self {
        let program =
            assembled(&format!("T CSECT; USING T,12;{code}; SVC 0; LTORG; ORG T+X'800';{data}"), ORIGIN);
        processor.deposit(ORIGIN, program.bytes());
        processor.set_general(11, DATA);
        processor.set_general(12, ORIGIN);
        processor.set_psw(Psw { address: ORIGIN, ..Psw::default() });
        Self(processor)
    }

    fn with(mut self, change: impl FnOnce(&mut Psw)) -> Self {
        let mut psw = self.0.psw();
        change(&mut psw);
        self.0.set_psw(psw);
        self
    }

    /// Runs to the first interruption, checks its cause and takes it.
    #[track_caller]
    fn ends(mut self, expected: impl Into<Expected>) -> Self {
        let event = (0..100).find_map(|_| self.0.run(1000, None)).expect("an interruption");
        assert_eq!(event.cause, expected.into().0);
        self.0.interrupt(event);
        self
    }

    fn old(&self, class: Interruption) -> Psw {
        self.0.psw_at(class.old_psw())
    }

    /// The condition code at the closing SVC.
    fn cc(&self) -> u8 {
        self.old(Interruption::SupervisorCall).cc
    }

    fn data(&self, length: u32) -> String {
        hex(self.0.peek(DATA, length))
    }
}

struct Expected(Cause);

impl From<Cause> for Expected {
    fn from(cause: Cause) -> Self {
        Self(cause)
    }
}

impl From<Exception> for Expected {
    fn from(exception: Exception) -> Self {
        Self(Cause::Exception(exception))
    }
}

#[test]
fn a_quotient_must_fit_in_a_signed_word() {
    for (dividend, divisor) in [("0000000080000000", 1), ("FFFFFFFF80000000", -1), ("8000000000000000", -1)] {
        for divide in [" D 2,8(,11)", " DR 2,4"] {
            let data = format!(" DC X'{dividend}',F'{divisor}'");
            let bench = Bench::new(&format!(" LM 2,4,0(11);{divide}"), &data).ends(Exception::FixedDivide);
            assert_eq!(format!("{:08X}{:08X}", bench.0.general(2), bench.0.general(3)), dividend);
        }
    }
    let bench = Bench::new(" LM 2,4,0(11); DR 2,4", " DC X'0000000080000000',F'-1'").ends(DONE);
    assert_eq!(bench.0.general(3), 0x8000_0000);
}

#[test]
fn cvb_of_too_much_leaves_the_low_bits() {
    let bench = Bench::new(" CVB 2,0(,11)", " DC PL8'2147483648'").ends(Exception::FixedDivide);
    assert_eq!(bench.0.general(2), 0x8000_0000);
    Bench::new(" CVB 2,0(,11)", " DC PL8'-2147483648'").ends(DONE);
}

#[test]
fn a_masked_underflow_in_a_sum_gives_a_true_zero_and_condition_code_0() {
    let (code, data) = (" LD 0,0(,11); LTDR 0,0; SD 0,8(,11)", " DC X'8011000000000000',X'8010000000000000'");
    let bench = Bench::new(code, data).ends(DONE);
    assert_eq!((bench.0.float(0), bench.cc()), (0, 0));
    let bench = Bench::new(code, data).with(|psw| psw.program_mask = 2).ends(Exception::ExponentUnderflow);
    assert_eq!(bench.0.float(0), 0xFF10_0000_0000_0000);
}

#[test]
fn an_exponent_overflow_in_a_sum_leaves_its_sign_in_the_old_psw() {
    for (number, cc, wrapped) in [("7FF00000", 2, 0x001E_0000), ("FFF00000", 1, 0x801E_0000)] {
        let bench = Bench::new(" LE 0,0(,11); AER 0,0", &format!(" DC X'{number}'"))
            .ends(Exception::ExponentOverflow);
        assert_eq!((bench.old(Interruption::Program).cc, bench.0.float(0) >> 32), (cc, wrapped));
    }
}

#[test]
fn a_product_with_a_zero_fraction_is_a_true_zero() {
    for multiply in [" MD 0,8(,11)", " ME 0,8(,11)"] {
        let data = " DC X'7FF0000000000000',X'FF00000000000000'";
        assert_eq!(Bench::new(&format!(" LD 0,0(,11);{multiply}"), data).ends(DONE).0.float(0), 0);
    }
}

#[test]
fn mp_and_dp_check_lengths_before_data() {
    for code in [" MP 0(2,11),0(2,11)", " MP 0(16,11),0(9,11)", " DP 0(2,11),0(3,11)"] {
        Bench::new(code, " DC 16X'FF'").ends(Exception::Specification);
    }
}

#[test]
fn only_a_strict_processor_wants_operands_aligned() {
    let codes = [
        " LD 0,4(,11)",
        " STD 0,4(,11)",
        " AD 0,4(,11)",
        " CVD 0,4(,11)",
        " L 0,2(,11)",
        " STH 0,1(,11)",
        " LM 0,1,2(11)",
    ];
    for code in codes {
        Bench::new(code, "").ends(Exception::Specification);
        Bench::lenient(code, "").ends(DONE);
    }
    Bench::lenient(" LPSW 4(11)", "").ends(Exception::Specification);
}

#[test]
fn an_interruption_under_ex_has_length_code_2() {
    let cases = [
        (" DR 2,4", Exception::FixedDivide),
        (" AP 0(1,11),0(1,11)", Exception::Data),
        (" EX 0,0", Exception::Execute),
    ];
    for (target, exception) in cases {
        let old = Bench::new(" EX 0,0(,11)", target).ends(exception).old(Interruption::Program);
        assert_eq!((old.length_code, old.address), (2, ORIGIN + 4));
    }
    let old = Bench::new(" LA 1,5; EX 1,0(,11)", " SVC 2")
        .ends(Cause::SupervisorCall(7))
        .old(Interruption::SupervisorCall);
    assert_eq!((old.length_code, old.interruption_code, old.address), (2, 7, ORIGIN + 8));
    assert_eq!(Bench::new(" EX 0,0(,11)", " BALR 3,0").ends(DONE).0.general(3), 0x8000_0004 + ORIGIN);
}

#[test]
fn svc_swaps_the_psws() {
    let mut bench =
        Bench::new(" SVC 200", "").with(|psw| (psw.problem_state, psw.key, psw.cc) = (true, 3, 2));
    bench.0.deposit(0x60, &0x0104_0000_1F00_2000u64.to_be_bytes());
    let bench = bench.ends(Cause::SupervisorCall(200));
    assert_eq!(hex(bench.0.peek(0x20, 8)), "003100C860001002");
    assert_eq!(u64::from(bench.0.psw()), 0x0104_0000_1F00_2000);
}

/// Gives the data block the key `lock`, stores there under key 0, and runs `code` under key 3.
fn under_key_3(lock: &str, code: &str) -> Bench {
    let start = format!(" MVI 0(11),1; LA 1,X'{lock}'; SSK 1,11; MVI 0(11),2; LPSW 8(11);GO {code}");
    Bench::new(&start, " DC D'0',X'00300000',A(GO)")
}

#[test]
fn a_store_needs_the_blocks_key() {
    for code in [
        "MVI 0(11),9",
        "ST 11,0(,11)",
        "STM 11,12,0(11)",
        "MVC 0(4,11),8(11)",
        "TS 0(11)",
        "ZAP 0(1,11),=P'1'",
    ] {
        assert_eq!(under_key_3("50", code).ends(Exception::Protection).data(1), "02");
        assert_ne!(under_key_3("30", code).ends(DONE).data(1), "02");
    }
    assert_eq!(
        under_key_3("30", "MVC 2047(2,11),9(11)").ends(Exception::Protection).0.peek(DATA + 2047, 1),
        [0]
    );
}

#[test]
fn a_fetch_needs_the_key_only_under_fetch_protection() {
    under_key_3("50", "L 2,0(,11)").ends(DONE);
    under_key_3("38", "L 2,0(,11)").ends(DONE);
    for code in ["L 2,0(,11)", "CLC 0(2,12),0(11)", "BR 11", "EX 0,0(,11)"] {
        under_key_3("58", code).ends(Exception::Protection);
    }
}

#[test]
fn isk_gives_back_what_ssk_set() {
    assert_eq!(Bench::new(" LA 1,X'AF'; SSK 1,11; LA 2,X'777'; ISK 2,11", "").ends(DONE).0.general(2), 0x7A8);
    Bench::new(" LA 1,8; SSK 1,1", "").ends(Exception::Specification);
    Bench::new(" L 1,=A(X'10000'); ISK 1,1", "").ends(Exception::Addressing);
}

#[test]
fn an_operand_that_runs_off_the_end_changes_nothing() {
    for code in [
        "MVC 0(8,2),0(12)",
        "STM 11,12,0(2)",
        "XC 0(8,2),0(12)",
        "UNPK 0(8,2),0(2,12)",
        "LM 3,4,0(2)",
        "L 3,4(,2)",
    ] {
        let bench = Bench::new(&format!(" L 2,=A(X'FFFC'); {code}"), "").ends(Exception::Addressing);
        assert_eq!(bench.0.peek(0xFFFC, 4), [0; 4], "{code}");
    }
}

#[test]
fn only_the_used_part_of_a_table_need_exist() {
    let code = " L 2,=A(X'FFFC'); MVI 3(2),7; TR 0(1,11),0(2); TRT 1(1,11),0(2)";
    let bench = Bench::new(code, " DC X'0303'").ends(DONE);
    assert_eq!((bench.data(2).as_str(), bench.cc()), ("0703", 2));
    Bench::new(code, " DC X'0304'").ends(Exception::Addressing);
}

#[test]
fn operands_wrap_round_a_full_storage() {
    let code = " L 2,=A(X'FFFFFE'); MVC 0(4,2),0(11); OC 4(4,11),0(2); AP 0(4,2),0(4,11)";
    let bench = Bench::on(Processor::new(MAX_STORAGE, Model::Strict), code, " DC P'1234567',F'0'").ends(DONE);
    assert_eq!(bench.data(8), "1234567C1234567C");
    assert_eq!([hex(bench.0.peek(0xFF_FFFE, 2)), hex(bench.0.peek(0, 2))], ["2469", "134C"]);
}

#[test]
fn a_branch_to_a_bad_address_fails_at_the_fetch() {
    for (target, exception) in [(0x1001, Exception::Specification), (0x2_0000, Exception::Addressing)] {
        let old =
            Bench::new(&format!(" L 2,=A({target}); BR 2"), "").ends(exception).old(Interruption::Program);
        assert_eq!((old.address, old.length_code), (target, 0));
    }
    Bench::new(" L 2,=A(X'FFFE'); MVI 0(2),X'58'; BR 2", "").ends(Exception::Addressing);
}

#[test]
fn ascii_mode_changes_the_signs_and_the_zone() {
    let code = " ZAP 0(1,11),=P'1'; SP 1(1,11),=P'2'; UNPK 2(2,11),=P'12'; ED 4(2,11),=P'3'; CVD 11,8(,11)";
    let bench = Bench::new(code, " DC X'000C00004020'").with(|psw| psw.ascii = true).ends(DONE);
    assert_eq!(bench.data(16), "1A2B51C240530000000000000006144A");
}

#[test]
fn channels_are_not_operational() {
    assert_eq!(Bench::new(" SSM 0(11); SIO 12", " DC X'7E'").ends(DONE).cc(), 3);
}

#[test]
fn changed_code_takes_effect_at_once() {
    let code = " LA 3,3;LOOP LA 2,1(,2); STC 3,LOOP+3; BCT 3,LOOP";
    assert_eq!(Bench::new(code, "").ends(DONE).0.general(2), 1 + 3 + 2);
}

#[test]
fn later_instructions_need_a_lenient_processor() {
    let cases = [
        (" ICM 2,B'0101',0(11); ST 2,0(,11)", " DC X'8102'", "00810002", 1),
        (" STCM 11,B'0110',0(11)", " DC X'FFFFFF'", "0018FF", 0),
        (" CLM 11,B'0010',0(11)", " DC X'17'", "17", 2),
        (
            " LR 2,11; LA 3,4; LA 4,4(,11); L 5,=X'40000002'; MVCL 2,4; STC 3,4(,11)",
            " DC F'0',C'AB'",
            "C1C2404000",
            2,
        ),
        (" LA 2,1(,11); LA 3,4; LR 4,11; LA 5,4; MVCL 2,4", " DC C'AB'", "C1C2", 3),
        (" LR 2,11; LA 3,3; LR 4,11; L 5,=X'C2000001'; CLCL 2,4; STC 3,0(,11)", " DC C'ABA'", "01", 1),
        (" SRP 0(3,11),64-2,5", " DC PL3'-1250'", "00013D", 1),
        (" SRP 0(2,11),2,0", " DC PL2'-120'", "000D", 3),
        (" LA 2,1; LA 3,9; CS 2,3,0(11)", " DC F'1'", "00000009", 0),
        (" CDS 2,4,0(11); ST 3,0(,11)", " DC F'0,5'", "00000005", 1),
        (" MVCIN 0(3,11),5(11); MC 0,0", " DC C'...ABC'", "C3C2C1", 0),
        (" BASR 2,0; BAS 3,*+4; STM 2,3,0(11)", "", "0000100200001006", 0),
    ];
    for (code, data, result, cc) in cases {
        let bench = Bench::lenient(code, data).ends(DONE);
        assert_eq!((bench.data(result.len() as u32 / 2).as_str(), bench.cc()), (result, cc), "{code}");
        Bench::new(code, data).ends(Exception::Operation);
    }
}
