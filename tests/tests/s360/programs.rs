//! Whole programs: the cases, the demos, and what `build` makes.

use corewalk_tests::{Sandbox, assert_conforms, assert_steps_both_ways, for_each_case, programs_in};

use crate::demo;

#[test]
fn cases_give_their_output_and_step_both_ways() {
    for_each_case(&programs_in("tests/cases/s360", "bal"), |program| {
        assert_conforms(program);
        assert_steps_both_ways(program);
    });
}

#[test]
fn primes_prints_them() {
    let output = Sandbox::new().run(&["run", &demo("primes")], "").stdout;
    let printed: Vec<u32> =
        output.lines().skip(1).take(8).flat_map(str::split_whitespace).flat_map(str::parse).collect();
    assert_eq!(printed, Vec::from_iter((2..200).filter(|n| (2..*n).all(|factor| n % factor != 0))));
    assert!(output.ends_with(" 46 in all\n"), "{output}");
}

#[test]
fn interest_compounds_what_is_typed() {
    let finished = Sandbox::new().run(&["run", &demo("interest")], "1000 5\nlots\n\n1 1\n");
    assert!(finished.stdout.contains("Year   5            $1,276.29\n"), "{}", finished.stdout);
    assert_eq!((finished.stdout.matches("Year").count(), finished.stdout.matches("please").count()), (5, 1));
    assert_eq!(finished.status, Some(0));
}

#[test]
fn the_demos_fit_on_cards() {
    for name in ["primes", "interest", "payroll"] {
        assert!(std::fs::read_to_string(demo(name)).unwrap().lines().all(|line| line.len() < 72), "{name}");
    }
}

#[test]
fn strict_refuses_what_the_default_allows() {
    let sandbox = Sandbox::with("a.bal", " L 1,1(,15)\n BR 14\n");
    assert_eq!(sandbox.run(&["run", "a.bal"], "").status, Some(0));
    let strict = sandbox.run(&["run", "a.bal", "--strict"], "");
    assert!(strict.status == Some(1) && strict.stderr.contains("S0C6"), "{strict:?}");
}

#[test]
fn source_is_recognised_by_its_content() {
    let sandbox = Sandbox::with("hello", "hello csect\n using *,15\n wto 'Hello'\n br 14\n");
    assert_eq!(sandbox.run(&["run", "hello"], "").stdout, "Hello\n");
}

#[test]
fn a_built_image_runs() {
    let sandbox = Sandbox::with("a.bal", " DC F'0',A(GO)\nGO LA 2,7\n LPSW 16\n DC X'00020000',F'0'\n");
    assert_eq!(sandbox.run(&["build", "a.bal", "--emit", "image", "-o", "a.bin"], "").status, Some(0));
    assert_eq!(sandbox.debug(&["a.bin", "--machine", "s360"], &["continue", "print r2"])[1]["value"], "7");
    assert!(sandbox.run(&["build", "a.bal", "--emit", "listing"], "").stdout.contains("000008 4120 0007"));
}
