//! The property that all else rests on: however a tick is reached, it looks the same.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::Value;

use crate::Sandbox;

const LOOK: [&str; 4] = ["console", "info locals", "info registers", "backtrace"];
const WALKS: u32 = 4;
const MOVES_IN_A_WALK: usize = 60;

/// All that the debugger shows at one tick.
#[derive(Debug, PartialEq)]
pub(crate) struct Sight {
    pub tick: u64,
    pub line: Value,
    looks: Vec<Value>,
}

impl Sight {
    pub fn console(&self) -> &Value {
        &self.looks[0]["value"]
    }
}

/// Makes each move and looks around after it.
pub(crate) fn visit(arguments: &[impl AsRef<OsStr>], moves: &[impl AsRef<str>]) -> Vec<Sight> {
    let commands: Vec<&str> = moves.iter().flat_map(|it| std::iter::once(it.as_ref()).chain(LOOK)).collect();
    let sight = |replies: &[Value]| {
        assert!(replies[1..].iter().all(|reply| reply["ok"] == true), "{replies:?}");
        let tick = replies[0]["tick"].as_u64().expect("every reply has a tick");
        Sight { tick, line: replies[4]["frames"][0]["line"].clone(), looks: replies[1..].to_vec() }
    };
    Sandbox::new().debug(arguments, &commands).chunks(LOOK.len() + 1).map(sight).collect()
}

/// Makes seeded random moves in both directions through a program that ends, given by the arguments of
/// `corewalk debug` with absolute paths. Each must find the state that a straight run has at that tick.
pub fn assert_time_travel(arguments: &[impl AsRef<OsStr>]) {
    let end =
        Sandbox::new().debug(arguments, &["continue"])[0]["tick"].as_u64().expect("every reply has a tick");
    assert!(end > 1, "the program has no past to travel in");
    let config = Config {
        cases: WALKS,
        max_shrink_iters: 100,
        rng_seed: RngSeed::Fixed(360),
        failure_persistence: None,
        ..Config::default()
    };
    let walks = proptest::collection::vec(any_move(end), MOVES_IN_A_WALK / 2..MOVES_IN_A_WALK);
    let outcome = TestRunner::new(config).run(&walks, |moves| {
        let wandering = visit(arguments, &moves);
        let ticks: BTreeSet<u64> = wandering.iter().map(|sight| sight.tick).collect();
        let previous = std::iter::once(&0).chain(&ticks);
        let strides = ticks.iter().zip(previous).map(|(tick, previous)| match tick - previous {
            0 => "mark start".to_owned(),
            count => format!("stepi {count}"),
        });
        let straight = visit(arguments, &strides.collect::<Vec<_>>());
        let straight: BTreeMap<u64, Sight> = straight.into_iter().map(|sight| (sight.tick, sight)).collect();
        for sight in &wandering {
            prop_assert_eq!(Some(sight), straight.get(&sight.tick));
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

fn any_move(end: u64) -> impl Strategy<Value = String> {
    let way = || prop_oneof![Just(""), Just("reverse-")];
    let stride = prop_oneof![Just("step"), Just("next"), Just("stepi"), Just("nexti")];
    prop_oneof![
        6 => (way(), stride, 1..6).prop_map(|(way, stride, count)| format!("{way}{stride} {count}")),
        2 => (way(), prop_oneof![Just("finish"), Just("continue")]).prop_map(|(way, run)| format!("{way}{run}")),
        3 => (0..=end).prop_map(|tick| format!("goto {tick}")),
        1 => prop_oneof![Just("break".to_owned()), Just("delete".to_owned())],
    ]
}
