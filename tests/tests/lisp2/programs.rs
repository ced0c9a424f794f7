//! Running and building whole programs.

use std::path::{Path, PathBuf};

use corewalk_tests::{
    Sandbox, assert_conforms, assert_steps_both_ways, for_each_case, programs_in, project_path,
};

use crate::demo;

/// The cases that run for many millions of instructions.
const LONG: [&str; 2] = ["gc_churn", "try_exit"];

fn cases(extensions: &[&str]) -> Vec<PathBuf> {
    extensions.iter().flat_map(|extension| programs_in("tests/cases/lisp2", extension)).collect()
}

fn is_short(case: &Path) -> bool {
    LONG.iter().all(|long| !case.with_extension("").ends_with(long))
}

#[test]
fn conformance() {
    for_each_case(&cases(&["l2", "il"]), assert_conforms);
}

#[test]
fn stepping() {
    for_each_case(&cases(&["l2", "il"]), assert_steps_both_ways);
}

#[test]
fn the_il_of_a_program_runs_as_the_program_does() {
    let sound =
        cases(&["l2"]).into_iter().filter(|case| is_short(case) && !case.with_extension("err").exists());
    for_each_case(&sound.collect::<Vec<_>>(), |case| {
        let sandbox = Sandbox::new();
        let built =
            sandbox.run(&["build", &case.display().to_string(), "--emit", "il", "-o", "built.il"], "");
        assert_eq!(built.status, Some(0), "{}", built.stderr);
        let input = std::fs::read(case.with_extension("in")).unwrap_or_default();
        let expected = std::fs::read_to_string(case.with_extension("out")).unwrap();
        assert_eq!(sandbox.run(&["run", "built.il"], input).stdout, expected);
    });
}

#[test]
fn assembly_is_shown_beside_its_source_and_nothing_runs() {
    let source = "DECLARE AREA FUNCTION (W, H) REAL; W, H REAL:\n  W * H / 2 END;\nFOR WHILE TRUE: PRINT(1)";
    let listing = Sandbox::with("a.l2", source).run(&["build", "a.l2", "--emit", "asm"], "").stdout;
    let text =
        |line: &str| if line.starts_with('*') { line.to_owned() } else { line.chars().skip(31).collect() };
    let lines: Vec<String> = listing.lines().map(text).collect();
    assert_eq!(lines[..2], ["* AREA", "*     2    W * H / 2 END;"]);
    assert_eq!(lines[8..13], ["LE    0,W", "ME    0,H", "DE    0,=E'2.0'", "LM    11,14,0(13)", "BR    14"]);
    let with_macro = Sandbox::new().run(&["build", &demo("derive"), "--emit", "asm"], "").stdout;
    assert!(with_macro.contains("L     2,'(+ (* 3 X) 7)") && !with_macro.contains("= 3\n"), "{with_macro}");
}

#[test]
fn an_error_names_its_place_and_the_calls_that_led_there() {
    let finished = Sandbox::new().run(&["run", &demo("shelf")], "");
    assert_eq!((finished.status, finished.stdout.as_str()), (Some(1), "COBOL is from 1960\n"));
    for part in ["error: the n-tuple is NIL", "shelf.l2:21:12", "in FIND at", "called from (top level) at"] {
        assert!(finished.stderr.contains(part), "{}", finished.stderr);
    }
}

#[test]
fn the_demos_and_the_manual_s_example_run() {
    let output = |path: &str| Sandbox::new().run(&["run", path], "").stdout;
    assert!(output(&demo("sieve")).starts_with("25 primes up to 100:\n(2 3 5 7 11 "));
    assert!(output(&demo("derive")).contains("(+ (^ X 3) (* A X)) = (+ (* 3 (^ X 2)) A)"));
    let page = std::fs::read_to_string(project_path("docs/lisp2.md")).unwrap();
    let example = page.split("```text").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    assert_eq!(Sandbox::with("example", example).run(&["run", "example"], "").stdout, "(120 24 6 2 1)\n");
}
