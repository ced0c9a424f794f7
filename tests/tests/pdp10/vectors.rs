//! Each vector is one instruction on a bare machine, stepped forward and then back.

use corewalk_tests::{Sandbox, Value, project_path, read_vectors};

fn pairs(object: &Value) -> impl Iterator<Item = (&String, &str)> {
    object.as_object().unwrap().iter().map(|(place, digits)| (place, digits.as_str().unwrap()))
}

/// A move, and a look at all that `state` lists.
fn move_and_look(command: &str, state: &Value) -> Vec<String> {
    let words = pairs(&state["mem"]).map(|(address, _)| format!("examine {address}"));
    [command, "info registers"].map(String::from).into_iter().chain(words).collect()
}

fn script(vector: &Value) -> [Vec<String>; 3] {
    let (before, after) = (&vector["before"], &vector["after"]);
    let contents = pairs(&before["regs"]).chain(pairs(&before["mem"]));
    let deposits = contents.map(|(place, digits)| format!("deposit {place} {digits}"));
    let setup = std::iter::once("reset".to_owned()).chain(deposits).collect();
    [setup, move_and_look("stepi", after), move_and_look("reverse-stepi", before)]
}

/// Whatever `state` does not list is zero.
fn shows(replies: &[Value], state: &Value) -> bool {
    let is_right = |(name, digits): (&String, &str)| match state["regs"][name].as_str() {
        Some(expected) => digits == expected,
        None => digits.bytes().all(|digit| digit == b'0'),
    };
    pairs(&replies[1]["regs"]).all(is_right)
        && pairs(&state["mem"]).zip(&replies[2..]).all(|((_, digits), reply)| reply["value"] == digits)
}

#[test]
fn every_vector_steps_both_ways() {
    let vectors = read_vectors(&project_path("tests/cases/pdp10/vectors.jsonl.gz"));
    assert_eq!(vectors.len(), 13_896);
    let scripts: Vec<[Vec<String>; 3]> = vectors.iter().map(script).collect();
    let replies = Sandbox::new().debug(&["--machine", "pdp10"], &scripts.concat().concat());
    let mut unread = replies.as_slice();
    let failed = vectors.iter().zip(&scripts).filter_map(|(vector, script)| {
        let [_, after, before] = script.each_ref().map(|part| unread.split_off(..part.len()).unwrap());
        (!shows(after, &vector["after"]) || !shows(before, &vector["before"])).then_some(&vector["name"])
    });
    assert_eq!(failed.collect::<Vec<_>>(), [&Value::Null; 0]);
}
