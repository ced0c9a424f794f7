//! The benchmarks assemble to the words that DEC's assembler made, and give their results.

use corewalk_tests::{Sandbox, project_path};

/// Name, instructions, final PC and checksum.
const BENCHMARKS: [(&str, u64, &str, &str); 4] = [
    ("sieve", 243_607_712, "001063", "226116172005"),
    ("lists", 223_825_704, "001023", "244563642527"),
    ("bytes", 156_369_903, "001050", "433062737631"),
    ("float", 130_889_025, "001063", "415112525134"),
];

fn path(name: &str, extension: &str) -> String {
    project_path(&format!("tests/bench/pdp10/{name}.{extension}")).display().to_string()
}

#[test]
fn each_assembles_to_the_words_of_its_simh_script() {
    for (name, ..) in BENCHMARKS {
        let script = std::fs::read_to_string(path(name, "simh")).unwrap();
        let deposits: Vec<_> =
            script.lines().filter_map(|line| line.strip_prefix("d ")?.split_once(' ')).collect();
        let built = Sandbox::new().run(&["build", &path(name, "mac"), "--emit", "asm"], "");
        let words: Vec<_> = built.stdout.lines().map(|line| (&line[..6], &line[8..20])).collect();
        assert_eq!(words, deposits, "{name}");
    }
}

#[test]
fn each_gives_its_checksum_in_its_count_of_instructions() {
    for (name, ticks, pc, checksum) in BENCHMARKS {
        let replies = Sandbox::new().debug(&[path(name, "mac")], &["continue", "info registers"]);
        let registers = &replies[1]["regs"];
        assert!(
            replies[0]["tick"] == ticks && registers["pc"] == pc && registers["ac1"] == checksum,
            "{replies:?}"
        );
    }
}
