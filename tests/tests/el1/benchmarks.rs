//! The benchmarks print their output in a tenth of the instructions that the original interpreter takes.

use corewalk_tests::{Sandbox, project_path};

const ORIGINAL_INSTRUCTIONS: [(&str, u64); 3] =
    [("recursion", 9_771_342_254), ("sieve", 6_463_006_885), ("trees", 10_530_954_485)];

#[test]
#[ignore = "runs two thousand million instructions"]
fn each_is_within_its_budget() {
    for (name, instructions) in ORIGINAL_INSTRUCTIONS {
        let program = project_path(&format!("tests/bench/el1/{name}.el1"));
        let limit = (instructions / 10).to_string();
        let finished =
            Sandbox::new().run(&["run", &program.display().to_string(), "--max-ticks", &limit], "");
        assert_eq!(
            finished.stdout,
            std::fs::read_to_string(program.with_extension("out")).unwrap(),
            "{finished:?}"
        );
    }
}

/// The same programs with a small share of the work, and budgets in proportion.
#[test]
fn short_runs_are_within_their_share() {
    let cuts: [(&[(&str, &str)], u64); 3] = [
        (&[("fib(31)", "fib(20)"), ("tak(23, 15, 8)", "0")], 250),
        (&[("TO 200", "TO 1")], 100),
        (&[("BYVAL 200", "BYVAL 2")], 89),
    ];
    for ((name, instructions), (edits, share)) in ORIGINAL_INSTRUCTIONS.into_iter().zip(cuts) {
        let source = std::fs::read_to_string(project_path(&format!("tests/bench/el1/{name}.el1"))).unwrap();
        let sandbox =
            Sandbox::with("a.el1", edits.iter().fold(source, |text, (old, new)| text.replace(old, new)));
        let end = &sandbox.debug(&["a.el1"], &["continue"])[0];
        assert!(
            end["stop"] == "exit" && end["tick"].as_u64().unwrap() < instructions / 10 / share,
            "{name}: {end}"
        );
    }
}
