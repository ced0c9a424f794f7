//! The conformance cases with collections forced, and the debugger's view during one.

use std::path::Path;

use corewalk_core::testing::MemoryHost;
use corewalk_core::{Expression, Launch, Machine, ProgramFile};
use corewalk_lisp2::load_collecting_every;

use crate::{finish, launch};

/// These allocate too much to be collected before every allocation, and have so many bytes between.
const HEAVY: [(&str, u32); 4] =
    [("gc_churn", 40_000), ("evaluator", 4000), ("try_exit", 1000), ("library", 400)];

fn collections(machine: &dyn Machine) -> i128 {
    let hardware = machine.hardware().unwrap();
    hardware.number_in(&hardware.symbol("SWEEPS").unwrap()).unwrap()
}

#[test]
fn the_corpus_passes_with_collections_forced() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases/lisp2");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "l2" || it == "il")).collect();
    assert!(programs.len() >= 36);
    for path in programs {
        let beside = |extension| std::fs::read_to_string(path.with_extension(extension)).ok();
        let interval = HEAVY
            .iter()
            .find(|(name, _)| path.file_stem().is_some_and(|it| it == *name))
            .map_or(0, |it| it.1);
        let launch = Launch {
            files: vec![ProgramFile::new(&path, std::fs::read(&path).unwrap())],
            ..Launch::default()
        };
        let mut host = MemoryHost::with_input(beside("in").unwrap_or_default().as_bytes());
        let mut machine = load_collecting_every(interval, &launch, &mut host).unwrap().machine;
        let outcome = finish(Ok(&mut machine), host);
        assert_eq!(Some(outcome.output), beside("out"), "{path:?}: {:?}", outcome.error);
        assert_eq!(
            outcome.error.map(|error| error.0),
            beside("err").map(|line| line.trim().parse().unwrap()),
            "{path:?}"
        );
        assert!(collections(&*machine) > 100, "{path:?}");
    }
}

#[test]
fn variables_and_expressions_are_right_at_every_instruction_of_a_collection() {
    let source = "DECLARE P NTUPLE (REAL, GENERAL); G <- P(1.5, #s#) END;
        BEGIN L <- LIST('A, 2.5), V <- MAKEARRAY('INTEGER, 1); K INDIRECT:
          K -> CDR(L); RECLAIM(); RECLAIM() END";
    let mut host = MemoryHost::default();
    let mut machine = load_collecting_every(1 << 20, &launch(source), &mut host).unwrap().machine;
    while collections(&*machine) == 0 {
        machine.run(machine.tick() + 1, None, &mut host);
    }
    let expected = ["(A 2.5)", "[ARRAY$INTEGER [1] 0]", "(2.5)", "[P 1.5 #s#]"];
    while collections(&*machine) == 1 {
        let shown: Vec<String> = machine.locals(0).into_iter().map(|variable| variable.text).collect();
        assert_eq!(shown, expected, "at tick {}", machine.tick());
        if machine.tick().is_multiple_of(211) {
            let value = machine.evaluate(&mut Expression::new("LIST(EQ(K, CDR(L)), G(2), 'A = CAR(L))"), 0);
            assert_eq!(value.unwrap().text, "(TRUE #s# TRUE)", "at tick {}", machine.tick());
        }
        machine.run(machine.tick() + 1, None, &mut host);
    }
}
