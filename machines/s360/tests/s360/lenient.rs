//! What only a lenient processor accepts, against recorded results. `S360_LENIENT` may name a file of more.

use corewalk_s360::processor::{Cause, Model, Processor, Psw};

use crate::hex;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/cases/s360/lenient.txt");
const CODE: u32 = 0x400;
const DATA: u32 = 0x800;

fn bytes(digits: &str) -> Vec<u8> {
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

/// The fields of a line that say what happens, from those that say what is given.
fn outcome(given: &[&str]) -> String {
    let [code, status, registers, data] = [1, 2, 3, 4].map(|field| bytes(given[field]));
    let mut processor = Processor::new(4096, Model::Lenient);
    processor.deposit(CODE, &code);
    processor.deposit(DATA, &data);
    (2..)
        .zip(registers.as_chunks().0)
        .for_each(|(number, &word)| processor.set_general(number, u32::from_be_bytes(word)));
    processor.set_psw(Psw { address: CODE, cc: status[0] >> 4, program_mask: status[0], ..Psw::default() });
    let interruption = match processor.run(1, None).map(|event| event.cause) {
        Some(Cause::Exception(exception)) => exception as u8,
        _ => 0,
    };
    let Psw { address, cc, program_mask, .. } = processor.psw();
    let registers: String = (2..=5).map(|number| format!("{:08X}", processor.general(number))).collect();
    let stored = Some(processor.peek(DATA, data.len() as u32)).filter(|stored| *stored != data);
    format!(
        "{interruption:X} {address:X} {cc}{program_mask:X} {registers} {}",
        stored.map_or("=".into(), hex)
    )
}

#[test]
fn lenient_instructions_match_hercules() {
    let text = std::fs::read_to_string(std::env::var("S360_LENIENT").unwrap_or(SAMPLE.into())).unwrap();
    let cases: Vec<Vec<&str>> =
        text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(' ').collect()).collect();
    let wrong = cases.iter().filter(|case| outcome(case) != case[5..].join(" "));
    let wrong: Vec<String> =
        wrong.map(|case| format!("{}\n  gave {}", case.join(" "), outcome(case))).collect();
    assert!(
        cases.len() > 200 && wrong.is_empty(),
        "{} of {} differ:\n{}",
        wrong.len(),
        cases.len(),
        wrong.join("\n")
    );
}
