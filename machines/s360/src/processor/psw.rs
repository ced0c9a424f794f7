//! The program status word.

use super::ADDRESS_MASK;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Psw {
    pub system_mask: u8,
    pub key: u8,
    /// Decimal results take the signs and the zone of USASCII-8.
    pub ascii: bool,
    pub machine_check_mask: bool,
    pub wait: bool,
    pub problem_state: bool,
    pub interruption_code: u16,
    /// In halfwords.
    pub length_code: u8,
    pub cc: u8,
    pub program_mask: u8,
    pub address: u32,
}

impl From<u64> for Psw {
    fn from(bits: u64) -> Self {
        let [system_mask, state, code_high, code_low, program, ..] = bits.to_be_bytes();
        Self {
            system_mask,
            key: state >> 4,
            ascii: state & 8 != 0,
            machine_check_mask: state & 4 != 0,
            wait: state & 2 != 0,
            problem_state: state & 1 != 0,
            interruption_code: u16::from_be_bytes([code_high, code_low]),
            length_code: program >> 6,
            cc: program >> 4 & 3,
            program_mask: program & 15,
            address: bits as u32 & ADDRESS_MASK,
        }
    }
}

impl From<Psw> for u64 {
    fn from(psw: Psw) -> Self {
        let flags = [psw.ascii, psw.machine_check_mask, psw.wait, psw.problem_state];
        let state = flags.into_iter().fold(psw.key, |bits, flag| bits << 1 | u8::from(flag));
        let [code_high, code_low] = psw.interruption_code.to_be_bytes();
        let program = psw.length_code << 6 | psw.cc << 4 | psw.program_mask;
        Self::from_be_bytes([psw.system_mask, state, code_high, code_low, program, 0, 0, 0])
            | Self::from(psw.address)
    }
}
