//! Each vector is one instruction on a bare machine, stepped forward and then back.

use std::collections::BTreeMap;

use corewalk_tests::{Sandbox, Value, project_path, read_vectors};

const PROBLEM_STATE: &str = "0001000000000000";
const PROGRAM_OLD_PSW: &str = "28";

fn entries(object: &Value) -> impl Iterator<Item = (&str, &str)> {
    object.as_object().unwrap().iter().map(|(name, digits)| (name.as_str(), digits.as_str().unwrap()))
}

fn number(digits: &str) -> u64 {
    u64::from_str_radix(digits, 16).unwrap()
}

fn look(state: &Value) -> impl Iterator<Item = String> {
    let memory = entries(&state["mem"]).map(|(at, digits)| format!("examine {at} {}", digits.len() / 2));
    std::iter::once("info registers".to_owned()).chain(memory)
}

/// The commands that load and step a vector, look after it, step back, and look again.
fn script(vector: &Value) -> [Vec<String>; 4] {
    let before = &vector["before"];
    let deposits = entries(&before["regs"]).chain(entries(&before["mem"]));
    let mut load = vec!["reset".to_owned(), format!("deposit psw {PROBLEM_STATE}")];
    load.extend(deposits.map(|(at, digits)| format!("deposit {at} {digits}")));
    load.extend(["stepi".to_owned(), format!("examine {PROGRAM_OLD_PSW} 8")]);
    [load, look(&vector["after"]).collect(), vec!["reverse-stepi".to_owned()], look(before).collect()]
}

/// After an interruption, the vector gives the address, condition code and mask of the old PSW.
fn matches(state: &Value, seen: &[Value], old_psw: Option<u64>) -> bool {
    let mut registers: BTreeMap<&str, u64> =
        entries(&seen[0]["regs"]).map(|(name, digits)| (name, number(digits))).collect();
    registers.extend(
        old_psw
            .iter()
            .flat_map(|psw| [("pc", psw & 0xFF_FFFF), ("pm", psw >> 24 & 15), ("cc", psw >> 28 & 3)]),
    );
    registers.remove("psw");
    registers.iter().all(|(name, &value)| value == state["regs"][name].as_str().map_or(0, number))
        && entries(&state["mem"]).zip(&seen[1..]).all(|((_, digits), reply)| reply["value"] == digits)
}

#[test]
fn every_vector_steps_both_ways() {
    let vectors = read_vectors(&project_path("tests/cases/s360/vectors.jsonl.gz"));
    assert_eq!(vectors.len(), 7980);
    let scripts: Vec<_> = vectors.iter().map(script).collect();
    let commands: Vec<&String> = scripts.iter().flatten().flatten().collect();
    let replies = Sandbox::new().debug(&["--machine", "s360"], &commands);
    assert_eq!(replies.iter().find(|reply| reply["ok"] != true), None);

    let (mut unread, mut failed) = (replies.as_slice(), Vec::new());
    for (vector, script) in vectors.iter().zip(&scripts) {
        let [load, after, _, undone] = script.each_ref().map(|part| unread.split_off(..part.len()).unwrap());
        let old_psw = number(load.last().unwrap()["value"].as_str().unwrap());
        let code = vector["interrupt"].as_str().map(number);
        if old_psw >> 32 & 0xFFFF != code.unwrap_or(0)
            || !matches(&vector["after"], after, code.and(Some(old_psw)))
            || !matches(&vector["before"], undone, None)
        {
            failed.push(&vector["name"]);
        }
    }
    assert!(failed.is_empty(), "{} failed: {failed:?}", failed.len());
}
